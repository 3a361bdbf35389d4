"""Reads .hapt: a row to a haplotype, as `tag id allele allele …`, with an optional legend of the sites."""

import re
from collections.abc import Generator, Iterator

import numpy as np

from genomator_core.cohort.cohort import places_of
from genomator_core.cohort.genotypes import ABSENT, chunk_sites
from genomator_core.cohort.sites import UNNAMED_ALLELE, UNPLACED, Sites
from genomator_core.reading.filters import Block
from genomator_core.reading.formats import text
from genomator_core.reading.formats.files import truncated
from genomator_core.reading.formats.records import checked_sites
from genomator_core.reading.size_limits import Bounds, Request
from genomator_core.support.errors import InputError, excerpt

ROW = re.compile(rb"\s*\S+[ \t]+\S+([ \t]+[01])+\s*")
LEGEND_HEADER = re.compile(rb"\s*(rs)?id\s+pos(ition)?\s+(a0|allele0|ref)\s+(a1|allele1|alt)\b", re.IGNORECASE)
_NO_LEGEND = "There is no legend, so the {:,} sites have made-up positions on chromosome 0 and no named alleles."


def read_legend(chunks: Iterator[bytes], bounds: Bounds) -> Sites:
    """Rows of `id position a0 a1`. The chromosome comes from an id such as 1:1243896_C_T."""
    rows = []
    lines = text.lines(chunks, bounds)
    next(lines)
    for number, line, _ in lines:
        fields = line.split(None, 4)
        if len(fields) < 4:
            raise InputError(f"Line {number} has {len(fields)} columns. A legend needs id, position, a0 and a1.")
        name, ref, alt = (text.decode(fields[place]) for place in (0, 2, 3))
        prefix = re.match(r"(?!rs[0-9])([^:]+):[0-9]", name)
        rows.append((prefix[1] if prefix else UNPLACED, text.position(fields[1], number), name, ref, alt))
        bounds.enforce("sites", len(rows))
    return checked_sites(rows, True)


def read_names(chunks: Iterator[bytes], bounds: Bounds) -> tuple[str, ...]:
    rows = [text.decode((*line.split(None, 2), b"")[1]) for _, line, _ in text.lines(chunks, bounds)]
    return _people(text.sample_names(rows, Bounds(people=len(rows))))[0]


def read_hapt(chunks: Iterator[bytes], legend: Sites | None, request: Request) -> Generator[Block, None, None]:
    bounds = request.bounds
    names: list[str] = []
    rows: list[np.ndarray] = []
    width = 0
    for number, line, ended in text.lines(chunks, bounds):
        _, name, body = (*line.split(None, 2), b"", b"")[:3]
        alleles = body.translate(None, b" \t")
        if alleles.strip(b"01") or re.search(rb"[01][01]", body):
            wrong = next((value for value in body.split() if value not in (b"0", b"1")), body)
            raise InputError(f"Line {number} has the allele '{excerpt(wrong)}'. A .hapt file holds only 0 and 1.")
        width = width or len(alleles)
        if len(alleles) < width and not ended:
            raise truncated(f"it ends in the middle of line {number}")
        if len(alleles) != width or not width:
            raise InputError(f"Line {number} has {len(alleles):,} alleles, but the first has {width:,}. Correct it.")
        names.append(text.decode(name))
        rows.append(np.packbits(np.frombuffer(alleles, np.uint8) & 1))
        people = len(rows) // 2
        for bound, amount in (("people", people), ("sites", width), ("genotypes", people * width)):
            bounds.enforce(bound, amount)
    if legend is not None and len(legend) != width:
        raise InputError(
            f"It has {width:,} sites, but the legend has {len(legend):,}. Give the legend that belongs to it."
        )

    samples, slots = _people(text.sample_names(names, Bounds(people=len(names))))
    kept = places_of(samples, request.people)
    samples, slots = tuple(samples[place] for place in kept), slots[kept]
    packed, size = np.array(rows), chunk_sites(len(samples))
    for start in range(0, width, size):
        stop = min(start + size, width)
        alleles_of = np.unpackbits(packed[:, start // 8 : -(-stop // 8)], axis=1, count=stop - start).view(np.int8)
        calls = np.ascontiguousarray(np.where(slots >= 0, alleles_of.T[:, slots], np.int8(ABSENT)))
        if legend is None:
            sites = Sites.of(
                [(UNPLACED, site + 1, ".", "N", UNNAMED_ALLELE) for site in range(start, stop)], True, start
            )
        else:
            sites = legend.take(np.arange(start, stop))
        block = Block(samples, sites, calls)
        block.changes[_NO_LEGEND] = len(sites) if legend is None else 0
        yield block


def _people(names: tuple[str, ...]) -> tuple[tuple[str, ...], np.ndarray]:
    """The people, and each one's two rows (-1 for none). Rows `x_A` and `x_B` are one person."""
    rows = {name: row for row, name in enumerate(names)}
    if not all(name.endswith(("_A", "_B")) and len(name) > 2 for name in names):
        return names, np.stack([np.arange(len(names)), np.full(len(names), -1)], axis=1)
    people = tuple(dict.fromkeys(name[:-2] for name in names))
    for person in people:
        if f"{person}_A" not in rows or f"{person}_B" not in rows:
            raise InputError(
                f"{excerpt(person)} has only one of the rows _A and _B. If the file is truncated, copy it again."
            )
    return people, np.array([[rows[f"{person}_A"], rows[f"{person}_B"]] for person in people])
