"""Page one's table, and the earlier attempts and alternatives that stand behind it."""

from markupsafe import Markup

from genomator_app import markup
from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY
from genomator_core.release.decision import Attempt, Decision
from genomator_core.release.earlier import History
from genomator_core.release.release import Release
from genomator_core.search.grid import pareto_front
from genomator_core.study.pool import Point
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.assessment import Rank, assess
from genomator_core.verdict.limits import REHEARSAL, RELEASED, example_limits

_UNPINNED_ALTERNATIVES = 6


def findings(release: Release, decision: Decision) -> Markup:
    """Each limit, and each figure that usually has one."""
    checks, rows = {check.limit.key: check for check in release.checks}, []
    usual = example_limits(release.source)
    for key in sorted(
        {*checks, *(limit.key for limit in usual)},
        key=lambda key: (METRICS[key].family != "privacy", METRICS[key].place),
    ):
        metric, check = METRICS[key], checks.get(key)
        estimate = check.estimate if check else release.figures.get(key, Estimate())
        rows.append(
            (
                Markup("<strong>{}</strong><br><small>{}</small>").format(metric.name, metric.gist),
                markup.found(metric, estimate, release.evidence.forecasts.get(key)),
                "unknown" if estimate.lower_bound else metric.show(metric.worst_end(estimate)),
                check.limit.shown if check else "none",
                markup.result(check) if check else "",
                check.where if check else RELEASED if metric.of_release else REHEARSAL,
            )
        )
    head = ("Measure", "Found", "At worst", "Limit", "Result", "Measured on")
    return markup.table(head, rows, "findings")


def earlier_table(history: History, cohort: Cohort) -> Markup:
    present = set(cohort.roster.names)
    rows = (
        (each.name, each.label, f"{each.genomes:,}", f"{len(present.intersection(each.owners)):,}")
        for each in history.listed
    )
    return markup.table(("Made on", "Setting", "Genomes", "Of these people"), rows)


def _outcome(attempt: Attempt) -> str:
    if attempt.broken:
        return f"Broke: {'; '.join(map(str, attempt.broken))}."
    return "Met its limits." if attempt.limited else "Had no limits."


def attempts(decision: Decision) -> Markup:
    rows = (
        (
            number,
            attempt.settings.label,
            f"{attempt.genomes:,} from {attempt.people:,}, at {attempt.sites:,} sites",
            _outcome(attempt),
            "yes" if attempt.packed else "no",
        )
        for number, attempt in enumerate(decision.attempts, 1)
    )
    return markup.table(("", "Setting", "Genomes", "Result", "Prepared for download"), rows)


def alternatives(release: Release, decision: Decision) -> Markup | None:
    """The pinned settings, those that were judged, and then the best of the rest."""
    points = {point.settings: point for point in decision.alternatives}
    judged = {point.settings: point for point in decision.confirmations}
    notes = {pin.settings: pin.note for pin in decision.pins}
    others = dict.fromkeys([*judged, *(point.settings for point in pareto_front(decision.alternatives))])

    def row(settings: Genomator) -> tuple[str, ...]:
        point, verdict = points.get(settings), judged.get(settings)
        figures = (point or Point(settings)).metrics | (verdict or Point(settings)).metrics
        met = "not measured" if release.limits else "none set"
        if release.limits and (point or verdict):
            rank, reason = assess(point, verdict, release.limits, release.replacing)
            met = {Rank.PASSES: "yes", Rank.OPEN: "not confirmed"}.get(rank, f"no: {rank.value}. {reason}")
        if settings == release.settings and release.limits:  # its own verdict is page one's
            met = "no: failed confirmation" if release.broken else "yes"
        return (
            settings.label + " (chosen)" * (settings == release.settings),
            *(METRICS[key].show_value(figures.get(key, Estimate())) for key in (ACCURACY, PRIVACY)),
            met,
            release.without_names(notes.get(settings, "")),
        )

    listed = [*notes, *[one for one in others if one not in notes][:_UNPINNED_ALTERNATIVES]]
    head = ("Setting", METRICS[ACCURACY].name, METRICS[PRIVACY].name, "Met limits", "Note")
    return markup.table(head, map(row, listed)) if listed else None
