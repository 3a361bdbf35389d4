"""Labels through the commands, and the manual's worked example."""

import json
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import genomator_core as gt
from tests.factories import by_status, structured_cohort


@pytest.fixture
def study(tmp_path):
    people = structured_cohort(480, 100)
    made = by_status(people)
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


def test_labels_come_from_a_fileset_or_several_columns(run, study):
    made = run("generate", "study.bed", "-o", "a.vcf.gz", "--by-label", "--label-counts", "Case=7,control=3")
    assert (made["labels"], labels_in(made["labels"])) == ("a.labels.tsv", {"case": 7, "control": 3})
    assert any("--trait" in warning for warning in made["warnings"])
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
    assert "Label given away" in Path(made["review"]).read_text().split("</section>")[0]
    assert "synthetic.labels.tsv" in Path("out/share/README.txt").read_text()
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
