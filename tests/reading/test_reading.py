import gzip
import subprocess
import threading
from dataclasses import replace

import numpy as np
import psutil
import pytest
from hypothesis import given, settings

import genomator_core as gt
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats import files, htslib
from genomator_core.reading.formats.files import InputFile
from tests.factories import awkward_calls, random_calls, read, vcf_text
from tests.reading.oddities import CALLS, CLEAN, HEADER, LINES, REFUSED, SAME_AS_CLEAN, changed, zipped


@pytest.fixture(scope="module")
def clean():
    cohort = read(CLEAN)
    assert np.array_equal(cohort.calls(), CALLS)
    return cohort


@pytest.mark.parametrize("kind", SAME_AS_CLEAN)
def test_another_spelling_reads_as_the_clean_file(kind, clean):
    assert read(SAME_AS_CLEAN[kind], name="no-telling-name").digest == clean.digest


@pytest.mark.parametrize("kind", ["windows", "utf-16", "bgzip"])
def test_chunk_borders_do_not_matter(kind, clean, monkeypatch):
    monkeypatch.setattr(files, "_CHUNK", 17)
    assert read(SAME_AS_CLEAN[kind]).digest == clean.digest


@pytest.mark.parametrize("kind", REFUSED)
def test_a_broken_file_is_refused_by_name_and_cause(kind):
    content, message = REFUSED[kind]
    threads, children = threading.active_count(), len(psutil.Process().children())
    with pytest.raises(gt.InputError, match=f"^cohort.vcf: .*{message}"):
        read(content)
    assert threading.active_count() <= threads and len(psutil.Process().children()) <= children


@settings(max_examples=25)
@given(awkward_calls())
def test_every_kind_of_call_is_read_as_written(calls):
    haploid = calls.shape[2] == 2 and (calls[:, :, 1] == -2).all()
    assert np.array_equal(read(vcf_text(calls)).calls(), calls[:, :, :1] if haploid else calls)


def test_unphased_calls_are_put_in_one_order():
    cohort = read(vcf_text(CALLS, separator="/"))
    assert np.array_equal(cohort.calls(), np.sort(CALLS, axis=2))
    assert not cohort.sites.phased.any()


@pytest.mark.parametrize(
    ("call", "expected"), [("./.", [-1, -1]), (".", [-1, -2]), ("0|.", [-1, -1]), (".|1", [-1, -1]), ("1", [1, -2])]
)
def test_missing_is_never_the_reference_allele(call, expected):
    cohort = read(changed(call=call))
    assert cohort.calls()[5, 0].tolist() == expected
    assert cohort.sites.phased.all()
    assert bool(cohort.notes) == (call in ("0|.", ".|1"))


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"keys": "DP"}, "no genotype"),
        ({"call": "0|1|1"}, "more than two"),
        ({"alt": ".", "call": "1|1"}, "not named"),
        ({"alt": ",".join(["C"] * 130)}, "more than 124"),
    ],
)
def test_an_unusable_record_is_counted_under_its_reason(fields, reason):
    cohort = read(changed(**fields))
    assert np.array_equal(cohort.calls(), np.delete(CALLS, 5, axis=0))
    assert [(reason in text, count) for text, count in cohort.skipped.items()] == [(True, 1)]


def test_a_haploid_last_call_needs_no_newline():
    calls = CALLS.copy()
    for first_haploid_site in (20, 29):
        calls[:] = CALLS
        calls[first_haploid_site:, [3, 11], 1] = -2
        assert np.array_equal(read(vcf_text(calls)[:-1]).calls(), calls)


def test_a_crash_of_the_decoder_is_a_refusal(monkeypatch):
    monkeypatch.setattr(htslib, "_COMMAND", [htslib._COMMAND[0], "-c", "import os; os.kill(os.getpid(), 9)"])
    with pytest.raises(gt.InputError, match=r"cannot be read|cannot read"):
        read(CLEAN.replace("\tGT\t", "\tGT:DP\t"))


