"""Whether links fade with distance as they should."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.split import some_people
from genomator_core.metrics.analyses.features import AlleleFeatures
from genomator_core.metrics.analyses.ld import contiguous_sites
from genomator_core.metrics.analyses.run import Run, averaged, beside_real
from genomator_core.metrics.metric import Metric
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.support.memo import remembered

_SITES, _PEOPLE = 1000, 1000
_BANDS_TO_A_DECADE = 3


def decay(features: AlleleFeatures, cohort: Cohort) -> Floats:
    """Mean r² in each band of distance. A site that does not vary counts as linked to nothing."""
    places = cohort.sites.take(features.sites).coordinates()[features.site_of]
    one, other = np.triu_indices(len(places), 1)
    bands = (_BANDS_TO_A_DECADE * np.log10(np.abs(places[other] - places[one]).clip(1, 2**31))).astype(np.int64)
    copies = features.dosages(cohort).round()
    sums = copies.sum(axis=0)
    products = cohort.size * (copies.T @ copies) - np.outer(sums, sums)
    spreads = np.maximum(np.diagonal(products), 1)
    linked = products[one, other] ** 2 / (spreads[one] * spreads[other])
    pairs = np.bincount(bands)
    return np.asarray(np.bincount(bands, linked)[pairs > 0] / pairs[pairs > 0])


@remembered
def measure(run: Run, control: Control) -> Estimate:
    study, cohorts = run.study, (run.study.source, run.genomes(control), run.study.yardstick)
    if len(study.source.sites) < 2:
        return Estimate(note="Needs two sites.")
    sites = np.arange(len(study.source.sites)) if study.ld_sites is None else study.ld_sites
    features = AlleleFeatures(study.source, sites[contiguous_sites(len(sites), min(_SITES, len(sites)), study.seed)])
    size = min(_PEOPLE, *(cohort.size for cohort in cohorts))
    source, *others = (decay(features, some_people(cohort, size, study.seed, "decay")) for cohort in cohorts)
    synthetic, real = (np.abs(each - source).sum() / max(source.sum(), 1e-12) for each in others)
    return beside_real(synthetic, real if study.holdout else None, study.sampling_note(features.sites))


METRIC = Metric(
    "ld_decay_error",
    "LD decay error",
    "accuracy",
    "How far the curve of r² against distance is from the source's, as a share of its height.",
    "share",
    ceiling=None,
    measure=averaged(measure),
    place=70,
)
