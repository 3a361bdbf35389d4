"""The Tune page's four panels."""

from contextlib import suppress
from typing import Any

from plotly.graph_objects import Figure

from genomator_app import sentences
from genomator_app.charts.combinations import trail_chart
from genomator_app.charts.exposure import exposure_chart
from genomator_app.charts.linkage import ld_chart
from genomator_app.charts.structure import pca_chart
from genomator_app.dashboard.jobs import Job
from genomator_app.dashboard.views.board import Board, plot
from genomator_app.dashboard.visitor import Visitor
from genomator_core.metrics.analyses.ld import Ld, ld_of
from genomator_core.metrics.analyses.pca import Pca, pca_of
from genomator_core.metrics.analyses.tuples import Tuples, tuples_of
from genomator_core.study.exposure_curve import CurvePoint
from genomator_core.study.pool import Pool
from genomator_core.study.trial import Trial
from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError
from genomator_core.support.estimate import Estimate

_HEIGHT = 204  # so that all four are on a projector's 768 lines


def _plot(board: Board, figure: Figure, name: str) -> None:
    figure.layout.meta = board.visitor.settings.label  # tells a drawn chart from the one before it
    # Fixed margins spare plotly a second layout pass, which only a legend that may wrap needs.
    figure.layout.margin.update(l=62, b=38, autoexpand=name != "pca")
    figure.layout.height = _HEIGHT
    plot(figure, name)


def panel_jobs(visitor: Visitor) -> list[Job[Any]]:
    quick = [visitor.measure(key, work) for key, work in (("ld", ld_of), ("tuples", tuples_of))]
    return [*quick, visitor.pooled("ancestry", _ancestry), _curve(visitor)]


def _ancestry(pool: Pool, control: Control) -> tuple[Pca, Estimate]:
    return pca_of(pool.first, control), pool.estimate("pca_wasserstein", control)


def ancestry(board: Board) -> None:
    def draw(measured: tuple[Pca, Estimate]) -> str:
        _plot(board, pca_chart(measured[0]), "pca")
        return sentences.pca(measured[1])

    board.panel("pca", "Does it look like the real populations?", board.visitor.pooled("ancestry", _ancestry), draw)


def linkage(board: Board) -> None:
    def draw(result: Ld) -> str:
        _plot(board, ld_chart(result), "ld")
        return sentences.ld(result)

    board.panel("ld", "Are the links between sites kept?", board.visitor.measure("ld", ld_of), draw)


def combinations(board: Board) -> None:
    workspace, settings = board.visitor.workspace, board.visitor.settings

    previewed = workspace.best(settings)[1].preview

    def draw(result: Tuples) -> str:
        workspace.visit(settings, {"private_rate": result.private, "fictitious_rate": result.fictitious})
        trail = [
            (one.label, known["private_rate"], known["fictitious_rate"])
            for one, known in workspace.trail.items()
            if "fictitious_rate" in known
        ]
        _plot(board, trail_chart(trail), "tuples")
        return sentences.tuples(result, previewed)

    board.panel(
        "tuples", "Does it reveal or invent rare combinations?", board.visitor.measure("tuples", tuples_of), draw
    )


def _curve(visitor: Visitor) -> Job[tuple[list[CurvePoint], bool]]:
    workspace, settings = visitor.workspace, visitor.settings

    def measure(trial: Trial, control: Control) -> tuple[list[CurvePoint], bool]:
        feasible = False
        with suppress(InfeasibleError):
            feasible = bool(trial.synthetic(control))  # the other panels wait for this, so it goes first
        return workspace.curve.around(settings, control.silent(), workspace.workers), feasible

    return visitor.measure("curve", measure, live=True)


def exposure(board: Board) -> None:
    settings = board.visitor.settings

    def draw(measured: tuple[list[CurvePoint], bool]) -> str:
        curve, feasible = measured
        _plot(board, exposure_chart(curve, settings.z), "exposure")
        if not feasible:
            return "This setting cannot be met. The curve is from draws of 400 sites, which can bear a higher Z."
        return sentences.exposure(next(point.exposure for point in curve if point.exposure.z == settings.z))

    board.panel("exposure", "Can anyone prove who was used?", _curve(board.visitor), draw)
