"""How strong the attacks are, how often they cry wolf, and what they cost."""

from collections.abc import Iterator
from dataclasses import astuple, replace
from unittest import mock

import numpy as np

import genomator_core as gt
from benchmarks.inputs import with_more_sites
from benchmarks.measuring import in_new_process, real_file, seconds, table
from genomator_core.attacks.common import linear
from genomator_core.engine.synthetic import Generator
from genomator_core.metrics.analyses.attack_scores import ScoreTable
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.search.fallbacks import find_inherent_leak
from genomator_core.search.presets import fitted_preset
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Pool
from genomator_core.study.scaling import Scaling
from genomator_core.study.study import Study, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.workers import Threads
from genomator_core.verdict.cumulative import EarlierRelease, cumulative_figures
from genomator_core.verdict.limits import Limit

# What span, ratio, segments or the site list scored alone in a separate implementation.
_KNOWN: list[tuple[str, str | None, Generator, str, float]] = [
    ("1kg-eur.bed", None, gt.Genomator(150, 10), "strongest_auc", 0.99),
    ("1kg-eur.bed", "22", gt.Genomator(60, 3), "strongest_auc", 1.00),
    ("1kg-eur.bed", "22", gt.Genomator(130, 10), "strongest_auc", 0.84),
    ("1kg-10k.vcf.gz", None, gt.Markov(50), "strongest_auc", 0.98),
    ("1kg-805.vcf.gz", None, gt.Genomator(130, 10), "strongest_auc", 0.59),
    ("1kg-chr20.vcf.gz", None, gt.Markov(1), "site_list_auc", 0.81),
]
_NETWORKS: list[tuple[str, gt.Gan | gt.PaperRbm]] = [
    ("1kg-805.vcf.gz", gt.Gan(epochs=80)),
    ("1kg-805.vcf.gz", gt.PaperRbm(epochs=200)),
    ("1kg-chr15.vcf.gz", gt.Gan(epochs=30)),
]
_SEEDS = 40


def _name(file: str, region: str | None = None) -> str:
    return f"`{file.split('.')[0]}`" + (f" chromosome {region}" if region else "")


def without(attack: str, score_table: ScoreTable) -> ScoreTable:
    ways, clues = (
        {key: scores for key, scores in each.items() if key[0] != attack}
        for each in (score_table.ways, score_table.clues)
    )
    return replace(score_table, ways=ways, clues=clues)


def strength() -> None:
    def rows() -> Iterator[list[str]]:
        for file, region, generator, key, known in _KNOWN:
            cohort = gt.read_cohort(real_file(file), gt.Filters(region=region))
            found = gt.evaluate(cohort, generator, splits=1 if len(cohort.sites) > 50_000 else 4)
            shown = [
                gt.METRICS[each].show_value(found.metrics[each])
                for each in ("membership_auc", key, "membership_hit_rate")
            ]
            alone = max((auc.value or 0, name) for name, auc in found.attacks.items() if name != "combined")
            if key == "site_list_auc":
                yield [_name(file), "the site list alone", f"{known:.2f}", "", "", shown[1], ""]
            else:
                yield [
                    _name(file, region),
                    generator.label,
                    f"{known:.2f}",
                    shown[0],
                    f"{alone[1]} {alone[0]:.3f}",
                    *shown[1:],
                ]

    table(("cohort", "generator", "best known", "nearest genome", "our best alone", "ours", "caught"), rows())


class _Disguised:
    """A network that the shadow attack does not know for one."""

    def __init__(self, network: Generator) -> None:
        self.label, self.generate = network.label, network.generate


def shadow_on_networks() -> None:
    def rows() -> Iterator[list[str]]:
        for file, network in _NETWORKS:
            cohort = gt.read_cohort(real_file(file), gt.Filters(min_maf=0, haplotypes=True))
            found = membership_of([Trial(Study.of(cohort, None, 2001), _Disguised(network))], gt.Control())
            assert found is not None
            aucs = (
                Membership([without("shadow", score_table) for score_table in found.score_tables], 2001).auc,
                found.auc,
            )
            yield [_name(file), f"{network.name}, {network.epochs} epochs", *(f"{auc.value:.3f}" for auc in aucs)]

    table(("cohort", "network", "strongest AUC", "with the shadow attack"), rows())


def _strangers(cohort: gt.Cohort, seed: int, _: gt.Control) -> tuple[float, bool, bool]:
    thirds = np.array_split(np.random.default_rng(seed).permutation(cohort.size)[:600], 3)
    source, holdout, strangers = (cohort.take_people(np.sort(rows)) for rows in thirds)
    found = audit_cohort(source, strangers, holdout, seed, gt.Control())
    return found.evaluation.metrics["strongest_auc"].value or 0, "strongest_auc" in found.alarms, bool(found.alarms)


def false_alarms() -> None:
    """Thirds of up to 600 people are the source, the holdout and the "release"."""

    def rows() -> Iterator[list[str]]:
        for file, region in (("1kg-805.vcf.gz", None), ("1kg-10k.vcf.gz", None), ("1kg-eur.bed", "22")):
            cohort = gt.read_cohort(real_file(file), gt.Filters(region=region))
            aucs, *alarms = np.array(
                list(Threads().map(_strangers, cohort, range(1000, 1000 + _SEEDS), gt.Control()))
            ).T
            yield [_name(file, region), f"{aucs.mean():.3f}", *(f"{each.sum():.0f} of {_SEEDS}" for each in alarms)]

    table(("real strangers as the release", "mean `strongest_auc`", "its alarms", "audits with any alarm"), rows())


