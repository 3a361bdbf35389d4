import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import genomator_core as gt
from genomator_app.cli.main import main
from tests.factories import random_calls, vcf_text
from tests.processes import after
from tests.reading.oddities import CLEAN, REFUSED, SAME_AS_CLEAN


def test_inspect(run, tmp_path):
    (tmp_path / "a.vcf").write_bytes(SAME_AS_CLEAN["utf-16"])
    (tmp_path / "keep.txt").write_text("P01\nP02\nP03\n")
    result = run(
        "inspect", "a.vcf", "--min-maf", "0", "--region", "chr1:1-2000", "--samples", "keep.txt", "--haplotypes"
    )
    assert (result["samples"], result["sites"], result["skipped"]) == (6, 8, {"outside the region": 22})
    assert result["warnings"]


@pytest.mark.parametrize("kind", REFUSED)
def test_a_broken_file_is_status_2(run, tmp_path, kind):
    (tmp_path / "cohort.vcf").write_bytes(REFUSED[kind][0])
    assert run("generate", "cohort.vcf", "-o", "out.vcf", status=2)["error"].startswith("cohort.vcf: ")
    assert os.listdir(tmp_path) == ["cohort.vcf"]


@pytest.mark.parametrize(
    "arguments",
    [
        "evaluate -n 0",
        "evaluate -n 121",
        "evaluate -z nan",
        "evaluate --count 0",
        "evaluate --seed -1",
        "evaluate --workers 0",
        "evaluate --holdout x",
        "evaluate --nonsense",
        "evaluate --reach 0",
        "evaluate --preset best",
        "evaluate --method markov --reach 5",
        "sweep --reach 0",
        "exposure --z-values 1,x",
        "exposure --iterations 0",
        "exposure -n 500",
        "sweep --limit x=1",
        "recommend --count 0",
        "recommend --reach 0",
        "sweep --accuracy x",
        "generate -o out.txt",
        "generate -o out.vcf --count 0",
        "generate -o out.vcf -n 241",
        "serve --port 0",
        "serve --data-dir nowhere",
    ],
)
def test_bad_usage_is_status_2(run, cohort_file, arguments):
    command, *options = arguments.split()
    assert run(command, cohort_file, *options, status=2)["error"]


def test_generate_verify_and_reverse(run, cohort, cohort_file):
    made = run("generate", cohort_file, "-o", "out.bcf", "-n", 60, "--count", 12, "--min-maf", 0)
    assert (
        gt.read_cohort("out.bcf", gt.Filters(0)).digest
        == gt.generate(cohort, gt.Genomator(60), count=12, seed=made["seed"]).cohort.digest
    )
    assert "--force" in run("generate", cohort_file, "-o", "out.bcf", status=2)["error"]
    assert "destroy the input" in run("generate", cohort_file, "-o", cohort_file, "--force", status=2)["error"]
    assert "Raise N" in run("generate", cohort_file, "-o", "none.vcf", "-n", 5, "-z", 4, status=3)["error"]
    assert os.listdir() == ["out.bcf"]
    run("generate", cohort_file, "-o", "out.bcf", "-n", 60, "--count", 12, "--seed", 0, "--force")
    checked = run("verify", cohort_file, "out.bcf")
    assert (checked["unseen_pairs"], checked["copies"]) == (0, 0)
    assert run("verify", cohort_file, cohort_file, status=1)["copies"] == 240
    genomes = run("reverse", cohort_file, "out.bcf", "-n", 60)["genomes"]
    assert [genome["compatible"] for genome in genomes] == [True] * 12
    assert set() < {name for genome in genomes for name in genome["exposed"]} < set(cohort.samples)


def test_evaluate_gives_the_librarys_numbers(run, cohort_file):
    expected = gt.evaluate(gt.read_cohort(cohort_file), gt.Genomator(20, 1), count=50, seed=4).metrics
    metrics = run("evaluate", cohort_file, "-n", 20, "-z", 1, "--count", 50, "--seed", 4)["metrics"]
    assert {key: gt.Estimate(**fields) for key, fields in metrics.items()} == expected
    assert (
        "Cannot open"
        in run("evaluate", cohort_file, "--synthetic", cohort_file, "--populations", "x", status=2)["error"]
    )
    audit = run("evaluate", cohort_file, "--synthetic", cohort_file)
    assert (
        audit["metrics"]["copy_rate"]["value"] == 1
        and audit["metrics"]["membership_auc"]["value"] is None
        and audit["alarms"]
    )


