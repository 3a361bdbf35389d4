"""Reads BCF. Its framing is checked here, and cyvcf2 decodes the records."""

import struct
from collections.abc import Generator, Iterator

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.filters import Block
from genomator_core.cohort.formats import htslib, text
from genomator_core.cohort.formats.files import truncated
from genomator_core.cohort.formats.records import to_block
from genomator_core.cohort.formats.vcf import read_header
from genomator_core.cohort.sites import MAX_POSITION
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

MAGIC = b"BCF\x02"
_PREAMBLE = 9  # the magic, a minor version and the header's length
_FIXED_FIELDS = 32  # a record's two lengths, and its fields up to the number of samples


def read_bcf(chunks: Iterator[bytes], bounds: Bounds, control: Control) -> Generator[Block, None, None]:
    held = bytearray()

    def fill(size: int) -> bool:
        while len(held) < size and (chunk := next(chunks, b"")):
            held.extend(chunk)
        return len(held) >= size

    def take(size: int) -> bytes:
        bounds.enforce("line_bytes", size)
        if not fill(size):
            raise truncated("it ends inside its header or a record")
        taken = bytes(held[:size])
        del held[:size]
        return taken

    preamble = take(_PREAMBLE)
    header = take(int.from_bytes(preamble[5:], "little"))
    samples = read_header(text.lines([header.rstrip(b"\0")], bounds), bounds)
    sent = 0

    def content() -> Iterator[bytes]:
        nonlocal sent
        yield preamble + header
        while fill(1):
            start = take(_FIXED_FIELDS)
            shared, individual, _, position = struct.unpack_from("<IIii", start)
            people = int.from_bytes(start[28:31], "little")
            if (
                shared < _FIXED_FIELDS - 8
                or not -1 <= position < MAX_POSITION
                or (people != len(samples) and start[31])
            ):
                raise InputError(f"Record {sent + 1:,} is damaged. Export the file again.")
            yield start + take(8 + shared + individual - _FIXED_FIELDS)
            sent += 1

    done = 0
    for ploidies, sites, raw in htslib.decode("bcf", content(), len(samples), control):
        yield to_block(samples, [tuple(site) for site in sites], ploidies, raw, done)
        done += len(ploidies)
    if done != sent:
        raise InputError(f"Record {done + 1:,} is damaged. Export the file again.")
