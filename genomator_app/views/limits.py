"""The editor of limits, on the Map and Release pages."""

import streamlit as st

from genomator_app.visitor import Visitor
from genomator_core.metrics.declarations import METRICS
from genomator_core.tuning.limits import EXAMPLE_LIMITS, MAX_BOUND, Limit

_FIRST_BOUNDS = {"share": 0.01, "percent": 10.0, "number": 0.5}


def _choose_metrics(visitor: Visitor, key: str) -> None:
    known = {limit.key: limit for limit in (*EXAMPLE_LIMITS, *visitor.limits)}
    visitor.limits = tuple(
        known.get(name) or Limit(name, _FIRST_BOUNDS[METRICS[name].style]) for name in st.session_state[key]
    )


def _set_bound(visitor: Visitor, name: str, key: str) -> None:
    changed = Limit(name, round(st.session_state[key] / METRICS[name].scale, 12))
    visitor.limits = tuple(changed if limit.key == name else limit for limit in visitor.limits)


def editor(visitor: Visitor, *, expanded: bool) -> None:
    with st.expander("Your limits", expanded):
        st.caption(
            "The starting limits are examples, not legal thresholds. A setting passes only if the unfavourable end "
            "of its 90% interval passes."
        )
        for start in range(0, len(visitor.limits), 4):
            for place, limit in zip(st.columns(4), visitor.limits[start : start + 4], strict=False):
                metric, key = limit.metric, f"limit_{limit.key}_{visitor.edition}"
                st.session_state.setdefault(key, float(limit.bound * metric.scale))
                place.number_input(
                    f"{metric.name} {'at least' if metric.higher_is_better else 'at most'}{' (%)' if metric.unit else ''}",
                    0.0,
                    float((metric.ceiling or MAX_BOUND) * metric.scale),
                    step=1.0 if metric.unit else 0.01,
                    format="%g",
                    key=key,
                    help=metric.meaning,
                    on_change=_set_bound,
                    args=(visitor, limit.key, key),
                )
        key = f"limited_{visitor.edition}"
        st.session_state.setdefault(key, [limit.key for limit in visitor.limits])
        st.multiselect(
            "Measures to limit",
            list(METRICS),
            format_func=lambda name: METRICS[name].name,
            key=key,
            on_change=_choose_metrics,
            args=(visitor, key),
            label_visibility="collapsed",
            placeholder="Add a limit",
        )


def choose_metric(label: str, keys: list[str], default: str, key: str) -> str:
    chosen: str = st.selectbox(
        label, keys, keys.index(default), lambda name: METRICS[name].name, key=key, persist_state="session"
    )
    return chosen
