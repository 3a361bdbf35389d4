"""Labels on the Data page: where they come from, and whether they are released."""

from collections import Counter
from dataclasses import replace

import pandas as pd
import streamlit as st

from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.views.board import Board, say, title
from genomator_app.dashboard.views.data import change, names_on_request
from genomator_app.dashboard.views.uploads import take_files
from genomator_app.dashboard.visitor import Visitor
from genomator_core.cohort.cohort import schedule
from genomator_core.cohort.labels import MAX_LABELS, fileset_headings, require_room
from genomator_core.cohort.split import halves
from genomator_core.reading.labels import Labelling
from genomator_core.reading.people_table import Column
from genomator_core.support.control import Control

_NUMBERS = ("In proportion to the people", "Equal", "As in the table")


def _columns(visitor: Visitor) -> None:
    dataset, labels, labelling = visitor.dataset, visitor.dataset.labels, visitor.dataset.labelling or Labelling()
    headings = dict(enumerate(labels.columns if labels else ()))
    names: dict[Column, str] = {number: f"{number + 1}. {name}" for number, name in headings.items()}
    names |= {name: f"{name}, of the fileset" for name in fileset_headings(dataset.roster)}
    if not names:
        return
    found = [labels.label_column] if labels and labels.by_person and headings and not labelling.columns else []
    with st.form(f"label_columns_{visitor.edition}", border=False):
        left, right = st.columns([2, 3])
        sample = (
            left.selectbox("Sample column", headings, labels.sample_column, names.__getitem__)
            if labels and headings
            else None
        )
        default = [column for column in (*labelling.columns, *found) if column in names]
        chosen = right.multiselect(
            "Label columns (several make one label)", names, default, names.__getitem__, select_all=False
        )
        if st.form_submit_button("Use these columns") and chosen:
            change(visitor, lambda _: dataset.labelled(replace(labelling, sample_column=sample, columns=tuple(chosen))))


def sources(board: Board) -> None:
    visitor, dataset = board.visitor, board.visitor.dataset
    with st.container(border=True):
        title("Which labels?")
        about = "Optional: a CSV, TSV, .xlsx or 1000 Genomes panel of samples and their population"
        if files := take_files("Or a table on the server", about, "labels", several=False, most_megabytes=100):
            change(visitor, lambda _: dataset.with_table(files[0]))
        _columns(visitor)
        if dataset.labels and not dataset.labels.by_person:
            say("warning", "No heading says which column has the labels, so none is used yet. Choose it above.")
        elif labels := dataset.labels:
            say("quiet", f"{len(labels.by_person):,} samples are labelled. {' '.join(labels.notes)}")
            names_on_request(visitor, "Rows that match no sample", labels.unmatched_rows)
            names_on_request(visitor, "Samples with no label", labels.unlabelled)


def _stratified(visitor: Visitor, counts: dict[str, int] | None) -> None:
    dataset, n = visitor.dataset, visitor.dials.n

    def work(_: Control) -> Dataset:
        changed = dataset.stratify(counts)
        require_room(changed.cohort.take_people(halves(changed.cohort, 0)[0]), n, halved=True)
        return changed

    change(visitor, work)


def releasing(visitor: Visitor) -> None:
    dataset, cohort = visitor.dataset, visitor.dataset.cohort
    sizes = dict(sorted(Counter(cohort.populations or ()).items()))
    if not 0 < len(sizes) <= MAX_LABELS:
        return
    made = Counter(schedule(cohort.quotas or sizes, visitor.dials.genomes))
    with st.form(f"releasing_{visitor.edition}"):
        title("Should the genomes carry these labels?")
        left, right = st.columns(2, gap="medium")
        rows = pd.DataFrame(
            {"Label": list(sizes), "People": list(sizes.values()), "Genomes": [made[one] or 1 for one in sizes]}
        )
        numbers = st.column_config.NumberColumn(min_value=1, max_value=DIALS["genomes"].high, step=1, required=True)
        edited = left.data_editor(
            rows, hide_index=True, disabled=["Label", "People"], column_config={"Genomes": numbers}
        )
        with right:
            say(
                "quiet",
                "Each genome is then made from one label's people. That lets researchers compare populations, and lets "
                "an attacker search one group at a time. More genomes from fewer people leak more.",
                lead="They do." if cohort.quotas else "They do not yet.",
            )
            how = st.radio("Numbers of genomes", _NUMBERS, 2 if dataset.counts else 0, horizontal=True)
            with st.container(horizontal=True):
                if st.form_submit_button("Release the labels", type="primary"):
                    typed = dict(zip(sizes, map(int, edited["Genomes"]), strict=True))
                    if how == _NUMBERS[2]:
                        visitor.set_dials({"genomes": sum(typed.values())})
                    _stratified(visitor, ({}, dict.fromkeys(sizes, 1), typed)[_NUMBERS.index(how)])
                if st.form_submit_button("Release none", disabled=not cohort.quotas):
                    _stratified(visitor, None)
            small = st.multiselect(
                "Labels to merge or leave out, if they have too few people", list(sizes), select_all=False
            )
            with st.container(horizontal=True):
                if st.form_submit_button("Merge them") and small:
                    change(visitor, lambda _: dataset.merging(small))
                if st.form_submit_button("Leave them out") and small:
                    change(visitor, lambda control: dataset.without(small, control))