def test_a_decoder_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(htslib, "_COMMAND", [htslib._COMMAND[0], "-c", "import time; time.sleep(600)"])
    monkeypatch.setattr(htslib, "_STALL_SECONDS", 0.3)
    with pytest.raises(gt.InputError):
        read(CLEAN.replace("\tGT\t", "\tGT:DP\t"))


def test_files_of_the_same_people_make_one_cohort(clean):
    names = [f"P{person:02d}" for person in range(12, 0, -1)]
    second = vcf_text(CALLS[:, ::-1], names).replace("\n1\t", "\nX\t")
    both = gt.read_cohort(
        [InputFile.in_memory("x.vcf", second.encode()), InputFile.in_memory("1.vcf", CLEAN.encode())], KEEP_ALL
    )
    assert both.samples == tuple(names)
    assert [name for name, _ in both.sites.runs()] == ["1", "X"]
    assert np.array_equal(both.calls(), np.concatenate([CALLS, CALLS])[:, ::-1])
    with pytest.raises(gt.InputError, match="different people"):
        read(zipped(a_vcf=CLEAN, b_vcf=CLEAN.replace("P12", "P13")))


def test_repeated_positions_stay_and_exact_repeats_go():
    cohort = read(CLEAN + LINES[9] + LINES[9].replace("\tC\t", "\tG\t"), gt.Filters(min_maf=0))
    assert cohort.sites.alt[cohort.sites.position == 1685].tolist() == ["C", "G"]
    assert cohort.skipped == {"duplicate of an earlier site": 1}


def hapt(names, rows):
    return "".join(f"Real {name} {' '.join(map(str, row))}\n" for name, row in zip(names, rows, strict=True))


HAPT = hapt([f"P{person + 1:02d}_{side}" for person in range(12) for side in "AB"], CALLS.reshape(30, 24).T)
LEGEND = "id position a0 a1\n" + "".join(f"1:{1000 + 137 * site}_A_C {1000 + 137 * site} A C\n" for site in range(30))


def test_hapt(clean):
    assert read(zipped(a_hapt=HAPT, b_legend=LEGEND)).digest == clean.digest
    bare = read(HAPT, name="unnamed")
    assert np.array_equal(bare.calls(), CALLS) and not bare.sites.placed and "no legend" in bare.notes[0]
    assert read(hapt("abc", [[0, 1], [1, 1], [0, 0]])).calls().tolist() == [[[0], [1], [0]], [[1], [1], [0]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HAPT[:-9], "truncated"),
        (HAPT + "x y 2\n", "allele '2'"),
        (HAPT.rsplit("Real", 1)[0], "P12 has only one"),
        (zipped(a_hapt=HAPT, a_legend=LEGEND.rsplit("1:", 1)[0]), "legend has 29"),
    ],
    ids=range(4),
)
def test_broken_hapt(content, message):
    with pytest.raises(gt.InputError, match=message):
        read(content, name="a.hapt")


@pytest.mark.usefixtures("genetics_tools")
@pytest.mark.parametrize("style", ["b", "u"])
def test_bcf_from_bcftools(style):
    calls = random_calls(np.random.default_rng(0), 30, 12, alleles=4, missing=0.1, haploid=0.4)
    content = subprocess.run(
        ["bcftools", "view", f"-O{style}"], input=vcf_text(calls).encode(), capture_output=True, check=True
    ).stdout
    assert read(content).digest == read(vcf_text(calls)).digest
    for cut in (content[:-40], (gzip.decompress(content) if content[0] == 0x1F else content)[:-5]):
        with pytest.raises(gt.InputError, match="truncated"):
            read(cut)


