"""The recommend command, and the advice that sweep gives."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from genomator_app.cli import inputs, labels
from genomator_app.cli.console import Console, Outcome
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import metric_named
from genomator_core.reading.filters import Filters
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import REACH
from genomator_core.search.recommendation import recommend
from genomator_core.study.pool import Point
from genomator_core.support.control import Control
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import Check, Limit, example_limits


def checks_json(checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [
        asdict(check.limit) | {"judged": check.judged, "passed": check.passed, "measured_on": check.where}
        for check in checks
    ]


def checks_text(checks: Sequence[Check]) -> list[str]:
    return [f"{'pass' if check.passed else 'FAIL'}  {check}" for check in checks]


def brief_of(options: Namespace, limits: tuple[Limit, ...], replacing: bool) -> Brief:
    reach = REACH if options.reach is None else options.reach
    Genomator(min_distance=options.min_distance, reach=reach)  # a bad one is refused before a long read
    return Brief(limits, replacing, metric_named(options.accuracy).key, options.min_distance, reach)


def _flags(settings: Genomator, genomes: int, brief: Brief, region: str | None = None) -> str:
    flags = {
        "-n": settings.n,
        "-z": f"{settings.z:g}",
        "--reach": settings.reach,
        "--count": genomes,
        "--region": region,
    }
    given = [f"{flag} {value}" for flag, value in flags.items() if value is not None]
    given += [f"--min-distance {settings.min_distance}"] * (settings.min_distance != 1)
    given += ["--replace-exposing"] * brief.replacing
    return f"To release it: {' '.join(given)}, with the same limits, labels and earlier releases."


def _setting(settings: Genomator) -> dict[str, Any]:
    return {key: value for key, value in inputs.setting_json(settings).items() if value is not None}


def advise(
    options: Namespace,
    filters: Filters,
    judge: Judge,
    brief: Brief,
    control: Control,
    grid: Sequence[Point] | None = None,
) -> Outcome:
    def narrow(region: str) -> Cohort:
        return inputs.cohort(options, control.silent(), replace(filters, region=region))

    found = recommend(judge, brief, narrow, control, grid=grid)
    lines = [found.lead, *found.reasons]
    data: dict[str, Any] = {"recommended": None, "way_out": None, "reasons": list(found.reasons), "limits": []}
    if chosen := found.chosen:
        lines += [*checks_text(chosen.checks), _flags(chosen.settings, 2 * judge.count, brief)]
        data |= {"recommended": _setting(chosen.settings), "limits": checks_json(chosen.checks)}
    if way := found.fallback:
        settings, checks = way.judgement.settings, way.judgement.checks
        lines += [f"This was tried, and passes: {way}.", *checks_text(checks)]
        lines.append(_flags(settings, way.genomes, brief, way.region))
        size = {"count": way.genomes, "sites": way.sites, "region": way.region}
        data |= {"way_out": _setting(settings) | size, "limits": checks_json(checks)}
    return Outcome(data, "\n".join(lines))


def recommend_command(options: Namespace, console: Console) -> Outcome:
    given, workers, filters = inputs.limits(options, None), inputs.workers(options), inputs.filters(options)
    brief = brief_of(options, given or example_limits(options.by_label), options.replace_exposing)
    cohort = inputs.cohort(options, console.control, filters)
    history = inputs.history(options, cohort, console.control)
    judge = Judge(cohort, labels.release_count(options, cohort), workers, earlier=history.counted)
    examples = f"No --limit was given, so the examples were used: {'; '.join(map(str, brief.limits))}."
    advice = advise(options, filters, judge, brief, console.control)
    return Outcome(advice.data, advice.text, (*[examples] * (not given), *history.warnings, *cohort.notes))
