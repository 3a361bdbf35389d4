"""The program that runs cyvcf2, in a process of its own: htslib can crash on bad input.

It is run by path and imports nothing of ours, so that it starts quickly. Standard input is VCF or
BCF. Standard output is frames: a line of JSON, then records × people × (allele, allele, phased).
"""

import json
import sys
from typing import Any

import numpy as np
from cyvcf2 import VCF, Writer

_MEMORY_BYTES = 4 << 30


def decode(size: int, with_sites: bool) -> None:
    reader = VCF("-")
    calls = np.empty((size, len(reader.samples), 3), np.int16)
    ploidies: list[int] = []
    sites: list[Any] = []

    def flush() -> None:
        sys.stdout.buffer.write(json.dumps([ploidies, sites]).encode() + b"\n")
        sys.stdout.buffer.write(np.clip(calls[: len(ploidies)], -128, 127).astype(np.int8).data)
        sys.stdout.buffer.flush()
        del ploidies[:], sites[:]

    try:
        for record in reader:
            row = calls[len(ploidies)]
            values = record.genotype.array() if not with_sites or "GT" in record.FORMAT else None
            ploidy = 0 if values is None else values.shape[1] - 1
            if values is not None and ploidy == 2:
                row[:] = values
            else:
                row[:] = (-1, -2, 0)
                if values is not None and ploidy == 1:
                    row[:, 0] = values[:, 0]
            if with_sites:
                sites.append([record.CHROM, record.POS, record.ID or ".", record.REF, ",".join(record.ALT) or "."])
            ploidies.append(ploidy)
            if len(ploidies) == size:
                flush()
    finally:
        flush()  # also after a bad record, so that the parent can tell which one it was


def convert(source: str, target: str) -> None:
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
        decode(int(sys.argv[2]), with_sites=sys.argv[1] == "bcf")
