"""Traits on the Data page: which columns the genomes are to carry."""

from dataclasses import replace

import streamlit as st

from genomator_app.dashboard.views.board import say, title
from genomator_app.dashboard.views.data import change
from genomator_app.dashboard.views.uploads import take_files
from genomator_app.dashboard.visitor import Visitor
from genomator_core.reading.traits import TraitChoice


def choice(visitor: Visitor) -> None:
    dataset = visitor.dataset
    with st.container(border=True):
        title("Should the genomes carry traits?")
        left, right = st.columns(2, gap="medium")
        with left:
            about = "Optional: a CSV, TSV or .xlsx of samples and their case status or measurements"
            if files := take_files(
                "Or a table of traits on the server", about, "traits", several=False, most_megabytes=100
            ):
                change(visitor, lambda _: dataset.with_traits(TraitChoice((), tuple(files))))
        with right:
            say(
                "quiet",
                "Each genome's traits are drawn from a small model of the real people's. An association study then "
                "finds the strong loci again, and not the weak ones.",
                lead="They do." if dataset.traits else "They do not yet.",
            )
            if dataset.trait_columns:
                with st.form(f"traits_{visitor.edition}", border=False):
                    present = [column for column in dataset.trait_choice.columns if column in dataset.trait_columns]
                    chosen = st.multiselect("Traits to release", dataset.trait_columns, present, select_all=False)
                    if st.form_submit_button("Use these traits"):
                        change(
                            visitor, lambda _: dataset.with_traits(replace(dataset.trait_choice, columns=tuple(chosen)))
                        )
        if dataset.traits:
            say("quiet", *dataset.traits.accounts(dataset.cohort))
