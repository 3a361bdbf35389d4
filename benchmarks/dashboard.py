"""The dashboard, timed in Chromium."""

import random
import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import psutil

import genomator_core as gt
from benchmarks.biobank import biobank_files
from benchmarks.measuring import real_file, table
from genomator_app.dashboard.dials import dials_of
from genomator_core.search.presets import NARROW, PRESETS
from genomator_core.study.study import SPLITS
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge
from tests.browser.driver import PANELS, Visit, chromium, server

_N, _Z = "Cluster size N", "Privacy strength Z"
_CHR15, _DIVERSE = "1kg-chr15.vcf.gz", PRESETS["diverse"]
_DEMO = replace(_DIVERSE, reach=48)
# Each is true once the page shows what was asked for.
_PANELS_SHOW = f"""label => {list(PANELS)}.every(
    name => document.querySelector(`[data-panel="${{name}}"]`)?.dataset.setting === label
)"""
_CELL_SAYS = """outcome => document.querySelector('[data-n="800"][data-z="4"]').dataset.outcome === outcome"""
_MARKED = """() => document.querySelector('.gt-cells') && !document.querySelector('[data-outcome="unknown"]')"""
_USABLE = f"() => ({_MARKED})() && document.querySelectorAll('.gt-cells > button:not(.gt-estimated)').length >= 9"


def _watch(visit: Visit, event: str, condition: str, argument: str) -> None:
    """`window.drawn` becomes the seconds from the next such event to the end of the frame that meets the condition."""
    visit.page.evaluate(
        f"""argument => {{
            const late = new Promise((_, fail) => setTimeout(fail, 20000, `Never drawn: ${{argument}}`));
            window.drawn = Promise.race([late, new Promise(finish => addEventListener('{event}', event => {{
                const done = () => finish((performance.now() - event.timeStamp) / 1000);
                const look = () => ({condition})(argument) ? setTimeout(done) : requestAnimationFrame(look);
                requestAnimationFrame(look);
            }}, {{once: true, capture: true}}))]);
        }}""",
        argument,
    )


def _step(visit: Visit, key: str, settings: gt.Genomator) -> float:
    visit.page.wait_for_timeout(1500)
    visit.slider(_N).focus()
    _watch(visit, "keydown", _PANELS_SHOW, settings.label)
    visit.page.keyboard.press(key)
    return float(visit.page.evaluate("window.drawn"))


@contextmanager
def _opened(browser: Any, file: str | None, query: str = "") -> Iterator[tuple[Visit, float]]:
    """With when it was opened, on a server that has finished starting."""
    with server(*([real_file(file)] if file else [])) as running:
        process = psutil.Process(running.process.pid)
        while process.cpu_percent(1) > 20:
            pass
        start, visit = time.perf_counter(), Visit(browser, f"{running.url}/{query}")
        yield visit, start
        visit.close()


def _slide(browser: Any, file: str, first: gt.Genomator) -> tuple[float, float]:
    """The medians of seven moves onto new settings, and of three back. Each cuts short the last one's further work."""
    at = [replace(first, n=first.n - step) for step in range(8)]
    query = urlencode({name: each for name, each in dials_of(first).items() if each})
    with _opened(browser, file, f"?{query}") as (visit, _):
        visit.page.wait_for_function(_PANELS_SHOW, arg=at[0].label)
        visit.page.wait_for_timeout(3000)
        new = [_step(visit, "ArrowLeft", settings) for settings in at[1:]]
        return statistics.median(new), statistics.median(_step(visit, "ArrowRight", each) for each in at[6:3:-1])


