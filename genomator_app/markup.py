"""HTML for the pages and the report. Whatever is passed in as text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from markupsafe import Markup

from genomator_core.choose.limits import Check
from genomator_core.metrics.analyses.membership import Finding, Membership
from genomator_core.metrics.catalogue import METRICS
from genomator_core.metrics.metric import Metric
from genomator_core.support.estimate import Estimate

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


def table(head: Sequence[object], rows: Iterable[Sequence[object]], style: str = "") -> Markup:
    def row(tag: str, cells: Sequence[object]) -> Markup:
        return Markup("<tr>{}</tr>").format(
            Markup("").join(Markup("<{0}>{1}</{0}>").format(tag, cell) for cell in cells)
        )

    body = Markup("").join(row("td", cells) for cells in rows)
    return Markup('<div class="gt-table {}"><table><thead>{}</thead><tbody>{}</tbody></table></div>').format(
        style, row("th", head), body
    )


def term(metric: Metric) -> Markup:
    """A metric's name, with its meaning on hover or focus."""
    return Markup('<span class="gt-term" tabindex="0" title="{} {}.">{}</span>').format(
        metric.meaning, metric.direction.capitalize(), metric.name
    )


def figure(metric: Metric, estimate: Estimate) -> Markup:
    interval = metric.show_interval(estimate)
    return Markup('<span class="gt-figure">{} <small>{}</small></span>').format(
        metric.show_value(estimate), f"({interval})" if interval else ""
    )


def metrics_table(metrics: Mapping[str, Estimate]) -> Markup:
    rows = (
        (
            term(METRICS[key]),
            figure(METRICS[key], estimate),
            "" if estimate.baseline is None else METRICS[key].show(estimate.baseline),
            Markup("<small>{}</small>").format(estimate.note),
        )
        for key, estimate in metrics.items()
    )
    return table(("Measure", "Value (90% interval)", "Real people", "Note"), rows)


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


def checks_table(checks: Iterable[Check]) -> Markup:
    def verdict(check: Check) -> Markup:
        tone, word = ("good", "Pass") if check.passed else ("warning", "Open") if check.promising else ("bad", "Fail")
        return Markup('<strong class="gt-verdict gt-{}">{} {}</strong>').format(tone, _SIGNS[tone], word)

    def row(check: Check) -> tuple[str, ...]:
        metric = check.limit.metric
        return (
            Markup("{}<br><small>{}</small>").format(check.limit, check.caveat) if check.caveat else str(check.limit),
            metric.show_value(check.estimate),
            "unknown" if check.estimate.lower_bound else metric.show(check.judged),
            verdict(check),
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


def metric_card(key: str, estimate: Estimate, earlier: Estimate | None) -> Markup:
    metric, change = METRICS[key], "\xa0"
    # A preview's bound says nothing of how a figure on all sites has moved.
    if (
        earlier
        and earlier.lower_bound == estimate.lower_bound
        and earlier.value is not None
        and estimate.value is not None
    ):
        change = "no change"
        if metric.show(estimate.value) != metric.show(earlier.value):
            better = metric.cost(estimate.value) < metric.cost(earlier.value)
            # Overlapping intervals cannot tell better from worse.
            low, high = max(estimate.low or 0, earlier.low or 0), min(estimate.high or 0, earlier.high or 0)
            word = "similar" if low <= high else "better" if better else "worse"
            change = f"{'▲' if estimate.value > earlier.value else '▼'} {word}, was {metric.show(earlier.value)}"
    baseline = "no baseline" if estimate.baseline is None else f"real people: {metric.show(estimate.baseline)}"
    interval = metric.show_interval(estimate) or (
        "exact count" if key == "copy_rate" and estimate.low is not None else "\xa0"
    )
    if metric.scope and estimate.baseline is None:
        baseline = metric.scope
    if estimate.upper_bound:
        baseline = "includes undecided"
    if estimate.lower_bound:
        interval = "at least: a preview" if estimate.provisional else "at least"
    return card(
        term(metric), metric.show_value(estimate), interval, baseline, Markup("<strong>{}</strong>").format(change)
    )
