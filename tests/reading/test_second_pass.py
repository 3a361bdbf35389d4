"""The phase, the sexes and split records: no mark turns on one person, and no genome is impossible."""

import subprocess

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.cohort.counts import heterozygous
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats import htslib
from tests.factories import edited, fileset, random_calls, read, structured_cohort, vcf_text
from tests.reading.oddities import CALLS, CLEAN, changed

PHASE_SET_LINE = '##FORMAT=<ID=PS,Number=1,Type=Integer,Description="">\n##contig=<ID=2>\n##contig'


def as_bcf(text):
    return subprocess.run(["bcftools", "view", "-Ou"], input=text.encode(), capture_output=True, check=True).stdout


def test_one_unphased_call_unphases_every_site():
    cohort = read(changed(call="1/0"))
    assert not cohort.sites.phased.any() and np.all(np.diff(cohort.calls(), axis=2) >= 0)
    assert "whole cohort is read as unphased" in cohort.notes[0]


def test_a_site_where_nobody_is_heterozygous_takes_the_cohorts_marks():
    def homozygous(site, cells):
        cells[9:] = ["0/0", "1/1"] * 6 if site == 3 else cells[9:]

    assert read(edited(CLEAN, homozygous)).sites.phased.all()


@pytest.mark.usefixtures("genetics_tools")
@pytest.mark.parametrize("convert", [str, as_bcf])
def test_phase_sets(convert):
    def with_sets(chromosome, keys):
        def edit(site, cells):
            pairs = [("GT", "PS"), *((call, str(site // 15)) for call in cells[9:])]
            cells[0], cells[8:] = chromosome(site), [":".join(pair[::keys]) for pair in pairs]

        return convert(edited(CLEAN, edit).replace("##contig", PHASE_SET_LINE))

    for keys in (1, -1) if convert is str else (1,):
        assert read(with_sets(lambda site: str(1 + site // 15), keys)).sites.phased.all()
        assert not read(with_sets(lambda _: "1", keys)).sites.phased.any()
    with pytest.raises(gt.InputError, match="need phased calls"):
        read(with_sets(lambda _: "1", 1), gt.Filters(haplotypes=True))


def array(sexes, last="24"):
    """Chromosome 1, a pseudo-autosomal stretch, the rest of X, Y and MT; written as PLINK writes them."""
    calls, male = structured_cohort(80, 100).calls(), np.arange(80) % 5 < 2
    calls[40:90, male, 1], calls[75:90, ~male], calls[90:, :, 1] = calls[40:90, male, 0], -1, calls[90:, :, 0]
    calls[50, 0], calls[80, 4] = (0, 1), (1, 1)  # two errors
    places = [(1, 1)] * 30 + [(23, 100_000)] * 10 + [(23, 9_000_000)] * 35 + [(24, 1)] * 15 + [(26, 1)] * 10
    people = [("F", f"P{person}", sexes[man]) for person, man in enumerate(male.tolist())]
    return fileset(calls, people, [(name, start + site) for site, (name, start) in enumerate(places)]), male


@pytest.mark.parametrize("sexes", [(2, 1), (0, 0)], ids=["given", "unknown"])
def test_men_are_haploid_outside_the_shared_region(sexes):
    files, male = array(sexes)
    cohort = gt.read_cohort(files, gt.Filters(min_maf=0, hwe=1e-7))
    x, y = cohort.sites.chromosome == "23", cohort.sites.chromosome == "24"
    calls, shared = cohort.calls(), x & (cohort.sites.position < 1_000_000)
    assert (x.sum(), y.sum(), len(cohort.sites)) == (45, 15, 100)
    assert np.all((calls[x & ~shared, :, 1] == -2) == male) and heterozygous(calls[shared])[:, male].any()
    assert np.all((calls[y, :, 0] >= 0) == male) and calls[50, 0].tolist() == [-1, -2]
    assert any(note.startswith("2 calls that the person's sex rules out") for note in cohort.notes)
    assert any("sex of 80 people is unknown" in note for note in cohort.notes) == (sexes == (0, 0))
    for settings in (gt.Genomator(30), gt.Genomator(30, reach=10)):
        genomes = gt.generate(cohort, settings, count=40, seed=0).cohort.calls()
        has_y = (genomes[y, :, 0] >= 0).any(axis=0)
        assert 0 < has_y.sum() < 40 and np.all((genomes[x & ~shared, :, 1] == -2) == has_y)


def test_an_x_with_no_sexes_is_warned_of_and_plinks_numbers_are_regions():
    cohort = gt.read_cohort(array((0, 0))[0], gt.Filters(min_maf=0, region="X,chrM,9:5-7"))
    assert [name for name, _ in cohort.sites.runs()] == ["23", "26"] and cohort.calls().min() == 0
    assert "part of the region: 9:5-7." in cohort.notes[0] and "neither a man's nor a woman's" in cohort.notes[1]


def test_in_another_species_23_is_an_autosome():
    places = [(name, 1 + site) for site, name in enumerate([23] * 10 + [29] * 10 + ["X"] * 10)]
    files = fileset(np.repeat(CALLS[:, :, :1], 2, axis=2), [("F", f"P{person}", 1) for person in range(12)], places)
    assert set(gt.read_cohort(files, gt.Filters(min_maf=0, region="X")).sites.chromosome) == {"X"}
    assert (gt.read_cohort(files, KEEP_ALL).calls()[:, 0, 1] == -2).tolist() == [False] * 20 + [True] * 10


def test_missing_calls_on_y_are_counted_among_men():
    calls = CALLS.copy()
    calls[10:, :4, 1], calls[20:, 4:], calls[29, :3, 0] = -2, (-1, -2), -1

    def place(site, cells):
        cells[0] = "1XY"[site // 10]

    assert read(edited(vcf_text(calls), place), gt.Filters(min_maf=0)).skipped == {"too many missing calls": 1}


@pytest.mark.parametrize("block", [2, 1000])
def test_split_unphased_records_are_joined(block, monkeypatch):
    monkeypatch.setattr(htslib, "chunk_sites", lambda _: block)
    whole = np.sort(np.random.default_rng(0).integers(4, size=(5, 60, 2)), axis=2)
    split = (whole[:, None] == np.arange(1, 4)[:, None, None]).reshape(15, 60, 2).astype(np.int8)

    def spell(site, cells):
        cells[1], (cells[3], cells[4]) = str(10 + site // 3), [("C", "CAT"), ("CAT", "C"), ("CATAT", "C")][site % 3]

    cohort = read(edited(vcf_text(split, separator="/"), spell))
    assert np.array_equal(cohort.calls(), whole) and cohort.skipped == {"joined to another record of its site": 10}
    assert set(zip(cohort.sites.ref, cohort.sites.alt, strict=True)) == {("CATAT", "CATATAT,CAT,C")}
    assert len(read(edited(vcf_text(split), spell)).sites) == 15  # the phase keeps their alleles apart


def test_a_snp_and_a_deletion_at_one_position_stay_two_sites():
    def spell(site, cells):
        cells[1], cells[3:5] = str(10 + site // 2), [["A", "G"], ["AT", "A"]][site % 2]

    assert len(read(edited(vcf_text(random_calls(np.random.default_rng(0), 6, 9), separator="/"), spell)).sites) == 6
