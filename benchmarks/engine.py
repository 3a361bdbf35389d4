"""The engine and Reverse Genomator on real cohorts."""

import random
from collections.abc import Iterator

import numpy as np

import genomator_core as gt
from benchmarks import inputs
from benchmarks.measuring import real_file, seconds, table
from genomator_core.reverse.exact import reverse_genome
from tests.paper import Formula

EVERY_SITE = gt.Filters(min_maf=0)


def milliseconds(cohort: gt.Cohort, n: int, z: float, count: int, workers: int = 1) -> float:
    """For one genome, clustering and failed attempts included."""
    gt.generate(cohort, gt.Genomator(n, z), count=1, seed=0)
    return 1000 * seconds(lambda: gt.generate(cohort, gt.Genomator(n, z), count=count, seed=0, workers=workers)) / count


def _transcription_milliseconds(cohort: gt.Cohort, n: int, z: float) -> float:
    """For one attempt, with the cluster given."""
    provenance = gt.generate(cohort, gt.Genomator(n, z), count=15, seed=0).provenance
    assert provenance
    clusters, uniform = (
        [cohort.calls()[:, members, 0].T.tolist() for members in provenance.clusters],
        random.Random(0).random,
    )
    return (
        1000
        * seconds(lambda: [Formula(each, z, lambda *_: int(uniform() * (z + 1))).solve() for each in clusters])
        / 15
    )


def against_transcription() -> None:
    cohort = gt.read_cohort(real_file("1kg-805.vcf.gz"), gt.Filters(min_maf=0, haplotypes=True))
    rows = []
    for n, z in ((15, 1), (50, 3)):
        slow, one, two = (
            _transcription_milliseconds(cohort, n, z),
            milliseconds(cohort, n, z, 5000),
            milliseconds(cohort, n, z, 5000, 2),
        )
        rows.append((f"{n}, {z}", f"{slow:.0f} ms", f"{one:.3f} ms", f"{slow / one:.0f}×", f"{one / two:.2f}×"))
    table(
        ("`1kg-805` as haplotypes: N, Z", "transcription", "engine, one thread", "ratio", "two threads against one"),
        rows,
    )
    many_sites = gt.read_cohort(real_file("1kg-chr20.vcf.gz"), EVERY_SITE)
    table(
        ("`1kg-chr20`, all sites: N, Z", "one genome, one thread"),
        [("100, 3", f"{milliseconds(many_sites, 100, 3, 60):.1f} ms")],
    )


def awkward_data() -> None:
    settings = ((10, 0), (20, 1), (50, 3), (100, 3))

    def rows() -> Iterator[list[str]]:
        for name in ("1kg-805", "1kg-chr15", "1kg-unfiltered"):
            cohort = gt.read_cohort(real_file(f"{name}.vcf.gz"), EVERY_SITE)
            multi = name == "1kg-unfiltered"
            clean, awkward = (
                (inputs.as_biallelic(cohort), cohort) if multi else (cohort, inputs.with_missing_calls(cohort, 0.02))
            )
            times = [[milliseconds(each, n, z, 200) for each in (clean, awkward)] for n, z in settings]
            yield [
                f"`{name}`, {'multi-allelic' if multi else '2% missing'}",
                *(f"{b / a:.1f}× ({b:.2f} ms)" for a, b in times),
            ]

    table(("against the clean equivalent", *(f"{n}, {z}" for n, z in settings)), rows())


def exact_exposure() -> None:
    cohort, draws = gt.read_cohort(real_file("1kg-chr15.vcf.gz"), gt.Filters(min_maf=0.05)), np.random.default_rng(0)

    def one(n: int, z: float) -> tuple[float, bool]:
        part = cohort.take_people(draws.choice(cohort.size, 400, replace=False))
        part = part.take_sites(np.sort(draws.choice(len(cohort.sites), 400, replace=False)))
        genome, verdicts = gt.generate(part, gt.Genomator(n, z), count=1, seed=0).cohort.genotypes.words[0], []
        time = seconds(lambda: verdicts.append(reverse_genome(part.genotypes, genome, n, None, 0, gt.Control())))
        return 1000 * time, verdicts[0].settled

    rows = []
    for n, z in ((100, 0), (100, 3), (50, 3), (20, 1), (10, 0)):
        times, settled = np.array([one(n, z) for _ in range(40)]).T
        rows.append((f"{n}, {z}", f"{np.median(times):.1f} ms", f"{times.max():.1f} ms", f"{settled.sum():.0f} of 40"))
    table(("exact exposure, 400 × 400, cluster unknown: N, Z", "median", "slowest", "everyone decided"), rows)
