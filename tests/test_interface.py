"""Programs written against a release keep working: names and options may be added here, never removed."""

import inspect
import re
import sys
from pathlib import Path

import genomator_core as gt

ROOT = Path(__file__).parents[1]
RELEASED = {
    "read_cohort": "files filters populations control",
    "generate": "cohort generator count seed workers control",
    "evaluate": "cohort generator count seed workers control",
    "audit": "source synthetic holdout seed control",
    "sweep": "cohort n_values z_values count seed workers control",
    "verify": "source synthetic seed control",
    "write_cohort": "cohort path force control",
    "Filters": "min_maf max_missing hwe region samples keep_duplicates haplotypes",
    "Genomator": "n z min_distance min_separation reach",
    "Markov": "window",
    "Rbm": "hidden epochs",
    "Dask": "address",
    "Control": "on_progress",
    "Estimate": "value low high baseline note upper_bound",
}


def test_released_arguments_keep_their_names_and_order():
    for name, arguments in RELEASED.items():
        assert name in gt.__all__
        assert list(inspect.signature(getattr(gt, name)).parameters)[: len(arguments.split())] == arguments.split()


def test_the_manual_covers_the_public_names_and_the_metrics():
    assert [name for name in gt.__all__ if f"`{name}" not in (ROOT / "docs" / "python.md").read_text()] == []
    assert [key for key in gt.METRICS if f"`{key}`" not in (ROOT / "docs" / "metrics.md").read_text()] == []


def test_the_readme_example_runs(cohort_file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("cohort.vcf.gz").write_bytes(cohort_file.read_bytes())
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1], {})
    assert "Recommended: " in capsys.readouterr().out
    assert gt.read_cohort("release/share/synthetic.vcf.gz").size == 100


def test_every_public_name_is_documented_with_its_parameters_and_an_example():
    for name in set(gt.__all__) - {"METRICS", "__version__"}:
        public, text = getattr(gt, name), getattr(gt, name).__doc__
        assert ">>> " in text, name
        if "Attributes:" not in text and not (inspect.isclass(public) and issubclass(public, Exception)):
            assert [each for each in inspect.signature(public).parameters if f" {each}: " not in text] == [], name


def test_release_is_the_function_though_a_package_has_its_name():
    assert inspect.isfunction(gt.release) and "genomator_core.release.bundle" in sys.modules
