"""What to offer when a setting cannot be generated, or no setting passes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from statistics import NormalDist

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.split import halves
from genomator_core.engine.attempts import NEARBY_ATTEMPTS
from genomator_core.engine.genomator import Genomator, Hasty
from genomator_core.engine.settings import MAX_N
from genomator_core.engine.synthetic import FAILURE_PRONE
from genomator_core.study.scaling import Curves, Scaling, Step
from genomator_core.study.study import Study
from genomator_core.study.trial import generation_seed
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError, InputError
from genomator_core.support.estimate import Estimate
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Check, Limit

# A setting that works, near one that does not.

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
        yield from _candidates(replace(settings, reach=None, narrow=None), largest_n)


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


def feasible_alternative(
    source: Cohort,
    count: int,
    seed: int,
    settings: Genomator,
    largest_n: int,
    control: Control,
    everyone: Cohort | None = None,
) -> Genomator | None:
    """The first candidate that gave `count` genomes under this seed without being failure-prone; else the first that
    gave them at all. It must also work on the `everyone` that the source is a part of."""
    prone = []

    def works(candidate: Genomator) -> bool:
        try:
            candidate.generate(source, count, seed, Threads(1), control)
        except InfeasibleError:
            return False
        return everyone is None or generates(everyone, candidate, control)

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


def feasible_alternative_for_study(
    study: Study, settings: Genomator, largest_n: int, control: Control
) -> Genomator | None:
    return feasible_alternative(
        study.source, study.count, generation_seed(study), settings, largest_n, control, study.cohort
    )


@contextmanager
def suggesting(source: Cohort, settings: Genomator, control: Control) -> Iterator[None]:
    """Add a setting that works to the error about one that cannot be met."""
    try:
        yield
    except InfeasibleError as error:
        found = feasible_alternative(source, _TASTE, 0, settings, MAX_N, control)
        if found is None:
            raise
        distance = f" with a minimum distance of {found.min_distance}" * (found.min_distance != settings.min_distance)
        raise InfeasibleError(f"{error} {found.label}{distance} was tried, and works for {_TASTE} genomes.") from None


# Smaller releases, for a cohort on which no setting passes as it stands.

Narrow = Callable[[str], Cohort]  # the cohort as it is read with this region for its filter

_GENOMES = (30, 100, 300, 1000, 3000)
_SITES = (100, 300, 1000, 3000, 10_000)
_MOST_KEPT = 0.6  # of the genomes or sites, for a release to count as smaller
_GENOME_STEPS = 2


@dataclass(frozen=True)
class Fallback:
    """A smaller release that passes, where the one that was asked for does not.

    Attributes:
        judgement: Its verdict, with the setting.
        genomes: The `count` to release.
        sites: How many it has.
        region: Where it has fewer sites, the `region` to read the cohort with.

    Example:
        >>> import genomator_core as gt
        >>> verdict = gt.judge(gt.example_cohort(), gt.Genomator(n=30), count=20, limits={"copy_rate": 0})
        >>> print(gt.Fallback(verdict, genomes=20, sites=100, region="1:1-90000"))
        20 genomes at 100 sites in 1:1-90000, at N = 30, Z = 0
    """

    judgement: Judgement
    genomes: int
    sites: int
    region: str | None = None

    def __str__(self) -> str:
        where = f" in {self.region}" if self.region else ""
        return f"{self.genomes:,} genomes at {self.sites:,} sites{where}, at {self.judgement.settings.label}"


def stretch(sites: Sites, wanted: int) -> str | None:
    """The region of so many sites, from the middle of the chromosome that has most. Unlike a scattered choice, it
    keeps the links between sites."""
    name, run = max(sites.runs(), key=lambda named: named[1].stop - named[1].start)
    spare = run.stop - run.start - wanted
    positions = sites.position[run][spare // 2 :][:wanted]
    return f"{name}:{positions.min()}-{positions.max()}" if spare >= 0 else None


def next_smaller(genomes: int, sites: int, kept: float = _MOST_KEPT) -> tuple[int | None, int | None]:
    """The round numbers of genomes, and of sites, that keep at most this share; or else the fewest that are tried.

    >>> next_smaller(1000, 1644), next_smaller(1000, 87_000, 0.01), next_smaller(40, 120)
    ((300, 300), (30, 300), (None, None))
    """

    def step(steps: Sequence[int], whole: int) -> int | None:
        fewer = [each for each in steps if each <= _MOST_KEPT * whole]
        return max((each for each in fewer if each <= kept * whole), default=min(fewer, default=None))

    return step(_GENOMES, genomes), step(_SITES, sites)


def smaller_releases(judge: Judge, narrow: Narrow) -> Iterator[tuple[Judge, str | None]]:
    """Fewer genomes, then fewer sites, then fewer of both; each with its region."""
    cohort, genomes = judge.cohort, 2 * judge.count
    fewer = [count for count in reversed(_GENOMES) if count <= _MOST_KEPT * genomes][:_GENOME_STEPS]
    for count in fewer:
        yield judge.resized(cohort, count), None
    region = None
    for wanted in reversed(_SITES):
        if wanted <= _MOST_KEPT * len(judge.cohort.sites) and (cut := stretch(judge.cohort.sites, wanted)):
            with suppress(InputError):  # the region is fixed, or these sites have no places to name
                cohort, region = narrow(cut), cut
            if region == cut:
                yield judge.resized(cohort, genomes), region
    if region and fewer:
        yield judge.resized(cohort, fewer[-1]), region


# Leaks that no N or Z mends, and the ways out of them.

_KEY = "strongest_auc"


@dataclass(frozen=True)
class InherentLeak:
    frequency_leak: Estimate
    most_sites: int | None  # that would pass with true frequencies and as many genomes; None if none was found to
    most_genomes: int | None  # likewise, on all sites
    reasons: tuple[str, ...]  # empty where nothing stands in every setting's way


@dataclass(frozen=True)
class Obstacle:
    """One of the same two leaks that is clearly too large, found in seconds and with no search for a remedy."""

    limit: Limit
    leak: Estimate
    by_frequencies: bool  # or else by the list of sites

    @property
    def share_to_keep(self) -> float:
        """Of the sites or genomes, roughly: members stand apart by the square root of either."""
        if not self.by_frequencies or self.limit.bound <= 0.5:
            return _MOST_KEPT
        apart = NormalDist().inv_cdf
        return (apart(self.limit.bound) / apart(min(self.leak.value or 1, 0.999))) ** 2


def find_obstacle(scaling: Scaling, limit: Limit, control: Control) -> Obstacle | None:
    leak = scaling.frequency_leak(scaling.sites, scaling.count, control)
    if (leak.low or 0) > limit.bound:
        return Obstacle(limit, leak, by_frequencies=True)
    leak = scaling.list_leak(control)
    return Obstacle(limit, leak, by_frequencies=False) if (leak.low or 0) > limit.bound else None


def attack_limit(limits: Sequence[Limit]) -> Limit | None:
    return next((limit for limit in limits if limit.key == _KEY), None)


def most_that_pass(steps: Sequence[Step], limit: Limit) -> int | None:
    return max((size for size, auc in steps if Check(limit, auc).passed), default=None)


def _remedies(curves: Curves, limit: Limit, count: int) -> str:
    sites, genomes = (most_that_pass(steps, limit) for steps in curves)
    likely = max((size for size, auc in curves.by_sites if (auc.value or 0) <= limit.bound), default=None)
    by_sites = "No number of sites that was tried would pass."
    if sites:
        by_sites = f"About {sites:,} sites would pass, with {2 * count:,} genomes."
    elif likely:
        by_sites = f"About {likely:,} sites would come within the limit, but these are too few people to be sure of it."
    by_genomes = (
        f"On all sites, a release of about {2 * genomes:,} genomes would."
        if genomes
        else "On all sites, no number of genomes would."
    )
    return f"{by_sites} {by_genomes} More people would help too. A real setting may need fewer still."


def find_inherent_leak(scaling: Scaling, limit: Limit, control: Control) -> InherentLeak:
    show, reasons, sites, genomes = limit.metric.show, [], None, None
    leak = scaling.frequency_leak(scaling.sites, scaling.count, control)
    if (leak.value or 0) > limit.bound:
        curves = scaling.frequency_curves(control)
        sites, genomes = (most_that_pass(steps, limit) for steps in curves)
        reasons += [
            f"No N or Z keeps both the allele frequencies and privacy. On these {scaling.sites:,} sites, true "
            f"frequencies alone let an attacker pick out the participant {leak.value:.0%} of the time, and the "
            f"limit is {limit.bound:.0%}. A setting can pass only by getting the frequencies wrong.",
            _remedies(curves, limit, scaling.count),
        ]
    listed = scaling.list_leak(control)
    if (listed.value or 0) > limit.bound:
        reasons.append(
            f"The list of sites alone gives an AUC of {show(listed.value)}, whatever the setting. Release on a list "
            "that was fixed from outside the cohort: --sites, or the Data page."
        )
    return InherentLeak(leak, sites, genomes, tuple(reasons))
