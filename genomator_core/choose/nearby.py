"""A setting that works, near one that does not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.split import halves
from genomator_core.engine.attempts import NEARBY_ATTEMPTS
from genomator_core.engine.genomator import Genomator, Hasty
from genomator_core.engine.settings import MAX_N
from genomator_core.engine.synthetic import FAILURE_PRONE
from genomator_core.study.study import Study
from genomator_core.study.trial import generation_seed
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.workers import Threads

_TASTE = 16  # genomes made before a candidate is tried in full
_MANY_SITES = 20_000


def _candidates(settings: Genomator, largest_n: int) -> Iterator[Genomator]:
    """First those that keep Z, since a larger N costs no privacy; then ever lower demands; then the
    published method, which needs only one carrier to a pair."""
    distances = dict.fromkeys(
        min(settings.min_distance, most) for most in (settings.min_distance, max(settings.min_distance // 2, 1), 1)
    )
    for distance in distances:
        for z in dict.fromkeys((settings.z, settings.z // 2, settings.z // 4, 0)):
            for n in dict.fromkeys(
                min(round(max(settings.n, 4 * z, 4) * factor), largest_n) for factor in (1, 1.3, 1.7, 2.2, 3, 5)
            ):
                yield replace(settings, n=n, z=z, min_distance=distance)
    if settings.reach:
        yield from _candidates(replace(settings, reach=None), largest_n)


def generates(cohort: Cohort, settings: Genomator, control: Control) -> bool:
    """Whether a few genomes come readily, from everyone and from half of them, on all sites. More sites forbid more,
    so a setting that works on a preview may not."""
    count = _TASTE if len(cohort.sites) <= _MANY_SITES else _TASTE // 4
    try:
        for source in (cohort, cohort.take_people(halves(cohort, 0)[0])):
            made = Hasty.of(settings).generate(source, count, 0, Threads(), control.silent()).provenance
            if made and made.attempts.max() > NEARBY_ATTEMPTS:
                return False
    except (InfeasibleError, InputError):
        return False
    return True


def nearby_setting(
    source: Cohort,
    count: int,
    seed: int,
    settings: Genomator,
    largest_n: int,
    control: Control,
    whole: Cohort | None = None,
) -> Genomator | None:
    """The first candidate that gave `count` genomes under this seed without being failure-prone; else the first that
    gave them at all. It must also work on the `whole` that the source is a part of."""
    prone = []

    def works(candidate: Genomator) -> bool:
        try:
            candidate.generate(source, count, seed, Threads(1), control)
        except InfeasibleError:
            return False
        return whole is None or generates(whole, candidate, control)

    for candidate in _candidates(settings, min(largest_n, source.largest_cluster)):
        if candidate != settings:
            try:
                taste = Hasty.of(candidate).generate(source, _TASTE, seed, Threads(1), control.silent())
            except InfeasibleError:
                continue
            if taste.provenance and taste.provenance.failure_rate >= FAILURE_PRONE:
                prone.append(candidate)
            elif works(candidate):
                return candidate
    return next(filter(works, prone), None)


def nearby_for_study(study: Study, settings: Genomator, largest_n: int, control: Control) -> Genomator | None:
    return nearby_setting(study.source, study.count, generation_seed(study), settings, largest_n, control, study.cohort)


@contextmanager
def suggesting(source: Cohort, settings: Genomator, control: Control) -> Iterator[None]:
    """Add a setting that works to the error about one that cannot be met."""
    try:
        yield
    except InfeasibleError as error:
        found = nearby_setting(source, _TASTE, 0, settings, MAX_N, control)
        if found is None:
            raise
        distance = f" with a minimum distance of {found.min_distance}" * (found.min_distance != settings.min_distance)
        raise InfeasibleError(f"{error} {found.label}{distance} was tried, and works for {_TASTE} genomes.") from None
