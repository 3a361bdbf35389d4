"""Labels through the commands, and the manual's worked example."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genomator_core as gt
from genomator_core.metrics.analyses.association import by_status, simulated_statuses
from tests.factories import structured_cohort

MANUAL = Path(__file__).parents[2] / "docs" / "research.md"


@pytest.fixture
def study(tmp_path):
    people = structured_cohort(480, 100)
    made = by_status(people, simulated_statuses([people], 0)[0])
    gt.write_cohort(made, tmp_path / "study.bed")
    (tmp_path / "study.labels.tsv").unlink()
    rows = zip(people.samples, people.populations, made.populations, strict=True)
    lines = (
        f"{name},{'tiny' if name < 'REAL0004' else label},{1 + (status == 'case')}\n" for name, label, status in rows
    )
    (tmp_path / "table.csv").write_text("sample,pop,Status\n" + "".join(lines))
    return made


def labels_in(path):
    return Counter(pd.read_table(path)["label"])


def test_the_worked_example(study, tmp_path, genetics_tools):
    seeded = 'genomator-tuner() { command genomator-tuner "$@" --seed 0; }\n'  # a reader's seed stays secret
    script = seeded + re.search(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    real, made = (
        np.log(pd.read_table(tmp_path / f"{name}.PHENO1.glm.logistic.hybrid")["OR"]) for name in ("real", "synthetic")
    )
    assert real.corr(made) > 0.6
    share, report = tmp_path / "release" / "share", (tmp_path / "release/private/review.html").read_text()
    assert labels_in(share / "synthetic.labels.tsv") == {"case": 200, "control": 200}
    assert "Label given away" in report.split("</section>")[0] and "own case status" in report
    assert "synthetic.labels.tsv" in (share / "README.txt").read_text()


def test_labels_come_from_a_fileset_or_several_columns(run, study):
    made = run("generate", "study.bed", "-o", "a.vcf.gz", "--by-label", "--label-counts", "Case=7,control=3")
    assert (made["labels"], labels_in(made["labels"])) == ("a.labels.tsv", {"case": 7, "control": 3})
    assert run("reverse", "study.bed", "a.vcf.gz", "--by-label", "--seconds", 0)["incompatible_genomes"] == 0
    assert "earlier run" in run("generate", "study.bed", "-o", "a.bcf", "--count", 2)["warnings"][-1]
    for column in ("pop,pheno", "pop,status"):
        table = ["study.bed", "--populations", "table.csv", "--label-column", column]
        assert len(run("inspect", *table)["populations"]) == 8
    assert "tiny/case (" in run("generate", *table, "-o", "b.pgen", "--by-label", status=2)["error"]
    small = ["--by-label", "--label-counts", "equal", "--count", 12, "--drop-labels", "tiny/case,tiny/control"]
    assert set(labels_in(run("generate", *table, "-o", "b.pgen", *small)["labels"]).values()) == {2}


def test_a_labelled_release_is_remade_without_its_table(run, study):
    label = sorted(set(structured_cohort(6, 10).populations))[0]
    options = ["--populations", "table.csv", "--by-label", "--merge-labels", f"tiny,{label}", "--count", 120]
    made = run("release", "study.bed", "-o", "out", "-n", 30, *options)
    assert made["metrics"]["label_advantage"]["value"] is not None and made["analyses"]["fst"]["value"] > 0.05
    run("remake", "out/private/record.json", "study.bed", "-o", "again.vcf.gz")
    assert Path("again.labels.tsv").read_text() == Path(made["labels"]).read_text()
    assert f"{label}+tiny" in json.loads(Path("out/private/record.json").read_text())["quotas"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--label-counts equal", "goes with --by-label"),
        ("--by-label --label-counts case:3", "cannot be read"),
        ("--by-label --label-counts case=3", "given for control"),
        ("--by-label --label-column sex", "no column 'sex'. Choose from: PHENO"),
        ("--by-label --drop-labels case,control", "leave out everyone"),
        ("--by-label --min-separation 2", "between labels"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(run, study, options, words):
    assert words in run("generate", "study.bed", "-o", "a.bed", *options.split(), status=2)["error"]
    assert not list(Path().glob("a.*"))


def test_a_named_column_is_used_where_the_usual_one_contradicts_itself(run, study):
    Path("twice.csv").write_text("sample,pop,site\nREAL0000,A,x\nREAL0000,B,x\nREAL0001,B,y\n")
    found = run("inspect", "study.bed", "--populations", "twice.csv", "--label-column", "site")["populations"]
    assert (found["x"], found["y"]) == (1, 1)


def test_case_status_is_read_however_its_numbers_are_spelled(run, study):
    Path("floats.csv").write_text("sample,status\nREAL0000,1.0\nREAL0001,2E+00\nREAL0002,2\nREAL0003,-9.0\n")
    found = run("inspect", "study.bed", "--populations", "floats.csv")["populations"]
    assert found == {"No label": 477, "case": 2, "control": 1}
