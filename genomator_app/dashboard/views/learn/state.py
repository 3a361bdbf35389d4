"""What a class has done so far."""

import streamlit as st


def count(name: str) -> int:
    return int(st.session_state.get(f"lesson_{name}", 0))


def press(name: str) -> None:
    st.session_state[f"lesson_{name}"] = count(name) + 1
