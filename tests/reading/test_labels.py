import pytest

import genomator_core as gt
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import read_labels
from tests.factories import cohort_of, workbook
from tests.reading.oddities import CALLS, zipped

COHORT = cohort_of(CALLS[:, :4], prefix="")
LABELS = {"0000": "Nord", "0001": "Süd", "0002": "Süd", "0003": "Nord"}
BODY = "".join(f"{name},{label}\n" for name, label in LABELS.items())
TABLE = "sample,population\n" + BODY


def labels_of(content, *columns):
    return read_labels(
        InputFile.in_memory("labels.csv", content.encode() if isinstance(content, str) else content), COHORT, *columns
    )


SPELLINGS = {
    "plain": TABLE,
    "semicolons": TABLE.replace(",", ";"),
    "tabs": TABLE.replace(",", "\t"),
    "spaces": TABLE.replace(",", "   "),
    "windows-1252": TABLE.replace("\n", "\r\n").encode("cp1252"),
    "utf-16": TABLE.replace(",", "\t").encode("utf-16"),
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "title": "Cohort labels, spring\n\n" + TABLE,
    "padded title": "Cohort labels,\n,\n" + TABLE,
    "separator line": "sep=;\n" + TABLE.replace(",", ";"),
    "empty rows": TABLE.replace("\n", "\n,\n\n"),
    "upper-case header": "SAMPLE,POPULATION\n" + BODY,
    "unknown header": "Probe,Herkunft\n" + BODY,
    "no header": BODY,
    "quoted": "".join('"{}", "{}"\n'.format(*line.split(",")) for line in TABLE.splitlines()),
    "zeros dropped": TABLE.replace("000", ""),
    "decomposed accent": TABLE.replace("ü", "u\u0308"),
    "other columns": "".join(
        f"{index},female,{label},{name}\n" for index, (name, label) in enumerate(LABELS.items(), 20)
    ),
    "row numbers": ",sample,population\n"
    + "".join(f"{3 - index},{line}\n" for index, line in enumerate(BODY.splitlines())),
    "zip": zipped(labels_csv=TABLE),
    "R's write.table": "sample population\n"
    + "".join(f"{3 - index} {line}\n" for index, line in enumerate(BODY.replace(",", " ").splitlines())),
    "family IDs": "FID,IID,pop\n" + "".join(f"{3 - index},{line}\n" for index, line in enumerate(BODY.splitlines())),
    "workbook": workbook(
        Notes=[["Read me"]],
        Labels=[["Title"], ["Sample", "Group"], *([int(name), label] for name, label in LABELS.items())],
    ),
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_however_a_spreadsheet_saved_it(kind):
    labels = labels_of(SPELLINGS[kind])
    assert (labels.by_person, labels.unmatched_rows, labels.unlabelled) == (LABELS, (), ())
    assert bool(labels.notes) == (kind == "windows-1252")


PANEL = (
    "sample\tpop\tsuper_pop\tgender\t\t\nZZ9\tGBR\tEUR\tmale\n"
    "0000\tGBR\tEUR\tmale\n0001\tYRI\tAFR\tfemale\n0002\tYRI\tNA\tmale\n"
)


def test_a_panel_and_what_does_not_match():
    labels = labels_of(PANEL)
    assert labels.attach(COHORT).populations == ("EUR", "AFR", "No label", "No label")
    assert (labels.unmatched_rows, labels.unlabelled) == (("ZZ9",), ("0002", "0003"))
    assert labels_of("ZZ9,Nord\n" + BODY).unmatched_rows == ("ZZ9",)


@pytest.mark.parametrize("column", [1, "2", "POP"])
def test_the_choice_of_column_can_be_changed(column):
    assert set(labels_of(PANEL, None, column).by_person.values()) == {"GBR", "YRI"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\nc,d\n", "No row has one of"),
        ("0000\n0001\n", "No row has one of"),
        (TABLE + "0000,Ost\n", "both Nord and Ost"),
        (zipped(mimetype="x"), "Save it as CSV"),
        ("", "No row"),
        (
            "".join(f"{3 - index},{line}\n" for index, line in enumerate(BODY.splitlines())),
            "Both Column 1 and Column 2",
        ),
        (zipped(**{"xl/workbook.xml": "<"}), "workbook cannot be read"),
    ],
)
def test_tables_that_cannot_be_used(content, message):
    with pytest.raises(gt.InputError, match=message):
        labels_of(content)


def test_labels_that_differ_in_case_or_outer_spaces_are_one():
    for last in ("NORD", "Nord ", " Nord"):
        labels = labels_of(TABLE.replace("0003,Nord", f"0003,{last}"))
        assert labels.by_person == LABELS and labels.notes[0].endswith("taken as one: Nord.")
