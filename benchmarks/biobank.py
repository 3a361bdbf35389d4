"""A biobank's gene panel, simulated: mosaics of a few thousand real people would all be relatives."""

import io
import json
import os
import signal
import tempfile
import threading
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

import genomator_core as gt
from benchmarks.measuring import in_new_process, seconds, table
from genomator_app.cli.main import main
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Sites
from genomator_core.verdict.limits import EXAMPLE_LIMITS

_PEOPLE, _SITES, _CHROMOSOMES = 50_000, 20_000, 20
_KILLED_AFTER = 60  # seconds, while the genomes are being made
_LENGTH = 900_000  # enough for 1,000 sites with a frequency of 1% or more
_SHARES = {"Highland": 0.1, "Coast": 0.7, "Island": 0.1, "Admixed": 0.1}


def _demography() -> Any:
    """The populations of the built-in cohorts, grown to millions, so that a large sample has few close kin."""
    import msprime

    model = msprime.Demography()
    for name, size in {"Highland": 14_000, "Coast": 7000, "Island": 5000}.items():
        model.add_population(name=name, initial_size=200 * size, growth_rate=np.log(200) / 200)
        model.add_population_parameters_change(time=200, population=name, initial_size=size, growth_rate=0)
    for name, size in {"Admixed": 1_000_000, "Lowland": 2500, "Root": 12_000}.items():
        model.add_population(name=name, initial_size=size)
    model.add_admixture(time=12, derived="Admixed", ancestral=["Highland", "Coast"], proportions=[0.45, 0.55])
    model.add_population_split(time=1300, derived=["Coast", "Island"], ancestral="Lowland")
    model.add_population_split(time=2400, derived=["Highland", "Lowland"], ancestral="Root")
    model.sort_events()
    return model


def simulated_biobank(people: int, sites: int) -> gt.Cohort:
    import msprime

    random, chunks, rows = np.random.default_rng(0), [], []
    sample = {name: round(share * people) for name, share in _SHARES.items()}
    for chromosome in range(1, _CHROMOSOMES + 1):
        trees = msprime.sim_ancestry(
            sample, demography=_demography(), sequence_length=_LENGTH, recombination_rate=1e-8, random_seed=chromosome
        )
        trees = msprime.sim_mutations(trees, rate=1.3e-8, random_seed=chromosome)
        common = [
            site.id
            for tree in trees.trees()
            for site in tree.sites()
            if len(site.mutations) == 1 and 0.011 < tree.num_samples(site.mutations[0].node) / trees.num_samples < 0.989
        ]
        kept = random.choice(common, sites // _CHROMOSOMES, replace=False)
        calls = []
        for variant in trees.delete_sites(np.delete(np.arange(trees.num_sites), kept)).variants(copy=False):
            rows.append((str(chromosome), int(variant.site.position) + 1, ".", *variant.alleles))
            calls.append(variant.genotypes.astype(np.int8).reshape(-1, 2))
        chunks.append(np.array(calls))
    genotypes = Genotypes.from_chunks(iter(chunks))
    return gt.Cohort(genotypes, Sites.of(rows, True), tuple(f"P{person}" for person in range(genotypes.people)))


def biobank_files() -> dict[int, Path]:
    """Simulating takes eight minutes, so they are kept, in the folder that `GENOMATOR_BIOBANK` names."""
    folder = Path(os.environ.get("GENOMATOR_BIOBANK") or tempfile.gettempdir())
    paths = {people: folder / f"biobank-{people}.vcf.gz" for people in (_PEOPLE // 10, _PEOPLE)}
    if not all(path.exists() for path in paths.values()):
        whole = simulated_biobank(_PEOPLE, _SITES)
        for people, path in paths.items():
            gt.write_cohort(whole.take_people(np.arange(0, _PEOPLE, _PEOPLE // people)), path, force=True)
    return paths


def _release(path: Path, *options: str) -> tuple[float, dict[str, Any]]:
    """Its seconds and its JSON. A broken limit is overridden, so that each size does the same work."""
    limits = [f"--limit={limit.key}={limit.bound}" for limit in EXAMPLE_LIMITS]
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        command = [
            "release",
            str(path),
            "-o",
            f"{folder}/out",
            "--preset=diverse",
            "--seed=1",
            "--override=Timing",
            "--json",
        ]
        taken = seconds(lambda: main([*command, *limits, *options]), 1)
    return taken, json.loads(out.getvalue())


def _outcome(found: dict[str, Any]) -> list[str]:
    auc, broken = found["metrics"]["strongest_auc"], [each["key"] for each in found["limits"] if not each["passed"]]
    return [
        f"{auc['value']:.3f} ({auc['low']:.3f} to {auc['high']:.3f})",
        f"breaks {', '.join(broken)}" if broken else "passes",
    ]


def releases() -> None:
    runs = {people: in_new_process(_release, path) for people, path in biobank_files().items()}
    (least, _), memory = runs[min(runs)]
    table(
        ("people and genomes", "file to release", "peak memory", "strongest AUC", "example limits"),
        (
            (
                f"{people:,}",
                f"{taken:.0f} s ({taken / least:.1f}×)",
                f"{peak:.1f} GB ({peak / memory:.1f}×)",
                *_outcome(found),
            )
            for people, ((taken, found), peak) in runs.items()
        ),
    )


def on_dask() -> None:
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        threading.Timer(_KILLED_AFTER, os.kill, (next(iter(client.run(os.getpid).values())), signal.SIGKILL)).start()
        (taken, found), peak = in_new_process(
            _release, biobank_files()[_PEOPLE], f"--scheduler={cluster.scheduler_address}"
        )
    table(
        (
            "two Dask workers, one killed",
            "file to release",
            "the command's peak memory",
            "strongest AUC",
            "example limits",
        ),
        [(f"{_PEOPLE:,}", f"{taken:.0f} s", f"{peak:.1f} GB", *_outcome(found))],
    )
