"""The program that runs cyvcf2 or pgenlib, in a process of its own: either can crash on bad input.

It is run by path and imports nothing of ours, so that it starts quickly. Standard input is the places of the people to
keep, then VCF, BCF, or the alleles at each site of a .pgen. Standard output is frames: a line of JSON, then records ×
people × (allele, allele, phased).
"""

import json
import os
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

_MEMORY_BYTES = 4 << 30
_FAILED = 2  # as in records.py
_NO_CALL = (-1, -2, 0)

Record = tuple[Any, list[Any] | None]  # people × (alleles, phased) or None, and the site if it is wanted


def _read_places(count: int) -> np.ndarray:
    """Unbuffered, so that what follows is left for htslib."""
    content = b""
    while len(content) < 4 * count and (more := os.read(0, 4 * count - len(content))):
        content += more
    return np.frombuffer(content, "<i4")


def _site(record: Any) -> list[Any]:
    alt, info = ",".join(record.ALT) or ".", ""
    if "<" in alt:
        values = {key: record.INFO.get(key) for key in ("END", "SVLEN")}
        info = ";".join(
            f"{key}={','.join(map(str, np.atleast_1d(value)))}" for key, value in values.items() if value is not None
        )
    return [
        record.CHROM,
        record.POS,
        record.ID or ".",
        record.REF,
        alt,
        record.FILTER or "PASS",
        info.replace("None", "."),
    ]


def _unphase_later_sets(values: np.ndarray, sets: np.ndarray, first: np.ndarray) -> None:
    """Phase holds only within a set. `first` has each person's first on this chromosome, or None."""
    phased = (values[:, -1] != 0) & (values[:, 0] != values[:, 1]) & (values[:, :2] >= 0).all(axis=1)
    fresh = phased & np.equal(first, None)  # type: ignore[call-overload]
    first[fresh] = sets[fresh]
    values[phased & (first != sets), -1] = 0


def _fail_calls(values: np.ndarray, verdicts: np.ndarray) -> None:
    """They become missing, at their own ploidy, with a mark in place of the phase so that they can be counted."""
    if verdicts.dtype.kind in "SU":
        failed = ~np.isin(np.char.upper(verdicts.astype(str)), ("PASS", ".", "")) & (values[:, 0] >= 0)
        values[failed] = np.where(values[failed] == -2, -2, -1)
        values[failed, -1] = _FAILED


def _htslib_records(kept: np.ndarray, with_sites: bool, phase_sets: bool, call_filters: bool) -> Iterator[Record]:
    from cyvcf2 import VCF

    reader = VCF("-")
    chosen: Any = slice(None) if len(kept) == len(reader.samples) else kept
    first_sets: dict[Any, np.ndarray] = {}
    for record in reader:
        keys = record.FORMAT
        values = record.genotype.array()[chosen] if "GT" in keys else None
        if call_filters and values is not None and "FT" in keys:
            _fail_calls(values, record.format("FT").reshape(len(reader.samples), -1)[chosen, 0])
        if phase_sets and values is not None and values.shape[1] > 2 and "PS" in keys:
            chromosome = record.CHROM if with_sites else record.POS
            first = first_sets.setdefault(chromosome, np.full(len(kept), None, object))
            _unphase_later_sets(
                values, record.format("PS").reshape(len(reader.samples), -1)[chosen, 0].astype(object), first
            )
        yield values, _site(record) if with_sites else None


def _pgen_records(path: str, people: int, kept: np.ndarray) -> Iterator[Record]:
    from pgenlib import PgenReader

    alleles = np.frombuffer(sys.stdin.buffer.read(), "<i4")
    offsets = np.append(0, np.cumsum(alleles)).astype(np.uintp) if np.any(alleles != 2) else None
    reader = PgenReader(os.fsencode(path), people, len(alleles), kept.astype(np.uint32), offsets)
    codes, phased = np.empty(2 * len(kept), np.int32), np.empty(len(kept), bool)
    for site in range(len(alleles)):
        reader.read_alleles_and_phasepresent(site, codes, phased)
        pairs = np.maximum(codes, -1).reshape(-1, 2)
        yield np.column_stack([pairs, phased & (pairs[:, 0] != pairs[:, 1])]), None


def send(records: Iterator[Record], size: int, people: int) -> None:
    calls = np.empty((size, people, 3), np.int16)
    ploidies: list[int] = []
    sites: list[Any] = []

    def flush() -> None:
        sys.stdout.buffer.write(json.dumps([ploidies, sites]).encode() + b"\n")
        sys.stdout.buffer.write(np.clip(calls[: len(ploidies)], -128, 127).astype(np.int8).data)
        sys.stdout.buffer.flush()
        del ploidies[:], sites[:]

    try:
        for values, site in records:
            row, ploidy = calls[len(ploidies)], 0 if values is None else values.shape[1] - 1
            if ploidy > 2 and np.all(values[:, 2] == -2):  # only room for a third allele
                values, ploidy = values[:, [0, 1, -1]], 2
            row[:] = values if ploidy == 2 else _NO_CALL
            if ploidy == 1:
                row[:, 0], row[:, 2] = values[:, 0], values[:, 1] * (values[:, 1] == _FAILED)
            sites += [site] if site else []
            ploidies.append(ploidy)
            if len(ploidies) == size:
                flush()
    finally:
        flush()  # also after a bad record, so that the parent can tell which one it was


def decode(kind: str, *arguments: str) -> None:
    *own, size, people = arguments
    kept = _read_places(int(people))
    if kind == "pgen":
        send(_pgen_records(own[0], int(own[1]), kept), int(size), len(kept))
    else:
        send(_htslib_records(kept, kind == "bcf", own[0] == "1", own[1] == "1"), int(size), len(kept))


def convert(source: str, target: str) -> None:
    from cyvcf2 import VCF, Writer

    reader = VCF(source)
    writer = Writer(target, reader, mode="wb")
    written = 0
    for record in reader:
        writer.write_record(record)
        written += 1
    writer.close()
    # cyvcf2 raises nothing when the disk is full.
    if sum(1 for _ in VCF(target)) != written:
        sys.exit(1)


def _cap_resources() -> None:
    try:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core dump would leave genotypes on disk
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    except (ImportError, ValueError, OSError):
        pass  # not on this system, or already lower


if __name__ == "__main__":
    _cap_resources()
    if sys.argv[1] == "convert":
        convert(sys.argv[2], sys.argv[3])
    else:
        decode(*sys.argv[1:])
