"""Every metric, declared once. Tables, axes, limits, tooltips and the glossary all draw on this."""

from dataclasses import dataclass
from typing import Literal

from genomator_core.support.errors import InputError, excerpt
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

    @property
    def scale(self) -> float:
        return 100.0 if self.style == "share" else 1.0

    @property
    def unit(self) -> str:
        return "" if self.style == "number" else "%"

    @property
    def direction(self) -> str:
        return "higher is better" if self.higher_is_better else "lower is better"

    def show(self, value: float | None) -> str:
        """Two or three significant digits, so that a small value never shows as zero.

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
        return ("≤ " if estimate.upper_bound else "") + self.show(estimate.value)

    def show_interval(self, estimate: Estimate) -> str:
        if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
            return ""
        return f"{self.show(estimate.low)} to {self.show(estimate.high)}"

    def cost(self, value: float) -> float:
        """The value on a scale where lower is always better."""
        return -value if self.higher_is_better else value

    def worst_end(self, estimate: Estimate) -> float | None:
        return estimate.low if self.higher_is_better else estimate.high


_HOLDS_A_GENOME = "Holds one person's genotypes at these sites and the synthetic cohort"

METRICS: dict[str, Metric] = {
    metric.key: metric
    for metric in (
        Metric(
            "pca_wasserstein",
            "Ancestry distance",
            "accuracy",
            "How far the synthetic genomes lie from real people on a map of ancestry (sliced Wasserstein distance "
            "on two principal components). Read it against what real people score.",
            "number",
            ceiling=None,
        ),
        Metric(
            "wasserstein",
            "Overall distance",
            "accuracy",
            "How far the synthetic cohort lies from real people over all alleles (sliced Wasserstein distance).",
            "number",
            ceiling=None,
        ),
        Metric(
            "ld_error_percent",
            "LD error",
            "accuracy",
            "How badly the links between sites (linkage disequilibrium, r²) are reproduced: the squared error as a "
            "percentage of the real average.",
            "percent",
            ceiling=None,
        ),
        Metric(
            "allele_frequency_r",
            "Allele frequency match",
            "accuracy",
            "The correlation between real and synthetic allele frequencies. 1 is a perfect match.",
            "number",
            higher_is_better=True,
        ),
        Metric(
            "fictitious_rate",
            "Fictitious combinations",
            "accuracy",
            "Of the four-allele combinations that no source person has, the share that some synthetic genome "
            "invents. It grows with the number of genomes.",
            "share",
        ),
        Metric(
            "in_distance",
            "Nearest-genome distance",
            "accuracy",
            "The share of alleles by which a typical source person differs from the nearest synthetic genome.",
            "number",
        ),
        Metric(
            "private_rate",
            "Private combinations",
            "privacy",
            "Of the four-allele combinations that just one source person has, the share that shows up in some "
            "synthetic genome. It grows with the number of genomes.",
            "share",
            attacker="Searches the synthetic cohort for combinations of alleles that single one person out.",
        ),
        Metric(
            "distance_gap",
            "Inference advantage",
            "privacy",
            "How much nearer the nearest synthetic genome is to people who were in the source than to people who "
            "were not, as a share of alleles. 0 means that taking part revealed nothing extra.",
            "number",
            attacker="Knows part of a person's genome, and guesses the rest from the nearest synthetic genome.",
        ),
        Metric(
            "membership_auc",
            "Membership AUC",
            "privacy",
            "Shown one person who was in the source and one who was not, how often an attacker who only looks for "
            "the nearest synthetic genome picks the right one. 0.5 is a coin toss; 1 is always.",
            "number",
            attacker=f"{_HOLDS_A_GENOME}, and guesses that they took part if some genome is near.",
        ),
        Metric(
            "strongest_auc",
            "Strongest attack AUC",
            "privacy",
            "As the membership AUC, for the better of that attack and one that first sets ancestry aside, against "
            "the people who were used. Attacks that we did not try may do better still.",
            "number",
            attacker=f"{_HOLDS_A_GENOME}, and also looks for a likeness that ancestry does not explain.",
        ),
        Metric(
            "membership_hit_rate",
            "Members caught",
            "privacy",
            "The share of source people whom the stronger attack identifies while wrongly accusing 1 in 100 outsiders.",
            "share",
            attacker=f"{_HOLDS_A_GENOME}, and accuses only when nearly sure.",
        ),
        Metric(
            "copy_rate",
            "Copies",
            "privacy",
            "The share of synthetic genomes that are identical to a source person, setting aside phase and missing "
            "calls.",
            "share",
            attacker="Needs nothing: a copy is a real person's data.",
        ),
        Metric(
            "exposure_risk",
            "Exposure risk",
            "privacy",
            "The chance that one synthetic genome proves that some particular person was used to make it, on a draw "
            "of 400 people and 400 sites. Genomes that could not be cleared count as exposing.",
            "share",
            attacker="Holds every real genome and knows N, and deduces who was in a genome's cluster.",
        ),
        Metric(
            "failure_rate",
            "Failed attempts",
            "generation",
            "The share of genomes whose first attempt had no acceptable solution. When it is high, easy clusters "
            "count for more than hard ones.",
            "share",
        ),
    )
}


def metric_named(key: str) -> Metric:
    if key not in METRICS:
        raise InputError(f"There is no metric '{excerpt(key)}'. Choose from: {', '.join(METRICS)}.")
    return METRICS[key]


def keys_of(family: str) -> list[str]:
    return [key for key, metric in METRICS.items() if metric.family == family]
