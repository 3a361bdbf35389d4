"""The product as installed outside the checkout. Slow, so only `make test-install` collects it."""

import shutil
import subprocess
import sys
from pathlib import Path

import genomator_core as gt
from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.frame import PAGES
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge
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


def lend_compiled_code(packages):
    """The same sources were compiled in the checkout. Numba knows a file by its size and its time."""
    for cached in (ROOT / "genomator_core").rglob("*.nb[ic]"):
        copy, source = packages / cached.relative_to(ROOT), cached.parents[1] / f"{cached.name.split('.')[0]}.py"
        if source.exists() and (installed := packages / source.relative_to(ROOT)).exists():
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(cached, copy)
            if installed.read_bytes() == source.read_bytes():
                shutil.copystat(source, installed)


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

    lend_compiled_code(packages)
    with driver.server(
        command=[programs / "genomator-tuner", "serve"], cwd=tmp_path, env={"PYTHONPATH": ""}
    ) as installed:
        visitor = visit("/", installed.url).sees("Within all your limits")
        visitor.page.goto(f"{installed.url}/?n=40&z=1&reach=50&count=50&limits=ld_error_percent:500")
        key = "ld_error_percent"
        expected = Judge(built_in().cohort, 100, Threads()).rehearsed(
            gt.Genomator(40, 1, reach=50), [key], 4, gt.Control()
        )
        visitor.wait_for_panels(40, 1, 50)
        driver.expect(visitor.page.locator(".gt-row:not(.gt-unsure) b")).to_have_text(
            gt.METRICS[key].show_value(expected[key])
        )
        assert visitor.page.get_by_test_id("stTopNavLink").all_inner_texts() == list(PAGES)
        visitor.go("Compare", settled=False)
        driver.expect(visitor.page.locator("body")).to_contain_text('pip install ".[neural]"')
        assert "Deploy" not in visitor.go("Data").sees("1GB per file").text()