def coverage() -> None:
    """How often an evaluation's interval holds the mean of all evaluations, at N = 60, Z = 3 with 500 genomes."""
    always_zero = {"copy_rate", "label_advantage", "trait_advantage"}  # for these genomes: any interval holds them
    keys = [key for key, metric in gt.METRICS.items() if metric.family != "generation" and key not in always_zero]
    columns = []
    for file in ("1kg-10k.vcf.gz", "1kg-unfiltered.vcf.gz"):
        cohort = gt.read_cohort(real_file(file), populations=real_file("1kg.panel"))
        runs = [
            gt.evaluate(cohort, gt.Genomator(60, 3), count=500, seed=seed).metrics
            for seed in range(1000, 1000 + _SEEDS)
        ]
        ends = (np.array([astuple(run[key])[:3] for run in runs], float).T for key in keys)
        columns.append([f"{np.mean((low <= value.mean()) & (value.mean() <= high)):.0%}" for value, low, high in ends])
    table(
        (f"covered, of {_SEEDS} seeds", "`1kg-10k`", "`1kg-unfiltered`"),
        zip((f"`{key}`" for key in keys), *columns, strict=True),
    )


def as_on_a_large_release() -> None:
    """The attacks as they are run past 5,000 genomes, against the exact ones on the same genomes."""

    def rows() -> Iterator[list[str]]:
        for file, preset in (("1kg-10k", "diverse"), ("1kg-805", "diverse"), ("1kg-10k", "balanced")):
            cohort = gt.read_cohort(real_file(f"{file}.vcf.gz"))
            settings, aucs = fitted_preset(preset, cohort), []
            for most in (linear.MAX_GENOMES, cohort.size // 6 + 1):
                with mock.patch.object(linear, "MAX_GENOMES", most):
                    pool = Pool.of(splits_of(cohort, None, 2001), settings, Threads())
                    aucs.append(pool.evaluation(gt.Control(), ["strongest_auc"]).metrics["strongest_auc"].value)
            yield [_name(file), f"`{preset}`", *(f"{auc:.3f}" for auc in aucs)]

    table(("cohort", "preset", "strongest AUC, exact", "as on a large release"), rows())


def _attack_seconds(times: int) -> tuple[int, float]:
    cohort = with_more_sites(gt.read_cohort(real_file("1kg-eur.bed")), times)
    genomes = gt.generate(Study.of(cohort, None, 0).source, gt.Genomator(10), count=172, seed=0).cohort

    def attack() -> None:
        found = membership_of([Trial(Study.of(cohort, None, 0), genomes)], gt.Control())
        assert found is not None and found.findings and found.hit_rate

    return len(cohort.sites), seconds(attack)


def cost() -> None:
    """Every attack on one split, from nothing, with 172 genomes that are already made."""
    runs = [in_new_process(_attack_seconds, times) for times in (1, 10)]
    rows = (
        [f"{sites:,}", f"{time:.1f} s", f"{time / runs[0][0][1]:.1f}×", f"{peak:.2f} GB"]
        for (sites, time), peak in runs
    )
    table(("`1kg-eur`, all attacks: sites", "time", "ratio", "peak memory"), rows)


def dead_ends() -> None:
    def rows() -> Iterator[list[str]]:
        for file in ("1kg-805.vcf.gz", "1kg-chr15.vcf.gz", "1kg-10k.vcf.gz", "1kg-eur.bed"):
            studies, show = splits_of(gt.read_cohort(real_file(file)), None, 0), gt.METRICS["strongest_auc"].show_value
            found = find_inherent_leak(Scaling(studies), Limit("strongest_auc", 0.6), gt.Control())
            listed = Pool.of(studies, gt.Genomator()).estimate("site_list_auc", gt.Control())
            fewer = [f"{most:,}" if most else "none" for most in (found.most_sites, found.most_genomes)]
            yield [
                _name(file),
                show(listed),
                show(found.frequency_leak),
                *(fewer if (found.frequency_leak.value or 0) > 0.6 else ["all"] * 2),
            ]

    table(("cohort", "site list alone", "true frequencies alone", "sites within 0.6", "or genomes"), rows())


def releases_add_up() -> None:
    def rows() -> Iterator[list[str]]:
        key, control = "strongest_auc", gt.Control()
        for file, z, genomes in (("1kg-chr15.vcf.gz", 4, 1000), ("1kg-805.vcf.gz", 2, 300)):
            cohort, settings = gt.read_cohort(real_file(file)), gt.Genomator(165, z, reach=50)
            pool = Pool.of(splits_of(cohort, genomes // 2, 0), settings, Threads())
            earlier = [EarlierRelease(str(number), settings, cohort, genomes) for number in range(4)]
            found = [pool.estimate(key, control)]
            found += [cumulative_figures(pool, earlier[:more], [key], control)[key] for more in (1, 4)]
            yield [_name(file), settings.label, f"{genomes:,}", *map(gt.METRICS[key].show_value, found)]

    table(["cohort", "setting", "genomes in each", "one release", "two", "five"], rows())
