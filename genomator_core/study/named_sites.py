"""Frequencies at sites that the user names (the paper's Figure 7)."""

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses.populations import SiteFrequency, shares_of, site_frequencies
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.arrays import Indices
from genomator_core.support.control import Control


def named_frequencies(trial: Trial, cohort: Cohort, sites: Indices, control: Control) -> list[SiteFrequency]:
    """`sites` count within the whole cohort. If the trial's preview lacks one, it is made again with them."""
    records, study = cohort.sites.record[sites], trial.study
    if not np.isin(records, study.source.sites.record).all():
        trial = Trial(Study.preview(cohort, study.count, study.seed, sites), trial.subject)
    source, shares = trial.study.source, shares_of(trial, control)
    places = np.flatnonzero(np.isin(source.sites.record, records))
    return site_frequencies(source, trial.genomes(control), shares.assigned if shares else None, places)
