"""The step in which Z protects someone."""

import streamlit as st
from markupsafe import Markup

from genomator_app.dashboard.views.board import say
from genomator_app.dashboard.views.learn.table import count, press
from genomator_core.lesson.protection import LARGEST_Z, PEOPLE, Made, as_made, batch


def _chip(genome: Made, name: str = "") -> Markup:
    letters = Markup("").join(
        Markup("<mark>{}</mark>").format(letter) if site in genome.telltale else letter
        for site, letter in enumerate(genome.letters)
    )
    return Markup('<span class="gt-chip"><small>{}</small> {}{}</span>').format(
        name, letters, " !" * bool(genome.telltale)
    )


def draw() -> None:
    left, right = st.columns([1, 2], gap="medium")
    people = [_chip(as_made(person), str(number)) for number, person in enumerate(PEOPLE)]
    left.caption(f"The {len(PEOPLE)} real people")
    left.html(Markup('<div class="gt-chips">{}</div>').format(Markup("").join(people)))
    with right:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            z = st.slider("Privacy strength Z", 0.0, LARGEST_Z, 0.0, 0.5, "%g", key="lesson_protecting_z")
            st.button("Make them again", on_click=press, args=("batches",))
        genomes = batch(z, count("batches"))
        telling, kinds = sum(bool(genome.telltale) for genome in genomes), len({genome.letters for genome in genomes})
        say(
            "bad" if telling else "good",
            f"None is a copy. There are {kinds} different ones: a higher Z costs variety.",
            lead=f"{telling or 'None'} of {len(genomes)} synthetic genomes give away person {len(PEOPLE) - 1}.",
        )
        st.html(Markup('<div class="gt-chips">{}</div>').format(Markup("").join(map(_chip, genomes))))
