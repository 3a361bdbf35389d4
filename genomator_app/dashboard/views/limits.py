"""The editor of limits, on the Release page."""

import streamlit as st

from genomator_app.dashboard.views.board import say, title
from genomator_app.dashboard.visitor import Visitor
from genomator_core.metrics.catalogue import METRICS
from genomator_core.verdict.limits import EXAMPLE_LIMITS, LABEL_LIMITS, MAX_BOUND, TRAIT_LIMITS, Limit

_FIRST_BOUNDS = {"share": 0.01, "percent": 10.0, "number": 0.5}


def first_limit(key: str) -> Limit:
    examples = (limit for limit in (*EXAMPLE_LIMITS, *LABEL_LIMITS, *TRAIT_LIMITS) if limit.key == key)
    return next(examples, Limit(key, _FIRST_BOUNDS[METRICS[key].style]))


def _choose_metrics(visitor: Visitor, key: str) -> None:
    known = {limit.key: limit for limit in visitor.limits}
    visitor.limits = tuple(known.get(name) or first_limit(name) for name in st.session_state[key])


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
        width=172,
    )


def editor(visitor: Visitor) -> None:
    with st.container(border=True, gap="xsmall"):
        title("What will you accept?")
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
        key = f"replacing_{visitor.edition}"
        st.toggle(
            "Replace genomes that provably expose someone, or cannot be cleared",
            visitor.replacing,
            key=key,
            help="The release makes more genomes and passes over those. It works where they are at most half.",
            on_change=lambda: setattr(visitor, "replacing", st.session_state[key]),
        )
        say(
            "quiet",
            "The starting limits are examples, not legal thresholds. A setting passes only if the unfavourable end of "
            "each 90% interval does.",
        )


def choose_metric(label: str, keys: list[str], default: str, key: str) -> str:
    chosen: str = st.selectbox(
        label, keys, keys.index(default), lambda name: METRICS[name].name, key=key, persist_state="session"
    )
    return chosen