def _shown(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 5 else f"{seconds:.0f} s"


def _on_the_default_cohort(browser: Any) -> Iterator[list[str]]:
    with _opened(browser, None) as (visit, start):
        visit.page.wait_for_function(_USABLE)
        opened, clicks, drags, limits = time.perf_counter() - start, [], [], []
        for z in (0, 4, 6, 1, 9):
            _watch(visit.settle(), "click", _PANELS_SHOW, replace(_DEMO, z=z).label)
            visit.cell(_DEMO.n, z).click()
            clicks.append(visit.page.evaluate("window.drawn"))
        for z in (4, 12, 2, 6, 0):
            visit.settle().drag(_Z, float(visit.slider(_Z).input_value()))
            _watch(visit, "pointermove", _PANELS_SHOW, replace(_DEMO, z=z).label)
            visit.move(_Z, z)
            drags.append(visit.page.evaluate("window.drawn"))
            visit.page.mouse.up()
        for bound, outcome in (("1", "inaccurate"), ("10", "passes")) * 3:
            box = visit.settle().page.get_by_role("spinbutton", name="LD error")
            box.fill(bound)
            _watch(visit, "keydown", _CELL_SAYS, outcome)
            box.press("Enter")
            limits.append(visit.page.evaluate("window.drawn"))
    yield ["The default cohort's map, from opening the page", _shown(opened)]
    for name, times in (
        ("A click onto a measured setting", clicks),
        ("A drag onto one", drags),
        ("A changed limit: the map recoloured", limits),
    ):
        yield [name, _shown(statistics.median(times))]


def tune() -> None:
    def rows(browser: Any) -> Iterator[list[str]]:
        yield from _on_the_default_cohort(browser)
        for settings in (replace(_DIVERSE, n=790), gt.Genomator(60, 3)):
            new, back = _slide(browser, _CHR15, settings)
            yield [f"`1kg-chr15`, {settings.method}: a key onto a new setting", _shown(new)]
            yield ["And back onto a measured one", _shown(back)]
        with _opened(browser, _CHR15) as (visit, start):
            for name, condition in (
                ("every cell of the map marked", _MARKED),
                ("the judged recommendation", "() => document.body.innerText.includes('★ Recommended')"),
            ):
                visit.page.wait_for_function(condition, polling=250, timeout=600_000)
                yield [f"`1kg-chr15`: {name}", _shown(time.perf_counter() - start)]

    with chromium() as browser:
        table(("", "time"), rows(browser))


def visitors(duration: float = 120) -> None:
    """Five visitors move sliders at once. Every figure that they are left with is checked against the library."""
    path, dice, key = real_file(_CHR15), random.Random(0), "ld_error_percent"
    seen: list[tuple[gt.Genomator, list[str]]] = []
    memory, moves = [], 0
    with server(path) as running, chromium() as browser:
        visits = [Visit(browser, f"{running.url}/tune?n=60&z=2&limits={key}:1").settle() for _ in range(5)]
        start = time.monotonic()
        while time.monotonic() - start < duration:
            for _ in range(2):  # the second move cancels the first one's work
                for visit in visits:
                    visit.slide(dice.choice((_N, _Z)), dice.choice((-1, 1)))
                    moves += 1
            for visit in visits:
                settings = gt.Genomator(int(visit.slider(_N).input_value()), float(visit.slider(_Z).input_value()))
                seen.append((settings, visit.wait_for_panels(settings.n, settings.z).headline()))
            memory.append(psutil.Process(running.process.pid).memory_info().rss / 1e9)
        errors = running.log.read_text().count("Traceback")
    judge, wrong = Judge(gt.read_cohort(path), 1000, Threads()), 0
    for settings, shown in seen:
        stages = (judge.rehearsed(settings, [key], splits, gt.Control())[key] for splits in (1, SPLITS))
        wrong += shown not in ([gt.METRICS[key].show_value(each)] for each in stages)
    levels = ", ".join(f"{memory[round(share * (len(memory) - 1))]:.2f}" for share in (0, 0.25, 0.5, 0.75, 1))
    table(
        ("five visitors, two minutes: moves", "errors", "wrong figures", "server GB at each quarter"),
        [(moves, errors, f"{wrong} of {len(seen)}", levels)],
    )


def on_a_biobank() -> None:
    with chromium() as browser:
        new, back = _slide(browser, str(biobank_files()[50_000]), gt.Genomator(790, 9, reach=32, narrow=NARROW))
    table(("50,000 × 20,000: a key onto a new setting", "and back"), [(f"{new:.2f} s", f"{back:.2f} s")])
