"""Case status and other labels: the same column gives the same labels in a .fam, a .psam and a table."""

from collections import Counter

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.cohort.cohort import Roster
from genomator_core.cohort.labels import statuses
from genomator_core.cohort.summary import summarise
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.plink import read_people
from genomator_core.reading.labels import Labelling, UnchosenColumnError
from genomator_core.reading.sample_lists import read_sample_list
from genomator_core.reading.size_limits import Bounds
from tests.factories import fileset, random_calls, workbook

NAMES = [f"P{number:03d}" for number in range(40)]
EVERYONE = Roster(tuple(NAMES), {})


def file(name, text):
    return InputFile.in_memory(name, text.encode() if isinstance(text, str) else text)


def rows(separator, *columns):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(NAMES, *columns, strict=True))


def psam(**columns):
    text = "\t".join(["#IID", *columns]) + "\n" + rows("\t", *columns.values())
    return read_people(file("a.psam", text), Bounds(), gt.Control())


def table(**columns):
    return file("a.csv", ",".join(["sample", *columns]) + "\n" + rows(",", *columns.values()))


def from_fam(values, kept):
    roster = read_people(file("a.fam", rows(" ", NAMES, [0] * 40, [0] * 40, [1] * 40, values)), Bounds(), gt.Control())
    return Labelling(columns=("pheno",)).read(roster._replace(names=kept))


def from_psam(values, kept):
    return Labelling(columns=("pheno",)).read(psam(PHENO1=values)._replace(names=kept))


def from_table(values, kept):
    return Labelling(table(status=values), columns=("status",)).read(Roster(kept, {}))


SOURCES = pytest.mark.parametrize("source", [from_fam, from_psam, from_table])


@SOURCES
@pytest.mark.parametrize(
    ("case", "control", "missing", "said"),
    [
        (2, 1, 0, "1 as control, 2 as case, 0 as missing"),
        ("2.0", "1.0", -9, "1 as control, 2 as case"),
        (1, 0, "NA", "0 as control, 1 as case"),
        ("Yes", "no", ".", "no as control, yes as case"),
    ],
)
def test_case_status_is_read_by_its_coding_whoever_is_kept(source, case, control, missing, said):
    values = [case] * 12 + [control] * 27 + [missing]
    labels = source(values, tuple(NAMES))
    assert Counter(labels.by_person.values()) == {"case": 12, "control": 27} and labels.unlabelled == ("P039",)
    assert said in labels.account and "control (27), case (12)" in labels.account
    assert set(source(values, tuple(NAMES[:12])).by_person.values()) == {"case"}


@SOURCES
@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1] * 39 + [0], "cases and controls .* or else controls and missing"),
        (np.linspace(1, 2, 40).round(3), "is a measurement"),
        ([1, 2, 3, 1] * 10, "is a measurement"),
        ([1, 2] * 19 + [1, "maybe"], "mixes the codes"),
    ],
)
def test_what_is_in_doubt_is_refused(source, values, words):
    with pytest.raises(gt.InputError, match=words):
        source(values, tuple(NAMES))


def test_the_column_is_chosen_by_its_name_and_never_by_its_values():
    columns = {"CENTRE": [1, 2] * 20, "PHENO1": [2] * 12 + [1] * 28}
    for labels in (Labelling().read(psam(**columns)), Labelling(table(**columns)).read(EVERYONE)):
        assert Counter(labels.by_person.values()) == {"case": 12, "control": 28} and "'PHENO1'" in labels.account
    assert set(Labelling(columns=("centre",)).read(psam(**columns)).by_person.values()) == {"1", "2"}
    with pytest.raises(gt.InputError, match=r"no case status\. Choose from: CENTRE"):
        Labelling().read(psam(CENTRE=[1, 2] * 20))
    with pytest.raises(gt.InputError, match="Any of PHENO1, PHENO2 could be"):
        Labelling().read(psam(PHENO1=[1, 2] * 20, PHENO2=[2, 1] * 20))
    with pytest.raises(gt.InputError, match="no column 'PHENO2'"):
        Labelling(columns=("PHENO2",)).read(psam(**columns))


