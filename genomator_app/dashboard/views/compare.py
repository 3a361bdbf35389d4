"""Other generators against Genomator, across their settings."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from genomator_app import markup, sentences
from genomator_app.charts.tradeoff import Measured, tradeoff_chart
from genomator_app.dashboard.views import training
from genomator_app.dashboard.views.board import Board, explain, plot, say
from genomator_app.dashboard.views.limits import choose_metric
from genomator_app.dashboard.views.privacy import known_points, landmarks, on_all_sites
from genomator_app.dashboard.workspace import Depth, Workspace
from genomator_core.baselines.markov import Markov
from genomator_core.engine.synthetic import Generator
from genomator_core.metrics.catalogue import ACCURACY, HEADLINE, METRICS, PRIVACY, keys_of
from genomator_core.search.grid import reference_settings
from genomator_core.search.presets import candidates
from genomator_core.support.control import Control
from genomator_core.support.estimate import Estimate

_WINDOWS = (2, 5, 10, 20, 50, 100, 200)
_COLUMNS = [key for key in HEADLINE if not METRICS[key].scope]


def _measure(workspace: Workspace, generator: Generator, depth: Depth, control: Control) -> Measured:
    return generator.label, workspace.pool(generator, depth).evaluation(control).metrics


def _in_turn(board: Board, generators: Sequence[Generator], depth: Depth) -> tuple[dict[Generator, Measured], bool]:
    """Measure one generator at a time. Returns those done so far, and whether that is all of them."""
    workspace = board.visitor.workspace
    done: dict[Generator, Measured] = {}
    for generator in generators:
        job = workspace.jobs.start(("rival", generator, depth), partial(_measure, workspace, generator, depth))
        if not job.done:
            if depth == Depth.QUICK:
                board.follow(job)
            else:
                board.status(f"Now on all sites: {generator.label}.", job)
            return done, False
        if error := job.future.exception():
            say("bad", explain(error))
        else:
            done[generator] = job.future.result()
    return done, True


def _is_bound(metrics: Mapping[str, Estimate]) -> bool:
    return metrics[PRIVACY].lower_bound


def _best(name: str, measured: Sequence[Measured], accuracy: str, privacy: str) -> str:
    across, up = METRICS[accuracy], METRICS[privacy]
    scored = [
        (value, text, metrics)
        for text, metrics in measured
        if accuracy in metrics and (value := metrics[accuracy].value) is not None
    ]
    if not scored:
        return ""
    value, text, metrics = min(scored, key=lambda entry: across.cost(entry[0]))
    risk = metrics.get(privacy, Estimate())
    copying = {label: rate for _, label, figures in scored if (rate := figures.get("copy_rate", Estimate()).value)}
    copies = "".join(
        f" At {label}, {sentences.share(rate)} of its genomes are copies of real people."
        for label, rate in copying.items()
    )
    return (
        f"{name} at its most accurate ({text}): {across.name} {across.show(value)}, {up.name} "
        f"{sentences.at_least(risk)}{up.show(risk.value)}.{copies}"
    )


def draw(board: Board) -> None:
    visitor, top = board.visitor, st.container()
    columns = st.columns([2, 2, 3])
    with columns[0]:
        accuracy = choose_metric("Accuracy", keys_of("accuracy"), ACCURACY, "compare_accuracy")
    with columns[1]:
        privacy = choose_metric(
            "Privacy", [key for key in keys_of("privacy") if key != "exposure_risk"], PRIVACY, "compare_privacy"
        )
    windows = columns[2].multiselect(
        "Markov windows", _WINDOWS, [5, 10, 20, 100], key="windows", persist_state="session"
    )

    local = candidates(visitor.largest_n, visitor.dials.min_distance, visitor.dials.reach, visitor.brief.narrow)[::2]
    both = [*landmarks(visitor), *local]
    sweep = visitor.workspace.sweep(both)
    board.follow(sweep)
    others = [Markov(window) for window in sorted(windows)]
    found, done = _in_turn(board, others, Depth.QUICK)
    with top:
        previewed = visitor.workspace.previewed
        if done and sweep.done and previewed and on_all_sites(board, [visitor.settings]):
            whole, every = _in_turn(board, others, Depth.ALL_SITES)
            found |= whole
            previewed = not (every and on_all_sites(board, both))
        if previewed:
            say(
                "warning", "Figures marked ≥ are from a preview. Each generator is being measured on all sites in turn."
            )
    points = [point for point in known_points(visitor) if PRIVACY in point.metrics]
    # A preview's lower bounds would look better than a rival's figures on all sites, so the two are never mixed.
    if any(not _is_bound(metrics) for _, metrics in found.values()):
        points = [point for point in points if not _is_bound(point.metrics)]
        found = {generator: measured for generator, measured in found.items() if not _is_bound(measured[1])}
    own: dict[str, list[Measured]] = {
        f"{method.capitalize()} Genomator": [
            (point.settings.label, point.metrics) for point in points if point.settings.method == method
        ]
        for method in ("local", "published")
    }
    networks = training.trained(visitor, Depth.ALL_SITES if visitor.workspace.previewed else Depth.QUICK)
    rivals: dict[str, list[Measured]] = {"Markov chain": list(found.values())} | {
        name: [(f"{entry.evaluation.training and entry.evaluation.training.extent}", entry.evaluation.metrics)]
        for name, entry in networks.items()
        if not previewed
    }
    with top:
        lines = [
            line for name, measured in (own | rivals).items() if (line := _best(name, measured, accuracy, privacy))
        ]
        waiting = [] if done and sweep.done else ["Computing… more results are on their way."]
        say("answer", *lines, *waiting)
    plot(tradeoff_chart(points, accuracy, privacy, visitor.settings, rivals=rivals), "rivals")
    shown = {one.label for one in (visitor.settings, *local, *reference_settings(visitor.largest_n, 1)[::2])}
    current = {name: [entry for entry in measured if entry[0] in shown] for name, measured in own.items()}
    rows = [
        (f"{name}, {text}", *(METRICS[key].show_value(metrics.get(key, Estimate())) for key in _COLUMNS))
        for name, measured in (current | rivals).items()
        for text, metrics in measured
    ]
    st.html(markup.table(("Generator", *(markup.term(METRICS[key]) for key in _COLUMNS)), rows))
    st.caption(
        "All are measured by the same code, the rivals on one split of the people. A network "
        "appears here once it has been trained on all of the cohort."
    )
