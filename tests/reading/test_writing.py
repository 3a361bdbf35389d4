import gzip
import re
import subprocess
import sys

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats import htslib
from tests.factories import cohort_of, random_calls, read, vcf_text
from tests.processes import limited
from tests.reading.oddities import CLEAN

AWKWARD = {
    "phased": vcf_text(random_calls(np.random.default_rng(0), 40, 30, alleles=13, missing=0.1)),
    "unphased": vcf_text(random_calls(np.random.default_rng(1), 40, 30), separator="/"),
    "haploid": vcf_text(random_calls(np.random.default_rng(2), 40, 30, ploidy=1, missing=0.1)),
    "mixed ploidy": vcf_text(random_calls(np.random.default_rng(3), 40, 30, haploid=0.5)),
    "half calls": CLEAN.replace("\t0|1", "\t0|."),
    "symbolic": CLEAN.replace("\tA\tC\t", "\tA\t<DEL>\t"),
}


@pytest.mark.parametrize("suffix", [".vcf", ".vcf.gz", ".bcf"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_output_reads_back_and_satisfies_bcftools_and_plink2(kind, suffix, tmp_path, genetics_tools):
    made, path = (
        gt.generate(read(AWKWARD[kind]), gt.Genomator(8, 0, 0), count=20, seed=0).cohort,
        tmp_path / f"out{suffix}",
    )
    gt.write_cohort(made, path)
    assert gt.read_cohort(path, KEEP_ALL).digest == made.digest
    viewed = subprocess.run(["bcftools", "view", path], capture_output=True, check=True)
    assert viewed.stderr == b""
    assert read(viewed.stdout).digest == made.digest
    plink = subprocess.run(
        ["plink2", "--bcf" if suffix == ".bcf" else "--vcf", path, "--make-pgen", "--out", tmp_path / "p"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Warning" not in plink.stdout + plink.stderr


def test_nothing_of_the_source_leaves_but_coordinates_and_alleles(tmp_path):
    text = (
        CLEAN.replace("##contig", "##patients=SECRET\n##contig")
        .replace("\t.\tPASS\t.\t", "\t77\tSECRET\tSECRET=1\t")
        .replace("\trs", "\tSECRET")
    )
    gt.write_cohort(gt.generate(read(text), gt.Genomator(8), count=3, seed=987654321).cohort, tmp_path / "out.vcf.gz")
    written = gzip.decompress((tmp_path / "out.vcf.gz").read_bytes()).decode()
    assert not re.search("SECRET|P0|\t77\t|987654321", written)
    assert re.fullmatch(
        r"(##[^\n]*\n){4}#CHROM[^\n]*\tSYN000003\n(1\t\d+\t\.\tA\tC\t\.\t\.\t\.\tGT(\t[01]\|[01]){3}\n){30}", written
    )


def test_a_chromosome_name_cannot_break_out_of_the_header(tmp_path, genetics_tools):
    source = read(CLEAN.replace("\n1\t", '\n<b>x</b>,length="1">\t'))
    made = gt.generate(source, gt.Genomator(8), count=3, seed=0).cohort
    gt.write_cohort(made, tmp_path / "out.vcf")
    assert subprocess.run(["bcftools", "view", tmp_path / "out.vcf"], capture_output=True, check=True).stderr == b""
    assert gt.verify(source, gt.read_cohort(tmp_path / "out.vcf", KEEP_ALL)).passed


def test_output_replaces_a_file_only_by_force_and_never_an_input(tmp_path):
    source, other, link = tmp_path / "in.vcf", tmp_path / "other.vcf", tmp_path / "link.vcf"
    source.write_text(CLEAN)
    other.write_text("mine")
    link.symlink_to(source)
    made = gt.generate(gt.read_cohort(source), gt.Genomator(8), count=2).cohort
    for target, force, message in (
        (other, False, "--force"),
        (source, True, "destroy the input"),
        (link, True, "destroy the input"),
        (tmp_path / "a.txt", False, "no format"),
        (tmp_path / "no" / "a.vcf", False, "does not exist"),
    ):
        with pytest.raises(gt.InputError, match=message):
            gt.write_cohort(made, target, force=force)
    assert (source.read_text(), other.read_text()) == (CLEAN, "mine")
    gt.write_cohort(made, other, force=True)
    assert other.read_text().startswith("##fileformat")


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "out.vcf.gz"
    target.write_text("mine")
    control = gt.Control(lambda stage, done, total: control.cancel())
    with pytest.raises(gt.CancelledError):
        gt.write_cohort(cohort_of(np.zeros((5, 2, 2))), target, force=True, control=control)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("suffix", [".vcf", ".vcf.gz", ".bcf"])
def test_a_full_disk_is_an_error_and_leaves_nothing(suffix, cohort_file, tmp_path):
    command = [sys.executable, "-m", "genomator_app.cli", "generate", cohort_file, "--seed", "0", "-o"]
    subprocess.run([*command, tmp_path / f"whole{suffix}"], check=True, capture_output=True)
    room = (tmp_path / f"whole{suffix}").stat().st_size - 10
    cut = subprocess.run(limited("FSIZE", room, [*command, tmp_path / f"cut{suffix}"]), capture_output=True, text=True)
    assert cut.returncode == 2 and "space" in cut.stderr and "Traceback" not in cut.stderr
    assert [path.name for path in tmp_path.iterdir()] == [f"whole{suffix}"]


def test_a_bcf_that_ran_out_of_room_is_noticed(cohort_file, tmp_path, monkeypatch):
    htslib.convert_to_bcf(cohort_file, tmp_path / "whole.bcf")
    for lacking in (5, 3000):
        room = (tmp_path / "whole.bcf").stat().st_size - lacking
        with monkeypatch.context() as patch, pytest.raises(gt.InputError, match="free space"):
            patch.setattr(htslib, "_COMMAND", limited("FSIZE", room, htslib._COMMAND))
            htslib.convert_to_bcf(cohort_file, tmp_path / "cut.bcf")
