"""Columns of traits, as studies write them."""

from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.cohort.cohort import as_haplotypes
from genomator_core.reading.formats.files import InputFile
from tests.factories import with_values, workbook


def table(cohort, heading, cells, separator="\t"):
    rows = zip(("sample", *cohort.samples), (heading, *np.resize(cells, cohort.size).tolist()), strict=True)
    return InputFile.in_memory("traits.txt", "\n".join(map(separator.join, rows)).encode())


@pytest.mark.parametrize(
    ("cells", "is_status", "values"),
    [
        ("1 2 0 -9 NA", True, [0, 1, None, None, None]),
        ("0 1", True, [0, 1]),
        ("1.0 2E+00", True, [0, 1]),
        ("Case control .", True, [1, 0, None]),
        ("yes No", True, [1, 0]),
        ("1.5 2,25 -9 n/a 1e2", False, [1.5, 2.25, None, None, 100]),
        ("-8 -9 -10 3", False, [-8, -9, -10, 3]),
        ("0 1 2 3", False, [0, 1, 2, 3]),
    ],
)
def test_a_column_is_read_by_its_values(cohort, cells, is_status, values):
    traits = gt.with_traits(cohort, "t2d", [table(cohort, "T2D", cells.split())]).traits
    assert traits.kinds == (("T2D", is_status),)
    np.testing.assert_array_equal(traits["T2D"][: len(values)], np.array(values, float))


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("y", "2" + " 1" * 15, "15 cases and 225 controls"),
        ("y", "7.5", "is constant"),
        ("y", "8" + " 7.5" * 30, "constant but for 8 people"),
        ("y", "1.5 NA NA NA NA 2.5" + " NA" * 10, "only 30 of these people"),
        ("y", "NA", "only 0 of these people"),
        ("y", "1.5 2.5 <0.1", "text where numbers should be, such as '<0.1'"),
        ("y", "red green", "use labels"),
        ("y", "1 2 unknown", "mixes the codes"),
        ("y", "1,250 980 1,100", "thousands"),
        ("y", "1.250 0,5 1.100", "thousands"),
        ("y", "1e999 3 4", "text where numbers|beyond"),
        ("Sex", "1 2", "as a label"),
    ],
)
def test_a_column_that_cannot_be_modelled_is_refused(cohort, heading, cells, words):
    with pytest.raises(gt.InputError, match=words):
        gt.with_traits(cohort, heading, [table(cohort, heading, cells.split())])


def test_what_does_not_go_with_traits_is_refused(cohort):
    file = [table(cohort, "y", ["1", "2", "2"])]
    for people, columns, words in (
        (cohort, "x", "Choose from: y"),
        (cohort, [], "No trait is chosen"),
        (cohort, "sample", "names the people"),
        (cohort, ["y", "Y"], "both be called y"),
        (as_haplotypes(cohort), "y", "haplotypes"),
        (gt.by_label(cohort), "y", "labels already tell"),
    ):
        with pytest.raises(gt.InputError, match=words):
            gt.with_traits(people, columns, file)
    with pytest.raises(gt.InputError, match="--traits"):
        gt.with_traits(cohort, "y")


def test_rows_are_matched_by_name_across_tables(cohort):
    rows = [
        ["HDL (mmol/l)", "IID"],
        *([number / 10, name] for number, name in reversed(list(enumerate(cohort.samples[:200])))),
    ]
    files = [
        InputFile.in_memory("a.xlsx", workbook(a=[*rows, [1.5, "STRANGER"]])),
        table(cohort, "=2+2", ["0", "1"], ","),
    ]
    people = gt.with_traits(cohort, ["hdl (mmol/l)", "=2+2"], files)
    assert people.traits.names == ("HDL_mmol_l", "trait_2_2") and "1 match no sample" in people.notes[-1]
    np.testing.assert_array_equal(people.traits["HDL_mmol_l"], np.r_[np.arange(200) / 10, [np.nan] * 40])


@pytest.mark.parametrize(("suffix", "columns"), [("bed", ["pheno"]), ("pgen", ["hdl", "t2d"])])
def test_what_is_written_is_read_again(cohort, tmp_path, suffix, columns):
    people = with_values(replace(cohort), hdl=np.r_[np.nan, np.arange(239) / 8], t2d=np.r_[np.arange(239) % 2, np.nan])
    gt.write_cohort(people, tmp_path / f"a.{suffix}")
    again = gt.read_cohort(tmp_path / f"a.{suffix}")
    np.testing.assert_array_equal(gt.with_traits(again, columns).traits.values, people.traits.values[:, : len(columns)])
    assert gt.with_traits(again, columns).traits.names == tuple(columns)
    assert gt.with_traits(again, ["hdl", "t2d"], tmp_path / "a.traits.tsv").traits.digest == people.traits.digest
