"""The dashboard, timed in Chromium."""

import os
import random
import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import astuple
from typing import Any

import numpy as np
import psutil

import genomator_core as gt
from benchmarks.measuring import real_file, table
from genomator_core.metrics.catalogue import HEADLINE
from genomator_core.search.presets import PRESETS, REACH
from genomator_core.support.arrays import Floats
from tests.browser.driver import PANELS, Visit, chromium, server

FILES = ("1kg-805.vcf.gz", "1kg-chr15.vcf.gz", "1kg-10k.vcf.gz", "1kg-eur.bed")
_SLIDES = {  # N, Z and the number of moves
    "1kg-805.vcf.gz": ((10, 0, 9), (50, 3, 9)),
    "1kg-chr15.vcf.gz": ((10, 0, 9),),
    "1kg-10k.vcf.gz": ((50, 3, 5),),
    "1kg-eur.bed": ((10, 0, 5),),
}
_N, _Z = "Cluster size N", "Privacy strength Z"
# Seconds from the key press to the frame after each panel has drawn the setting.
_WATCH = """([names, label]) => {
    window.drawn = new Promise(finish => addEventListener('keydown', event => {
        const times = {};
        const look = () => {
            for (const name of names) {
                const panel = document.querySelector('.st-key-panel_' + name);
                const drawn = panel?.querySelector('.js-plotly-plot')?._fullLayout?.meta === label;
                if (!times[name] && drawn && !panel.querySelector('.gt-computing'))
                    times[name] = (performance.now() - event.timeStamp) / 1000;
            }
            Object.keys(times).length === names.length ? finish(Object.values(times)) : requestAnimationFrame(look);
        };
        look();
    }, {once: true, capture: true}));
}"""


def _timed_step(visit: Visit, step: int, n: int, z: float, settle: bool = True) -> list[float]:
    visit.slider(_N).focus()
    visit.page.evaluate(_WATCH, [PANELS, gt.Genomator(n, z, reach=REACH if "reach=" in visit.page.url else None).label])
    visit.page.keyboard.press("ArrowRight" if step > 0 else "ArrowLeft")
    times: list[float] = visit.page.evaluate("window.drawn")
    if settle:
        visit.settle()
    return times


def _slide(visits: Sequence[Visit], n: int, z: float, steps: int) -> Floats:
    """Servers × (first panel, all four, all four on going back): medians over some steps down to `n`."""
    new = [[_timed_step(visit, -1, size, z) for visit in visits] for size in range(n + steps - 1, n - 1, -1)]
    back = [[max(_timed_step(visit, 1, size, z)) for visit in visits] for size in range(n + 1, n + 4)]
    return np.array([np.median(each, axis=0) for each in (np.min(new, axis=2), np.max(new, axis=2), back)]).T


def sliders() -> None:
    """N is moved, which is the slower slider: it makes the whole exposure curve anew. If GENOMATOR_EARLIER names a
    checkout of an earlier release, that is timed too, turn and turn about."""
    earlier = os.environ.get("GENOMATOR_EARLIER")

    def rows(browser: Any) -> Iterator[list[str]]:
        for name, settings in _SLIDES.items():
            with ExitStack() as stack:
                urls = [
                    stack.enter_context(
                        server(real_file(name), "--populations", real_file("1kg.panel"), cwd=folder)
                    ).url
                    for folder in (None, *filter(None, [earlier]))
                ]
                for n, z, steps in settings:
                    visits = [Visit(browser, f"{url}/tune?n={n + steps}&z={z}&limits=none").settle() for url in urls]
                    runs = _slide(visits, n, z, steps)
                    for visit in visits:
                        visit.close()
                    before = [f"{runs[1, 1]:.2f} s", f"{runs[0, 1] / runs[1, 1]:.2f}×"] if earlier else []
                    yield [f"`{name.split('.')[0]}`", f"{n}, {z}", *(f"{each:.2f} s" for each in runs[0]), *before]

    head = ("cohort", "N, Z", "first panel", "all four", "all four, visited before")
    with chromium() as browser:
        table(head + ("all four, earlier release", "ratio") * bool(earlier), rows(browser))


