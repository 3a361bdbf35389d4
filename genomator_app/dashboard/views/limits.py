"""The editor of limits, on the Map and Release pages."""

import streamlit as st

from genomator_app.dashboard.views.board import say
from genomator_app.dashboard.visitor import Visitor
from genomator_core.choose.limits import EXAMPLE_LIMITS, MAX_BOUND, Limit
from genomator_core.metrics.catalogue import METRICS

_FIRST_BOUNDS = {"share": 0.01, "percent": 10.0, "number": 0.5}


def _choose_metrics(visitor: Visitor, key: str) -> None:
    known = {limit.key: limit for limit in (*EXAMPLE_LIMITS, *visitor.limits)}
    visitor.limits = tuple(
        known.get(name) or Limit(name, _FIRST_BOUNDS[METRICS[name].style]) for name in st.session_state[key]
    )


def _set_bound(visitor: Visitor, name: str, key: str) -> None:
    changed = Limit(name, round(st.session_state[key] / METRICS[name].scale, 12))
    visitor.limits = tuple(changed if limit.key == name else limit for limit in visitor.limits)


def _bound_input(visitor: Visitor, limit: Limit) -> None:
    metric, key = limit.metric, f"limit_{limit.key}_{visitor.edition}"
    st.number_input(
        f"{metric.name} {'≥' if metric.higher_is_better else '≤'}{' (%)' if metric.unit else ''}",
        0.0,
        float((metric.ceiling or MAX_BOUND) * metric.scale),
        float(limit.bound * metric.scale),
        1.0 if metric.unit else 0.01,
        "%g",
        key=key,
        help=metric.meaning,
        on_change=_set_bound,
        args=(visitor, limit.key, key),
        width=178,
    )


def editor(visitor: Visitor) -> None:
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for limit in visitor.limits:
                _bound_input(visitor, limit)
            with st.popover("Others"):
                key, limited = f"limited_{visitor.edition}", [limit.key for limit in visitor.limits]
                st.pills(
                    "Measures to limit",
                    list(METRICS),
                    selection_mode="multi",
                    default=limited,
                    format_func=lambda name: METRICS[name].name,
                    key=key,
                    on_change=_choose_metrics,
                    args=(visitor, key),
                )
        say(
            "quiet",
            "Your limits. The starting ones are examples, not legal thresholds. A setting passes only if the "
            "unfavourable end of its 90% interval does, on all sites and several splits of the people. Here the "
            "exposure limit covers only draws of 400 sites; a release is checked on its own genomes too.",
        )


def choose_metric(label: str, keys: list[str], default: str, key: str) -> str:
    chosen: str = st.selectbox(
        label, keys, keys.index(default), lambda name: METRICS[name].name, key=key, persist_state="session"
    )
    return chosen
