"""Every generator on the same split of the same haplotypes, each on one core."""

import os
import time
from collections.abc import Iterator

import numpy as np

import genomator_core as gt
from benchmarks.measuring import in_new_process, real_file, seconds, table
from genomator_core.engine.synthetic import Generator
from genomator_core.search.presets import PRESETS
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study
from genomator_core.support.workers import Threads

_SEED = 2001  # the networks were tuned on seed 100
_KEYS = (
    "ld_error_percent",
    "allele_frequency_r",
    "pca_wasserstein",
    "uncommon_allele_loss",
    "in_distance",
    "private_rate",
    "fictitious_rate",
    "strongest_auc",
)
_UNTRAINED: list[tuple[str, Generator]] = [
    ("local preset", PRESETS["local"]),
    ("local, Z = 1", gt.Genomator(165, 1, reach=50)),
    ("published, N = 10, Z = 0", gt.Genomator()),
    ("Markov, window 10", gt.Markov()),
]
_MACHINES: list[tuple[str, Generator]] = [("RBM", gt.PaperRbm(seconds=600)), ("conditional RBM", gt.Crbm(seconds=600))]
_GAN_MINUTES = {"1kg-805": (2, 30), "1kg-chr15": (10,)}


def _measure(cohort_name: str, generator: Generator) -> tuple[gt.Evaluation, float]:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cohort = gt.read_cohort(real_file(f"{cohort_name}.vcf.gz"), gt.Filters(min_maf=0, haplotypes=True))
    if isinstance(generator, gt.Genomator):
        gt.generate(cohort, generator, count=1)  # loads the compiled code
    pool, began = Pool.of([Study.of(cohort, None, _SEED)], generator, Threads(1)), time.perf_counter()
    pool.first.synthetic(gt.Control())
    taken = time.perf_counter() - began
    return pool.evaluation(gt.Control(), _KEYS), taken


def _rows(cohort: str, gan_minutes: tuple[int, ...]) -> Iterator[list[str]]:
    for name, generator in (*_UNTRAINED, *_MACHINES, *(("GAN", gt.Gan(seconds=60 * each)) for each in gan_minutes)):
        (found, taken), _ = in_new_process(_measure, cohort, generator)
        epochs = f", {found.training.epochs:,} epochs" if found.training else ""
        shown = f"{taken:.1f} s" if taken < 100 else f"{taken / 60:.0f} min"
        yield [f"`{cohort}`", name + epochs, shown, *(gt.METRICS[key].show_value(found.metrics[key]) for key in _KEYS)]
    yield [f"`{cohort}`", "real people", "", *(gt.METRICS[key].show(found.metrics[key].baseline) for key in _KEYS)]


def _gibbs_seconds() -> list[float]:
    """Medians of turns: JAX's matrix products, then the tables of sums."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    from genomator_core.baselines.neural import boltzmann, gibbs

    random = np.random.default_rng(0)
    weights, visible_bias, hidden_bias, noise = (
        random.standard_normal(shape, np.float32) / 10 for shape in ((805, 500), (805,), (500, 500), (2**20,))
    )
    inputs = weights, visible_bias, hidden_bias, noise, random.integers(2**19, size=(51, 2))
    walks = lambda: np.asarray(boltzmann.walk(*inputs)), lambda: gibbs.walk(*inputs, threads=1)
    return list(np.median([[seconds(walk, 1) for walk in walks] for _ in range(7)], axis=0))


def gibbs_steps() -> None:
    (products, tables), _ = in_new_process(_gibbs_seconds)
    table(
        ("50 Gibbs steps of 500 chains, one core: units", "JAX", "ours", "ratio"),
        [("805 and 500", f"{1000 * products:.0f} ms", f"{1000 * tables:.0f} ms", f"{products / tables:.1f}×")],
    )


def side_by_side() -> None:
    table(
        ("cohort", "generator", "time", *(gt.METRICS[key].name for key in _KEYS)),
        (row for each in _GAN_MINUTES.items() for row in _rows(*each)),
    )
