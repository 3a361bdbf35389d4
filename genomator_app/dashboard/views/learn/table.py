"""The lesson's table, and what a class has done with it."""

import pandas as pd
import streamlit as st

from genomator_core.lesson.lesson import LETTERS, MAX_PEOPLE, MAX_SITES, PAPER_EXAMPLE

# What a class has done so far.


def count(name: str) -> int:
    return int(st.session_state.get(f"lesson_{name}", 0))


def press(name: str) -> None:
    st.session_state[f"lesson_{name}"] = count(name) + 1


# The paper's five people, which the class may edit.


def people() -> list[str]:
    turn = count("resets")
    saved, place = st.session_state.get(f"lesson_people_{turn}", PAPER_EXAMPLE), st.container(gap="xsmall")
    with st.popover("Change the table"):
        rows = st.number_input("People", 2, MAX_PEOPLE, len(saved), key=f"lesson_rows_{turn}")
        sites = st.number_input("Sites", 2, MAX_SITES, len(saved[0]), key=f"lesson_sites_{turn}")
        st.button("Back to the paper's example", on_click=press, args=("resets",))
    key, columns = f"lesson_table_{turn}_{rows}_{sites}", [str(site + 1) for site in range(sites)]
    if key not in st.session_state:  # a new editor, as after a visit to another page, starts from the last table
        cells = [list(person.ljust(sites, "A")[:sites]) for person in (*saved, *[""] * rows)[:rows]]
        st.session_state["lesson_start"] = pd.DataFrame(cells, [f"Person {row}" for row in range(rows)], columns)
    letter = {
        name: st.column_config.SelectboxColumn(options=list(LETTERS), required=True, width=40) for name in columns
    }
    place.caption("The real people, at each site. Double-click a letter to change it.")
    edited = place.data_editor(
        st.session_state["lesson_start"], column_config=letter, disabled=["_index"], key=key, row_height=32
    )
    table = st.session_state[f"lesson_people_{turn}"] = [
        "".join(map(str, row)) for row in edited.fillna("?").to_numpy()
    ]
    return table
