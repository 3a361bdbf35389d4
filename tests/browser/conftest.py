import pytest

import genomator_core as gt
from tests.browser import driver
from tests.conftest import require


@pytest.fixture(scope="session")
def browser():
    require(driver.CHROMIUM, "Chromium is not on PATH")
    with driver.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, cohort, tmp_path_factory):
    folder = tmp_path_factory.mktemp("offered")
    gt.write_cohort(cohort, folder / "offered.bcf")
    with driver.server("--data-dir", folder) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def small_server(browser, cohort_file):
    with driver.server(cohort_file) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture
def visit(browser, server):
    """Opens a page as a new visitor. Afterwards, checks that no request went to another host."""
    visits = []

    def open_page(path="", url=server.url, settled=True):
        visits.append((url, driver.Visit(browser, url + path)))
        return visits[-1][1].settle() if settled else visits[-1][1]

    yield open_page
    for url, each in visits:
        each.close()
        assert [
            request
            for request in each.requests
            if not request.startswith((url, url.replace("http", "ws"), "data:", "blob:", "file:"))
        ] == []