def test_the_association_study_and_the_summary_read_the_same_status():
    files = fileset(
        random_calls(np.random.default_rng(0), 10, 40),
        [(0, name, 1) for name in NAMES],
        [(1, at) for at in range(1, 11)],
    )
    fam = file("set.fam", rows(" ", NAMES, [0] * 40, [0] * 40, [1, 2] * 20, [1] * 12 + [0] * 28))
    cohort = gt.read_cohort([*files[:2], fam])
    summary = summarise(cohort, gt.Control())
    assert statuses(cohort).tolist() == [2] * 12 + [1] * 28
    assert (summary.statuses, summary.sexes["female"]) == ({"case": 12, "control": 28, "unknown": 0}, 20)
    assert "0 as control" in summary.status_from


@pytest.mark.parametrize(
    "columns",
    [
        {"age": range(20, 60), "sex": "MF" * 20},
        {"age": range(20, 60)},
        {"sex": "MF" * 20},
        {"town": ["Ely", "Rye"] * 20, "origin": ["North", "South"] * 20},
    ],
)
def test_no_other_column_stands_in_for_one_that_is_missing_or_renamed(columns):
    with pytest.raises(UnchosenColumnError, match=f"--label-column. It has: {', '.join(columns)}"):
        Labelling(table(**columns)).read(EVERYONE)


def test_a_measurement_is_no_label_even_when_it_is_named_and_a_few_codes_are():
    people = table(age=[*range(20, 59), "90+"], clinic=[11001, 11002] * 20)
    with pytest.raises(gt.InputError, match="age is a measurement"):
        Labelling(people, columns=("age",)).read(EVERYONE)
    assert set(Labelling(people, columns=("clinic",)).read(EVERYONE).by_person.values()) == {"11001", "11002"}


def test_a_stray_mark_makes_no_new_label_but_a_sign_does():
    labels = Labelling(table(group=["A+", "A-", "South"] * 12 + ["South.", "**South**", "Ｓｏｕｔｈ", "A"])).read(
        EVERYONE
    )
    assert Counter(labels.by_person.values()) == {"A+": 12, "A-": 12, "South": 15, "A": 1} and labels.merged == (
        "South",
    )


def test_no_column_is_cut():
    columns = {f"Q{number}": [0, 1] * 20 for number in range(1100)} | {"ancestry": ["North", "South"] * 20}
    sheet = [["sample", *columns], *map(list, zip(NAMES, *columns.values(), strict=True))]
    for labels in (
        Labelling(table(**columns)).read(EVERYONE),
        Labelling(file("a.xlsx", workbook(people=sheet))).read(EVERYONE),
        Labelling(columns=("ancestry",)).read(psam(**columns)),
    ):
        assert Counter(labels.by_person.values()) == {"North": 20, "South": 20}


def test_a_table_that_is_wide_in_one_row_is_refused_by_its_size():
    with pytest.raises(gt.InputError, match="limit of 10,000,000 cells"):
        Labelling(file("a.csv", "P000" + ",x" * 200_000 + "\n" + "P001,y\n" * 60)).read(EVERYONE)


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("ID_1 ID_2 missing case\n0 0 0 B\n", "F{0} {0} 0 {1}\n"),
        ("ID case\n0 B\n", "{0} {1}\n"),
        ("ID_1 ID_2 case\n0 0 B\n", "{0} NA {1}\n"),
    ],
)
def test_an_oxford_sample_file_lists_and_labels_people(top, row):
    sample = file("a.sample", top + "".join(row.format(name, number % 2) for number, name in enumerate(NAMES[:30])))
    assert read_sample_list(sample, EVERYONE) == tuple(NAMES[:30])
    assert Counter(Labelling(sample).read(EVERYONE).by_person.values()) == {"case": 15, "control": 15}
