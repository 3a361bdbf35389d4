"""Writes PLINK 1 and PLINK 2 filesets, with any labels, sex and traits in place."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN
from genomator_core.cohort.genotypes import ABSENT
from genomator_core.cohort.labels import sex_of, status_of
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.traits import Traits
from genomator_core.cohort.variants import extent_for, is_bases, tag, unplaced
from genomator_core.reading.formats.write_vcf import EXTENT_HEADER, contig_name, reference_lines
from genomator_core.support.arrays import Calls
from genomator_core.support.control import Control

Chunks = Iterable[tuple[slice, Calls]]

_LONGEST_ALLELES = 40  # in an ID
_BED_MISSING, _PGEN_MISSING = -127, -9


class Rows(NamedTuple):
    """What is written of each genome beside its calls."""

    samples: Sequence[str]
    labels: Sequence[str] | None = None
    traits: Traits | None = None

    @property
    def words(self) -> list[str]:
        return ["_".join(name.split()) for name in self.samples]


def _one_alt_to_a_line(sites: Sites) -> Sites:
    """As a .bim must have them, and as `bcftools norm -m-` splits them. Reading joins them again."""
    site_of, numbers = sites.alt_alleles()
    lines = sites.take(site_of)
    for line in np.flatnonzero(lines.allele_totals() > 2).tolist():
        ref, *alts = lines.alleles(line)
        alt = alts[numbers[line] - 1]
        lines.extent[line] = extent_for(lines.extent[line], np.arange(len(alts)) == numbers[line] - 1)
        # Only the end is trimmed, so that the lines keep their one position.
        while min(len(ref), len(alt)) > 1 and ref[-1] == alt[-1] and is_bases(alt):
            ref, alt = ref[:-1], alt[:-1]
        lines.ref[line], lines.alt[line] = ref, alt
    return lines


def _words(labels: Sequence[str]) -> list[str]:
    """Each label as one word that PLINK takes for a category, and for no other label's."""
    words: dict[str, str] = {}
    for label in sorted(set(labels)):
        word = re.sub(r"[^A-Za-z0-9.+-]+", "_", label)
        word = word if re.match("[A-Za-z]", word) and not re.match("(?i)nan?$|none$|inf", word) else f"label_{word}"
        words[label] = word if word not in words.values() else f"{word}_{len(words) + 1}"
    return [words[label] for label in labels]


class _Sexes:
    """From the calls on their way to the file: PLINK holds a haploid call as a homozygous one of a man."""

    def __init__(self, sites: Sites, people: int) -> None:
        self._x, self._y = (sites.on(name, sites.aliases) for name in "XY")
        self._male = np.zeros(people, bool)

    def watch(self, chunks: Chunks, control: Control) -> Iterator[tuple[slice, Calls]]:
        """With each haploid call doubled."""
        for part, calls in chunks:
            control.report("Writing", part.start, len(self._x))
            x, y = calls[self._x[part]], calls[self._y[part]]
            self._male |= ((x[:, :, 0] >= 0) & (x[:, :, -1] == ABSENT)).any(axis=0)
            self._male |= (y[:, :, 0] >= 0).any(axis=0) & (calls.shape[2] == 2)
            yield (
                part,
                np.stack([calls[:, :, 0], np.where(calls[:, :, -1] == ABSENT, calls[:, :, 0], calls[:, :, -1])], 2),
            )

    def of(self, labels: Sequence[str] | None) -> list[int]:
        others = FEMALE if self._male.any() else UNKNOWN
        told = map(sex_of, labels or [""] * len(self._male))
        return [sex or (MALE if male else others) for male, sex in zip(self._male.tolist(), told, strict=True)]


def _variants(sites: Sites) -> Iterator[tuple[str, int, str, str, str, str]]:
    """The source's IDs are not released, and PLINK wants one for each site."""
    nowhere, contigs = unplaced(sites), {name: contig_name(name) for name, _ in sites.runs()}
    columns = (each.tolist() for each in (sites.chromosome, sites.position, sites.ref, sites.alt, sites.extent))
    for site, (name, position, ref, alt, extent) in enumerate(zip(*columns, strict=True)):
        alleles = f"{ref}:{alt}" if len(ref + alt) <= _LONGEST_ALLELES and not extent else str(site + 1)
        yield (
            contigs[name],
            position,
            tag(sites, site) if nowhere[site] else f"{contigs[name]}:{position}:{alleles}",
            ref,
            alt,
            extent,
        )


