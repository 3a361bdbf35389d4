"""The recommendation: how long it takes, and whether what it offers passes at release."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import genomator_core as gt
from benchmarks.measuring import real_file, table
from genomator_app.dashboard.dataset import Dataset, built_in
from genomator_core.reading.read import input_files
from genomator_core.release.release import make_release
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import usual_reach
from genomator_core.search.recommendation import search_for_setting
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import EXAMPLE_LIMITS, Limit

_GENOMES = 1000
_SEEDS = range(3001, 3007)


def _passes(cohort: gt.Cohort, settings: gt.Genomator, count: int, brief: Brief) -> tuple[str, str]:
    judge, passed, replaced = Judge(cohort, count, Threads()), 0, 0
    for seed in _SEEDS:
        release = make_release(
            cohort,
            settings,
            count,
            seed,
            Threads(),
            gt.Control(),
            limits=brief.limits,
            replacing=brief.replacing,
            judge=judge,
        )
        passed += not release.broken
        replaced += release.screened.replaced
    return f"{passed} of {len(_SEEDS)}", f"{replaced / count / len(_SEEDS):.0%}"


def _advice(dataset: Dataset) -> list[str]:
    def narrow(region: str) -> gt.Cohort:
        return dataset.filtered(replace(dataset.filters, region=region), gt.Control()).cohort

    start, brief = time.perf_counter(), Brief(EXAMPLE_LIMITS, replacing=True, reach=usual_reach(dataset.cohort))
    found = search_for_setting(Judge(dataset.cohort, _GENOMES, Threads()), brief, narrow, gt.Control())
    taken = f"{time.perf_counter() - start:.0f} s"
    if found.chosen:
        return [found.chosen.settings.label, taken, *_passes(dataset.cohort, found.chosen.settings, _GENOMES, brief)]
    if way := found.fallback:
        cohort = narrow(way.region) if way.region else dataset.cohort
        answer = f"{way.genomes:,} genomes at {way.sites:,} sites; {way.judgement.settings.label}"
        return [answer, taken, *_passes(cohort, way.judgement.settings, way.genomes, brief)]
    return ["do not release", taken, "", ""]


def recommendations() -> None:
    def rows() -> Iterator[list[str]]:
        yield ["simulated", *_advice(built_in("simulated"))]
        for name in ("1kg-805.vcf.gz", "1kg-chr15.vcf.gz", "1kg-10k.vcf.gz", "1kg-eur.bed"):
            dataset = Dataset.load(input_files(real_file(name)), gt.Filters(), gt.Control())
            yield [f"`{name.split('.')[0]}`", *_advice(dataset)]

    table(("cohort", "answer", "time", "releases that pass", "genomes replaced"), rows())


def seeds() -> None:
    cohort, limits = gt.read_cohort(real_file("1kg-805.vcf.gz")), (Limit("exposure_risk", 0.1),)
    rows = (
        ["yes" if replacing else "no", *_passes(cohort, gt.Genomator(150, 3), _GENOMES, Brief(limits, replacing))]
        for replacing in (False, True)
    )
    table(("`1kg-805` at (150, 3), exposure at most 10%: replacing", "releases that pass", "genomes replaced"), rows)


def _command(file: str, checkout: str | None) -> tuple[float, str]:
    command = [sys.executable, "-m", "genomator_app.cli", "recommend", str(real_file(file)), "--json"]
    start = time.perf_counter()
    found = json.loads(subprocess.run(command, cwd=checkout, check=True, capture_output=True).stdout)
    taken, answer = time.perf_counter() - start, found["recommended"] or found["way_out"]
    return taken, ", ".join(
        f"{key} {each}" for key, each in answer.items() if key != "region"
    ) if answer else "do not release"


def speed() -> None:
    """The command as it comes. If GENOMATOR_EARLIER names another checkout, that is timed too, on the first cohort."""

    def rows() -> Iterator[list[str]]:
        for file in ("../cohorts/1kg-pgx.vcf.gz", "1kg-eur.bed"):
            (taken, answer), earlier = _command(file, None), os.environ.get("GENOMATOR_EARLIER")
            ratio = f"{taken / _command(file, earlier)[0]:.2f}×" if earlier and "pgx" in file else ""
            yield [f"`{real_file(file).name.split('.')[0]}`", answer, f"{taken:.0f} s", ratio]

    table(("cohort", "answer", "time", "against the earlier checkout"), rows())
