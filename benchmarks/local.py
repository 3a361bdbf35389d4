"""The local method: its accuracy against its privacy, and its speed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import genomator_core as gt
from benchmarks import inputs
from benchmarks.attacks import without
from benchmarks.measuring import in_new_process, real_file, seconds, table
from genomator_app.dashboard.dataset import built_in
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.search.presets import PRESETS
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.support.workers import Threads

LOCAL = PRESETS["local"]
_SEEDS = range(2001, 2006)  # the method and its preset were tuned on seed 100
_ACCURACY = ("ld_error_percent", "heterozygosity_error", "uncommon_allele_loss", "pca_wasserstein")
_HEAD = (
    "LD error",
    "heterozygosity error",
    "uncommon alleles lost",
    "ancestry, times real people's",
    "strongest AUC",
    "with a list from outside",
    "site list alone",
)


def _figures(cohort: gt.Cohort, settings: gt.Genomator, seed: int) -> list[float | None]:
    pool, control = Pool.of(splits_of(cohort, None, seed), settings, Threads()), gt.Control()
    found = pool.evaluation(control, (*_ACCURACY, "strongest_auc", "site_list_auc")).metrics
    *accuracy, ancestry, strongest, listed = found.values()
    attacks = membership_of(pool.trials, control)
    assert attacks and ancestry.value and ancestry.baseline
    outside = Membership([without("site_list", score_table) for score_table in attacks.score_tables], seed).auc
    return [
        *(each.value for each in accuracy),
        ancestry.value / ancestry.baseline,
        strongest.value,
        outside.value,
        listed.value,
    ]


def _rows(wanted: Sequence[tuple[str, gt.Genomator]], seeds: Sequence[int]) -> Iterator[list[str]]:
    for name, settings in wanted:
        cohort = built_in("simulated").cohort if name == "simulated" else gt.read_cohort(real_file(f"{name}.vcf.gz"))
        ld, het, loss, ancestry, *aucs = np.median(
            np.array([_figures(cohort, settings, seed) for seed in seeds], float), axis=0
        )
        shown = f"{ld:.2f}%", f"{het:.1%}", f"{loss:.0%}", f"{ancestry:.1f}", *(f"{auc:.3f}" for auc in aucs)
        yield [name if name == "simulated" else f"`{name}`", settings.label, *shown]


def preset() -> None:
    wanted = [(name, LOCAL) for name in ("1kg-10k", "1kg-chr15", "simulated", "1kg-805")]
    table(("cohort", "setting", *_HEAD), _rows([*wanted, ("1kg-805", gt.Genomator(100, 1))], _SEEDS))


def front() -> None:
    settings = [*(replace(LOCAL, z=z) for z in (1, 2, 4)), PRESETS["guarded"]]
    wanted = [(name, each) for name in ("1kg-10k", "1kg-chr15", "simulated") for each in settings]
    table(("cohort", "setting", *_HEAD), _rows(wanted, _SEEDS[:1]))


def _microseconds(cohort: gt.Cohort, settings: gt.Genomator, count: int) -> float:
    """For a site of one genome, on one thread."""
    return (
        1e6
        * seconds(lambda: gt.generate(cohort, settings, count=count, seed=0, workers=1), 1)
        / count
        / len(cohort.sites)
    )


def _one_long_genome(sites: int) -> float:
    cohort, settings = inputs.long_genomes(400, sites), gt.Genomator(100, 4, reach=50)
    gt.generate(cohort.take_sites(np.arange(640)), settings, count=1)  # loads the compiled code
    return seconds(lambda: gt.generate(replace(cohort), settings, count=1, seed=0, workers=2))


def speed() -> None:
    cohort, published = gt.read_cohort(real_file("1kg-eur.bed")), gt.Genomator(150, 4)
    local = replace(published, reach=50)
    runs = np.array([(_microseconds(cohort, published, 2), _microseconds(cohort, local, 60)) for _ in range(8)])[1:]
    ratios = np.sort(runs[:, 0] / runs[:, 1])
    shown = f"{np.median(ratios):.0f}× ({ratios[0]:.0f} to {ratios[-1]:.0f})"
    table(
        ("`1kg-eur`, one thread, a site of one genome: N, Z", "published", "local, reach 50", "ratio, in 7 turns each"),
        [("150, 4", *(f"{each:.2f} µs" for each in np.median(runs, axis=0)), shown)],
    )
    long = [(sites, *in_new_process(_one_long_genome, sites)) for sites in (1_176_000, 11_760_000)]
    table(
        ("one genome from 400 people at 100, 4, reach 50, two threads: sites", "time", "ratio", "peak memory"),
        ((f"{sites:,}", f"{time:.2f} s", f"{time / long[0][1]:.1f}×", f"{peak:.2f} GB") for sites, time, peak in long),
    )
