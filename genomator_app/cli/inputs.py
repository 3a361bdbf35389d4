"""From options to the library's objects."""

import os
import re
from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from genomator_app.cli.labels import labelled, not_dropped
from genomator_core.cohort.cohort import Cohort, Roster, withdrawn
from genomator_core.engine.genomator import Genomator
from genomator_core.reading.assemble import with_every_site
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.read import Files, input_files, read_genotypes, read_raw, read_roster
from genomator_core.reading.sample_lists import read_sample_list
from genomator_core.reading.traits import ReadTraits, TraitChoice
from genomator_core.saved.exploration import Exploration
from genomator_core.search.presets import PRESETS, fitted_preset
from genomator_core.support.control import Control
from genomator_core.support.dask_workers import Dask
from genomator_core.support.errors import InputError
from genomator_core.support.workers import Threads, Workers
from genomator_core.verdict.limits import Limit


def _given_filters(options: Namespace) -> dict[str, Any]:
    given = {field.name: getattr(options, field.name) for field in fields(Filters)}
    if (listed := options.samples) is not None:
        is_file = os.path.exists(listed) or os.sep in listed or listed.endswith((".txt", ".xlsx"))
        roster = read_roster(options.files) if options.files else Roster((), {})
        given["samples"] = read_sample_list(listed, roster) if is_file else _names(listed)
    if options.drop_withdrawn and options.files:
        everyone = given["samples"] or read_roster(options.files).names
        gone = set(withdrawn(everyone))
        given["samples"] = tuple(name for name in everyone if name not in gone) if gone else given["samples"]
    if options.drop_labels:
        given["samples"] = not_dropped(options, given["samples"])
    return {name: value for name, value in given.items() if value is not None and value is not False}


def _names(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (name.strip(' "\xa0') for name in re.split(r"[\t,;]", text)))))


def filters(options: Namespace, saved: Exploration | None = None, *, binding: bool = False) -> Filters:
    """Those that were given, over a saved exploration's. If those are `binding`, one that differs is refused."""
    given, base = _given_filters(options), saved.filters if saved else Filters()
    chosen = replace(base, **given)
    for name in given if binding and saved else ():
        now, then = (getattr(each, name) for each in (chosen, base))
        if set(now) != set(then or ()) if name == "samples" else now != then:
            raise InputError(
                f"--{name.replace('_', '-')} differs from the filter that the saved exploration was made with. Leave "
                "it out to use the saved one, or explore again with it."
            )
    return chosen


def cohort(options: Namespace, control: Control, chosen: Filters | None = None, *, for_attacks: bool = True) -> Cohort:
    traits = read_traits(options)  # a bad one is refused before a long read
    people = read_genotypes(options.files, chosen or filters(options), control, for_attacks=for_attacks)
    return described(people, traits, options)


def read_traits(options: Namespace) -> ReadTraits | None:
    wanted = trait_choice(options)
    return wanted.read(read_roster(options.files)) if wanted else None


def described(people: Cohort, traits: ReadTraits | None, options: Namespace) -> Cohort:
    """With their labels and traits."""
    people = labelled(people, options)
    return traits.attach(people) if traits else people


def trait_choice(options: Namespace) -> TraitChoice | None:
    columns, tables = getattr(options, "trait", []), getattr(options, "traits", [])
    return TraitChoice(tuple(columns), tuple(map(InputFile.of, tables))) if columns or tables else None


def other_cohort(files: Files, options: Namespace, control: Control) -> Cohort:
    """A synthetic cohort or a holdout: only the real cohort decides which sites count."""
    return read_raw(files, Filters(region=options.region), control)


def source_and_synthetic(options: Namespace, control: Control) -> tuple[Cohort, Cohort]:
    """For checks that must see every site of the synthetic file, whatever filters it was made with."""
    chosen = filters(options)
    source = with_every_site(read_raw(options.files, chosen, control), chosen, control)
    return source, other_cohort(options.synthetic, options, control)


def paths(options: Namespace) -> list[str]:
    """Everything that a command reads, and so must not write over."""
    named = [getattr(options, name, None) for name in ("populations", "samples", "sites", "record", "exploration")]
    named += [*getattr(options, "earlier", []), *getattr(options, "traits", [])]
    return [str(file.path) for file in input_files([*options.files, *getattr(options, "public", [])])] + [
        name for name in named if name and os.path.exists(name)
    ]


def settings(options: Namespace, people: Cohort | None = None) -> Genomator:
    """The options that were given, over the preset as it is fitted to the people."""
    preset = PRESETS.get(options.preset, Genomator())
    if people and options.preset in PRESETS:
        fitted = fitted_preset(options.preset, people)
        preset = fitted if getattr(options, "n", None) is None else replace(preset, reach=fitted.reach)
    given = {name: getattr(options, name, None) for name in ("n", "z", "min_distance", "min_separation", "reach")}
    narrow = preset.narrow if getattr(options, "narrow", None) is None else options.narrow or None
    return replace(preset, narrow=narrow, **{name: value for name, value in given.items() if value is not None})


def preset_notes(options: Namespace, used: Genomator) -> tuple[str, ...]:
    if used.n == (asked := settings(options)).n:
        return (f"The reach follows this cohort's linkage: {used.label} was used.",) * (used.reach != asked.reach)
    return (
        f"The cohort is too small for the {options.preset} preset, so {used.label} was used. It protects less: measure "
        "it.",
    )


def setting_json(used: Genomator) -> dict[str, float | None]:
    return {"n": used.n, "z": used.z, "reach": used.reach} | ({"narrow": used.narrow} if used.narrow else {})


def workers(options: Namespace) -> Workers:
    return Dask(options.scheduler) if getattr(options, "scheduler", None) else Threads(options.workers)


def limits(options: Namespace, saved: Exploration | None) -> tuple[Limit, ...]:
    """The saved limits, with those given as options taking their place."""
    every = (*(saved.limits if saved else ()), *map(Limit.parse, options.limit))
    return tuple({limit.key: limit for limit in every}.values())
