"""All that Tune shows, as data for the browser. Every judgement and every word about a figure is made here."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from genomator_app import sentences
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.survey import PANEL_FIGURES, Standings
from genomator_app.dashboard.views.board import explain, progress_text
from genomator_app.dashboard.views.tune.advice import advice
from genomator_app.dashboard.visitor import Visitor
from genomator_core.cohort.summary import size_warning
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.search.boundary import Cell, cells_of, differ_only_in_n_and_z
from genomator_core.study.pool import Point
from genomator_core.support.errors import CancelledError
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.dry_runs import EXPOSURE
from genomator_core.verdict.limits import MAX_BOUND, Check, Limit
from genomator_core.verdict.screening import AS_MADE

Data = dict[str, Any]

_DRAWN = {key: (METRICS | {AS_MADE.key: AS_MADE})[key] for key in (*PANEL_FIGURES, EXPOSURE, AS_MADE.key)}
_MOST_OFF_THE_GRID = 60


def _figure(key: str, estimate: Estimate) -> Data:
    metric = _DRAWN[key]
    ends = (estimate.value, estimate.low, estimate.high, estimate.baseline)
    numbers = (None if end is None else float(f"{end * metric.scale:.4g}") for end in ends)
    return dict(zip(("value", "low", "high", "real"), numbers, strict=True)) | {
        "text": metric.show_value(estimate),
        "provisional": estimate.provisional,
    }


def standing(check: Check) -> tuple[str, str]:
    """A tone, and the words for it."""
    if check.passed:
        return "good", "✓ within"
    if check.promising:
        return "warning", "? looks within"
    if check.estimate.value is None:
        return "bad", "✕ not measurable"
    return "bad", "✕ beyond" if check.beyond_by(0) else "✕ may be beyond"


def _bar(check: Check, point: Point) -> Data:
    """Places are shares of the limit."""
    limit, estimate, (tone, words) = check.limit, check.estimate, standing(check)
    ends = (estimate.value, estimate.low, estimate.high, estimate.baseline)
    places = (None if end is None else round(limit.share_used(end), 3) for end in ends)
    detail = "provisional" if estimate.provisional else limit.metric.show_interval(estimate)
    if limit.key == EXPOSURE and AS_MADE.key in point.metrics:
        detail = f"as made {AS_MADE.show_value(point.metrics[AS_MADE.key])}"
    return dict(zip(("value", "low", "high", "real"), places, strict=True)) | {
        "text": limit.metric.show_value(estimate),
        "detail": detail,
        "provisional": estimate.provisional,
        "tone": tone,
        "words": words,
        "note": estimate.note,
    }


def _setting(visitor: Visitor, standings: Standings, settings: Genomator) -> Data:
    point, verdict, limits = standings.point(settings), standings.verdicts.get(settings), visitor.limits
    checks = [Check(limit, point.metrics[limit.key]) for limit in limits if limit.key in point.metrics]
    impossible, picture = bool(point.warnings and not point.feasible), visitor.survey.pictures.get(settings)
    said = sentences.on_setting(checks, verdict, limits, visitor.dials.genomes)
    if impossible:
        said = "bad", "This setting cannot be met.", " ".join(point.warnings)
    return {
        "n": settings.n,
        "z": settings.z,
        "label": settings.label,
        "onMap": differ_only_in_n_and_z(settings, visitor.settings),
        "ready": impossible or picture is not None,
        "verdict": said,
        "bars": {check.limit.key: _bar(check, point) for check in checks},
        "figures": {key: _figure(key, point.metrics[key]) for key in _DRAWN if key in point.metrics},
        "picture": None if impossible else picture,
        "readings": sentences.on_panels(point.metrics, visitor.replacing) if picture and not impossible else {},
    }


def _cell(settings: Genomator, cell: Cell) -> Data:
    return {
        "n": settings.n,
        "z": settings.z,
        "outcome": cell.outcome.name.lower(),
        "certainty": cell.certainty.value,
        "says": cell.outcome.value,
    }


def _limit(limit: Limit) -> Data:
    metric = limit.metric
    return {
        "key": limit.key,
        "name": metric.name,
        "meaning": f"{metric.gist or metric.meaning} {metric.direction.capitalize()}.",
        "sign": "≥" if metric.higher_is_better else "≤",
        "unit": metric.unit,
        "bound": round(limit.bound * metric.scale, 10),
        "most": (metric.ceiling or MAX_BOUND) * metric.scale,
    }


def _notes(visitor: Visitor, point: Point) -> Sequence[str]:
    settings, study = visitor.settings, visitor.survey.judge.preview
    crowded = None if settings.reach else size_warning(study.source.size, settings.n, study.source.unit)
    previewed = study.note if point.provisional else None
    return [*point.warnings, *filter(None, (crowded, previewed))] if point.feasible else []


def screen(visitor: Visitor, job: Job[None]) -> Data:
    working = not job.done  # asked first, so that the last results are not missed
    standings, present, grid = visitor.standings(), visitor.settings, visitor.grid(visitor.dials.local)
    cells, pinned = (
        cells_of(grid, standings.points, standings.verdicts, visitor.limits),
        [pin.settings for pin in visitor.pins],
    )
    alike = [one for one in standings.points if differ_only_in_n_and_z(one, present)]
    recent = [one for one in alike if one not in cells][-_MOST_OFF_THE_GRID:]
    sent = dict.fromkeys([*pinned, *recent, *(one for one in alike if one in cells or one.n == present.n), present])
    star = next((one for one in standings.passing(visitor.brief)[:1] if one in alike), None)
    error = None if working else job.future.exception()
    return {
        "working": (progress_text(job).removesuffix(": 0%") or "Starting") if working else "",
        "subject": f"{id(visitor.survey):x}",  # a ghost of another cohort would mislead
        "failure": explain(error) if error and not isinstance(error, CancelledError) else "",
        "dials": {
            "n": asdict(DIALS["n"]) | {"high": visitor.slider_n, "value": present.n},
            "z": asdict(DIALS["z"]) | {"value": present.z},
        },
        "cells": [_cell(*each) for each in cells.items()],
        "star": star and {"n": star.n, "z": star.z},
        "pins": [one.label for one in pinned],
        "advice": advice(visitor, standings, cells),
        "limits": list(map(_limit, visitor.limits)),
        "measures": {key: metric.name for key, metric in METRICS.items()},
        "replacing": visitor.replacing,
        "settings": [_setting(visitor, standings, one) for one in sent],
        "backdrop": visitor.survey.backdrop,
        "notes": _notes(visitor, standings.point(present)),
    }
