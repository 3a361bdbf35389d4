"""The product as installed outside the checkout. Slow, so only `make test-install` collects it."""

import subprocess
import sys
from pathlib import Path

import genomator_core as gt
from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.frame import PAGES
from genomator_core.metrics.catalogue import HEADLINE
from genomator_core.search.presets import PRESETS
from tests.browser import driver

ROOT = Path(__file__).parents[2]


def run(*command):
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def contents(folder):
    paths = (path for package in ("genomator_app", "genomator_core") for path in (folder / package).rglob("*"))
    return {
        path.relative_to(folder): path.read_bytes()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }


def test_a_wheel_and_a_git_url_serve_the_same_dashboard(visit, tmp_path):
    run("git", "clone", ROOT, tmp_path / "clone")
    run(sys.executable, "-m", "build", "--installer", "uv", "--outdir", tmp_path, tmp_path / "clone")
    run(sys.executable, "-m", "venv", tmp_path / "env")
    programs = tmp_path / "env" / "bin"
    run(sys.executable, "-m", "uv", "pip", "install", "--python", programs / "python", *tmp_path.glob("*.whl"))
    run(programs / "pip", "check")
    run(programs / "pip", "install", "--no-deps", "--target", tmp_path / "from-git", f"git+{ROOT.as_uri()}")
    packages = next(tmp_path.glob("env/lib/*/site-packages"))
    assert contents(packages) == contents(tmp_path / "from-git")
    assert (packages / "genomator_app/site/.streamlit/config.toml").read_text() == (
        ROOT / ".streamlit/config.toml"
    ).read_text()

    local = PRESETS["local"]
    with driver.server(
        command=[programs / "genomator-tuner", "serve"], cwd=tmp_path, env={"PYTHONPATH": ""}
    ) as installed:
        visitor = visit("/?limits=none", installed.url)
        visitor.wait_for_panels(local.n, local.z, local.reach)
        expected = gt.evaluate(built_in().cohort, local, count=500).metrics
        cards = [key for key in HEADLINE if not gt.METRICS[key].scope]
        assert visitor.settle().headline() == [gt.METRICS[key].show_value(expected[key]) for key in cards]
        assert visitor.page.get_by_test_id("stTopNavLink").all_inner_texts() == list(PAGES)
        visitor.go("Compare", settled=False)
        driver.expect(visitor.page.locator("body")).to_contain_text('pip install ".[neural]"')
        assert "Deploy" not in visitor.go("Data").sees("1GB per file").text()
