"""Bytes as lines, whichever encoding and line ends they were saved with."""

import codecs
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from genomator_core.cohort.sites import MAX_POSITION
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.errors import InputError, excerpt

_MOST_EMPTY_LINES = 1_000_000
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Drop a byte-order mark, and convert UTF-16 and UTF-32. Other bytes pass unchanged."""
    rest = iter(chunks)
    first = next(rest, b"")
    encoding = next((name for mark, name in _BOMS.items() if first.startswith(mark)), None)
    if encoding is None and len(first) >= 8:
        for name, letters, zeros in (
            ("utf-16-le", first[0:8:2], first[1:8:2]),
            ("utf-16-be", first[1:8:2], first[0:8:2]),
        ):
            if all(letters) and not any(zeros):
                encoding = name
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from rest
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chain([first], rest):
        yield decoder.decode(chunk).encode()
    yield decoder.decode(b"", final=True).encode()


def decode(raw: bytes) -> str:
    """UTF-8 where it is valid; else Windows-1252, which is what spreadsheets save."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def lines(chunks: Iterable[bytes], bounds: Bounds, keep_spaces: bool = False) -> Iterator[tuple[int, bytes, bool]]:
    """Each line that is not blank: its number, its text less trailing space, and whether it was ended."""
    number, empty, held, after_return = 0, 0, 0, False
    pending: list[bytes] = []
    for chunk in as_utf8(chunks):
        if b"\0" in chunk:
            raise InputError(f"There are binary data after line {number:,}. The file is damaged: copy it again.")
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        *whole, rest = text.split(b"\n")
        bounds.enforce("line_bytes", max(held + len(whole[0] if whole else rest), max(map(len, whole), default=0)))
        if whole:
            whole[0], pending, held = b"".join([*pending, whole[0]]), [], 0
        pending.append(rest)
        held += len(rest)
        for line in whole:
            number += 1
            if stripped := line.rstrip():
                yield number, line.rstrip(b"\t") if keep_spaces else stripped, True
            else:
                empty += 1
        if empty > _MOST_EMPTY_LINES:
            raise InputError(f"The file is over the limit of {_MOST_EMPTY_LINES:,} blank lines. Remove them.")
    if last := b"".join(pending).rstrip(b" \t\x1a"):
        yield number + 1, last, False


def position(text: bytes, line: int) -> int:
    digits = text.strip()
    if not (digits.isdigit() and len(digits) <= 12 and int(digits) <= MAX_POSITION):
        raise InputError(
            f"Line {line} has the position '{excerpt(text)}'. Write it in digits alone, from 0 to {MAX_POSITION}."
        )
    return int(digits)


def cells(line: bytes, width: int, tabbed_heading: bool, most_splits: int) -> list[bytes]:
    """Any white space separates, unless tabs alone lay the columns out: then a space belongs to its cell."""
    if b" " in line and b"\t" in line and (tabbed_heading or line.count(b"\t") == width - 1):
        return [cell for part in line.split(b"\t", most_splits) if (cell := part.strip())]
    return line.split(None, most_splits)


def sample_names(names: Iterable[str], bounds: Bounds) -> tuple[str, ...]:
    samples = tuple(names)
    bounds.enforce("people", len(samples))
    if "" in samples:
        raise InputError(f"Sample {samples.index('') + 1} has no name. Give it one.")
    if len(set(samples)) < len(samples):
        repeated = Counter(samples).most_common(1)[0][0]
        raise InputError(f"The sample name {excerpt(repeated)} appears more than once. Give each sample its own name.")
    return samples
