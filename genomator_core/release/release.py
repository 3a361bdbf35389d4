"""A release: the whole cohort at one setting, with the evidence about it."""

from dataclasses import dataclass, replace

import numpy as np

from genomator_core.choose.limits import Check, Limit, check_limits
from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.summary import Summary, summarise
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Synthetic
from genomator_core.metrics.analyses.copies import Copies, copies
from genomator_core.metrics.analyses.proximity import neighbour_distances
from genomator_core.metrics.analyses.verification import Verification, verify_matched
from genomator_core.metrics.metric import Metric
from genomator_core.reverse.exposure import Exposure
from genomator_core.reverse.reversal import Reversal, reverse_cohort
from genomator_core.study.curve import Curve, CurvePoint
from genomator_core.study.pool import Evaluation, Pool
from genomator_core.study.study import splits_of
from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.seeds import derive, fresh_seed
from genomator_core.support.workers import Workers

REVERSE_SITES = 12_000
_REVERSE_WORK = 2 * 10**12  # pairs of columns × words of people, over all genomes
_LOCAL_WORK = 10_000  # a site of a local genome takes about as long as so many pairs
_REVERSE_GENOMES = (20, 5000)


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The same setting on half of the people, measured against the other half, over several splits."""

    pool: Pool
    evaluation: Evaluation
    curve: list[CurvePoint]


@dataclass(frozen=True, eq=False)
class Release:
    source: Cohort
    summary: Summary
    settings: Genomator
    synthetic: Synthetic
    # Measured on the released genomes themselves.
    copies: Copies
    verification: Verification
    reversal: Reversal  # of the first genomes, where all would take too long
    rehearsal: Rehearsal | None
    warnings: tuple[str, ...]

    def checks(self, limits: tuple[Limit, ...]) -> tuple[Check, ...]:
        """Copies are judged on the released genomes, exposure on those or the rehearsal, whichever is
        worse, and the rest on the rehearsal."""
        rehearsed = self.rehearsal.evaluation.metrics if self.rehearsal else {}
        own = {"copy_rate": self.copies.rate}
        exposure, worst = self._exposure(), rehearsed.get("exposure_risk", Estimate()).high
        if worst is not None and (exposure.high or 0) > worst:
            own["exposure_risk"] = exposure

        def where(metric: Metric) -> str:
            return "released genomes" if metric.key in own else metric.scope or "rehearsal"

        return tuple(replace(check, where=where(check.limit.metric)) for check in check_limits(rehearsed | own, limits))

    def _exposure(self) -> Estimate:
        """A genome that was not cleared counts as exposing. On a part of the sites, none can be cleared."""
        reversal, examined = self.reversal, len(self.reversal.verdicts)
        proven, undecided = reversal.exposing_genomes, reversal.undecided_genomes
        if examined < self.synthetic.cohort.size:
            return Exposure(self.settings.z, examined, proven, undecided).estimate
        share = (proven + undecided) / examined
        return Estimate(share, proven / examined, share, upper_bound=undecided > 0)

    def caveats(self, limits: tuple[Limit, ...]) -> tuple[str, ...]:
        """What the verdict on exposure does not establish."""
        if self.reversal.all_sites or all(limit.key != "exposure_risk" for limit in limits):
            return ()
        return (
            f"The exposure limit was tested on parts of the genome only: no genome of more than {REVERSE_SITES:,} "
            "sites can be cleared under the published method, so each counts as exposing. Release fewer sites, or "
            "decide without this limit.",
        )


def make_release(
    source: Cohort, settings: Genomator, count: int, seed: int | None, workers: Workers, control: Control
) -> Release:
    """Generate from all people and all sites, under a fresh secret seed unless one is given."""
    seed = fresh_seed() if seed is None else seed
    synthetic = settings.generate(source, count, seed, workers, control)
    genomes, checking_seed = synthetic.cohort, derive(seed, "evidence")
    verification = verify_matched(source, genomes, checking_seed, control, reach=settings.reach)
    if verification.unseen_pairs or (verification.copies and settings.min_distance):
        raise GenomatorError(
            "The genomes failed the independent check, so nothing was released. Please report this fault."
        )
    distances = nearest(genomes.genotypes, source.genotypes, phase_free=True, control=control)[0]
    near = copies(distances, neighbour_distances(source, checking_seed, control), exact=True)
    reversal = _reverse(source, synthetic, settings, checking_seed, workers, control)
    summary, rehearsal = summarise(source, control), None
    warnings = [*synthetic.warnings, *summary.warnings]
    try:
        rehearsal = _rehearse(source, settings, count, checking_seed, workers, control)
        warnings += [f"In the rehearsal: {warning}" for warning in rehearsal.evaluation.warnings]
    except (InputError, InfeasibleError) as error:
        warnings.insert(0, f"The figures that need a source and a holdout could not be measured. {error}")
    return Release(source, summary, settings, synthetic, near, verification, reversal, rehearsal, tuple(warnings))


def _reverse(
    source: Cohort, synthetic: Synthetic, settings: Genomator, seed: int, workers: Workers, control: Control
) -> Reversal:
    columns = min(len(source.sites), REVERSE_SITES) * source.genotypes.ploidy
    work = len(source.sites) * _LOCAL_WORK if settings.reach else columns**2
    affordable = int(np.clip(_REVERSE_WORK // (work * -(-source.size // 64)), *_REVERSE_GENOMES))
    first = synthetic.cohort.take_people(np.arange(min(synthetic.cohort.size, affordable)))
    clusters = synthetic.provenance.clusters if synthetic.provenance else None
    return reverse_cohort(
        source,
        first,
        settings.n,
        workers,
        control,
        clusters=clusters,
        most_sites=REVERSE_SITES,
        seed=seed,
        reach=settings.reach,
    )


def _rehearse(
    source: Cohort, settings: Genomator, count: int, seed: int, workers: Workers, control: Control
) -> Rehearsal:
    # Leakage grows with genomes per person: half of the people get half of the genomes.
    pool = Pool.of(splits_of(source, (count + 1) // 2, seed), settings, workers)
    return Rehearsal(pool, pool.evaluation(control), Curve(pool.first.study).around(settings, control))
