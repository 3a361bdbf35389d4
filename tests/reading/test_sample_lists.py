"""Who is in, and that nobody else leaves a trace."""

import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_app.dashboard.dataset import Dataset
from genomator_core.cohort.cohort import Roster
from genomator_core.cohort.summary import summarise
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import read_labels
from genomator_core.reading.read import read_roster
from genomator_core.reading.sample_lists import parse_sample_list, read_sample_list
from tests.factories import cohort_of, edited, fileset, random_calls, read, structured_cohort, vcf_text, workbook
from tests.reading.oddities import CALLS, CLEAN, zipped

NUMBERED = read_roster(fileset(CALLS, [(1 + person // 2, 1 + person, 0) for person in range(12)], [(1, 1)] * 30))
NO_FAMILIES = Roster(NUMBERED.names, {})
WANTED = ("6", "8", "10")
LISTS = {
    "one line": "6, 8,10",
    "one column": "6\n8\n\n10\n6",
    "a heading": "Sample\n6\n8\n10",
    "a comment": "# chosen in May\n6\n8\n10",
    "with labels": "6\tEUR\n8\tAFR\n10\tEUR",
    "plink2": "#FID\tIID\n3\t6\n4\t8\n5\t10",
    "IID alone": "#IID\tSEX\n6\t1\n8\t2\n10\t1",
    "write.csv": '"","x"\n"1","6"\n"2","8"\n"3","10"',
    "write.table": '"x"\n"1" "6"\n"2" "8"\n"3" "10"',
    "pandas": ",sample,age\n0,6,11\n1,8,12\n2,10,9",
    "an ID that counts rows": "ID;Sample name\n1;6\n2;8\n3;10",
}


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize("roster", [NUMBERED, NO_FAMILIES], ids=["plink", "vcf"])
def test_a_list_names_the_same_people_however_it_is_laid_out(kind, roster):
    assert parse_sample_list(LISTS[kind].splitlines(), roster) == WANTED


@pytest.mark.parametrize("text", ["3 6\n4 8\n5 10", "3 6 0 0 1 -9\n4 8 0 0 2 -9\n5 10 0 0 1 -9"])
def test_two_columns_are_fid_and_iid_only_where_the_fileset_agrees(text):
    assert parse_sample_list(text.splitlines(), NUMBERED) == WANTED
    with pytest.raises(gt.InputError, match="Both Column 1 and Column 2"):
        parse_sample_list(text.splitlines(), NO_FAMILIES)


def test_a_doubt_is_never_settled_by_a_guess():
    with pytest.raises(gt.InputError, match="heading `sample`"):
        parse_sample_list(["1,6", "2,8", "3,10"], NUMBERED)
    assert parse_sample_list(["FID IID", "3 6", "1 8"], NUMBERED) == ("6", "1 8")  # refused when it is read
    assert parse_sample_list(["77\tEUR", "6\tAFR", "8\tAFR"], NUMBERED) == ("77", "6", "8")


@pytest.mark.parametrize("text", ["#FID\n3\n4", "Family\n3\n4", '"","FID"\n"1","3"\n"2","4"'])
def test_families_are_not_taken_for_people(text):
    with pytest.raises(gt.InputError, match="names families"):
        parse_sample_list(text.splitlines(), NUMBERED)


@pytest.mark.parametrize(
    ("text", "cause"), [(",sample\n1,6\n2,8", "no labels"), (",sample,population\n1,6,\n2,8,", "label nobody")]
)
def test_row_numbers_are_not_taken_for_labels(text, cause):
    with pytest.raises(gt.InputError, match=cause):
        read_labels(InputFile.in_memory("labels.csv", text.encode()), NUMBERED)


def test_a_workbook_lists_people_on_one_sheet():
    rows = [["sample"], [6], [8.0], ["10"]]
    assert read_sample_list(InputFile.in_memory("a.xlsx", workbook(About=[["Notes"]], Kept=rows)), NUMBERED) == WANTED
    with pytest.raises(gt.InputError, match="2 of its sheets"):
        read_sample_list(InputFile.in_memory("a.xlsx", workbook(Kept=rows, Withdrawn=[[1], [2]])), NUMBERED)


def test_repeated_iids_are_told_apart_by_their_families():
    roster = read_roster(
        fileset(CALLS, [(f"K{person // 3}", 1 + person % 3, 0) for person in range(12)], [(1, 1)] * 30)
    )
    assert parse_sample_list(["K1 2", "K3 1"], roster) == ("K1_2", "K3_1")
    for heading in ("FID IID pop\n", ""):
        table = InputFile.in_memory("pop.txt", f"{heading}K1 2 North\nK3 1 South\nK3 2 South\n".encode())
        assert read_labels(table, roster).by_person == {"K1_2": "North", "K3_1": "South", "K3_2": "South"}


def test_files_need_only_share_the_people_who_are_kept():
    some = vcf_text(CALLS[:, :5]).replace("\n1\t", "\n2\t")
    cohort = read(zipped(a_vcf=CLEAN, b_vcf=some), gt.Filters(min_maf=0, samples=("P02", "P04")))
    assert np.array_equal(cohort.calls(), np.concatenate([CALLS, CALLS])[:, [1, 3]])


KEPT = tuple(f"P{person + 1:02d}" for person in range(30) if person % 6)
BASE = edited(
    vcf_text(random_calls(np.random.default_rng(1), 24, 30, alleles=3, haploid=0.4)),
    lambda site, cells: cells.__setitem__(slice(0, 9), ["X" if site > 11 else "1", *cells[1:8], "GT:PS"]),
)
ODD_CALLS = st.sampled_from(["0/1", "1|0:7", "1|0:9", "0/1/1/1", "1", ".", "./1", "1|1", "0|0", "7|7"])


def released_bytes(content, folder):
    cohort = read(content, gt.Filters(min_maf=0.05, hwe=0.01, samples=KEPT))
    gt.write_cohort(gt.generate(cohort, gt.Genomator(20), count=5, seed=0).cohort, folder / "out.vcf.gz", force=True)
    return (folder / "out.vcf.gz").read_bytes(), cohort.digest, cohort.notes, cohort.skipped


@pytest.fixture(scope="module")
def untouched(tmp_path_factory, genetics_tools):
    folder = tmp_path_factory.mktemp("untouched")
    return folder, released_bytes(BASE, folder)


@settings(max_examples=12)
@given(st.lists(ODD_CALLS, min_size=7, max_size=7), st.booleans())
def test_the_calls_of_someone_who_is_left_out_change_no_byte(untouched, calls, as_bcf):
    def change(site, cells):
        cells[9::6] = [calls[(site + person) % 7] for person in range(5)]

    content = edited(BASE, change).replace(
        "##contig", '##FORMAT=<ID=PS,Number=1,Type=Integer,Description="">\n##contig=<ID=X>\n##contig'
    )
    if as_bcf:
        content = subprocess.run(
            ["bcftools", "view", "-Ou"], input=content.encode(), capture_output=True, check=True
        ).stdout
    assert released_bytes(content, untouched[0]) == untouched[1]


def test_the_dashboard_leaves_people_out_as_the_command_line_does(control):
    def change(_, cells):
        cells[9] = "0/1"

    content, filters = edited(BASE, change).encode(), gt.Filters(samples=KEPT)
    everyone = Dataset.load([InputFile.in_memory("a.vcf", content)], gt.Filters(), control)
    some = everyone.filtered(filters, control)
    assert not everyone.cohort.sites.phased.any() and some.cohort.sites.phased.all()
    assert some.cohort.digest == read(content, filters).digest
    assert some.filtered(gt.Filters(), control).cohort.digest == everyone.cohort.digest


@pytest.mark.parametrize("ploidy", [1, 2])
def test_replicates_of_lines_are_named(ploidy, control):
    lines = structured_cohort(20, 1000).calls()[:, :, :1]
    assert not summarise(cohort_of(lines.repeat(ploidy, axis=2)), control).duplicate_groups
    twice = np.concatenate([lines, lines[:, :5]], axis=1) ^ (np.random.default_rng(0).random((1000, 25, 1)) < 0.003)
    summary = summarise(cohort_of(twice.repeat(ploidy, axis=2)), control)
    assert summary.duplicate_groups == tuple((f"REAL{line:04d}", f"REAL{line + 20:04d}") for line in range(5))
    assert len(summary.surplus) == 5 and "in 5 groups" in summary.warnings[0]


@pytest.mark.parametrize(("haploid", "warned"), [(0, False), (1, True), (6, False), (10, True), (12, False)])
def test_a_ploidy_that_turns_on_one_or_two_people_is_warned_of(haploid, warned, control):
    calls = CALLS.copy()
    calls[:7, :haploid, 1] = -2
    warnings = summarise(cohort_of(calls), control).warnings
    assert any("At 7 sites, only one or two people" in warning for warning in warnings) == warned