def test_exposure(run, cohort_file):
    curve = run("exposure", cohort_file, "-n", 60, "--z-values", "0,5,55", "--iterations", 40)["curve"]
    assert [point["z"] for point in curve] == [0, 5, 55]
    assert curve[0]["low"] > curve[1]["high"] and curve[2]["value"] is None


def test_from_sweep_to_release_and_back(run, cohort_file, tmp_path):
    grid = ["--n-values", "6,30", "--z-values", "0,4", "--count", 60]
    swept = run("sweep", cohort_file, *grid, "--limit", "membership_auc=0.85", "--csv", "a.csv", "--save", "a.json")
    assert [(point["n"], point["z"], point["feasible"]) for point in swept["points"]] == [
        (6, 0, True),
        (6, 4, False),
        (30, 0, True),
        (30, 4, True),
    ]
    assert any(point["pareto"] for point in swept["points"]) and swept["recommended"]["n"] == 30
    assert run("sweep", cohort_file, *grid, "--exploration", "a.json") == swept
    assert (
        "different cohort"
        in run("sweep", cohort_file, *grid, "--exploration", "a.json", "--min-maf", 0.2)["warnings"][0]
    )

    release = ["release", cohort_file, "-o", "out", "-n", 30, "--count", 80, "--exploration", "a.json", "--seed", 0]
    assert "breaks its limits" in run(*release, "--limit", "ld_error_percent=0.01", status=1)["error"]
    assert sorted(os.listdir()) == ["a.csv", "a.json"]
    assert run(*release)["overridden"] is False
    run("verify", cohort_file, "out/share/synthetic.vcf.gz")
    run("remake", "out/private/record.json", cohort_file, "-o", "again.vcf.gz")
    assert (tmp_path / "again.vcf.gz").read_bytes() == (tmp_path / "out/share/synthetic.vcf.gz").read_bytes()
    assert len(run("trace", "out/private/record.json", "SYN000080")["cluster"]) == 30
    assert "no genome" in run("trace", "out/private/record.json", "SYN000081", status=2)["error"]


