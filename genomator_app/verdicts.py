"""Verdicts in one sentence, for people who are not geneticists."""

from collections.abc import Sequence

from genomator_app.markup import Tone
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Check


def _fault(check: Check) -> str:
    metric, estimate = check.limit.metric, check.estimate
    if metric.key != "strongest_auc" or estimate.value is None or not check.beyond_by(0):
        return check.brief
    shown = f"{'at least ' * estimate.lower_bound}{estimate.value:.1%}"
    return f"an attacker picks the participant out of two {shown} of the time (limit {100 * check.limit.bound:.6g}%)"


def on_setting(
    checks: Sequence[Check], judgement: Judgement | None, limited: bool, genomes: int
) -> tuple[Tone, str, str]:
    """A tone, a lead and the rest. Before the `judgement` is in, the `checks` are of figures that may yet move."""
    if not limited:
        return "warning", "No limits are set,", "so there is no verdict: set them on the Map page."
    if judgement and judgement.passed:
        return "good", "Within all your limits:", f"a release of {genomes:,} genomes at this setting will pass."
    if judgement and not judgement.point.feasible:
        return "bad", "Do not release at this setting:", "it cannot be generated reliably on the whole cohort."
    broken = [check for check in checks if not check.promising]
    if not broken:
        return "warning", "No verdict yet:", "so far this setting looks within your limits, and that may change."
    first = min(broken, key=lambda check: (check.limit.key != "strongest_auc", check.limit.metric.family != "privacy"))
    lead = f"{'Beyond' if judgement else 'So far, beyond'} {len(broken)} of your limits:"
    return "bad", lead, f"{_fault(first)}."
