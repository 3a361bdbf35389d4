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
                const tune = document.querySelector('.gt-tune');
                // Tune goes on filling its map, and keeps asking the server for it.
                const busy = tune ? tune.dataset.pending !== 'false' : !app
                    || app.dataset.testScriptState !== 'notRunning'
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

    def cell(self, n, z):
        return self.page.locator(f'.gt-cells > [data-n="{n}"][data-z="{z:g}"]')

    def cells(self):
        """Tune's map, as each cell's outcome and certainty."""
        return self.page.locator(".gt-cells > button").evaluate_all(
            "cells => cells.map(cell => [cell.dataset.outcome, cell.className.slice(3)])"
        )

    def move(self, label, value):
        """The pointer, to a value on one of Tune's sliders."""
        slider = self.slider(label)
        box, (low, high) = slider.bounding_box(), slider.evaluate("slider => [slider.min, slider.max].map(Number)")
        along = 8 + (box["width"] - 16) * (value - low) / (high - low)  # the handle is 16 pixels wide
        self.page.mouse.move(box["x"] + along, box["y"] + box["height"] / 2)

    def drag(self, label, value):
        """Take hold of a slider, move it to a value, and keep hold of it."""
        self.move(label, float(self.slider(label).input_value()))
        self.page.mouse.down()
        self.move(label, value)

    def wait_for_panels(self, n, z, reach=None, narrow=None):
        label = f"N = {n}, Z = {z:g}" + (f", reach {reach}" if reach else "") + (f", narrow {narrow}" if narrow else "")
        expect(self.page.locator(f'.gt-panel[data-setting="{label}"]')).to_have_count(len(PANELS))
        return self

    def wait_for_final_figures(self):
        """Those of Tune's limits and panels."""
        expect(self.page.locator('.gt-tune[data-pending="false"]')).to_have_count(1)
        expect(self.page.locator(".gt-unsure, .gt-panel > p > i, .gt-row[data-tone='']")).to_have_count(0)
        return self

    def panel(self, name):
        """A panel's sentence, and what its chart has drawn."""
        panel = self.page.locator(f'.gt-panel[data-panel="{name}"]')
        return panel.locator("p").inner_text(), panel.locator("svg").inner_html()

    def headline(self):
        """The figure beside each of Tune's limits."""
        return self.page.locator(".gt-rows:not(.gt-stale) .gt-found b").all_inner_texts()
