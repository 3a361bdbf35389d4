"""One synthetic cohort on one split of the people."""

from collections.abc import Sequence

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import require_room
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.analyses.populations import SiteFrequency, shares_of, site_frequencies
from genomator_core.metrics.analyses.run import Joint, Run
from genomator_core.study.study import Study
from genomator_core.support.arrays import Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError
from genomator_core.support.libraries import import_libraries
from genomator_core.support.memo import Memo
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Threads, Workers
from genomator_core.traits.fitting import with_drawn_traits


def generation_seed(study: Study) -> int:
    return derive(study.seed, "source")


class Trial:
    """A generator's output, or a cohort that is given. What is measured of it is kept in `memo`."""

    def __init__(
        self, study: Study, subject: Generator | Cohort, workers: Workers | None = None, made: Synthetic | None = None
    ) -> None:
        """`made` is the generator's output, where it has been run already."""
        import_libraries()
        self.study, self.subject, self.workers, self.memo = study, subject, workers or Threads(1), Memo()
        self._made = made
        self.joint: Joint | None = None

    def beside(self, groups: Sequence[Sequence[Run]], people: frozenset[str]) -> "Trial":
        """For the attacks alone: this split, to someone who holds these releases and asks about these people."""
        trial = Trial(self.study, self.subject, self.workers, self.synthetic(Control()))
        trial.joint = Joint(self, groups, people)
        return trial

    def _generate(self, control: Control) -> Synthetic:
        subject, source = self.subject, self.study.source
        if isinstance(subject, Cohort):
            return Synthetic(subject, self.study.seed)
        if isinstance(subject, Genomator):
            require_room(source, subject.n, halved=True)
        if isinstance(subject, Genomator) and subject.n > source.size:
            raise InputError(
                f"The cluster size N is {subject.n}, but measuring splits the cohort in two, and the source half has "
                f"only {source.size:,} {source.unit}. Use an N of at most {source.size:,}."
            )
        made = subject.generate(source, self.study.count, generation_seed(self.study), self.workers, control)
        return with_drawn_traits(made, source, control.silent())

    def synthetic(self, control: Control) -> Synthetic:
        return self.memo.get("synthetic", lambda: self._made or self._generate(control))

    def genomes(self, control: Control) -> Cohort:
        control.check()
        return self.synthetic(control).cohort


def named_frequencies(trial: Trial, cohort: Cohort, sites: Indices, control: Control) -> list[SiteFrequency]:
    """`sites` count within the whole cohort. If the trial's preview lacks one, it is made again with them."""
    records, study = cohort.sites.record[sites], trial.study
    if not np.isin(records, study.source.sites.record).all():
        trial = Trial(Study.preview(cohort, study.count, study.seed, sites), trial.subject)
    source, shares = trial.study.source, shares_of(trial, control)
    places = np.flatnonzero(np.isin(source.sites.record, records))
    return site_frequencies(source, trial.genomes(control), shares.assigned if shares else None, places)
