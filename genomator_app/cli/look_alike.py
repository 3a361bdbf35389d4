"""From --public and --auc-bound to a look-alike, and what the commands say of one."""

import sys
from argparse import Namespace
from dataclasses import replace
from typing import Any

from genomator_app.cli import inputs, labels
from genomator_core.cohort.cohort import Cohort
from genomator_core.look_alike.budget import DEFAULT_BOUND, Budget
from genomator_core.look_alike.generator import DEFAULT_COUNT, LookAlike
from genomator_core.reading.read import Origin, read_genotypes, read_raw
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

DECLARED = (
    "By --public you have declared that anyone may have those people's genomes. They can be recognised in a look-alike."
)
_GENOMATORS = (
    "n",
    "reach",
    "narrow",
    "preset",
    "synthetic",
    "exploration",
    "min_separation",
    "replace_exposing",
    "haplotypes",
)


def is_asked_for(options: Namespace) -> bool:
    """Options that do not go with one are refused, before a long read."""
    if not options.public:
        if options.auc_bound is not None:
            raise InputError(
                "--auc-bound goes with --public. Give the public people's files, or use --limit strongest_auc."
            )
        return False
    given = [name for name in _GENOMATORS if getattr(options, name, None)] + ["z"] * (
        getattr(options, "z", None) is not None
    )
    given += ["method"] * (getattr(options, "method", "genomator") != "genomator") + ["min_distance"] * (
        options.min_distance != 1
    )
    if given:
        flag = "-" * min(len(given[0]), 2) + given[0].replace("_", "-")
        raise InputError(f"{flag} does not go with --public: a look-alike's one dial is --auc-bound. Leave it out.")
    Budget.within(_bound(options))
    return True


def _bound(options: Namespace) -> float:
    return DEFAULT_BOUND if options.auc_bound is None else float(options.auc_bound)


def confirm() -> None:
    """Where there is someone to ask. In a script, giving the flag is the confirmation."""
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        print(
            "The people of --public can be recognised in a look-alike. May anyone have their genomes? [y/N] ",
            end="",
            file=sys.stderr,
            flush=True,
        )
        if sys.stdin.readline().strip().casefold() not in ("y", "yes"):
            raise InputError("Nothing was written. Give only people whose genomes are public, such as 1000 Genomes.")


def read(options: Namespace, control: Control) -> tuple[Cohort, LookAlike]:
    """The list of samples is for the cohort, and the other filters for the public people."""
    chosen, traits = inputs.filters(options), inputs.read_traits(options)
    method = LookAlike(
        read_genotypes(options.public, replace(chosen, samples=None), control, for_attacks=False), _bound(options)
    )
    records = read_raw(options.files, chosen, control)
    cohort = inputs.described(replace(records, origin=Origin(Origin.of(records).files, chosen)), traits, options)
    method.paired(cohort, control, records)
    return cohort, method


def count(options: Namespace) -> int:
    return labels.release_count(options, DEFAULT_COUNT)


def budget_json(budget: Budget) -> dict[str, Any]:
    return {key: getattr(budget, key) for key in ("auc_bound", "rho", "epsilon", "delta")}
