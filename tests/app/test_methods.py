import subprocess
import sys

import pytest

import genomator_core as gt
from genomator_app.cli import methods
from genomator_app.cli.parser import build_parser


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--preset paper", gt.Genomator(10, 0)),
        ("--method markov --preset paper", gt.Markov(10)),
        ("--method rbm --hidden 7", gt.Rbm(7, 60)),
        ("--method rbm --preset paper", gt.PaperRbm(hidden=500, epochs=1200, learning_rate=0.01)),
        ("--method crbm --preset paper", gt.Crbm(hidden=500, epochs=1200, learning_rate=0.005, overlap=300)),
        ("--method gan --preset paper --seconds 9", gt.Gan(epochs=20_000, seconds=9)),
        ("--method crbm --hidden 7", gt.Crbm(hidden=7, epochs=120)),
        ("--method gan --epochs 5", gt.Gan(epochs=5)),
    ],
)
def test_options_choose_the_generator(options, expected):
    assert methods.chosen(build_parser().parse_args(["evaluate", "any.vcf", *options.split()])) == expected


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--seconds 5", "--seconds"),
        ("--method markov --epochs 5", "--epochs"),
        ("--method rbm --seconds 5", "--preset paper"),
        ("--method gan --preset local", "--preset"),
        ("--method gan --hidden 5", "--hidden"),
        ("--method gan --seconds -1", "time budget"),
        ("--method crbm -z 3", "-z does not"),
        ("--method markov --min-distance 5", "--min-distance"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused_before_reading(run, options, named):
    assert named in run("generate", "absent.vcf", "-o", "out.vcf", *options.split(), status=2)["error"]


def test_a_network_is_written_and_measured_with_its_epochs(run, cohort, cohort_file):
    options = "--method", "rbm", "--preset", "paper", "--hidden", 4, "--epochs", 2, "--count", 30, "--min-maf", 0
    written, measured = run("generate", cohort_file, "-o", "out.bcf", *options), run("evaluate", cohort_file, *options)
    expected = gt.generate(cohort, gt.PaperRbm(hidden=4, epochs=2), count=30, seed=written["seed"]).cohort
    assert gt.read_cohort("out.bcf", gt.Filters(0)).digest == expected.digest
    assert "can be copies" in written["warnings"][0]
    for result in (written, measured):
        assert (result["training"]["epochs"], result["training"]["paper_epochs"]) == (2, 1200)
    assert measured["splits"] == 1 and measured["metrics"]["strongest_auc"]["provisional"]


def test_without_the_extra_the_networks_say_how_to_get_it_and_the_small_rbm_works(cohort_file, tmp_path):
    program = """
import sys
sys.modules.update(jax=None, optax=None)
from genomator_app.cli.main import main
for method in ("gan", "crbm", "rbm --preset paper", "rbm --epochs 1"):
    print("status", main(["generate", sys.argv[1], "-o", sys.argv[2], "--method", *method.split()]))
"""
    command = [sys.executable, "-c", program, cohort_file, tmp_path / "out.vcf"]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert [line[-1] for line in ran.stdout.splitlines() if line.startswith("status")] == list("2220")
    assert ran.stderr.count('pip install ".[neural]"') == 3 and "far weaker" in ran.stderr
