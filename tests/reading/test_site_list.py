import gzip

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.reading.formats.files import InputFile
from tests.factories import read, vcf_text
from tests.reading.oddities import CALLS, CLEAN

WANTED = [2, 3, 17]
POSITIONS = [1000 + 137 * site for site in WANTED]
VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" + "".join(
    f"chr1\t{position}\t.\tA\tC\t.\t.\t.\n" for position in POSITIONS
)
BED = "".join(f"chr1\t{position - 1}\t{position}\tname\n" for position in reversed(POSITIONS))
BIM = "".join(f"1 rs 0 {position} c a\n" for position in POSITIONS)


def filters(name, content, **others):
    content = content.encode() if isinstance(content, str) else content
    return gt.Filters(sites=InputFile.in_memory(name, content), **others)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.vcf", VCF),
        ("a.txt", VCF),
        ("a.vcf.gz", gzip.compress(VCF.encode())),
        ("a.bed", BED),
        ("A.BED", "track name=x\nchrom\tstart\tend\n" + BED),
        ("a.bed", BED.replace("\n", "\r\n").encode("utf-16")),
        ("a.bim", BIM),
        ("a.bim", BIM.replace(" ", "\t").replace("rs", "rs 1")),
        ("a.vcf", VCF.replace("\t.\tA", "\trs 1\tA")),
    ],
)
def test_each_format_gives_the_listed_sites_whatever_their_frequency(name, content):
    cohort = read(CLEAN, filters(name, content, min_maf=0.5))
    assert np.array_equal(cohort.calls(), CALLS[WANTED])
    assert cohort.skipped == {"not on the list of sites": 27} and cohort.sites_from_outside
    assert "not applied" in cohort.notes[0]


def test_a_bed_interval_leaves_out_its_start_and_takes_in_its_end():
    assert read(CLEAN, filters("a.bed", "1\t1137\t1411\n1\t1200\t1201\n")).sites.position.tolist() == [1274, 1411]


def test_alleles_that_are_not_listed_are_not_released():
    calls = CALLS.copy()
    calls[2, 0] = 2
    cohort = read(
        vcf_text(calls), filters("a.vcf", VCF.replace(f"{POSITIONS[1]}\t.\tA\tC", f"{POSITIONS[1]}\t.\tA\tT"))
    )
    assert cohort.sites.alt.tolist() == ["C", "C"] and cohort.calls()[0, 0].tolist() == [-1, -1]
    assert "1 listed sites or alleles are not in the input" in cohort.notes[1]


def test_listed_sites_outside_the_region_are_not_missed():
    assert read(CLEAN, filters("a.bim", BIM, region="1:1-2000")).notes == ()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.bed", b"\x6c\x1b\x01", "Give its .bim"),
        ("a.bcf", b"BCF\x02\x02", "bcftools view -G"),
        ("a.txt", BED, "format cannot be told"),
        ("a.bed", "1\t1274\t1274\n", "write position 1274 as 1273 and 1274"),
        ("a.bed", "1,1273,1274\n", "1 of the 3 columns"),
        ("a.bim", BIM + "1 rs 0 1e3 A C\n", "Line 4 has the position '1e3'"),
        ("a.vcf", "", "lists no site"),
        ("a.bed", "2\t5\t6\n", "same genome build"),
    ],
)
def test_a_bad_list_is_refused_with_a_remedy(name, content, message):
    with pytest.raises(gt.InputError, match=message):
        read(CLEAN, filters(name, content))
