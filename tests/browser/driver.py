"""Starts a dashboard and drives it in Chromium. The benchmarks use it too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
COMMAND = [sys.executable, "-m", "genomator_app.cli"]
PANELS = ("pca", "ld", "tuples", "exposure")
PATIENCE = int(os.environ.get("GENOMATOR_PATIENCE", 180_000))  # milliseconds; a first start compiles the engine
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-back-forward-cache",  # a page that is left must let go of its server
]

expect.set_options(timeout=PATIENCE)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    scratch: Path  # the server's TMPDIR
    log: Path


@contextmanager
def server(*arguments, command=None, port_flag="--port", cwd=None, env=None):
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        scratch, log = Path(folder, "tmp"), Path(folder, "log")
        scratch.mkdir()
        with log.open("w") as output:
            process = subprocess.Popen(
                [*(command or [*COMMAND, "serve"]), *map(str, arguments), port_flag, str(port)],
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=cwd,
                env=os.environ | {"TMPDIR": str(scratch)} | (env or {}),
            )
        try:
            url, deadline = f"http://127.0.0.1:{port}", time.monotonic() + PATIENCE / 1000
            while not _answers(url):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)
            yield Server(url, process, scratch, log)
        finally:
            process.kill()
            process.wait()


def _answers(url):
    try:
        return (
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{url}/_stcore/health", timeout=2).status
            == 200
        )
    except OSError:
        return False


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        yield browser
        browser.close()


class Visit:
    """One visitor, in a browser context of their own."""

    def __init__(self, browser, url, height=768, dark=False):
        self.size = {"width": 1366, "height": height}
        self.context = browser.new_context(
            viewport=self.size, color_scheme="dark" if dark else "light", reduced_motion="reduce"
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE)
        self.requests = []
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", lambda connection: self.requests.append(connection.url))
        self.page.goto(url)

    def leave(self, url):
        """End the visit, and keep the tab on the server at `url`. With its scripts compiled, it opens the next visit
        for a third of the work."""
        self.page.goto(f"{url}/_stcore/health")
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.context.clear_cookies()
        self.page.set_viewport_size(self.size)
        self.page.emulate_media(media="screen")

    def close(self):
        self.context.close()

    def settle(self):
        """Wait until the page has stayed idle for a moment, and check that it shows no fault."""
        self.page.wait_for_function(
            """() => {
                const app = document.querySelector('[data-testid="stApp"]');
                const busy = !app || app.dataset.testScriptState !== 'notRunning'
                    || !document.querySelector('.gt-notice, .gt-title, [data-testid="stException"]')
                    || document.querySelector('.gt-computing, .gt-working, [data-testid="stSkeleton"]');
                window.idleSince = busy ? 0 : window.idleSince || performance.now();
                if (busy || performance.now() - window.idleSince < 500) return false;
                window.idleSince = 0;
                return true;
            }""",
            polling=50,
        )
        assert not self.page.get_by_test_id("stException").count()
        assert "fault of ours" not in self.text()
        return self

    def text(self):
        return self.page.locator("body").inner_text()

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)
        return self.settle()

    def go(self, name, settled=True):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=name).click()
        self.page.wait_for_url(re.compile(rf"\d/{'' if name == 'Tune' else name.lower()}\?"))
        return self.settle() if settled else self

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def type(self, label, text, key="Enter"):
        box = self.page.locator("input, textarea").and_(self.page.get_by_label(label)).first
        box.fill(text)
        box.press(key)
        return self.settle()

    def upload(self, name, *paths):
        self.page.locator(f'[class*="st-key-upload_{name}_"] input[type=file]').set_input_files(
            [str(path) for path in paths]
        )
        self.page.wait_for_timeout(300)
        return self.settle()

    def download(self, name, folder):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=name).click()
        path = Path(folder, pending.value.suggested_filename)
        pending.value.save_as(path)
        return path

    def slider(self, label):
        return self.page.get_by_role("slider", name=label)

    def slide(self, label, steps):
        for _ in range(abs(steps)):
            self.slider(label).press("ArrowRight" if steps > 0 else "ArrowLeft")

    def wait_for_panels(self, n, z, reach=None):
        self.page.wait_for_function(
            """([names, label]) => names.every(name => {
                const panel = document.querySelector('.st-key-panel_' + name);
                const drawn = panel?.querySelector('.js-plotly-plot')?.layout?.meta === label;
                return drawn && !panel.querySelector('.gt-computing');
            })""",
            arg=[PANELS, f"N = {n}, Z = {z:g}" + (f", reach {reach}" if reach else "")],
        )

    def panel(self, name):
        """A panel's sentence, and what its chart has drawn."""
        panel = self.page.locator(f".st-key-panel_{name}")
        drawn = panel.locator(".js-plotly-plot").evaluate(
            "chart => JSON.stringify(chart.data.map(trace => [trace.x, trace.y, trace.z]))"
        )
        return panel.locator(".gt-reading").inner_text(), drawn

    def headline(self):
        return self.page.locator(".st-key-panel_headline .gt-card b").all_inner_texts()
