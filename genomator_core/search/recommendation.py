"""The most accurate setting that passes; or the nearest release that does; or the reasons not to release."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.catalogue import METRICS
from genomator_core.search.fallbacks import Fallback, Narrow, attack_limit, generates, smaller_releases
from genomator_core.search.ladders import Brief, Ladder, Search
from genomator_core.study.pool import Point
from genomator_core.study.study import previews_everyone
from genomator_core.support.control import Control
from genomator_core.verdict.assessment import as_hints
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Check, Limit, check_limits, in_brief, promising

_LADDERS_AGAIN = 2  # for each smaller release
_LAST_CHANCES = 1
_SITE_LIST = "site_list_auc"
LOOK_ALIKE = "You can still share a look-alike, made from public people's genomes: give their files with --public."
_MOST_FROM_A_GRID = 5  # verdicts: trying more would bring the luck of the draw back in


@dataclass(frozen=True)
class Recommendation:
    """What `recommend` found. It prints as advice.

    Attributes:
        settings: The most accurate setting that passed, or None. `chosen` is its `Judgement`.
        fallback: Where none did, a smaller release that does; or None, which means "do not release".
        reasons: For the advice, in sentences.
        warnings: About any earlier releases.

    Example:
        >>> import genomator_core as gt
        >>> advice = gt.recommend(gt.example_cohort(), count=20, limits={"ld_error_percent": 0})
        >>> advice.settings, advice.fallback, advice.lead
        (None, None, 'Do not release.')
    """

    chosen: Judgement | None
    fallback: Fallback | None  # where none is chosen
    nearest: Point | None  # likewise: the setting that comes closest, if the whole cohort can be generated at it
    reasons: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    is_look_alike: bool = False

    def __str__(self) -> str:
        found = self.chosen or (self.fallback and self.fallback.judgement)
        offer = [f"This was tried, and passes: {self.fallback}."] if self.fallback else []
        offer += [LOOK_ALIKE] * (not found and not self.is_look_alike)
        return "\n".join([self.lead, *self.reasons, *offer, *(check.line for check in (found.checks if found else ()))])

    @property
    def settings(self) -> Genomator | None:
        return self.chosen.settings if self.chosen else None

    @property
    def lead(self) -> str:
        if self.chosen:
            return f"Recommended: {self.chosen.settings.label}."
        return "No setting can be recommended as things stand." if self.fallback else "Do not release."


def ranked(points: Iterable[Point], accuracy: str) -> list[Point]:
    """Most accurate first; failure-prone settings last, since they under-use hard clusters."""

    def rank(point: Point) -> tuple[bool, float]:
        value = point.value(accuracy)
        return point.failure_prone, float("inf") if value is None else METRICS[accuracy].cost(value)

    return sorted(points, key=rank)


def _best(search: Search) -> Judgement | None:
    """By the verdicts' own figures, where they have the one that ranks."""
    points = [
        replace(each.point, metrics=search.looks[each.settings].metrics | each.point.metrics) for each in search.passing
    ]
    return search.judged[ranked(points, search.brief.accuracy)[0].settings] if points else None


def _climb(search: Search, ladders: Sequence[Ladder], *, any_pass: bool = False) -> Judgement | None:
    for ladder in ladders:
        search.climb(ladder, any_pass=any_pass)
    return _best(search)


def _from_grid(search: Search, points: Sequence[Point]) -> Judgement | None:
    """Settings that are only just within a limit seldom hold, so they get two of the turns."""
    brief = search.brief
    search.looks |= {point.settings: point for point in points}
    hinted = (replace(point, metrics=as_hints(point.metrics, brief.replacing)) for point in points)
    hopeful = ranked((point for point in hinted if promising(point.metrics, brief.limits)), brief.accuracy)
    narrow = [each for each in hopeful if any(check.excess > 0 for check in check_limits(each.metrics, brief.limits))]
    for point in ([point for point in hopeful if point not in narrow[2:]] + narrow[2:])[:_MOST_FROM_A_GRID]:
        if not any(search.confirm(point.settings)):
            return search.judged[point.settings]
    return None


def _list_rules_out(search: Search) -> bool:
    """Whether the list of sites alone is clearly too much, which no setting and no number of genomes changes."""
    judge, limit = search.judge, attack_limit(search.brief.limits)
    attacked = [settings for settings, look in search.looks.items() if limit and limit.key in look.metrics]
    own_list = judge.cohort.near_threshold or judge.cohort.ordered_by_frequency
    if not (limit and attacked and own_list and previews_everyone(judge.cohort)):
        return False
    return (judge.glance(attacked[0], [_SITE_LIST], Control())[_SITE_LIST].low or 0) > limit.bound


def _from_ladders(search: Search, also: Sequence[Genomator]) -> Judgement | None:
    brief, people = search.brief, search.judge.cohort.largest_cluster
    _climb(search, brief.ladders(people))
    for settings in also:
        search.look(settings)
        search.confirm(settings)
    if not search.passing and search.accurate and _list_rules_out(search):
        return None
    if best := _best(search) or _climb(search, brief.wider_ladders(people)):
        return best
    # What looked within every limit, if only just, is not left in doubt.
    narrow = [
        one for one in _points(search) if not any(_shortfall(one, brief.limits)) and one.settings not in search.judged
    ]
    for point in narrow[:_LAST_CHANCES]:
        search.confirm(point.settings)
    return _best(search)


