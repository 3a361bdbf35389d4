"""Large cohorts, made by recombining 1kg-chr15, so that LD and signatures vary as real ones do."""

import numpy as np

import genomator_core as gt
from benchmarks.measuring import real_file
from genomator_core.cohort.genotypes import Genotypes, make_layout
from genomator_core.cohort.sites import TEXT, Sites
from genomator_core.reading.assemble import refilter

_TILE_BLOCKS = 51  # 1,632 of its 1,644 sites
_SEGMENT = 200


def _cohort(genotypes: Genotypes) -> gt.Cohort:
    count = genotypes.sites
    index = np.arange(count, dtype=np.int32)
    per_chromosome = -(-count // 22)
    chromosome = np.repeat(np.arange(1, 23).astype(TEXT), per_chromosome)[:count]
    name, ref, alt = (np.full(count, text, TEXT) for text in ("rs123456789", "A", "C"))
    sites = Sites(
        chromosome,
        1 + index % per_chromosome * 200,
        name,
        ref,
        alt,
        np.ones(count, bool),
        index,
        np.full(count, "", TEXT),
        np.ones(count, bool),
    )
    return gt.Cohort(genotypes, sites, tuple(f"P{person}" for person in range(genotypes.people)))


def long_genomes(people: int, sites: int) -> gt.Cohort:
    """The region end to end, again and again, with a new draw of real people for each repeat."""
    real, random = gt.read_cohort(real_file("1kg-chr15.vcf.gz")).genotypes.words, np.random.default_rng(0)
    layout = make_layout(sites // 32 * 64, 2, 0, np.empty(0, np.int64))
    words = np.empty((people, layout.width), np.int64)
    for start in range(0, layout.width, _TILE_BLOCKS):
        tile = words[:, start : start + _TILE_BLOCKS]
        tile[:] = real[random.choice(len(real), people, replace=False), : tile.shape[1]]
    return _cohort(Genotypes(words, layout))


def many_people(people: int, sites: int) -> gt.Cohort:
    """Each haplotype is a mosaic of real ones, with a new donor every 200 sites."""
    real, random = gt.read_cohort(real_file("1kg-chr15.vcf.gz")).calls(), np.random.default_rng(0)
    haplotypes = real.reshape(len(real), -1)
    segments = (
        haplotypes[np.arange(start, min(start + _SEGMENT, sites)) % len(real)] for start in range(0, sites, _SEGMENT)
    )
    return _cohort(
        Genotypes.from_chunks(each[:, random.integers(each.shape[1], size=(people, 2))] for each in segments)
    )


def with_missing_calls(cohort: gt.Cohort, share: float) -> gt.Cohort:
    calls = cohort.calls()
    calls[np.random.default_rng(0).random(calls.shape[:2]) < share] = -1
    return _cohort(Genotypes.from_calls(calls))


def as_biallelic(cohort: gt.Cohort) -> gt.Cohort:
    return _cohort(Genotypes.from_calls(np.minimum(cohort.calls(), 1)))


def with_more_sites(cohort: gt.Cohort, times: int) -> gt.Cohort:
    """The cohort end to end with itself, its people shuffled for each repeat, and filtered as on reading."""
    orders = [np.random.default_rng(repeat).permutation(cohort.size) for repeat in range(times)]
    chunks = (calls for order in orders for _, calls in cohort.genotypes.take_people(order).chunks())
    longer = _cohort(Genotypes.from_chunks(chunks))
    longer.sites.phased[:] = cohort.sites.phased.all()
    return refilter(longer, gt.Filters(), gt.Control())
