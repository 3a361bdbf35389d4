"""From options to the library's objects."""

import os
from argparse import Namespace
from dataclasses import replace

from genomator_core.choose.exploration import Exploration
from genomator_core.choose.limits import Limit
from genomator_core.choose.presets import PRESETS, local_preset
from genomator_core.cohort.assemble import without_dropped_twins
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.filters import KEEP_ALL, Filters
from genomator_core.cohort.formats.labels import parse_sample_list, read_labels, read_sample_list
from genomator_core.cohort.formats.read import Files, input_files, read_genotypes
from genomator_core.engine.genomator import Genomator
from genomator_core.support.control import Control
from genomator_core.support.dask_workers import Dask
from genomator_core.support.workers import Threads, Workers


def filters(options: Namespace) -> Filters:
    samples = None
    if options.samples is not None:
        is_file = os.path.exists(options.samples) or os.sep in options.samples or options.samples.endswith(".txt")
        samples = read_sample_list(options.samples) if is_file else parse_sample_list([options.samples])
    return Filters(
        options.min_maf,
        options.max_missing,
        options.hwe,
        options.region,
        samples,
        options.keep_duplicates,
        options.haplotypes,
        options.sites,
    )


def labelled(people: Cohort, options: Namespace) -> Cohort:
    if not options.populations:
        return people
    return read_labels(options.populations, people, options.sample_column, options.label_column).attach(people)


def cohort(options: Namespace, control: Control, *, for_attacks: bool = True) -> Cohort:
    return labelled(read_genotypes(options.files, filters(options), control, for_attacks=for_attacks), options)


def other_cohort(files: Files, options: Namespace, control: Control) -> Cohort:
    """A synthetic cohort or a holdout: only the real cohort decides which sites count."""
    return read_genotypes(files, replace(KEEP_ALL, region=options.region), control, for_attacks=False)


def unfiltered(options: Namespace, control: Control) -> Cohort:
    """The chosen people and region, with every site."""
    return read_genotypes(options.files, filters(options).selection(), control, for_attacks=False)


def source_and_synthetic(options: Namespace, control: Control) -> tuple[Cohort, Cohort]:
    """For checks that must see every site of the synthetic file, whatever filters it was made with."""
    source = without_dropped_twins(unfiltered(options, control), filters(options), control)
    return source, other_cohort(options.synthetic, options, control)


def paths(options: Namespace) -> list[str]:
    """Everything that a command reads, and so must not write over."""
    named = [getattr(options, name, None) for name in ("populations", "samples", "sites", "record", "exploration")]
    return [str(file.path) for file in input_files(options.files)] + [
        name for name in named if name and os.path.exists(name)
    ]


def settings(options: Namespace, people: Cohort | None = None) -> Genomator:
    """The options that were given, over the preset. The local preset shrinks to fit half of a small cohort, so that
    what is released is what can be measured."""
    preset = PRESETS.get(options.preset, Genomator())
    if options.preset == "local" and people and options.n is None:
        preset = local_preset(people.size // 2)
    given = {name: getattr(options, name, None) for name in ("n", "z", "min_distance", "min_separation", "reach")}
    return replace(preset, **{name: value for name, value in given.items() if value is not None})


def preset_notes(options: Namespace, used: Genomator) -> tuple[str, ...]:
    if used == settings(options):
        return ()
    return (f"The cohort is too small for the local preset, so {used.label} was used. It protects less: measure it.",)


def setting_json(used: Genomator) -> dict[str, float | None]:
    return {"n": used.n, "z": used.z, "reach": used.reach}


def workers(options: Namespace) -> Workers:
    return Dask(options.scheduler) if getattr(options, "scheduler", None) else Threads(options.workers)


def limits(options: Namespace, saved: Exploration | None) -> tuple[Limit, ...]:
    """The saved limits, with those given as options taking their place."""
    every = (*(saved.limits if saved else ()), *map(Limit.parse, options.limit))
    return tuple({limit.key: limit for limit in every}.values())