@pytest.mark.parametrize(
    "command",
    ["inspect", "evaluate -n 5", "exposure -n 5", "sweep", "release -o out -n 5 --seed 0", "reverse a.vcf -n 5"],
)
def test_plain_output_is_readable_and_cannot_steer_a_terminal(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.vcf").write_text(CLEAN.replace("P01", "P\x1b[2J"))
    name, *options = command.split()
    assert main([name, "a.vcf", *options]) == 0
    out = capsys.readouterr().out
    assert len(out.splitlines()) >= 3 and "\x1b" not in out and "nan" not in out.split() and "None" not in out


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_nothing(cohort_file, tmp_path, interruption):
    command = [
        sys.executable,
        "-m",
        "genomator_app.cli",
        "generate",
        cohort_file,
        "-o",
        tmp_path / "out.vcf",
        "--count",
        "1000000",
        "-n",
        "100",
    ]
    interruptible = after("signal.signal(signal.SIGINT, signal.SIG_DFL)", command)
    with subprocess.Popen(interruptible, stderr=subprocess.PIPE, text=True) as process:
        while not os.listdir(tmp_path) and process.poll() is None:
            time.sleep(0.01)
        time.sleep(1)
        process.send_signal(interruption)
        assert "Traceback" not in process.communicate()[1]
    assert (process.returncode, os.listdir(tmp_path)) == (130, [])


@pytest.mark.parametrize("flags", [[], ["--haplotypes"]])
def test_an_honest_file_verifies_whatever_the_filters_dropped(run, cohort, tmp_path, flags):
    calls = cohort.calls()
    calls[:40, :6, 0] = 2  # rare ALT alleles
    lines = vcf_text(calls).splitlines(keepends=True)
    # Before one record, a twin with a single unphased carrier, which the filter drops.
    lines.insert(70, "\t".join([*lines[70].split("\t")[:9], "0/1", *["0|0"] * 239]) + "\n")
    (tmp_path / "a.vcf").write_text("".join(lines))
    run("generate", "a.vcf", "-o", "out.vcf", "-n", 30, "--count", 300, "--seed", 0, "--min-maf", 0.05, *flags)
    assert run("verify", "a.vcf", "out.vcf", *flags)["exact"]
    assert run("verify", "a.vcf", "out.vcf", "--region", "1:1-20000")["unread_sites"] > 0
    assert run("reverse", "a.vcf", "out.vcf", "-n", 1)["incompatible_genomes"] > 0


def test_a_release_on_a_list_of_sites_is_remade_without_the_list(run, cohort, cohort_file, tmp_path):
    positions = cohort.sites.position[::2].tolist()
    (tmp_path / "array.bim").write_text("".join(f"1\tx\t0\t{position}\tC\tA\n" for position in positions))
    assert (
        "destroy the input"
        in run("sweep", cohort_file, "--sites", "array.bim", "--csv", "array.bim", "--force", status=2)["error"]
    )
    made = run("release", cohort_file, "--sites", "array.bim", "-o", "out", "-n", 30, "--count", 40, "--seed", 0)
    assert made["metrics"]["site_list_auc"]["value"] == 0.5
    (tmp_path / "array.bim").unlink()
    run("remake", "out/private/record.json", cohort_file, "-o", "again.vcf")
    assert gt.read_cohort("again.vcf", gt.Filters(0)).sites.position.tolist() == positions


def test_verify_takes_a_list_of_sites_that_holds_no_repeated_record(run, tmp_path):
    lines = CLEAN.splitlines(keepends=True)
    (tmp_path / "a.vcf").write_text("".join([*lines, lines[-1]]))
    (tmp_path / "list.vcf").write_text("".join(lines[:-1]))
    run("generate", "a.vcf", "--sites", "list.vcf", "-o", "out.vcf", "--seed", 0)
    assert run("verify", "a.vcf", "out.vcf", "--sites", "list.vcf")["passed"]


def test_saved_results_are_not_reused_with_other_labels(run, cohort, cohort_file, tmp_path):
    rows = zip(cohort.samples, cohort.populations, strict=True)
    (tmp_path / "labels.csv").write_text("sample,population\n" + "".join(f"{name},{label}\n" for name, label in rows))
    sweep = ["sweep", cohort_file, "--n-values", "30", "--z-values", "0", "--count", 20]
    run(*sweep, "--save", "a.json")
    again = run(*sweep, "--exploration", "a.json", "--populations", "labels.csv")
    assert "not reused" in again["warnings"][-1] and again["points"][0]["metrics"]["worst_group_auc"][
        "note"
    ].startswith("In ")


def test_the_local_method_through_every_command(run, cohort, cohort_file):
    made = run("generate", cohort_file, "-o", "a.vcf", "--preset", "local", "--count", "30", "--seed", "1")
    assert (made["n"], made["z"], made["reach"]) == (120, 4.25, 50) and "too small" in made["warnings"][0]
    assert run("verify", cohort_file, "a.vcf", "--reach", "50")["exact"]
    assert run("verify", cohort_file, "a.vcf", "--preset", "local")["reach"] == 50
    assert run("reverse", cohort_file, "a.vcf", "--preset", "local", "--seconds", "0")["incompatible_genomes"] == 0

    setting = ("-n", "60", "--reach", "3")
    run("generate", cohort_file, "-o", "b.vcf", *setting, "--count", "30", "--seed", "1")
    expected = gt.generate(cohort, gt.Genomator(60, reach=3), count=30, seed=1).cohort
    assert gt.read_cohort("b.vcf", gt.Filters(min_maf=0)).digest == expected.digest
    assert run("verify", cohort_file, "b.vcf", "--reach", "100", status=1)["unseen_pairs"]
    assert run("reverse", cohort_file, "b.vcf", "-n", "60", "--reach", "100", "--seconds", "0")["incompatible_genomes"]
    assert run("exposure", cohort_file, *setting, "--iterations", "5")["reach"] == 3
    assert run("evaluate", cohort_file, *setting, "--splits", "1")["setting"] == "N = 60, Z = 0, reach 3"

    grid = ("--n-values", "60", "--z-values", "1", "--count", "20", "--splits", "1")
    swept = run("sweep", cohort_file, *grid, "--both-methods", "--save", "saved.json")
    assert [point["reach"] for point in swept["points"]] == [None, 50]
    run("release", cohort_file, "-o", "out", *setting, "--count", "20", "--exploration", "saved.json")
    for report in (Path(f"out/{name}.html").read_text() for name in ("share/report", "private/review")):
        assert "own local method" in report and "reach 3" in report
    assert run("remake", "out/private/record.json", cohort_file, "-o", "again.vcf")["genomes"] == 20


def test_options_take_the_place_of_a_presets_values(run, cohort_file):
    made = run("generate", cohort_file, "-o", "a.vcf", "--preset", "balanced", "-z", "0", "--count", "2")
    assert (made["n"], made["z"], made["reach"]) == (60, 0, None)


def test_a_release_takes_the_explorations_filters_and_refuses_others(run, cohort, cohort_file):
    Path("keep.txt").write_text("\n".join(cohort.samples[:60]))
    run(
        "sweep",
        cohort_file,
        "--samples",
        "keep.txt",
        "--min-maf",
        "0.1",
        "--n-values",
        "10",
        "--z-values",
        "0",
        "--splits",
        "1",
        "--save",
        "m.json",
    )
    release = ("release", cohort_file, "--exploration", "m.json", "--count", "5", "-o", "out")
    assert "--min-maf differs" in run(*release, "--min-maf", "0.01", status=2)["error"]
    assert "--samples differs" in run(*release, "--samples", ",".join(cohort.samples[:61]), status=2)["error"]
    run(*release, "--min-maf", "0.1")
    assert json.loads(Path("out/private/record.json").read_text())["samples"] == list(cohort.samples[:60])


def test_missing_calls_are_named_as_the_cause_with_an_n_that_works(run, tmp_path):
    (tmp_path / "a.vcf").write_text(
        vcf_text(random_calls(np.random.default_rng(0), 300, 80, missing=0.25), separator="/")
    )
    error = run("generate", "a.vcf", "-o", "out.vcf", status=3)["error"]
    assert "about 25% of the calls are missing" in error
    run(
        "generate",
        "a.vcf",
        "-o",
        "out.vcf",
        "--count",
        "16",
        "--seed",
        "0",
        "-n",
        re.search(r"N = (\d+), Z = 0 was tried", error)[1],
    )


def test_what_is_recommended_passes_at_release(run, cohort_file):
    rules = ["--limit", "membership_auc=0.7", "--limit", "exposure_risk=0", "--count", 60, "--replace-exposing"]
    advice = run("recommend", cohort_file, *rules)
    setting = [
        part for key, value in advice["recommended"].items() for part in ("-" * (1 + (key == "reach")) + key, value)
    ]
    made = run("release", cohort_file, "-o", "out", *setting, *rules, "--recipient", "Lab B")
    assert [each["judged"] for each in made["limits"]] == [each["judged"] for each in advice["limits"]]
    assert made["released"]["people_exposed"] == 0 and "Recipient: Lab B" in Path("out/share/README.txt").read_text()
    assert run("remake", "out/private/record.json", cohort_file, "-o", "again.vcf")["genomes"] == 60


def test_private_files_say_so_in_their_first_line(run, cohort_file):
    grid = ("--n-values", "10", "--z-values", "0", "--count", "4", "--splits", "1")
    printed = run("sweep", cohort_file, *grid, "--csv", "a.csv", "--save", "a.json")
    run("release", cohort_file, "-o", "out", "--count", "4")
    assert "PRIVATE" in next(iter(printed.values()))
    for path in (Path("a.csv"), Path("a.json"), *Path("out/private").iterdir()):
        assert "PRIVATE" in path.read_text().partition("\n")[0][:5000]
