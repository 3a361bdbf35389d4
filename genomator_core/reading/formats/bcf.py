"""Reads BCF. Its framing is checked here, and cyvcf2 decodes the records."""

import struct
from collections.abc import Generator, Iterator
from dataclasses import replace

from genomator_core.cohort.cohort import places_of
from genomator_core.cohort.sites import MAX_POSITION
from genomator_core.reading.filters import Block
from genomator_core.reading.formats import htslib, text
from genomator_core.reading.formats.files import truncated
from genomator_core.reading.formats.records import marks_of, to_block
from genomator_core.reading.formats.vcf import read_header
from genomator_core.reading.size_limits import Bounds, Request
from genomator_core.support.errors import InputError

MAGIC = b"BCF\x02"
_PREAMBLE = 9  # the magic, a minor version and the header's length
_FIXED_FIELDS = 32  # a record's two lengths, and its fields up to the number of samples


class _Frames:
    def __init__(self, chunks: Iterator[bytes], bounds: Bounds) -> None:
        self._chunks, self._bounds, self._held = chunks, bounds, bytearray()
        preamble = self.take(_PREAMBLE)
        header = self.take(int.from_bytes(preamble[5:], "little"))
        self.head = preamble + header
        self.names, self.header = read_header(text.lines([header.rstrip(b"\0")], bounds), bounds)

    def fill(self, size: int) -> bool:
        while len(self._held) < size and (chunk := next(self._chunks, b"")):
            self._held.extend(chunk)
        return len(self._held) >= size

    def take(self, size: int) -> bytes:
        self._bounds.enforce("line_bytes", size)
        if not self.fill(size):
            raise truncated("it ends inside its header or a record")
        taken = bytes(self._held[:size])
        del self._held[:size]
        return taken


def read_names(chunks: Iterator[bytes], bounds: Bounds) -> tuple[str, ...]:
    return _Frames(chunks, bounds).names


def read_bcf(chunks: Iterator[bytes], request: Request) -> Generator[Block, None, None]:
    frames, sent = _Frames(chunks, request.bounds), 0
    kept = places_of(frames.names, request.people)
    samples = tuple(frames.names[place] for place in kept)

    def content() -> Iterator[bytes]:
        nonlocal sent
        yield frames.head
        while frames.fill(1):
            start = frames.take(_FIXED_FIELDS)
            shared, individual, _, position = struct.unpack_from("<IIii", start)
            people = int.from_bytes(start[28:31], "little")
            if (
                shared < _FIXED_FIELDS - 8
                or not -1 <= position < MAX_POSITION
                or (people != len(frames.names) and start[31])
            ):
                raise InputError(f"Record {sent + 1:,} is damaged. Export the file again.")
            yield start + frames.take(8 + shared + individual - _FIXED_FIELDS)
            sent += 1

    done = 0
    for ploidies, sites, raw in htslib.decode("bcf", content(), kept, request):
        block = to_block(
            samples,
            [(*site[:5], *marks_of(site[4], site[5], site[6], request.as_before)) for site in sites],
            ploidies,
            raw,
            done,
        )
        yield replace(block, header=frames.header)
        done += len(ploidies)
    if done != sent:
        raise InputError(f"Record {done + 1:,} is damaged. Export the file again.")
