"""HTML for the pages and the report. Whatever is passed in as text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from markupsafe import Markup

from genomator_core.metrics.analyses.membership import Finding, Membership
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.metrics.metric import Metric
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.limits import Check

Tone = Literal["answer", "good", "warning", "bad", "quiet"]
_SIGNS = {"good": "✓", "warning": "!", "bad": "✕"}


def notice(tone: Tone, *paragraphs: str, lead: str = "") -> Markup:
    """A boxed message. Its tone shows in a sign as well as in a colour."""
    body = Markup("").join(
        Markup("<p><strong>{}</strong> {}</p>").format(lead if index == 0 else "", text)
        for index, text in enumerate(paragraphs or ("",))
    )
    sign = Markup('<span class="gt-sign" aria-hidden="true">{}</span>').format(_SIGNS[tone]) if tone in _SIGNS else ""
    role = "alert" if tone == "bad" else "note"
    return Markup('<div class="gt-notice gt-{}" role="{}">{}<div>{}</div></div>').format(tone, role, sign, body)


def labelled(label: str, text: str) -> Markup:
    return Markup("<strong>{}</strong> {}").format(label, text)


def table(head: Sequence[object], rows: Iterable[Sequence[object]], style: str = "") -> Markup:
    def row(tag: str, cells: Sequence[object]) -> Markup:
        return Markup("<tr>{}</tr>").format(
            Markup("").join(Markup("<{0}>{1}</{0}>").format(tag, cell) for cell in cells)
        )

    body = Markup("").join(row("td", cells) for cells in rows)
    return Markup('<div class="gt-table {}"><table><thead>{}</thead><tbody>{}</tbody></table></div>').format(
        style, row("th", head), body
    )


def term(metric: Metric, more: str = "") -> Markup:
    """A metric's name, with its meaning on hover or focus. A `title` would not show on focus."""
    meaning = f"{metric.meaning} {metric.direction.capitalize()}. {more}".strip()
    return Markup('<span class="gt-term" tabindex="0" aria-description="{0}" data-meaning="{0}">{1}</span>').format(
        meaning, metric.name
    )


def figure(metric: Metric, estimate: Estimate) -> Markup:
    interval = metric.show_interval(estimate)
    return Markup('<span class="gt-figure">{} <small>{}</small></span>').format(
        metric.show_value(estimate), f"({interval})" if interval else ""
    )


def metrics_table(metrics: Mapping[str, Estimate]) -> Markup:
    known = METRICS | ANALYSES
    rows = (
        (
            term(known[key]),
            figure(known[key], estimate),
            "" if estimate.baseline is None else known[key].show(estimate.baseline),
            Markup("<small>{}</small>").format(estimate.note),
        )
        for key, estimate in metrics.items()
    )
    return table(("Measure", "Value (90% interval)", "Real people", "Note"), rows)


def cumulative_table(alone: Mapping[str, Estimate], together: Mapping[str, Estimate]) -> Markup:
    rows = (
        (term(metric), figure(metric, alone.get(key, Estimate())), figure(metric, together[key]))
        for key, metric in METRICS.items()
        if key in together
    )
    return table(("Measure (90% interval)", "This release alone", "With the earlier releases"), rows)


def attacks_table(result: Membership, previewed: bool = False) -> Markup:
    auc, hits = METRICS["strongest_auc"], METRICS["membership_hit_rate"]

    def row(finding: Finding) -> tuple[str, ...]:
        name = Markup("<strong>{}</strong>{}<br><small>{}</small>").format(
            finding.name, " ◀ strongest" * (finding.key == result.winner), finding.idea
        )
        needs = Markup("<small>{}</small>").format(finding.needs)
        if finding.auc.value is None:
            return name, needs, Markup("<small>Not tried. {}</small>").format(finding.auc.note), ""
        own = (
            replace(each, lower_bound=previewed or result.auc.lower_bound) for each in (finding.auc, finding.hit_rate)
        )
        return name, needs, *map(figure, (auc, hits), own)

    return table(("Attack", "Needs, beside the person's genotypes", "AUC", term(hits)), map(row, result.findings))


def result(check: Check) -> Markup:
    tone, word = ("good", "Pass") if check.passed else ("warning", "Open") if check.promising else ("bad", "Fail")
    return Markup('<strong class="gt-verdict gt-{}">{} {}</strong>').format(tone, _SIGNS[tone], word)


def found(metric: Metric, estimate: Estimate, forecast: Estimate | None) -> Markup:
    """A release's own figure, and beside it the dry runs', which is the one on Tune."""
    own, foreseen = metric.show_value(estimate), metric.show_value(forecast or estimate)
    return Markup("{}" if own == foreseen else "{}<br><small>forecast {}</small>").format(own, foreseen)


def checks_table(checks: Iterable[Check], forecasts: Mapping[str, Estimate] | None = None) -> Markup:
    def row(check: Check) -> tuple[str, ...]:
        metric = check.limit.metric
        return (
            Markup("{}<br><small>{}</small>").format(check.limit, check.caveat) if check.caveat else str(check.limit),
            found(metric, check.estimate, (forecasts or {}).get(metric.key)),
            "unknown" if check.estimate.lower_bound else metric.show(check.judged),
            result(check),
            f"only {check.covers}" if check.covers and check.covers == metric.scope else check.covers,
        )

    rows = list(map(row, checks))
    return table(
        ("Limit", "Measured", "At worst", "Result", "Measured on" if any(row[-1] for row in rows) else ""), rows
    )


def card(name: str, value: str, *lines: str) -> Markup:
    details = Markup("").join(Markup("<small>{}</small>").format(line) for line in lines)
    return Markup('<div class="gt-card"><span>{}</span><b>{}</b>{}</div>').format(name, value, details)


def cards(items: Iterable[Markup]) -> Markup:
    return Markup('<div class="gt-cards">{}</div>').format(Markup("").join(items))
