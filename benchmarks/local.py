"""The local method: its accuracy against its privacy, and its speed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

import genomator_core as gt
from benchmarks import inputs
from benchmarks.attacks import without
from benchmarks.measuring import in_new_process, real_file, seconds, table
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.search.presets import PRESETS, fitted_preset
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.support.workers import Threads

_SEEDS = (2001, 2002)  # the presets were tuned on seeds 100 and 300
_FILES = {"1kg-pgx": "../cohorts/1kg-pgx.vcf.gz"}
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


def _rows(name: str, wanted: Sequence[str | float], seeds: Sequence[int]) -> Iterator[list[str]]:
    """Of presets, and of the diverse one at other values of Z."""
    cohort = gt.read_cohort(real_file(_FILES.get(name, f"{name}.vcf.gz")))
    for each in wanted:
        settings = (
            fitted_preset(each, cohort) if isinstance(each, str) else replace(fitted_preset("diverse", cohort), z=each)
        )
        ld, het, loss, ancestry, *aucs = np.median(
            np.array([_figures(cohort, settings, seed) for seed in seeds], float), axis=0
        )
        shown = f"{ld:.2f}%", f"{het:.1%}", f"{loss:.0%}", f"{ancestry:.1f}", *(f"{auc:.3f}" for auc in aucs)
        yield [f"`{name}`", f"`{each}`" if isinstance(each, str) else f"`diverse`, Z = {each:g}", *shown]


def presets() -> None:
    both = ("diverse", "local")
    others = (_rows(name, both, _SEEDS[:1]) for name in ("1kg-chr15", "1kg-pgx", "1kg-805"))
    table(("cohort", "preset", *_HEAD), chain(_rows("1kg-10k", both, _SEEDS), *others))


def front() -> None:
    table(("cohort", "preset", *_HEAD), _rows("1kg-10k", (6, 2), _SEEDS[:1]))


def whole_release() -> None:
    cohort = gt.read_cohort(real_file(_FILES["1kg-pgx"]))

    def taken(name: str) -> float:
        gt.generate(cohort.take_sites(np.arange(64)), PRESETS[name], count=1)  # loads the compiled code
        return seconds(lambda: gt.generate(replace(cohort), PRESETS[name], count=cohort.size, seed=0), 1)

    local, diverse = taken("local"), taken("diverse")
    table(
        ("2,504 genomes from `1kg-pgx`: `local`", "`diverse`", "ratio"),
        [(f"{local:.1f} s", f"{diverse:.1f} s", f"{diverse / local:.2f}×")],
    )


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