def _write_rows(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines("\t".join(map(str, row)) + "\n" for row in rows)


def write_bed(
    paths: Sequence[Path],
    sites: Sites,
    rows: Rows,
    chunks: Chunks,
    control: Control,
) -> None:
    """To a .bed, .bim and .fam. The label is the family ID, which `--family` reads as a category. With traits, the
    phenotype is the first of them, and the family ID is 0, or `--pheno` would not find the table's people."""
    from bed_reader import create_bed

    samples, labels, traits = rows
    (bed, bim, fam), sexes = paths, _Sexes(sites, len(samples))
    lines = _one_alt_to_a_line(sites)
    writer = create_bed(bed, len(samples), len(lines), fam_location=fam, bim_location=bim, num_threads=1)
    try:
        for part, calls in sexes.watch(chunks, control):
            site_of, numbers = sites.take(part).alt_alleles()
            counts = np.sum(calls[site_of] == numbers[:, None, None], axis=2)
            for copies in np.where((calls[site_of] < 0).any(axis=2), _BED_MISSING, counts).astype(np.int8):
                writer.write(copies)
    finally:
        with suppress(ValueError):  # that too few sites were written, which would hide the reason
            writer.close()
    _write_rows(
        bim, ((name, key, 0, at, "0" if alt == "." else alt, ref) for name, at, key, ref, alt, _ in _variants(lines))
    )
    families = _words(labels) if labels else rows.words
    phenotypes = [str(status_of(label) or -9) for label in labels or [""] * len(samples)]
    if traits:
        families = ["0"] * len(samples)
        phenotypes = [value.replace("NA", "-9") for value in traits.as_text()[traits.names[0]]]
    people = zip(families, rows.words, sexes.of(labels), phenotypes, strict=True)
    _write_rows(fam, ((family, name, 0, 0, sex, status) for family, name, sex, status in people))


def write_pgen(
    paths: Sequence[Path],
    sites: Sites,
    rows: Rows,
    chunks: Chunks,
    control: Control,
) -> None:
    """To a .pgen, .pvar and .psam, with phase and every allele."""
    from pgenlib import PgenWriter

    samples, labels, traits = rows
    (pgen, pvar, psam), sexes, alleles = paths, _Sexes(sites, len(samples)), np.maximum(sites.allele_totals(), 2)
    options = {
        "nonref_flags": False,
        "allele_ct_limit": int(alleles.max()),
        "hardcall_phase_present": bool(sites.phased.any()),
    }
    try:
        writer = PgenWriter(os.fsencode(pgen), len(samples), variant_ct=len(sites), **options)
        for part, calls in sexes.watch(chunks, control):
            codes = np.where((calls < 0).any(axis=2, keepdims=True), _PGEN_MISSING, calls).astype(np.int32)
            for site, row in enumerate(codes.reshape(len(calls), -1), part.start):
                writer.append_alleles(row, bool(sites.phased[site]), int(alleles[site]))
        writer.close()
    except RuntimeError as error:  # how pgenlib reports a full disk
        raise OSError(str(error)) from None
    extents = bool(np.any(sites.extent != ""))
    above = [*reference_lines(sites), *EXTENT_HEADER * extents]
    head = [*([line] for line in above), ["#CHROM", "POS", "ID", "REF", "ALT", *["INFO"] * extents]]
    _write_rows(pvar, chain(head, ((*row[:5], *[row[5] or "."] * extents) for row in _variants(sites))))
    columns: dict[str, Sequence[object]] = {"#IID": rows.words, "SEX": [sex or "NA" for sex in sexes.of(labels)]}
    if traits:
        columns |= traits.as_text()
    elif labels and any(map(status_of, set(labels))):
        columns["PHENO1"] = [status_of(label) or "NA" for label in labels]
    if labels:
        columns["LABEL"] = _words(labels)
    _write_rows(psam, [columns, *zip(*columns.values(), strict=True)])
