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


@pytest.fixture(scope="session")
def idle_tabs(browser):
    """By the address of their server."""
    return {}


@pytest.fixture
def visit(browser, idle_tabs, request):
    """Opens a page as a new visitor. Afterwards, checks that no request went to another host."""
    visits = []

    def open_page(path="", url=None, settled=True):
        url = url or request.getfixturevalue("server").url
        if visitor := idle_tabs.pop(url, None):
            visitor.requests.clear()
            visitor.page.goto(url + path)
        else:
            visitor = driver.Visit(browser, url + path)
        visits.append((url, visitor))
        return visitor.settle() if settled else visitor

    yield open_page
    lasting = {request.getfixturevalue(name).url for name in {"server", "small_server"} & {*request.fixturenames}}
    for url, each in visits:
        if url in lasting - idle_tabs.keys():
            each.leave(url)
            idle_tabs[url] = each
        else:
            each.close()
    for url, each in visits:
        ours = (url, url.replace("http", "ws"), "data:", "blob:", "file:")
        assert [address for address in each.requests if not address.startswith(ours)] == []
