"""The step in which the class picks out a member."""

import streamlit as st
from markupsafe import Markup

from genomator_app import markup
from genomator_app.dashboard.views.board import say
from genomator_app.dashboard.views.learn.table import count, press
from genomator_core.lesson.membership_game import GENOMES, MEMBERS, SITES, SIZES, Game, Suspect
from genomator_core.support.errors import InfeasibleError

_NAMES = "AB"


def _evidence(name: str, suspect: Suspect) -> Markup:
    closest = Markup("").join(
        theirs if own == theirs else Markup("<mark>{}</mark>").format(theirs)
        for own, theirs in zip(suspect.letters, suspect.closest, strict=True)
    )
    return markup.card(
        f"Person {name}: the closest synthetic genome matches",
        f"{suspect.match:.1%} of the sites",
        Markup('<span class="gt-letters">{} person {}</span>').format(suspect.letters, name),
        Markup('<span class="gt-letters">{} that genome</span>').format(closest),
    )


def draw() -> None:
    first, second, third = st.columns(3, gap="large")
    dials = (
        first.select_slider("Cluster size N", SIZES, 10, key="lesson_n"),
        second.select_slider("Number of sites", SITES, 200, key="lesson_game_sites"),
        third.select_slider("Number of genomes", GENOMES, 100, key="lesson_genomes"),
    )
    try:
        game = Game(*dials)
    except InfeasibleError as error:
        say("bad", str(error))
        return
    turn, guesses = count("turns"), st.session_state.setdefault("lesson_guesses", {}).setdefault(dials, {})
    for place, name, suspect in zip(st.columns(2), _NAMES, suspects := game.suspects(turn), strict=True):
        place.html(_evidence(name, suspect))
        place.button(
            f"{name} took part", disabled=turn in guesses, on_click=guesses.__setitem__, args=(turn, suspect.member)
        )
    if turn in guesses:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(
                "good" if guesses[turn] else "bad",
                f"It was {_NAMES[suspects[1].member]}. You have {sum(guesses.values())} right of {len(guesses)} here.",
                lead="Right." if guesses[turn] else "Wrong.",
            )
            st.button("Another pair", on_click=press, args=("turns",))
    if any(st.session_state["lesson_guesses"].values()):  # the class guesses before it is told
        say(
            "answer",
            f"That is over every pair from {MEMBERS} members and {MEMBERS} outsiders; a coin gets 50%. The attacks on "
            "the Privacy page are cleverer, and do better.",
            lead=f"With these settings, picking the closer match is right {game.luck:.0%} of the time.",
        )
