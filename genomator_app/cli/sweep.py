"""The sweep command."""

import os
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from typing import Any

from genomator_app.cli import inputs, labels
from genomator_app.cli.console import Console, Outcome, columns
from genomator_app.cli.measure import metrics_json
from genomator_app.cli.recommend import advice, brief_of
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS, metric_named
from genomator_core.reading.read import within_region
from genomator_core.saved.exploration import Exploration
from genomator_core.search.fallbacks import attack_limit, find_inherent_leak
from genomator_core.search.grid import as_csv, default_axes, grid, pareto_front, sweep_points
from genomator_core.search.presets import REACH, local_axes
from genomator_core.search.recommendation import search_for_setting
from genomator_core.study.scaling import Scaling
from genomator_core.study.study import SPLITS, splits_of
from genomator_core.support.errors import InputError
from genomator_core.support.output import check_target, write_text
from genomator_core.verdict.assessment import Rank, assess
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import all_pass


def _grids(options: Namespace, source_size: int) -> list[Genomator]:
    reaches, settings = [options.reach], []
    if options.both_methods:
        reaches = [None, REACH if options.reach is None else options.reach]
    for reach in reaches:
        narrow = None if options.both_methods and reach is None else options.narrow or None
        sizes, strengths = default_axes(source_size) if reach is None else local_axes(source_size, narrow)
        settings += grid(options.n_values or sizes, options.z_values or strengths, options.min_distance, reach, narrow)
    return settings


def sweep(options: Namespace, console: Console) -> Outcome:
    control, workers, protected = console.control, inputs.workers(options), inputs.paths(options)
    axes = metric_named(options.accuracy).key, metric_named(options.privacy).key
    targets = [
        check_target(target, force=options.force, inputs=protected) for target in (options.csv, options.save) if target
    ]
    if len(set(map(os.path.realpath, targets))) < len(targets):
        raise InputError("--csv and --save name the same file. Give each its own.")
    saved = Exploration.load(options.exploration) if options.exploration else None
    limits, pins = inputs.limits(options, saved), saved.pins if saved else ()
    filters = inputs.filters(options, saved)
    cohort = inputs.cohort(options, control, filters)
    studies = splits_of(cohort, labels.rehearsal_count(options), options.seed, options.splits)
    study = studies[0]
    settings = _grids(options, study.source.largest_cluster)

    known, warnings = {}, list(cohort.notes)
    if saved and saved.cohort_digest != cohort.digest:
        warnings.append("The saved exploration is of a different cohort, so its results are not reused.")
    elif saved and not (saved.still_holds(cohort, study.count, study.seed) and options.splits <= SPLITS):
        warnings.append(
            f"The saved results ({saved.count} genomes, seed {saved.seed}) were measured in another way, so they are "
            f"not reused."
        )
    elif saved:
        # A setting that a preview could not generate may do on the whole cohort.
        final = (
            point for point in saved.evaluations if not point.provisional and (point.feasible or not saved.preview)
        )
        known = {point.settings: point for point in final}
    points = list(sweep_points(studies, settings, known, workers, control))
    front = pareto_front(points, *axes)
    brief = brief_of(options, limits, options.replace_exposing or bool(saved and saved.replacing), usual=0)
    judge = Judge(cohort, 2 * study.count, workers)
    narrow, advised = partial(within_region, cohort, control=control.silent()), Outcome({}, "")
    if limits:
        advised = advice(search_for_setting(judge, brief, narrow, control, grid=points), 2 * study.count, brief)
    confirmations = judge.confirmations(limits, brief.replacing)

    shown = list(
        dict.fromkeys([*axes, *(limit.key for limit in limits), "strongest_auc", "exposure_risk", "failure_rate"])
    )
    rows, entries = [["N", "Z", *(METRICS[key].name for key in shown), ""]], []
    for point in points:
        verdict = confirmations.get(point.settings)
        assessment = assess(point, verdict, limits, brief.replacing)
        passes = all_pass((verdict or point).metrics, limits) if limits else None
        marks = {
            f"reach {point.settings.reach}": point.settings.reach,
            f"narrow {point.settings.narrow}": point.settings.narrow,
            "cannot be met": not point.feasible,
            "Pareto": point in front,
            assessment.rank.value: bool(limits) and assessment.rank not in (Rank.BEYOND, Rank.IMPOSSIBLE),
            "failure-prone": point.failure_prone,
        }
        figures = [METRICS[key].show_value(point.estimate(key)) for key in shown]
        rows.append(
            [str(point.settings.n), f"{point.settings.z:g}", *figures, ", ".join(mark for mark in marks if marks[mark])]
        )
        entry = {
            **inputs.setting_json(point.settings),
            "feasible": point.feasible,
            "pareto": point in front,
            "passes": passes,
            "confirmed": passes if verdict else None,
        }
        entries.append(
            entry
            | {"metrics": metrics_json({key: point.estimate(key) for key in METRICS}), "warnings": list(point.warnings)}
        )
    data: dict[str, Any] = {"points": entries, "genomes": study.count}
    lines = [
        columns(rows),
        f"With {study.count:,} genomes from half of the people, as for a release of {2 * study.count:,}.",
    ]
    data |= advised.data
    lines += advised.text.splitlines()
    if limit := attack_limit(limits):
        inherent_leak = find_inherent_leak(Scaling(splits_of(cohort, study.count, study.seed)), limit, control)
        data["dead_end"] = asdict(inherent_leak)
        lines += inherent_leak.reasons

    if options.csv:
        write_text(
            options.csv,
            as_csv(points, front, {pin.settings: pin.note for pin in pins}),
            force=options.force,
            inputs=protected,
        )
    if options.save:
        every = tuple((known | {point.settings: point for point in points}).values())
        exploration = Exploration(
            cohort.digest,
            filters,
            study.count,
            study.seed,
            False,
            limits,
            pins,
            every,
            context_digest=cohort.context_digest,
            confirmations=tuple(confirmations.values()),
            replacing=brief.replacing,
        )
        write_text(options.save, exploration.to_json(), force=options.force, inputs=protected)
    return Outcome(data, "\n".join(lines), tuple(warnings))
