"""Each population's share of the synthetic cohort, and its allele frequencies at chosen sites."""

import re
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import UNLABELLED, Cohort
from genomator_core.cohort.sites import Sites
from genomator_core.metrics.analyses.pca import PcaEvaluator, pca_of
from genomator_core.metrics.analyses.run import Run
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.estimate import Estimate, binomial_interval
from genomator_core.support.memo import remembered

EVERYONE = "Everyone"
MAX_NAMED_SITES = 12
_NEIGHBOURS = 15


@dataclass(frozen=True, eq=False)
class Shares:
    """Real and synthetic genomes both take the label of their nearest source people on the PCA."""

    assigned: np.ndarray  # each synthetic genome's population
    real: dict[str, Estimate]
    synthetic: dict[str, Estimate]
    agreement: float | None  # how often the projection gives real people their own label


@dataclass(frozen=True)
class SiteFrequency:
    site: str
    population: str
    real: Estimate
    synthetic: Estimate


def _proportion(hits: int, trials: int) -> Estimate:
    return Estimate(hits / trials, *binomial_interval(hits, trials)) if trials else Estimate()


def population_shares(
    source_points: Floats,
    source_labels: tuple[str, ...],
    real_points: Floats,
    real_labels: tuple[str, ...] | None,
    synthetic_points: Floats,
) -> Shares:
    """Each population's share of the genomes and of real people, by a vote of their nearest source people on the
    principal components (Cover and Hart 1967).
    """
    from sklearn.neighbors import KNeighborsClassifier

    labels = np.array(source_labels)
    known = labels != UNLABELLED if (labels != UNLABELLED).any() else np.ones(len(labels), bool)
    names = np.unique(labels[known])
    neighbours = int(np.clip(known.sum() // (2 * len(names)), 1, _NEIGHBOURS))
    model = KNeighborsClassifier(neighbours, algorithm="kd_tree").fit(
        source_points[known], np.searchsorted(names, labels[known])
    )
    real, made = names[model.predict(real_points)], names[model.predict(synthetic_points)]
    truth = np.array(real_labels or [UNLABELLED] * len(real))
    return Shares(
        made,
        {str(name): _proportion(int(np.sum(real == name)), len(real)) for name in names},
        {str(name): _proportion(int(np.sum(made == name)), len(made)) for name in names},
        float(np.mean((real == truth)[truth != UNLABELLED])) if (truth != UNLABELLED).any() else None,
    )


def find_sites(sites: Sites, query: str) -> Indices:
    """The sites named by ID (rs123) or position (chr1:456), with spaces or commas between."""
    found: list[int] = []
    names = [name for name in re.split(r"[,;\s]+", re.sub(r"(?<=\d),(?=\d{3}(?![\d:]))", "", query)) if name]
    if len(names) > MAX_NAMED_SITES:
        raise InputError(f"That is over the limit of {MAX_NAMED_SITES} sites. Name fewer at a time.")
    for name in names:
        hits = np.flatnonzero(sites.id == name) if name != "." else np.empty(0, np.int64)
        if not len(hits) and re.fullmatch(r"[^:]+:[0-9]{1,10}", name):
            hits = np.flatnonzero(sites.within(name))
        if not len(hits):
            raise InputError(
                f"The cohort has no site {excerpt(name)}. Give an ID or chromosome:position, and check that the "
                "filters have not left it out."
            )
        found += hits[:MAX_NAMED_SITES].tolist()
    return np.unique(np.array(found, np.int64))


def site_frequencies(
    source: Cohort, synthetic: Cohort, assigned: np.ndarray | None, sites: Indices
) -> list[SiteFrequency]:
    """Each ALT allele's frequency, overall and in each population."""
    groups = {EVERYONE: (np.ones(source.size, bool), np.ones(synthetic.size, bool))}
    if source.populations and assigned is not None:
        labels = np.array(source.populations)
        groups |= {str(name): (labels == name, assigned == name) for name in np.unique(labels) if name != UNLABELLED}
    rows = []
    for site, real, made in zip(sites, source.calls(sites), synthetic.calls(sites), strict=True):
        name = source.sites.label(site) if source.sites.id[site] == "." else source.sites.id[site]
        for allele, spelling in list(enumerate(source.sites.alleles(site)))[1:]:
            for population, (people, genomes) in groups.items():
                both = [
                    _proportion(int(np.sum(calls == allele)), int(np.sum(calls >= 0)))
                    for calls in (real[people], made[genomes])
                ]
                rows.append(SiteFrequency(f"{name} {excerpt(spelling, 12)}", population, *both))
    return rows


@remembered
def shares_of(run: Run, control: Control) -> Shares | None:
    labels = run.study.source.populations
    if not labels:
        return None
    pca, points = pca_of(run, control), run.study.shared(PcaEvaluator).source_points
    return population_shares(points, labels, pca.real, pca.real_populations, pca.synthetic)
