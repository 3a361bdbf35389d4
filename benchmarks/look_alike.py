"""Look-alikes of some populations of 1000 Genomes, made from the others."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import genomator_core as gt
from benchmarks.measuring import real_file, seconds, table
from genomator_core.cohort.traits import Traits
from genomator_core.look_alike.generator import Rehearsed
from genomator_core.look_alike.noise import SeededNoise
from genomator_core.reading.read import read_roster
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.support.workers import Threads

_SEED = 5001
_FILES = ("1kg-pgx.vcf.gz", "1kg-genomewide.bed")
_TUNED_ON, _OTHERS = "GBR TSI CEU ASW GWD PJL PUR", "IBS FIN CHS KHV ESN ITU CLM"
_KEYS = ("ld_error_percent", "heterozygosity_error", "uncommon_allele_loss", "pca_wasserstein")


def _cut(name: str, populations: str) -> tuple[gt.Cohort, gt.Cohort]:
    """The cohort, unfiltered, and the public people."""
    path = real_file(f"../cohorts/{name}")
    labels = dict(line.split()[:2] for line in real_file("1kg.panel").read_text().splitlines())
    inside = {name: labels[name] in populations.split() for name in read_roster(path).names}
    own, public = (tuple(name for name in inside if inside[name] == side) for side in (True, False))
    return gt.read_cohort(path, gt.Filters(0, samples=own)), gt.read_cohort(path, gt.Filters(samples=public))


def accuracy() -> None:
    def rows() -> Iterator[list[str]]:
        for name in _FILES:
            for populations in (_TUNED_ON, _OTHERS):
                (cohort, public), control = _cut(name, populations), gt.Control()
                method = gt.LookAlike(public)
                studies = splits_of(method.paired(cohort, control), None, _SEED, 6)
                pools = [Pool.of(studies, Rehearsed(method, steered), Threads()) for steered in (True, False)]
                steered, plain = (pool.evaluation(control, _KEYS).metrics for pool in pools)
                shown = [
                    f"{gt.METRICS[key].show(steered[key].value)} ({gt.METRICS[key].show(plain[key].value)})"
                    for key in _KEYS[:3]
                ]
                times = [(each[_KEYS[3]].value or 0) / (each[_KEYS[3]].baseline or 1) for each in (steered, plain)]
                real, auc = steered[_KEYS[0]].baseline, pools[0].estimate("strongest_auc", control).value
                yield [
                    f"`{name.partition('.')[0]}`",
                    populations,
                    *shown,
                    "{:.1f} ({:.1f})".format(*times),
                    f"{real:.1f}%",
                    f"{auc:.3f}",
                ]

    names = [gt.METRICS[key].name for key in _KEYS[:3]]
    table(
        ("(unsteered)", "cohort", *names, "ancestry, times real people's", "real people's LD error", "strongest AUC"),
        rows(),
    )


def loci() -> None:
    """Of three, that each explain a tenth of a trait's liability."""
    path, control, random = real_file(f"../cohorts/{_FILES[1]}"), gt.Control(), np.random.default_rng(_SEED)
    names = read_roster(path).names
    public = gt.read_cohort(path, gt.Filters(samples=names[::3]))
    own = gt.read_cohort(path, gt.Filters(samples=tuple(set(names) - set(public.samples))))
    paired, panel = gt.LookAlike(public).paired(own, control), gt.LookAlike(public).panel

    def found(bound: float, people: int, seed: int) -> tuple[int, int]:
        cohort, method = (
            paired.take_people(np.sort(random.choice(paired.size, people, replace=False))),
            gt.LookAlike(public, bound),
        )
        causal = random.choice(panel.sites[np.abs(panel.frequencies[panel.sites] - 0.5) < 0.3], 3, replace=False)
        copies = np.sum(cohort.calls(causal) > 0, axis=2).T
        liability = ((copies - copies.mean(axis=0)) / copies.std(axis=0)).sum(axis=1) + random.normal(0, 7**0.5, people)
        cohort = replace(cohort, traits=Traits(("status",), (True,), (liability > 0).astype(float)[:, None]))
        model = method.recipe(method.steer(cohort, control, SeededNoise(seed)), cohort).traits
        chosen = set(model.equations[0].chosen if model else ())
        return len(chosen & set(causal)), len(chosen - set(causal))

    def row(bound: float) -> list[str]:
        means = (np.mean([found(bound, people, seed) for seed in range(12)], axis=0) for people in (600, 1500))
        return [f"{bound:g}", *(f"{true:.1f} ({other:.1f})" for true, other in means)]

    table(("loci found, of three (other sites): bound", "600 people", "1,500 people"), map(row, (0.55, 0.6)))


def speed() -> None:
    def row(name: str, folder: Path) -> list[str]:
        suffix = name.partition(".")[2]
        own, public = (folder / f"{stem}.{suffix}" for stem in ("own", "public"))
        for people, path in zip(_cut(name, _TUNED_ON), (own, public), strict=True):
            gt.write_cohort(people, path)
        command = [sys.executable, "-m", "genomator_app.cli", "release", own, "--public", public, "-o", folder / name]
        return [
            f"`{name.partition('.')[0]}`",
            f"{seconds(lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True), 1):.0f} s",
        ]

    with tempfile.TemporaryDirectory() as folder:
        table(("1,000 genomes", "from files to a release"), (row(name, Path(folder)) for name in _FILES))
