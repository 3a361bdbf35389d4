import subprocess
from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.reading.filters import KEEP_ALL
from tests.factories import cohort_of, on_chromosomes, random_calls

LABELS = ("EUR/case/male", "1 b/control/female", "=1+1/control/female", "NA", "1_b/control/female")


def plink(folder, flag, *more):
    done = subprocess.run(["plink2", flag, "a", *more], cwd=folder, capture_output=True, text=True, check=True)
    assert "Warning" not in done.stdout + done.stderr and "Error" not in done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("suffix", "flag", "alleles", "phased"),
    [("bed", "--bfile", 2, False), ("pgen", "--pfile", 4, True), ("pgen", "--pfile", 3, False)],
)
def test_plink_reads_a_fileset_with_its_labels_and_so_do_we(tmp_path, genetics_tools, suffix, flag, alleles, phased):
    calls = random_calls(np.random.default_rng(0), 150, 20, alleles=alleles, missing=0.1)
    calls[100:, ::5, 1] = -2
    if not phased:
        calls[:, :] = np.where(calls[:, :, 1:] == -2, calls, np.sort(calls, axis=2))
    people = gt.by_label(replace(on_chromosomes(cohort_of(calls, phased), chr1=100, chrX=50), populations=LABELS * 4))
    gt.write_cohort(people, tmp_path / f"a.{suffix}")
    said = plink(tmp_path, flag, "--export", "vcf", "id-paste=iid", "--out", "back")
    assert "(16 females, 4 males;" in said
    assert "4 cases, 12 controls" in said or "2 phenotypes" in said
    for path in (f"a.{suffix}", "back.vcf"):
        again = gt.read_cohort(tmp_path / path, KEEP_ALL).calls()
        known = calls[:, :, 0] >= 0
        assert np.array_equal(again[known], calls[known]) and (again[~known, 0] == -1).all()
    rows = [line.split("\t") for line in (tmp_path / "a.labels.tsv").read_text().splitlines()]
    assert rows[:4] == [
        ["sample", "label"],
        ["REAL0000", LABELS[0]],
        ["REAL0001", LABELS[1]],
        ["REAL0002", "'" + LABELS[2]],
    ]
    table = (tmp_path / ("a.fam" if suffix == "bed" else "a.psam")).read_text().splitlines()[-20:]
    assert len({line.split("\t")[0 if suffix == "bed" else -1] for line in table}) == len(LABELS)
    assert gt.read_cohort(tmp_path / f"a.{suffix}", label_columns=["pheno", "sex"]).populations[:2] == (
        "case/male",
        "control/female",
    )


def test_nothing_is_written_unless_all_can_be(tmp_path, cohort):
    (tmp_path / "a.fam").write_text("mine")
    with pytest.raises(gt.InputError, match=r"a\.fam already exists"):
        gt.write_cohort(cohort, tmp_path / "a.bed")
    control = gt.Control()
    control.cancel()
    for name in ("b.pgen", "b.bed"):
        with pytest.raises(gt.CancelledError):
            gt.write_cohort(gt.by_label(cohort), tmp_path / name, control=control)
    assert [path.name for path in tmp_path.iterdir()] == ["a.fam"]