def _one_method(browser: Any, url: str, n: int, z: float, reach: int | None) -> float:
    """The median of five moves. Each cancels the last one's further measuring, as a visitor's would."""
    visit, times = Visit(browser, f"{url}/?n={n + 5}&z={z}" + (f"&reach={reach}" if reach else "")), []
    visit.wait_for_panels(n + 5, z, reach)
    for size in range(n + 4, n - 1, -1):
        visit.page.wait_for_selector(".gt-computing", state="detached")
        times.append(max(_timed_step(visit, -1, size, z, settle=False)))
    visit.go("Learn").close()  # closing the page would not stop its work at once
    return statistics.median(times)


def local_sliders() -> None:
    """The two methods at the same N and Z."""

    def rows(browser: Any) -> Iterator[list[str]]:
        for name in FILES:
            with server(real_file(name)) as running:
                for n, z in ((160, 6), (60, 3)):
                    local, published = (_one_method(browser, running.url, n, z, reach) for reach in (REACH, None))
                    yield [
                        f"`{name.split('.')[0]}`",
                        f"{n}, {z}",
                        f"{local:.2f} s",
                        f"{published:.2f} s",
                        f"{local / published:.2f}×",
                    ]

    with chromium() as browser:
        table(("cohort", "N, Z", "all four panels, local", "published", "ratio"), rows(browser))


def start_and_map() -> None:
    def rows(browser: Any) -> Iterator[list[str]]:
        for name in ("built-in", *FILES):
            starts, swept = [], 0.0
            for run in range(3):
                start = time.perf_counter()
                with server(*([] if name == "built-in" else [real_file(name)])) as running:
                    visit = Visit(browser, running.url)
                    visit.wait_for_panels(*astuple(PRESETS["local"])[:2], REACH)
                    starts.append(time.perf_counter() - start)
                    if run == 0:
                        start = time.perf_counter()
                        visit.go("Map")
                        swept = time.perf_counter() - start
                    visit.close()
            cohort = name if name == "built-in" else f"`{name.split('.')[0]}`"
            yield [cohort, f"{statistics.median(starts):.1f} s", f"{swept:.0f} s"]

    with chromium() as browser:
        table(("cohort", "server start to first full page", "default map, with its recommendation"), rows(browser))


def visitors(duration: float = 120) -> None:
    """Five visitors move sliders at once. Every headline that they are left with is checked against the library."""
    path, dice = real_file("1kg-chr15.vcf.gz"), random.Random(0)
    seen: list[tuple[int, gt.Genomator, list[str]]] = []
    memory, moves = [], 0
    with server(path) as running, chromium() as browser:
        visits = [Visit(browser, f"{running.url}/tune?n=60&z=2&seed={seed}&limits=none").settle() for seed in range(5)]
        start = time.monotonic()
        while time.monotonic() - start < duration:
            for _ in range(2):  # the second move cancels the first one's work
                for visit in visits:
                    visit.slide(dice.choice((_N, _Z)), dice.choice((-1, 1)))
                    moves += 1
            for seed, visit in enumerate(visits):
                settings = gt.Genomator(int(visit.slider(_N).input_value()), float(visit.slider(_Z).input_value()))
                visit.wait_for_panels(settings.n, settings.z)
                seen.append((seed, settings, visit.settle().headline()))
            memory.append(psutil.Process(running.process.pid).memory_info().rss / 1e9)
        errors = running.log.read_text().count("Traceback")
    cohort, wrong = gt.read_cohort(path), 0
    for seed, settings, shown in seen:
        metrics = gt.evaluate(cohort, settings, count=500, seed=seed).metrics
        wrong += shown != [gt.METRICS[key].show_value(metrics[key]) for key in HEADLINE if not gt.METRICS[key].scope]
    levels = ", ".join(f"{memory[round(share * (len(memory) - 1))]:.2f}" for share in (0, 0.25, 0.5, 0.75, 1))
    table(
        ("five visitors, two minutes: moves", "errors", "wrong headlines", "server GB at each quarter"),
        [(moves, errors, f"{wrong} of {len(seen)}", levels)],
    )