def search_for_setting(
    judge: Judge,
    brief: Brief,
    narrow: Narrow,
    control: Control,
    *,
    grid: Sequence[Point] | None = None,
    also: Sequence[Genomator] = (),
) -> Recommendation:
    """With a `grid`, the choice is from it, and any other setting is a way out. Otherwise the search makes its own,
    and `also` weighs settings that have passed already."""
    search = Search(judge, brief, control)
    if chosen := _from_ladders(search, also) if grid is None else _from_grid(search, grid):
        return Recommendation(chosen, None, None, (*_grounds(search, chosen), *_setbacks(search.judged)))
    fallback: Fallback | None
    further = search if grid is None else Search(judge, brief, control)
    if grid is not None and (other := _from_ladders(further, ())):
        fallback, ending = Fallback(other, 2 * judge.count, len(judge.cohort.sites)), ""
    else:
        fallback, ending = _smaller(further, narrow, control)
    if fallback is None and grid is None:
        # No limit is called unmeetable without a look at the far end.
        for ladder in brief.ladders(judge.cohort.largest_cluster):
            search.look(ladder[-1])
    nearest, reasons = _nearest(search, control)
    reasons += _setbacks(search.judged) if fallback else [*_unmeetable(search), *_setbacks(search.judged), ending]
    return Recommendation(None, fallback, nearest, tuple(reasons))


def _smaller(search: Search, narrow: Narrow, control: Control) -> tuple[Fallback | None, str]:
    """The first smaller release that passes, or else what was tried."""
    if not search.accurate:
        return None, "No setting of either method was accurate enough, so smaller releases were not tried."
    sizes, listed_out = [], _list_rules_out(search)
    for judge, region in smaller_releases(search.judge, narrow):
        if listed_out and not region:
            continue
        genomes, sites = 2 * judge.count, len(judge.cohort.sites)
        if found := _climb(Search(judge, search.brief, control), search.accurate[:_LADDERS_AGAIN], any_pass=True):
            return Fallback(found, genomes, sites, region), ""
        sizes.append(f"{genomes:,} genomes at {sites:,} sites")
    tried = f" Nor did any with {'; '.join(sizes)}." if sizes else ""
    cohort = search.judge.cohort
    listed = ", and so might a list of sites from outside" * bool(cohort.near_threshold or cohort.ordered_by_frequency)
    tried += " The earlier releases count too, and may have used up the limits." * bool(search.judge.earlier)
    return None, f"No setting of either method passed.{tried} More people would help{listed}."


def _grounds(search: Search, chosen: Judgement) -> list[str]:
    metric = METRICS[search.brief.accuracy]
    prone, with_earlier = chosen.point.failure_prone, ", with those released before," * bool(search.judge.earlier)
    return [
        f"For {2 * search.judge.count:,} genomes{with_earlier} it meets every limit, in rehearsals on halves of the "
        "people and in dry runs on all of them. A release is judged in just the same way.",
        f"Of {len(search.looks)} settings that were looked at, it is the most accurate (by {metric.name}) that was "
        "confirmed." + " Most of its first attempts fail, so easy clusters count for more." * prone,
    ]


def _setbacks(judged: Mapping[Genomator, Judgement]) -> list[str]:
    return [f"{one.label} failed confirmation: {each.reason}" for one, each in judged.items() if not each.passed]


def _misses(point: Point, limits: Iterable[Limit]) -> list[Check]:
    """Among the figures that were reached."""
    reached = (limit for limit in limits if limit.key in point.metrics)
    return [check for check in check_limits(point.metrics, reached) if not check.promising]


def _shortfall(point: Point, limits: Sequence[Limit]) -> tuple[int, int, float]:
    unseen = sum(limit.key not in point.metrics and not limit.metric.scope for limit in limits)
    return unseen, len(_misses(point, limits)), sum(check.excess for check in _misses(point, limits))


def _points(search: Search) -> list[Point]:
    """Those that can be generated, each with its best figures."""
    points = []
    for settings, look in search.looks.items():
        verdict = search.judged[settings].point if settings in search.judged else look
        if look.feasible and verdict.feasible:
            hints = as_hints(look.metrics, search.brief.replacing)
            points.append(Point(settings, hints if verdict is look else hints | verdict.metrics))
    return points


def _nearest(search: Search, control: Control) -> tuple[Point | None, list[str]]:
    """The setting that comes closest, unless the whole cohort cannot be generated at it; and what is in its way."""
    limits, points = search.brief.limits, _points(search)
    if not points:
        return None, ["No setting that was tried can be generated. The cohort may have too few people or sites."]
    if not (failing := [point for point in points if _misses(point, limits)]):
        return None, []
    nearest = min(failing, key=lambda point: _shortfall(point, limits))
    reason = f"{nearest.settings.label} comes nearest. In its way: {in_brief(_misses(nearest, limits))}"
    return nearest if generates(search.judge.cohort, nearest.settings, control) else None, [reason]


def _unmeetable(search: Search) -> list[str]:
    points, reasons = _points(search), []
    for limit in search.brief.limits:
        misses = [(point, _misses(point, [limit])) for point in points if limit.key in point.metrics]
        if misses and all(found for _, found in misses):
            best, (check,) = min(misses, key=lambda each: each[1][0].excess)
            reasons.append(
                f"No setting that was tried meets this limit even alone. The best was {check.brief}, at "
                f"{best.settings.label}."
            )
    return reasons
