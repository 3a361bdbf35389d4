"""One identity for a site, in duplicates, checks and audits."""

import subprocess
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.cohort.distance import nearest
from genomator_core.reading.assemble import refilter, with_every_site
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.matching import match
from genomator_core.reading.read import read_raw
from tests.factories import edited, random_calls, read, vcf_text
from tests.reading.oddities import CALLS, CLEAN

SPELLINGS = (
    ("A", "C"),
    ("A", "G"),
    ("C", "A"),
    ("A", "AT"),
    ("AT", "A"),
    ("ATT", "A"),
    ("A", "<DEL>"),
    ("A", "C,G"),
    ("A", "T,*"),
)


def odd_file(seed):
    """Crowded positions, unplaced probes, structural variants, failed records, aliases and mixed phase."""
    random = np.random.default_rng(seed)
    calls = random_calls(random, 40, 24, missing=random.choice([0, 0.05]))
    calls[random.random(40) < 0.25, 2:] = 0
    unphased, shuffled = random.choice([0, 0.03, 1]), random.random() < 0.3
    places = [(random.choice(["0", "1", "chr1", "23"]), random.choice([0, 10, 20, 30, 40])) for _ in range(40)]

    def edit(site, cells):
        cells[0], cells[1] = map(str, (places if shuffled else sorted(places))[site])
        cells[2], (cells[3], cells[4]) = random.choice([".", cells[2]]), SPELLINGS[random.integers(len(SPELLINGS))]
        cells[6], cells[7] = random.choice(["PASS", ".", "PASS", "LowQual"]), f"END={random.choice([90, 99])};DP=3"
        cells[9:] = [
            call.replace("1", "2") if "," in cells[4] and random.random() < 0.2 else call for call in cells[9:]
        ]
        cells[9:] = [call.replace("|", "/") for call in cells[9:]] if random.random() < unphased else cells[9:]

    return InputFile.in_memory("odd.vcf", edited(vcf_text(calls), edit).encode())


FILTERS = st.builds(
    gt.Filters,
    st.sampled_from([0, 0.1]),
    st.sampled_from([0.05, 1]),
    st.sampled_from([0, 0.2]),
    st.sampled_from([None, None, "0,1:0-25,X"]),
    st.sampled_from([None, tuple(f"P{person:02d}" for person in range(3, 25))]),
    st.booleans(),
    keep_failed=st.booleans(),
)


@settings(max_examples=25)
@given(st.integers(0, 2**32), FILTERS, st.sampled_from([None, 3]))
def test_verify_passes_our_output_and_a_source_is_all_copies_of_itself(tmp_path_factory, seed, filters, reach):
    file, path, control = odd_file(seed), tmp_path_factory.getbasetemp() / "odd-output.vcf", gt.Control()
    cohort, raw = gt.read_cohort(file, filters), read_raw(file, filters, control)
    assert refilter(raw, filters, control).digest == cohort.digest
    assert len(cohort.sites) + sum(cohort.skipped.values()) == 40
    if len(cohort.sites):
        matched = match(cohort, raw)
        assert len(matched.real.sites) == len(cohort.sites)
        assert not nearest(matched.other.genotypes, matched.real.genotypes, phase_free=True)[0].any()
        with suppress(gt.InfeasibleError):
            made = gt.generate(cohort, gt.Genomator(20, reach=reach), count=10, seed=0).cohort
            gt.write_cohort(made, path, force=True)
            found = gt.verify(with_every_site(raw, filters, control), read_raw(path, KEEP_ALL, control), reach=reach)
            assert found.passed and found.sites == len(cohort.sites)


@pytest.mark.usefixtures("genetics_tools")
@pytest.mark.parametrize("separator", "|/")
def test_split_and_joined_files_are_one_cohort(separator, control):
    text = vcf_text(
        random_calls(np.random.default_rng(0), 30, 12, alleles=4, missing=0.1, haploid=0.3), separator=separator
    )
    split = subprocess.run(["bcftools", "norm", "-m-"], input=text.encode(), capture_output=True, check=True).stdout
    both = [read_raw(InputFile.in_memory("a.vcf", content), KEEP_ALL, control) for content in (text.encode(), split)]
    for real, other in (both, both[::-1]):
        matched = match(real, other)
        assert np.array_equal(matched.other.calls(), real.calls()) and not matched.unmatched


def test_an_insertion_is_not_a_deletion():
    one, other = (read(CLEAN.replace("\tA\tC\t", f"\t{alleles}\t", 1)) for alleles in ("A\tAT", "AT\tA"))
    assert match(one, other).unmatched == {"same position, other alleles": 1, "only in the real cohort": 1}
    assert match(one, read(CLEAN.replace("\tA\tC\t", "\tAG\tATG\t", 1))).unmatched == {}


def test_plinks_numbers_match_their_names():
    assert match(*(read(CLEAN.replace("\n1\t", f"\n{name}\t")) for name in ("23", "chrX"))).unmatched == {}


@pytest.mark.usefixtures("genetics_tools")
def test_structural_variants_keep_their_extents_and_nothing_else(tmp_path):
    def edit(site, cells):
        if site < 3:
            cells[1], cells[4], cells[7] = "50", "<DEL>", f"SECRET=x;END={100 * site + 150};SVLEN=-{100 * site + 100}"

    cohort = read(edited(CLEAN, edit), gt.Filters(min_maf=0))
    for name in ("a.vcf", "a.bcf"):
        gt.write_cohort(cohort, tmp_path / name)
        again = gt.read_cohort(tmp_path / name, KEEP_ALL)
        assert again.sites.extent[:4].tolist() == ["END=150;SVLEN=-100", "END=250;SVLEN=-200", "END=350;SVLEN=-300", ""]
    assert "SECRET" not in (tmp_path / "a.vcf").read_text()
    assert np.array_equal(match(cohort, cohort.take_sites(np.array([2, 5]))).real.calls(), CALLS[[2, 5]])


def test_failed_records_are_left_out_unless_asked_for():
    text = CLEAN.replace("PASS", "LowQual", 4)
    assert read(text, gt.Filters(min_maf=0)).skipped == {"failed the variant caller's FILTER": 4}
    assert len(read(text, gt.Filters(min_maf=0, keep_failed=True)).sites) == 30


def test_unplaced_probes_are_released_under_tags_that_hide_their_ids(tmp_path):
    def edit(site, cells):
        cells[:3] = "0", "0", f"secret{site}"

    cohort = read(edited(CLEAN, edit))
    gt.write_cohort(cohort.take_sites(np.arange(1, 30, 2)), tmp_path / "a.vcf")
    assert np.array_equal(match(cohort, gt.read_cohort(tmp_path / "a.vcf", KEEP_ALL)).real.calls(), CALLS[1::2])
    assert "secret" not in (tmp_path / "a.vcf").read_text()
