import json
import os
import random
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import genomator_core as gt
from genomator_app.cli.main import main
from genomator_core.reading.formats import htslib
from genomator_core.support import seeds
from tests.decoder import ForkedChild
from tests.factories import structured_cohort

os.environ.setdefault("POT_BACKEND_DISABLE_JAX", "1")  # as the commands do

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("quick"), derandomize=False, max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_make_parametrize_id(val, argname):
    # Archives hold the time, and workers that collect a second apart must agree on every test's name.
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(config, items):
    """The browser's tests are long and often wait, so two workers start on them while the rest fill the gaps. Each
    worker is first given an equal run of the list."""
    workers = getattr(config, "workerinput", {}).get("workercount", 1)
    journeys = [item for item in items if item.path.name == "test_journey.py"]
    others = [item for item in items if item.path.parent.name == "browser" and item not in journeys]
    rest = [item for item in items if item.path.parent.name != "browser"]
    cut = max(len(items) // workers - len(journeys), 0)
    items[:] = [*journeys, *rest[:cut], *others, *rest[cut:]]


def require(present, reason):
    """Skip for want of something, except in CI, where everything must run."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def repeatable_secrets(monkeypatch):
    """Secret seeds differ within a test, and are the same in every run. Another process must be given its seed."""
    monkeypatch.setattr(seeds, "secrets", SimpleNamespace(randbits=random.Random(0).getrandbits))


@pytest.fixture(autouse=True)
def forked_decoder(monkeypatch):
    monkeypatch.setattr(htslib, "subprocess", SimpleNamespace(**vars(subprocess) | {"Popen": ForkedChild}))


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("GENOMATOR_REAL_DATA")
    if not folder:
        pytest.skip("GENOMATOR_REAL_DATA is unset")
    return Path(folder)


@pytest.fixture(scope="session")
def genetics_tools():
    require(shutil.which("bcftools") and shutil.which("plink2"), "bcftools and plink2 are not on PATH")


@pytest.fixture(scope="session")
def cohort():
    return structured_cohort()


@pytest.fixture(scope="session")
def cohort_file(cohort, tmp_path_factory):
    path = tmp_path_factory.mktemp("cohort") / "cohort.vcf.gz"
    gt.write_cohort(cohort, path)
    return path


@pytest.fixture
def control():
    return gt.Control()


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder with --json, and return its one object."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert found == status, err
        return json.loads(out)

    return run
