"""Small invented cohorts and files."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import TEXT, Sites
from genomator_core.cohort.traits import Traits
from genomator_core.metrics.analyses.association import simulated_trait
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats.files import InputFile

ALTS = ("C", "G", "T", "AA", "AC", "AG", "AT", "CA", "CC", "CG", "CT", "GA", "GC")


def cohort_of(calls, phased=True, prefix="REAL"):
    calls = np.asarray(calls, np.int8)
    rows = [
        ("1", 1000 + 137 * site, f"rs{site}", "A", ",".join(ALTS[: max(calls[site].max(), 1)]))
        for site in range(len(calls))
    ]
    return gt.Cohort(
        Genotypes.from_calls(calls),
        Sites.of(rows, phased),
        tuple(f"{prefix}{person:04d}" for person in range(calls.shape[1])),
    )


def with_calls(cohort, calls):
    """Other people at a cohort's sites."""
    return replace(cohort_of(calls, prefix="OTHER"), sites=cohort.sites)


def on_chromosomes(cohort, **lengths):
    """Named as chr1=40, chrX=20: the sites in that order."""
    return replace(
        cohort, sites=replace(cohort.sites, chromosome=np.repeat(np.array(list(lengths), TEXT), list(lengths.values())))
    )


def random_calls(random, sites, people, ploidy=2, alleles=2, missing=0.0, haploid=0.0):
    calls = (random.random((sites, people, ploidy)) < random.uniform(0.1, 0.6, (sites, 1, 1))).astype(np.int8)
    odd = (random.random((sites, 1, 1)) < 0.4) & (calls > 0)
    calls = np.where(odd, random.integers(1, alleles, calls.shape), calls).astype(np.int8)
    calls[random.random((sites, people)) < missing] = -1
    if ploidy == 2:
        calls[sites // 2 :, random.random(people) < haploid, 1] = -2
    return calls


@st.composite
def awkward_calls(draw, sites=(1, 70), people=(1, 12)):
    """Calls of every kind, built from a seed so that examples are cheap."""
    return random_calls(
        np.random.default_rng(draw(st.integers(0, 2**32))),
        draw(st.integers(*sites)),
        draw(st.integers(*people)),
        draw(st.sampled_from([1, 2])),
        draw(st.sampled_from([2, 2, 3, 4, 9])),
        draw(st.sampled_from([0, 0, 0.05, 0.6])),
        draw(st.sampled_from([0, 0, 0.5])),
    )


def structured_cohort(people=240, sites=160, seed=0):
    """Three populations whose haplotypes are mosaics of a few founders, so that there is LD."""
    random = np.random.default_rng(seed)
    frequencies = np.clip(random.uniform(0.1, 0.6, sites) + random.normal(0, 0.2, (3, 1, sites)), 0.02, 0.98)
    founders = random.random((3, 8, sites)) < frequencies
    population = np.arange(people) % 3
    chosen = np.repeat(random.integers(8, size=(people, 2, sites // 10)), 10, axis=2)
    calls = founders[population[:, None, None], chosen, np.arange(sites)] ^ (random.random((people, 2, sites)) < 0.02)
    return replace(
        cohort_of(calls.transpose(2, 0, 1)), populations=tuple(("North", "South", "East")[each] for each in population)
    )


def with_values(cohort, **columns):
    """A column of just 0 and 1 is a case status."""
    values = np.column_stack(list(columns.values())).astype(float)
    statuses = tuple(set(column[~np.isnan(column)]) <= {0, 1} for column in values.T)
    return replace(cohort, traits=Traits(tuple(columns), statuses, values))


def by_status(cohort):
    """With a simulated case status as its released label."""
    cases = simulated_trait([cohort], 0)[0].traits["trait"]
    return gt.by_label(replace(cohort, populations=tuple("case" if each else "control" for each in cases)))


def vcf_text(calls, names=None, separator="|"):
    def spell(call):
        return separator.join("." if allele == -1 else str(allele) for allele in call if allele != -2)

    sites = cohort_of(calls).sites
    names = names or [f"P{person + 1:02d}" for person in range(calls.shape[1])]
    lines = [
        "##fileformat=VCFv4.2",
        "##contig=<ID=1>",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *names]),
    ]
    for site, row in enumerate(calls):
        lines.append(
            "\t".join(
                [
                    "1",
                    str(sites.position[site]),
                    sites.id[site],
                    "A",
                    sites.alt[site],
                    ".",
                    "PASS",
                    ".",
                    "GT",
                    *map(spell, row),
                ]
            )
        )
    return "\n".join(lines) + "\n"


def edited(text, edit):
    """A VCF with `edit(number, cells)` applied to the cells of each record."""
    lines = [line.split("\t") for line in text.splitlines()]
    for number, cells in enumerate(cells for cells in lines if not cells[0].startswith("#")):
        edit(number, cells)
    return "".join("\t".join(cells) + "\n" for cells in lines)


def fileset(calls, people, sites):
    """PLINK 1 files in memory, from rows of FID, IID and sex, and of chromosome and position."""
    codes = np.pad(
        np.array([3, 2, 0, 1], np.uint8)[np.where(calls[:, :, 0] < 0, 3, calls.sum(axis=2))],
        ((0, 0), (0, -len(people) % 4)),
    )
    contents = {
        "bed": b"\x6c\x1b\x01" + sum(codes[:, place::4] << 2 * place for place in range(4)).tobytes(),
        "bim": "".join(
            f"{name} m{number} 0 {position} C A\n" for number, (name, position) in enumerate(sites)
        ).encode(),
        "fam": "".join(f"{family} {person} 0 0 {sex} -9\n" for family, person, sex in people).encode(),
    }
    return [InputFile.in_memory(f"set.{suffix}", content) for suffix, content in contents.items()]


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def read(content, filters=KEEP_ALL, name="cohort.vcf"):
    return gt.read_cohort(InputFile.in_memory(name, content.encode() if isinstance(content, str) else content), filters)


def columns_of(calls):
    """People × columns."""
    return calls.transpose(1, 0, 2).reshape(calls.shape[1], -1)


def naive_distance(one, other, phase_free):
    """Between two people's sites × ploidy calls: differing alleles, and columns compared."""
    differing = unknown = lopsided = 0
    for a, b in zip(one.tolist(), other.tolist(), strict=True):
        if a[0] == -1 or b[0] == -1:
            unknown += len(a)
            lopsided += len(a) * ((a[0] == -1) != (b[0] == -1))
        else:
            a, b = ([call[0]] * len(call) if phase_free and call[-1] == -2 else call for call in (a, b))
            differing += min(
                sum(x != y for x, y in zip(a, way, strict=True)) for way in ([b, b[::-1]] if phase_free else [b])
            )
    return (
        (differing + lopsided, one.size)
        if one.size - unknown < min(one.size / 2, 200)
        else (differing, one.size - unknown)
    )


def pairs_are_supported(genome, members):
    """Whether each pair of a genome's column values occurs together in one of the members."""
    agrees = (members == genome).astype(int)
    return bool(np.all(agrees.T @ agrees > 0))
