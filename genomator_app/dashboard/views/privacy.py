"""The Privacy page's panels, apart from Reverse Genomator."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.charts.combinations import orders_chart
from genomator_app.charts.nearness import distances_chart, roc_chart
from genomator_app.charts.tradeoff import tradeoff_chart
from genomator_app.dashboard.views import sidebar
from genomator_app.dashboard.views.board import Board, plot
from genomator_app.dashboard.visitor import Visitor
from genomator_app.dashboard.workspace import Depth
from genomator_core.engine.genomator import Genomator
from genomator_core.metrics.analyses.individuals import Risks, risks_of
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.metrics.analyses.proximity import Copies, copies_of
from genomator_core.metrics.analyses.tuples import ORDERS, Tuples, tuples_of
from genomator_core.metrics.catalogue import METRICS
from genomator_core.search.grid import reference_settings
from genomator_core.study.pool import Point, Pool
from genomator_core.support.control import Control


def answer(board: Board) -> None:
    visitor = board.visitor

    def lines(copies: Copies) -> list[str]:
        point = visitor.figures()
        figure = point.estimate
        labels = sentences.labels(figure("label_advantage"), figure("worst_group_auc"))
        found = [
            sentences.membership(figure("strongest_auc"), figure("membership_hit_rate")),
            f"{sentences.copies(copies)} {sentences.kin(figure('kin_rate'))}",
            sentences.exposure(point.metrics, visitor.replacing),
            *(labels if visitor.dataset.cohort.quotas else ()),
            *(sentences.given_away(figure("trait_advantage")) if visitor.dataset.cohort.traits else ()),
            *sentences.unsettled(point.metrics, "strongest_auc", "exposure_risk"),
        ]
        return found if point.feasible else list(point.warnings)

    together = ", with the earlier releases" * bool(visitor.survey.judge.earlier)
    lead = (
        f"At {visitor.settings.label}, for a release of {sentences.counted(visitor.dials.genomes, 'genome')}{together}:"
    )
    board.answer(lead, visitor.pooled("copies", lambda pool, control: copies_of(pool.first, control)), lines)


def _membership(pool: Pool, control: Control) -> tuple[Membership, bool]:
    found = membership_of(pool.trials, control)
    assert found is not None and found.findings  # worked out here, and not while the page is drawn
    return found, pool.understates


def roc(board: Board) -> None:
    def draw(measured: tuple[Membership, bool]) -> str:
        plot(roc_chart(*measured), "roc")
        return (
            "The higher above guessing, the worse. The left edge matters most: there the attacker is nearly sure."
            + " On all sites the curves can only be expected to rise." * measured[1]
        )

    board.panel("roc", "Can an attacker tell who took part?", board.visitor.pooled("membership", _membership), draw)


def attacks(board: Board) -> None:
    def draw(measured: tuple[Membership, bool]) -> str:
        st.html(markup.attacks_table(*measured))
        return (
            "An AUC of 0.5 is a coin toss. The best of many attacks is partly luck, so the headline figure can be a "
            f"little under the best row; limits are judged by the top of its interval. {measured[0].auc.note}"
        )

    board.panel("attacks", "Which attacks were tried?", board.visitor.pooled("membership", _membership), draw)


def _risks(pool: Pool, control: Control) -> Risks | None:
    found = risks_of(pool.trials, control)
    if found is None or not pool.understates:
        return found
    groups = (replace(group, auc=replace(group.auc, lower_bound=True)) for group in found.groups)
    return replace(found, groups=tuple(groups), lower_bound=True)


def distances(board: Board) -> None:
    def draw(result: Copies) -> str:
        plot(distances_chart(result), "distances")
        return (
            "Blue is the holdout, whom the generator never saw. Orange far to the left of blue means genomes nearer "
            "to a source person than strangers are."
        )

    board.panel(
        "distances", "How near do the genomes come to real people?", board.visitor.measure("copies", copies_of), draw
    )


def known_points(visitor: Visitor) -> list[Point]:
    points = visitor.standings().points
    return [point for one, point in points.items() if one.min_distance == visitor.dials.min_distance]


def landmarks(visitor: Visitor) -> list[Genomator]:
    return [visitor.settings, *reference_settings(visitor.largest_n, visitor.dials.min_distance)]


def on_all_sites(board: Board, settings: Sequence[Genomator]) -> bool:
    """Have previewed settings measured on the whole cohort. Returns whether they have been."""
    job = board.visitor.workspace.sweep(settings, Depth.ALL_SITES)
    board.status(f"Now on all sites: {sentences.counted(len(settings), 'setting')}.", job)
    return job.done


def frontier(board: Board) -> None:
    visitor = board.visitor

    def draw(_: None) -> str:
        plot(tradeoff_chart(known_points(visitor), "in_distance", "distance_gap", visitor.settings), "frontier")
        gap = visitor.figures().value("distance_gap")
        here = (
            ""
            if gap is None
            else (
                f"Here the nearest genome matches a participant on {gap:.1%} more of "
                "their alleles than it matches an outsider. "
            )
        )
        return f"{here}Each mark is a setting; the ideal is the lower left corner."

    if visitor.workspace.previewed and visitor.best()[0] == Depth.FULL:
        on_all_sites(board, landmarks(visitor))
    board.panel(
        "frontier",
        "Does taking part help an attacker to guess your alleles?",
        visitor.workspace.sweep(landmarks(visitor)),
        draw,
    )


def populations(board: Board) -> None:
    auc, private = METRICS["strongest_auc"], METRICS["private_rate"]

    def draw(risks: Risks | None) -> str | None:
        if risks is None:
            return None
        rows = [
            (
                group.population,
                f"{group.people:,}",
                markup.figure(auc, group.auc),
                markup.figure(private, group.private_rate),
                f"{group.representation:.0%}",
            )
            for group in risks.groups
        ]
        st.html(
            markup.table(
                ("Population", "In the source", markup.term(auc), markup.term(private), "Use, against a fair share"),
                rows,
                "gt-scroll",
            )
        )
        if len(risks.groups) == 1:
            return "Add population labels on the Data page to see the risk for each."
        worst = max(risks.groups, key=lambda group: group.auc.value or 0)
        return (
            f"{worst.population} is the easiest to attack, with an AUC of {sentences.at_least(worst.auc)}"
            f"{auc.show(worst.auc.value)}. "
            f"Small groups have wide intervals."
        )

    board.panel("groups", "Is any population more at risk?", board.visitor.pooled("risks", _risks), draw)


def worst_off(board: Board) -> None:
    visitor = board.visitor

    def draw(risks: Risks | None) -> str | None:
        if risks is None:
            return None
        rows = [
            (
                visitor.name_of(person.sample, person.person),
                person.population,
                sentences.share(person.above),
                f"{person.distance:,.0f}",
                f"{person.typical:,.0f}",
                f"{person.private_revealed:,} of {person.private_held:,}",
            )
            for person in risks.worst_off
        ]
        head = (
            "Person",
            "Population",
            "More suspect than this share of outsiders",
            "Alleles from the nearest genome",
            "Typical for an outsider",
            "Private combinations revealed",
        )
        st.html(markup.table(head, rows))
        return (
            f"By the {risks.attack.lower()} attack, {'at least ' * risks.lower_bound}{risks.certain:,} of "
            f"{risks.members:,} participants look more suspect than every outsider of their population. These stand "
            "out most. Another seed puts other people in their place."
        )

    sidebar.names_toggle(visitor)
    board.panel("worst_off", "Who is worst off?", visitor.pooled("risks", _risks), draw)


def _orders(board: Board, key: str, question: str) -> None:
    def draw(results: list[Tuples]) -> str:
        plot(orders_chart(results, key), key)
        rate = results[-1].private if key == "private_rate" else results[-1].fictitious
        return (
            f"Pairs are constrained by the method, and longer combinations only through them. At {ORDERS[-1]} "
            f"alleles: {rate.note}"
        )

    job = board.visitor.measure("orders", lambda trial, control: [tuples_of(trial, control, order) for order in ORDERS])
    board.panel(key, question, job, draw)


def private_orders(board: Board) -> None:
    _orders(board, "private_rate", "Are one person's combinations revealed?")


def fictitious_orders(board: Board) -> None:
    _orders(board, "fictitious_rate", "Are combinations invented?")