@pytest.mark.usefixtures("genetics_tools")
def test_plink_from_plink2(tmp_path):
    text = vcf_text(random_calls(np.random.default_rng(0), 30, 13, missing=0.1), separator="/")
    (tmp_path / "a.vcf").write_text(text)
    subprocess.run(
        ["plink2", "--vcf", "a.vcf", "--make-bed", "--out", "set.v1"], cwd=tmp_path, capture_output=True, check=True
    )
    uploads = [
        InputFile.in_memory(path.name, path.read_bytes())
        for path in sorted(tmp_path.glob("set.v1.*"))
        if path.suffix != ".log"
    ]
    assert (
        gt.read_cohort(tmp_path / "set.v1.bed", KEEP_ALL).digest
        == gt.read_cohort(uploads, KEEP_ALL).digest
        == read(text).digest
    )
    with pytest.raises(gt.InputError, match=r"needs its \.bim and its \.fam"):
        gt.read_cohort(uploads[:2])
    with pytest.raises(gt.InputError, match="truncated"):
        gt.read_cohort([replace(uploads[0], size=50), *uploads[1:]])


@pytest.mark.usefixtures("genetics_tools")
@pytest.mark.parametrize("separator", "|/")
def test_pgen_from_plink2(tmp_path, separator):
    text = vcf_text(random_calls(np.random.default_rng(0), 30, 13, alleles=4, missing=0.1), separator=separator)
    (tmp_path / "a.vcf").write_text(text.replace("PASS", "LowQual", 1))
    subprocess.run(
        ["plink2", "--vcf", "a.vcf", "--make-pgen", "--out", "set"], cwd=tmp_path, capture_output=True, check=True
    )
    filters = gt.Filters(min_maf=0, max_missing=1, samples=("P02", "P05", "P13"))
    found, expected = (gt.read_cohort(tmp_path / name, filters) for name in ("set.pgen", "a.vcf"))
    assert found.digest == expected.digest and len(found.sites) == 29 and found.sites.phased.all() == (separator == "|")
    (tmp_path / "set.pgen").write_bytes((tmp_path / "set.pgen").read_bytes()[:-30])
    with pytest.raises(gt.InputError, match="truncated"):
        gt.read_cohort(tmp_path / "set.psam")


@pytest.mark.parametrize(
    ("name", "content", "command"),
    [
        ("a.hap.gz", gzip.compress(b"0 1 0 0\n1 1 0 0\n"), "bcftools convert --haplegendsample2vcf"),
        ("a.ped", b"F P 0 0 1 -9 A C\n", "plink2 --pedmap"),
        ("unnamed", bytes(16) + b"bgen" + bytes(8), "plink2 --bgen"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_its_conversion(name, content, command):
    with pytest.raises(gt.InputError, match=command):
        read(content, name=name)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("https://localhost/a.vcf", "is a URL"),
        ("no-such.vcf", "Cannot open"),
        (".", "is a folder"),
        ("a\0b", "Cannot open"),
    ],
)
def test_paths_that_are_no_file(path, message):
    with pytest.raises(gt.InputError, match=message):
        gt.read_cohort(path)


def test_reading_can_be_cancelled():
    control = gt.Control(lambda stage, done, total: control.cancel())
    with pytest.raises(gt.CancelledError):
        gt.read_cohort(InputFile.in_memory("a.vcf", (HEADER + LINES[5] * 100_000).encode()), control=control)


@pytest.mark.parametrize(
    ("lines", "build"),
    [
        ("##reference=file:///secret/human_g1k_v37.fasta", "GRCh37"),
        ("##contig=<ID=chr1,length=248956422>", "GRCh38"),
        ("##contig=<ID=7,length=5,assembly=mm10>", "GRCm38"),
        ("##reference=hg19\n##contig=<ID=chr1,length=248956422>", ""),
        ("##reference=/lab37/my_genome.fa\n##command=liftover hg19", ""),
    ],
)
def test_the_build_is_our_own_word_for_what_the_header_agrees_on(lines, build):
    assert read(CLEAN.replace("##contig", f"{lines}\n##contig", 1)).build == build
