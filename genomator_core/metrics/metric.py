"""What a metric declares. Tables, axes, limits, tooltips and the glossary all draw on this."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from genomator_core.metrics.analyses.run import Measure
from genomator_core.support.estimate import Estimate


@dataclass(frozen=True)
class Metric:
    key: str
    name: str
    family: Literal["accuracy", "privacy", "generation"]
    meaning: str
    style: Literal["share", "percent", "number"]  # a share is shown × 100; a percent already is
    higher_is_better: bool = False
    ceiling: float | None = 1.0
    attacker: str = ""
    _: KW_ONLY
    measure: Measure = field(repr=False)  # on one run for each split
    place: int = 1000  # in tables, lowest first
    headline: bool = False
    grows_with_sites: bool = False  # so that a preview gives a lower bound
    note_qualifies: bool = False  # whether a verdict on it must be read with its note
    by_attacks: bool = False  # whether it reads the membership attacks' scores
    scope: str = ""  # all that the figure covers, where that is less than the cohort even outside a preview
    of_release: bool = False  # whether it needs no holdout, so that a release is judged on its own genomes
    tallied: bool = False  # whether it counts every genome and site, so that a release's own value is exact
    per_genome: bool = False  # whether it is a share of a release's own genomes, which other releases cannot raise
    like_real: bool = False  # whether the best value is the real people's, and not the lowest or the highest
    gist: str = ""  # the meaning, with no word that a lay reader would have to look up
    example_limit: float | None = None  # a starting point for a discussion, not a legal or clinical threshold

    @property
    def scale(self) -> float:
        return 100.0 if self.style == "share" else 1.0

    @property
    def unit(self) -> str:
        return "" if self.style == "number" else "%"

    @property
    def adds_up(self) -> bool:
        """Whether earlier releases from the same people count in it."""
        return self.family == "privacy" and not self.per_genome

    @property
    def direction(self) -> str:
        if self.like_real:
            return "nearer to the real people's is better"
        return "higher is better" if self.higher_is_better else "lower is better"

    def show(self, value: float | None) -> str:
        """Two or three significant digits, so that a small value never shows as zero.

        >>> from genomator_core import METRICS
        >>> [METRICS["private_rate"].show(value) for value in (0, 0.000012, 0.0234, 1, None)]
        ['0%', '0.0012%', '2.3%', '100%', 'n/a']
        """
        if value is None:
            return "n/a"
        shown = value * self.scale
        if self.style == "number":
            return f"{shown:.3f}" if abs(shown) < 10 else f"{shown:.1f}"
        if abs(shown) >= 1:
            return f"{shown:.1f}".removesuffix(".0") + "%"
        return f"{float(f'{shown:.2g}'):.10f}".rstrip("0").rstrip(".") + "%"

    def show_value(self, estimate: Estimate) -> str:
        return ("≤ " if estimate.upper_bound else "≥ " if estimate.lower_bound else "") + self.show(estimate.value)

    def show_interval(self, estimate: Estimate) -> str:
        if estimate.low is None or estimate.high is None or self.show(estimate.low) == self.show(estimate.high):
            return ""
        if estimate.lower_bound:
            return f"{self.show(estimate.low)} or more"
        return f"{self.show(estimate.low)} to {self.show(estimate.high)}"

    def cost(self, value: float) -> float:
        """The value on a scale where lower is always better."""
        return -value if self.higher_is_better else value

    def worst_end(self, estimate: Estimate) -> float | None:
        return estimate.low if self.higher_is_better else estimate.high
