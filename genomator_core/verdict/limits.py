"""Limits on metrics, and whether a result meets them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.catalogue import METRICS, metric_named
from genomator_core.metrics.metric import Metric
from genomator_core.support.errors import InputError, excerpt, require_range
from genomator_core.support.estimate import Estimate

MAX_BOUND = 1000
_NOTICEABLE = 0.1  # stands in for the room that a limit of nothing lacks; it sets only a drawing's scale
REHEARSAL, DRY_RUN, RELEASED = "rehearsal", "dry runs", "released genomes"  # what a figure is measured on
PROOF = "proof"


@dataclass(frozen=True)
class Limit:
    """The worst acceptable value of a metric. It is met only if the unfavourable end of the interval meets it.

    Args:
        key: One of `METRICS`.
        bound: On the metric's own scale: a share runs from 0 to 1.

    Raises:
        InputError: The key is unknown, or the bound is out of range.

    Example:
        >>> import genomator_core as gt
        >>> print(gt.Limit("exposure_risk", 0.1))
        Exposure risk at most 10%
    """

    key: str
    bound: float

    def __post_init__(self) -> None:
        require_range(f"The limit on {self.metric.key}", self.bound, 0, self.metric.ceiling or MAX_BOUND)

    @property
    def metric(self) -> Metric:
        return metric_named(self.key)

    @property
    def shown(self) -> str:
        return f"{self.bound * self.metric.scale:.6g}{self.metric.unit}"

    def __str__(self) -> str:
        return f"{self.metric.name} {'at least' if self.metric.higher_is_better else 'at most'} {self.shown}"

    def share_used(self, value: float) -> float:
        """0 at the best that the measure can be, and 1 at the limit: a scale on which limits can be compared.

        >>> Limit("strongest_auc", 0.75).share_used(0.625), Limit("copy_rate", 0).share_used(0)
        (0.5, 0.0)
        """
        metric = self.metric
        best = 1.0 if metric.higher_is_better else 0.5 if self.key.endswith("_auc") else 0.0
        room, beyond = (
            metric.cost(end) - metric.cost(start) for start, end in ((best, self.bound), (self.bound, value))
        )
        if room > 0:
            return max(1 + beyond / room, 0.0)
        return 1.05 + beyond / _NOTICEABLE if beyond > 0 else 0.0

    @staticmethod
    def parse(text: str) -> "Limit":
        """
        >>> str(Limit.parse("exposure_risk=10%")), Limit.parse("ld_error_percent=10%").bound
        ('Exposure risk at most 10%', 10.0)
        """
        key, _, number = (part.strip() for part in text.partition("="))
        try:
            bound = float(number.removesuffix("%"))
        except ValueError:
            raise InputError(f"The limit '{excerpt(text)}' cannot be read. Write it as strongest_auc=0.6.") from None
        return Limit(key, bound / 100 if number.endswith("%") and metric_named(key).style != "percent" else bound)


EXAMPLE_LIMITS = tuple(
    Limit(key, metric.example_limit) for key, metric in METRICS.items() if metric.example_limit is not None
)
# An average over everyone can hide a small label that many genomes are made from.
LABEL_LIMITS = (Limit("worst_group_auc", 0.65), Limit("label_advantage", 0.1))
TRAIT_LIMITS = (Limit("trait_advantage", 0.1),)


def example_limits(cohort: Cohort) -> tuple[Limit, ...]:
    return EXAMPLE_LIMITS + LABEL_LIMITS * bool(cohort.quotas) + TRAIT_LIMITS * bool(cohort.traits)


@dataclass(frozen=True)
class Check:
    """One figure against one limit. What was not measured in full does not pass.

    Attributes:
        limit: The `Limit`.
        estimate: The figure.
        where: What it was measured on: "rehearsal", "dry runs", "released genomes", or a look-alike's "proof".
        judged: The unfavourable end of its interval.
        passed: Whether that meets the limit.

    Example:
        >>> import genomator_core as gt
        >>> check = gt.Check(gt.Limit("strongest_auc", 0.6), gt.Estimate(0.59, 0.57, 0.61))
        >>> check.judged, check.passed
        (0.61, False)
    """

    limit: Limit
    estimate: Estimate
    where: str = ""

    @property
    def judged(self) -> float | None:
        return self.limit.metric.worst_end(self.estimate)

    @property
    def excess(self) -> float:
        """How far past the limit the result is, relative to the limit; 0 or less where it passes."""
        if self.judged is None:
            return float("inf")
        cost = self.limit.metric.cost
        return (cost(self.judged) - cost(self.limit.bound)) / (self.limit.bound or 0.01)

    @property
    def passed(self) -> bool:
        return self.excess <= 0 and not (self.estimate.provisional or self.estimate.lower_bound)

    @property
    def promising(self) -> bool:
        """Whether it passes, or a full measurement might."""
        value, cost = self.estimate.value, self.limit.metric.cost
        return self.passed or (
            self.estimate.provisional and value is not None and cost(value) <= cost(self.limit.bound)
        )

    def beyond_by(self, reaches: float) -> bool:
        """Whether the figure is beyond the limit at so many times its interval's unfavourable reach: at 0, its
        value. What was not measured is beyond it."""
        value, cost = self.estimate.value, self.limit.metric.cost
        if value is None:
            return True
        return cost(value + reaches * ((value if self.judged is None else self.judged) - value)) > cost(
            self.limit.bound
        )

    @property
    def covers(self) -> str:
        """What it was measured on, where that is not the whole of the cohort in question."""
        return self.where or self.limit.metric.scope

    @property
    def caveat(self) -> str:
        return self.estimate.note if self.limit.metric.note_qualifies else ""

    @property
    def _unjudged(self) -> str:
        """Why a final figure is only a lower bound, where its note says so."""
        return self.caveat.rstrip(".") if self.estimate.lower_bound and not self.estimate.provisional else ""

    @property
    def brief(self) -> str:
        """Why it fails, in a few words."""
        metric, limit = self.limit.metric, self.limit.shown
        if self.estimate.value is None or self.judged is None:
            return f"{metric.name} could not be measured"
        if self.estimate.lower_bound or self.beyond_by(0):
            why = self._unjudged and f". {self._unjudged}"
            return f"{metric.name} {metric.show_value(self.estimate)} (limit {limit}){why}"
        return f"{metric.name} could be {metric.show(self.judged)} (limit {limit})"

    @property
    def line(self) -> str:
        return f"{'pass' if self.passed else 'FAIL'}  {self}"

    def __str__(self) -> str:
        show = self.limit.metric.show
        if self.estimate.value is None:
            return f"{self.limit}: not measured"
        if self.where == PROOF:
            ours = "" if self.estimate.upper_bound else f"; measured {show(self.estimate.value)}"
            return f"{self.limit}: at worst {show(self.judged)}, by the proof{ours}"
        measured = f"{self.limit}: measured {'at least ' * self.estimate.lower_bound}{show(self.estimate.value)}"
        if self.estimate.lower_bound:
            return measured + (f". {self._unjudged}" if self._unjudged else ", on only a part of the sites or genomes")
        if self.judged is None:
            return f"{measured}, on too few genomes for an interval"
        worst = "" if self.judged == self.estimate.value else f", at worst {show(self.judged)}"
        scope = self.limit.metric.scope
        return (
            measured
            + worst
            + (f" ({self.caveat.rstrip('.')})" if self.caveat else "")
            + (f", which covers only {scope}" if scope and scope in self.covers else "")
            + (", in dry runs, allowing for other seeds" if self.where == DRY_RUN and worst else "")
        )


def in_brief(checks: Iterable[Check]) -> str:
    return "; ".join(check.brief for check in checks) + "."


def check_limits(metrics: Mapping[str, Estimate], limits: Iterable[Limit]) -> tuple[Check, ...]:
    return tuple(Check(limit, metrics.get(limit.key, Estimate())) for limit in limits)


def all_pass(metrics: Mapping[str, Estimate], limits: Iterable[Limit]) -> bool:
    return bool(metrics) and all(check.passed for check in check_limits(metrics, limits))


def promising(metrics: Mapping[str, Estimate], limits: Iterable[Limit]) -> bool:
    return bool(metrics) and all(check.promising for check in check_limits(metrics, limits))


Limits = Mapping[str, float] | Iterable[Limit]


def as_limits(limits: Limits | None, cohort: Cohort) -> tuple[Limit, ...]:
    if limits is None:
        return example_limits(cohort)
    given = [Limit(*each) for each in limits.items()] if isinstance(limits, Mapping) else list(limits)
    if not all(isinstance(each, Limit) for each in given):
        raise InputError(f"The limits are {excerpt(limits)}. Write them as {{'strongest_auc': 0.6}}.")
    return strictest(given)


def strictest(limits: Iterable[Limit]) -> tuple[Limit, ...]:
    """One limit to a metric."""
    kept: dict[str, Limit] = {}
    for limit in limits:
        kept[limit.key] = min(limit, kept.get(limit.key, limit), key=lambda each: each.metric.cost(each.bound))
    return tuple(kept.values())
