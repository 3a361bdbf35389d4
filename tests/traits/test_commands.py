"""Traits, from the command line to plink2."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genomator_core as gt
from genomator_core.release.earlier import history_of
from genomator_core.saved.record import Record
from tests.factories import structured_cohort

MANUAL = Path(__file__).parents[2] / "docs" / "research.md"
SETTING = ("-n", 30, "-z", 1, "--reach", 10)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, people, random = tmp_path_factory.mktemp("study"), structured_cohort(480, 100), np.random.default_rng(0)
    gt.write_cohort(people, folder / "study.bed")
    copies = people.calls().sum(axis=2)
    columns = {
        "IID": people.samples,
        "pop": people.populations,
        "T2D": 1 + (copies[20] - copies[20].mean() + random.normal(0, 0.7, 480) > 0),
        "HDL": (1.5 + 0.3 * copies[70] + random.normal(0, 0.3, 480)).round(2),
    }
    pd.DataFrame(columns).assign(FID=people.samples)[["FID", *columns]].to_csv(
        folder / "traits.tsv", sep="\t", index=False
    )
    return folder


@pytest.fixture
def here(study, tmp_path):
    shutil.copytree(study, tmp_path, dirs_exist_ok=True)


@pytest.fixture(scope="module")
def released(study, genetics_tools):
    """By the manual's worked example."""
    seeded = 'genomator-tuner() { command genomator-tuner "$@" --seed 0; }\n'  # a reader's seed stays secret
    script = seeded + re.search(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script], cwd=study, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return study / "release"


def test_the_worked_example(released, study, run):
    for scan, site in (("T2D.glm.logistic.hybrid", 20), ("HDL.glm.linear", 70)):
        real, made = (pd.read_table(study / f"{name}.{scan}") for name in ("real", "synthetic"))
        assert real["P"].idxmin() == made["P"].idxmin() == site and made["P"].min() < 1e-8
    share, review = released / "share", (released / "private/review.html").read_text()
    assert "Trait given away" in review.split("</section>")[0] and "Are the effects the same size?" in review
    sheet = (share / "report.html").read_text()
    assert "T2D (case status), HDL (measurement)" in sheet and "an absent hit is no finding" in sheet
    assert "Trait given away" in sheet and "synthetic.traits.tsv" in (share / "README.txt").read_text()

    record = released / "private/record.json"
    run("remake", record, study / "study.bed", "-o", "again.vcf.gz")
    assert Path("again.traits.tsv").read_text() == (share / "synthetic.traits.tsv").read_text()
    people = gt.with_traits(gt.read_cohort(study / "study.bed"), ["T2D", "HDL"], study / "traits.tsv")
    (earlier,) = history_of(gt.read_cohort(study / "study.bed"), [record], gt.Control()).counted
    assert earlier.cohort.traits.digest == people.traits.digest
    later = gt.judge(
        gt.read_cohort(study / "study.bed"),
        gt.Genomator(30, 1, reach=10),
        count=20,
        limits={"trait_advantage": 0},
        earlier=record,
    )
    assert not later.passed and "is guessed right" in later.checks[0].estimate.note

    saved = json.loads(record.read_text())
    saved["trait_model"]["equations"][0]["weights"].pop()
    Path("damaged.json").write_text(json.dumps(saved))
    with pytest.raises(gt.InputError, match="trait_model"):
        Record.load("damaged.json")


def test_a_file_has_the_traits_that_python_draws_and_they_go_with_labels(run, here):
    options = ["--traits", "traits.tsv", "--trait", "HDL", "--populations", "traits.tsv", "--by-label", "--seed", 4]
    made = run("generate", "study.bed", "-o", "a.pgen", *SETTING, "--count", 50, *options)
    people = gt.with_traits(gt.by_label(gt.read_cohort("study.bed", populations="traits.tsv")), "HDL", "traits.tsv")
    expected = gt.generate(people, gt.Genomator(30, 1, reach=10), count=50, seed=4).cohort.traits["HDL"]
    assert (made["traits"], made["labels"]) == ("a.traits.tsv", "a.labels.tsv")
    assert pd.read_table("a.traits.tsv")["HDL"].tolist() == pd.read_table("a.psam")["HDL"].tolist() == expected.tolist()
    assert list(pd.read_table("a.psam")) == ["#IID", "SEX", "HDL", "LABEL"]
    assert (
        "a.traits.tsv is from an earlier run"
        in run("generate", "study.bed", "-o", "a.bcf", "--count", 2)["warnings"][-1]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o a.bed --traits traits.tsv", "There are: pop, T2D, HDL"),
        ("-o a.bed --traits traits.tsv --trait pop", "text where numbers should be"),
        ("-o a.bed --trait HDL", "--traits"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(run, here, options, words):
    assert words in run("generate", "study.bed", *options.split(), status=2)["error"]
    assert not list(Path().glob("a.*"))


def test_the_table_of_real_traits_is_never_written_over(run, here):
    Path("traits.tsv").rename("a.traits.tsv")
    options = ["-o", "a.bed", "--traits", "a.traits.tsv", "--trait", "HDL", "--force"]
    assert "would destroy the input" in run("generate", "study.bed", *options, status=2)["error"]
