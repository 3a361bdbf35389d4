"""The recommend command, and the advice that sweep gives."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from genomator_app.cli import inputs, labels, look_alike
from genomator_app.cli.console import Console, Outcome
from genomator_core import api
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import NARROW
from genomator_core.search.recommendation import Recommendation
from genomator_core.verdict.limits import Check, Limit, example_limits


def checks_json(checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [
        asdict(check.limit) | {"judged": check.judged, "passed": check.passed, "measured_on": check.where}
        for check in checks
    ]


def brief_of(
    options: Namespace, limits: tuple[Limit, ...], replacing: bool, cohort: Cohort | None = None, usual: int = NARROW
) -> Brief:
    narrow = usual if options.narrow is None else options.narrow
    return Brief.of(limits, replacing, options.accuracy, options.min_distance, options.reach, narrow, cohort)


def _flags(settings: Genomator, genomes: int, brief: Brief, region: str | None = None) -> str:
    flags = {
        "-n": settings.n,
        "-z": f"{settings.z:g}",
        "--reach": settings.reach,
        "--narrow": settings.narrow,
        "--count": genomes,
        "--region": region,
    }
    given = [f"{flag} {value}" for flag, value in flags.items() if value is not None]
    given += [f"--min-distance {settings.min_distance}"] * (settings.min_distance != 1)
    given += ["--replace-exposing"] * brief.replacing
    return f"To release it: {' '.join(given)}, with the same limits, labels and earlier releases."


def _setting(settings: Genomator) -> dict[str, Any]:
    return {key: value for key, value in inputs.setting_json(settings).items() if value is not None}


def advice(found: Recommendation, genomes: int, brief: Brief) -> Outcome:
    lines = [str(found)]
    data: dict[str, Any] = {"recommended": None, "way_out": None, "reasons": list(found.reasons), "limits": []}
    if chosen := found.chosen:
        lines.append(_flags(chosen.settings, genomes, brief))
        data |= {"recommended": _setting(chosen.settings), "limits": checks_json(chosen.checks)}
    if smaller := found.fallback:
        settings = smaller.judgement.settings
        lines.append(_flags(settings, smaller.genomes, brief, smaller.region))
        size = {"count": smaller.genomes, "sites": smaller.sites, "region": smaller.region}
        data |= {"way_out": _setting(settings) | size, "limits": checks_json(smaller.judgement.checks)}
    return Outcome(data, "\n".join(lines), found.warnings)


def _look_alike(options: Namespace, console: Console) -> Outcome:
    limits, workers = inputs.limits(options, None) or None, inputs.workers(options)
    (cohort, method), count = look_alike.read(options, console.control), look_alike.count(options)
    found = api.recommend(
        cohort,
        count=count,
        limits=limits,
        earlier=options.earlier,
        look_alike=method,
        workers=workers,
        control=console.control,
    )
    budget = look_alike.budget_json(method.budget)
    data = {
        "recommended": budget if found.chosen else None,
        "way_out": None,
        "reasons": list(found.reasons),
        "limits": checks_json(found.chosen.checks if found.chosen else ()),
    }
    how = f"\nTo release it: the same --public, --auc-bound {method.auc_bound:g} and --count {count}."
    return Outcome(data | budget, str(found) + how * bool(found.chosen), (*found.warnings, *cohort.notes))


def recommend_command(options: Namespace, console: Console) -> Outcome:
    if look_alike.is_asked_for(options):
        return _look_alike(options, console)
    given, workers = inputs.limits(options, None), inputs.workers(options)
    brief_of(options, given, options.replace_exposing)  # a bad one is refused before a long read
    cohort = inputs.cohort(options, console.control)
    brief = brief_of(options, given or example_limits(cohort), options.replace_exposing, cohort)
    count = labels.release_count(options, cohort.size)
    found = api.recommend(
        cohort,
        count=count,
        limits=brief.limits,
        replace_exposing=brief.replacing,
        earlier=options.earlier,
        accuracy=brief.accuracy,
        reach=brief.reach,
        narrow=brief.narrow,
        min_distance=brief.min_distance,
        workers=workers,
        control=console.control,
    )
    examples = f"No --limit was given, so the examples were used: {'; '.join(map(str, brief.limits))}."
    warnings = (*[examples] * (not given), *found.warnings, *cohort.notes)
    return replace(advice(found, 2 * ((count + 1) // 2), brief), warnings=warnings)
