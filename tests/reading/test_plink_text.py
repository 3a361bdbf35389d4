import pytest

import genomator_core as gt
from genomator_core.cohort.labels import fileset_groups, fileset_headings
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.plink import read_people
from genomator_core.reading.size_limits import Bounds


@pytest.fixture
def columns(tmp_path):
    def read(content):
        (tmp_path / "a.psam").write_text(content)
        roster = read_people(InputFile.of(tmp_path / "a.psam"), Bounds(), gt.Control())
        return {heading: fileset_groups(roster, heading).by_person for heading in fileset_headings(roster)}

    return read


@pytest.mark.parametrize(("male", "female"), [("1", "2"), ("1.0", "2.0"), ("1E+00", "2,0"), ("m", "Female")])
def test_sex_is_read_however_it_is_spelled(columns, male, female):
    assert columns(f"#IID SEX\nA {male}\nB {female}\nC 0.0\nD NA\n") == {"SEX": {"A": "male", "B": "female"}}


def test_a_space_in_a_cell_between_tabs_does_not_shift_the_columns(columns):
    found = columns("#IID\tCENTRE\tPHENO1\nA\tSite 1\t2\nB\tSite 2 \t1\n")
    assert found == {"CENTRE": {"A": "Site 1", "B": "Site 2"}, "PHENO1": {"A": "case", "B": "control"}}
    assert columns("Ward 1\tA\t0\t0\t1\t2\n") == {"PHENO": {"A": "case"}, "SEX": {"A": "male"}}


@pytest.mark.parametrize("row", ["A\tSite 1\t", "A\t\tSite 1"])
def test_a_space_does_not_make_up_for_an_empty_cell(columns, row):
    with pytest.raises(gt.InputError, match="Line 2 has 2 columns, not 3"):
        columns(f"#IID\tCENTRE\tPHENO1\n{row}\n")


@pytest.mark.parametrize("content", ["#IID SEX\tPHENO\nA 1\t2\n", "#IID\tSEX\tPHENO\nA 1 2\n", "F A 0 0  1\t2\n"])
def test_spaces_and_tabs_may_both_separate_columns(columns, content):
    assert columns(content) == {"PHENO": {"A": "case"}, "SEX": {"A": "male"}}
