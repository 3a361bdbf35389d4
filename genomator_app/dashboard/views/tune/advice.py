"""The line under Tune's verdict: where to go, or that nothing passes and what would help."""

from collections.abc import Mapping, Sequence
from typing import Any

from genomator_app.dashboard.survey import Standings
from genomator_app.dashboard.views.tune.actions import OPEN_DATA, Action, choosing
from genomator_app.dashboard.visitor import Visitor
from genomator_app.markup import Tone
from genomator_core.engine.genomator import Genomator
from genomator_core.look_alike.budget import DEFAULT_BOUND
from genomator_core.search.boundary import Cell, Outcome
from genomator_core.search.fallbacks import Obstacle, attack_limit, next_smaller, stretch

Button = tuple[str, Action]

_LOOK_ALIKE: Button = "Share a look-alike of it instead", {"kind": "dials", "dials": {"bound": DEFAULT_BOUND}}
_HOPEFUL = (Outcome.PASSES, Outcome.OPEN, Outcome.UNKNOWN)


def _line(
    tone: Tone, text: str, buttons: Sequence[Button] = (), reasons: Sequence[str] = (), *, barren: bool = False
) -> dict[str, Any]:
    """It is `barren` where the map holds nothing to release."""
    return {"tone": tone, "text": text, "buttons": list(buttons), "reasons": list(reasons), "barren": barren}


def _remedies(visitor: Visitor, obstacle: Obstacle | None, *, smaller: bool) -> list[Button]:
    cohort, buttons = visitor.dataset.cohort, list[Button]()
    if smaller:
        longest = max(run.stop - run.start for _, run in cohort.sites.runs())
        kept = [obstacle.share_to_keep] if obstacle else []
        genomes, sites = next_smaller(visitor.dials.genomes, len(cohort.sites), *kept)
        if genomes:
            buttons.append((f"Try {genomes:,} genomes", {"kind": "dials", "dials": {"genomes": genomes}}))
        if sites and not visitor.dataset.fixed.region and stretch(cohort.sites, sites := min(sites, longest)):
            buttons.append((f"Try {sites:,} sites", {"kind": "fewer sites", "sites": sites}))
    if smaller and (cohort.near_threshold or cohort.ordered_by_frequency):
        buttons.append(("Add a site list", {"kind": OPEN_DATA}))
    return [*buttons, _LOOK_ALIKE, ("Add people", {"kind": OPEN_DATA})]


def _in_the_way(obstacle: Obstacle) -> str:
    cause = "The list of sites alone gives"
    if obstacle.by_frequencies:
        cause = "Too few people for these sites: true allele frequencies alone give"
    return f"{cause} an attack AUC of {obstacle.limit.metric.show(obstacle.leak.value)} (limit {obstacle.limit.shown})."


def _star(visitor: Visitor, best: Genomator, searched: bool) -> dict[str, Any]:
    name = "Recommended" if searched else "Best so far"
    if best != visitor.settings:
        method = f", by the {best.method} method" * (best.method != visitor.settings.method)
        return _line("good", f"★ {name}: {best.label}{method}.", [("Go there", choosing(best))])
    invitation = " Drag a slider, or click a cell, to see what changes." * visitor.untouched
    return _line("good", f"★ {name}: this is the most accurate setting found that passes.{invitation}")


def advice(visitor: Visitor, standings: Standings, cells: Mapping[Genomator, Cell]) -> dict[str, Any]:
    survey, brief, settings = visitor.survey, visitor.brief, visitor.settings
    point, searched = standings.point(settings), survey.advice.get(brief)
    if not point.feasible and settings in survey.alternatives:
        if other := survey.alternatives[settings]:
            distance = f", minimum distance {other.min_distance}" * (other.min_distance != settings.min_distance)
            return _line("warning", "", [(f"Use {other.label}{distance}, which was tried and works", choosing(other))])
        return _line("warning", "No nearby setting worked either. The cohort may have too few people or sites.")
    if not brief.limits:
        return _line("warning", "Add a limit, and a setting will be recommended.")
    if passing := standings.passing(brief):
        return _star(visitor, passing[0], searched is not None)

    limit, outcomes = attack_limit(brief.limits), {cell.outcome for cell in cells.values()}
    obstacle = survey.obstacles.get(limit) if limit else None
    remedies = _remedies(visitor, obstacle, smaller=bool(obstacle or Outcome.RISKY in outcomes))
    why = _in_the_way(obstacle) if obstacle else ""
    if searched and (way := searched.found.fallback):
        offer = (f"Take it: {way.genomes:,} genomes at {way.sites:,} sites", {"kind": "fallback"})
        others = [each for each in remedies if each[1]["kind"] == OPEN_DATA or each is _LOOK_ALIKE]
        reasons = [*filter(None, [why]), f"This was tried, and passes: {way}.", *searched.found.reasons]
        return _line(
            "warning", "No setting passes, but a smaller release does.", [offer, *others], reasons, barren=True
        )
    if searched:  # which tried the other remedies
        others = [each for each in remedies if each[1]["kind"] == OPEN_DATA or each is _LOOK_ALIKE]
        text = f"Do not release. {why or 'No setting passes, and no smaller release that was tried.'}"
        return _line("bad", text, others, searched.found.reasons, barren=True)
    if obstacle:
        return _line("bad", why, remedies, barren=True)
    if outcomes.isdisjoint(_HOPEFUL):
        return _line("warning", "So far, no setting here looks within your limits.", remedies, barren=True)
    return _line(
        "quiet", "Looking for the most accurate setting that passes. Meanwhile, drag a slider or click a cell."
    )
