import pytest

import genomator_core as gt
from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.plink_text import read_people
from genomator_core.cohort.traits import fileset_columns


@pytest.fixture
def columns(tmp_path):
    def read(content):
        (tmp_path / "a.psam").write_text(content)
        return fileset_columns(read_people(InputFile.of(tmp_path / "a.psam"), Bounds(), gt.Control()))

    return read


@pytest.mark.parametrize(("male", "female"), [("1", "2"), ("1.0", "2.0"), ("1E+00", "2,0"), ("m", "Female")])
def test_sex_is_read_however_it_is_spelled(columns, male, female):
    assert columns(f"#IID SEX\nA {male}\nB {female}\nC 0.0\nD NA\n") == {"SEX": {"A": "male", "B": "female"}}
