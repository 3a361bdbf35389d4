"""What a release is and is not fit for. The thresholds are our own rules of thumb, and the review states them."""

from dataclasses import dataclass
from typing import NamedTuple

from genomator_core.cohort.labels import tells_status
from genomator_core.metrics.catalogue import METRICS
from genomator_core.release.release import Release
from genomator_core.support.estimate import Estimate


class Grade(NamedTuple):
    name: str
    grade: str
    why: str  # has figures of real people, so it stays in the review


@dataclass(frozen=True)
class Use:
    name: str
    key: str
    fit: float
    with_care: float
    relative: bool = False  # whether the thresholds are multiples of what real people score

    def row(self, estimate: Estimate) -> tuple[str, str, str]:
        metric, scale = METRICS[self.key], estimate.baseline if self.relative else 1
        worst = metric.worst_end(estimate)
        if worst is None or not scale:
            return self.name, "? Not known", f"{metric.name} could not be measured."
        fit, with_care = (metric.cost(worst) <= metric.cost(scale * bound) for bound in (self.fit, self.with_care))
        bounds = [
            f"{each:g} times real people's" if self.relative else metric.show(each)
            for each in (self.fit, self.with_care)
        ]
        found = f"{worst / scale:.1f} times real people's" if self.relative else metric.show(worst)
        return (
            self.name,
            "✓ Fit" if fit else "! With care" if with_care else "✕ Not fit",
            f"{metric.name} is at worst {found}. Fit to {bounds[0]}; with care to {bounds[1]}.",
        )


USES = (
    Use("Frequencies of common variants", "allele_frequency_r", 0.99, 0.95),
    Use("Population structure", "pca_wasserstein", 2, 4, relative=True),
    Use("Links between nearby variants", "nearby_ld_error_percent", 5, 15),
    Use("Diversity and inbreeding", "heterozygosity_error", 0.05, 0.15),
    Use("Variants at 1% to 5%", "uncommon_allele_loss", 0.1, 0.3),
)
# A rule of thumb, as the thresholds above are.
_MOST_FALSE_HITS = 0.25
_ALWAYS = (("Testing software, and teaching", "✓ Fit", "The files have real sites and the usual format."),)
_WEAK_LOCI = (("Weak loci, heritability and polygenic scores", "✕ Not fit", "The model keeps only strong loci."),)
_NEVER = (
    (
        "Rare variants, and families",
        "✕ Not fit",
        "Rare variants are removed on purpose, and the genomes have no pedigree.",
    ),
    ("Findings, or anyone's care", "✕ Not fit", "No genome is a person's. A finding needs confirming in real data."),
)


def _association(release: Release) -> tuple[str, str, str]:
    name, analyses = (
        "Trying out an association study",
        release.rehearsal.evaluation.analyses if release.rehearsal else {},
    )
    if not (release.source.traits or tells_status(release.source.quotas or ())):
        return name, "✕ Not fit", "The genomes carry no trait."
    if analyses.get("effect_agreement", Estimate()).value is None:
        return name, "? Not known", "It could not be measured."
    false = analyses["false_hits"]
    verdict = "✕ Not fit" if (false.high or 0) > _MOST_FALSE_HITS else "! With care"
    return name, verdict, f"At worst {false.high or 0:.0%} of the hits are false. With care to {_MOST_FALSE_HITS:.0%}."


def fitness(release: Release) -> list[Grade]:
    measured = (use.row(release.figures.get(use.key, Estimate())) for use in USES)
    return [
        Grade(*row)
        for row in (*_ALWAYS, *measured, _association(release), *_WEAK_LOCI * bool(release.source.traits), *_NEVER)
    ]
