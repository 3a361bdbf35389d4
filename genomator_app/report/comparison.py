"""A look-alike's four panels, for Tune and for the review."""

from typing import NamedTuple

from plotly.graph_objects import Figure

from genomator_app import sentences
from genomator_app.charts.look_alike import ancestry_chart, attack_chart, combinations_chart, links_chart
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.catalogue import PRIVACY
from genomator_core.study.study import SPLITS
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate
from genomator_core.verdict.look_alike import ACCURACY_FIGURES, LookAlikeJudge, LookAlikeJudgement

KEYS = (*ACCURACY_FIGURES, "private_rate", "fictitious_rate", PRIVACY)


class Panel(NamedTuple):
    question: str
    reading: str
    figure: Figure


class Comparison(NamedTuple):
    verdict: LookAlikeJudgement
    unsteered: dict[str, Estimate]
    panels: list[Panel]  # none where the rehearsal could not be run


def compare(judge: LookAlikeJudge, verdict: LookAlikeJudgement, control: Control, splits: int = SPLITS) -> Comparison:
    """The verdict has the figures of `KEYS`, on as many splits."""
    figures, method = verdict.point.metrics, verdict.look_alike
    if figures["pca_wasserstein"].value is None:
        return Comparison(verdict, {}, [])
    pools = judge.rehearsal(method, splits), judge.unsteered(method, splits)
    before, auc = pools[1].evaluation(control, KEYS[:-1]).metrics, figures[PRIVACY]
    pca, public_pca = (pca_of(pool.first, control) for pool in pools)
    ld, public_ld = (ld_of(pool.first, control) for pool in pools)
    allowed = (
        f"The proof allows any attack {judge.total(method).auc_bound:.1%} at most."
        if verdict.proven
        else "There is no proof for the sum."
    )
    ours = (
        auc.note
        if auc.upper_bound
        else f"Our best attack picks the participant out of two {auc.value:.1%} of the time."
    )
    panels = [
        Panel(
            "Does it have the cohort's ancestry?",
            sentences.bought("pca_wasserstein", figures, before),
            ancestry_chart(pca, public_pca),
        ),
        Panel(
            "Are the links between sites like the cohort's?",
            sentences.bought("ld_error_percent", figures, before),
            links_chart(ld, public_ld),
        ),
        Panel(
            "Does it reveal or invent rare combinations?",
            f"{sentences.tuples(figures)} That is chance: no participant is in it.",
            combinations_chart(figures, before),
        ),
        Panel(
            "Can an attacker tell who took part?",
            f"{ours} {allowed}",
            attack_chart(membership_of(pools[0].trials, control), judge.total(method).rho),
        ),
    ]
    return Comparison(verdict, before, panels)
