"""Reads VCF text. Plain lines are decoded here, until the first that is not plain. From there on, each line is checked
for what cyvcf2 would crash on or let through, and cyvcf2 decodes the genotypes."""

import re
from collections import deque
from collections.abc import Generator, Iterator
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from genomator_core.cohort.cohort import places_of
from genomator_core.cohort.genotypes import MISSING, chunk_sites
from genomator_core.reading.filters import Block
from genomator_core.reading.formats import htslib, text
from genomator_core.reading.formats.files import truncated
from genomator_core.reading.formats.header import Header
from genomator_core.reading.formats.records import NO_GT, marks_of, to_block
from genomator_core.reading.size_limits import Bounds, Request
from genomator_core.support.arrays import Calls, Indices
from genomator_core.support.compiled import loop
from genomator_core.support.errors import InputError, excerpt

Lines = Iterator[tuple[int, bytes, bool]]
Row = tuple[str, int, str, str, str, str, bool]

_COLUMNS = [b"#CHROM", b"POS", b"ID", b"REF", b"ALT", b"QUAL", b"FILTER", b"INFO", b"FORMAT"]
_TAB, _DOT, _SLASH, _ZERO, _NINE, _BAR = b"\t./09|"
_MOST_COMMENTS = 2_000_000
_MOST_FORMAT_KEYS = 200
_READ_KEYS = (b"GT", b"PS", b"FT")
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"000000000")
_HUGE_ALLELE = re.compile(rb"(?:^|\t)[0-9.|/+]*?([0-9]{5,})")


def read_header(lines: Lines, bounds: Bounds) -> tuple[tuple[str, ...], Header]:
    """The samples' names, and what the lines above them say."""
    size, header = 0, Header()
    for count, (number, line, _) in enumerate(lines):
        size += len(line)
        bounds.enforce("line_bytes", size)
        _limit_comments(count)
        line = line.lstrip(b'" ')
        if not line.startswith(b"#"):
            raise InputError(
                f"Line {number} comes before any #CHROM line. Restore the header, which names the samples."
            )
        if line[:6].upper() != _COLUMNS[0]:
            header.see(line)
            continue
        bounds.enforce("people", line.count(b"\t") + 1 - len(_COLUMNS))
        names = [name.strip() for name in line.split(b"\t")]
        if len(names) < 8 or [name.upper() for name in names[:9]] != _COLUMNS[: len(names)]:
            raise InputError(
                f"Line {number} is not a valid #CHROM line. It must hold {b', '.join(_COLUMNS).decode()} and the "
                "sample names, with tabs between."
            )
        if len(names) <= len(_COLUMNS):
            raise InputError("The file has no genotypes: it names no samples. Export it again with its samples.")
        return text.sample_names(map(text.decode, names[len(_COLUMNS) :]), bounds), header
    raise truncated("it ends before the #CHROM line")


def _limit_comments(count: int) -> None:
    if count > _MOST_COMMENTS:
        raise InputError(f"The file is over the limit of {_MOST_COMMENTS:,} header and comment lines. Remove some.")


@loop
def decode_plain(text: NDArray[np.uint8], kept: Indices, raw: Calls) -> bool:
    """False unless every call is two digits or dots, with a bar or a slash between. `raw` is as cyvcf2 would give."""
    people, plain = (len(text) + 1) // 4, True
    for person in range(people):
        first, mark, second = text[4 * person], text[4 * person + 1], text[4 * person + 2]
        plain &= ((first == _DOT) | ((first >= _ZERO) & (first <= _NINE))) & ((mark == _BAR) | (mark == _SLASH))
        plain &= (second == _DOT) | ((second >= _ZERO) & (second <= _NINE))
    for person in range(people - 1):
        plain &= text[4 * person + 3] == _TAB
    for place in range(len(kept)):
        at = 4 * kept[place]
        raw[place, 0] = MISSING if text[at] == _DOT else text[at] - _ZERO
        raw[place, 1] = MISSING if text[at + 2] == _DOT else text[at + 2] - _ZERO
        raw[place, 2] = text[at + 1] == _BAR
    return plain


class Records:
    """Checks each record, keeps its site, and passes its calls on under made-up names."""

    def __init__(self, lines: Lines, columns: int, kept: list[int], as_before: bool) -> None:
        self._previous = b""  # the last record's calls
        self._as_before, self.formats = as_before, set[bytes]()  # the keys of records that have no GT
        self._lines, self._columns, self._kept, self._people = lines, columns, kept, len(kept)
        self._chromosomes: dict[str, bytes] = {}  # each passed on as a made-up position
        self.sites: deque[tuple[int, Row]] = deque()  # line and site of each record passed on
        self.without_gt, self._last_chromosome = 0, ""

    def plain(self) -> Iterator[tuple[list[Row], Calls]]:
        """Sites and raw calls, a block at a time. A block with any other kind of line is left for `content`."""
        size, kept = chunk_sites(self._columns), np.array(self._kept, np.int64)
        while batch := list(self._next_plain(size)):
            raw = np.empty((len(batch), self._people, 3), np.int8)
            if not all(
                decode_plain(np.frombuffer(fields[9], np.uint8), kept, out)
                for (_, fields), out in zip(batch, raw, strict=True)
            ):
                self._lines = chain(((number, b"\t".join(fields), True) for number, fields in batch), self._lines)
                return
            self._previous = b"\t".join([b"0/0"] * self._people)
            yield [self._site(number, fields) for number, fields in batch], raw

    def _next_plain(self, most: int) -> Iterator[tuple[int, list[bytes]]]:
        """Those that are of the right length for it, with GT alone."""
        for number, line, ended in islice(self._lines, most):
            fields = line.split(b"\t", 9)
            if (
                not ended
                or line.startswith(b"#")
                or len(fields) < 10
                or fields[8] != b"GT"
                or len(fields[9]) != 4 * self._columns - 1
            ):
                self._lines = chain([(number, line, ended)], self._lines)
                return
            yield number, fields

    def is_finished(self) -> bool:
        ahead = list(islice(self._lines, 1))
        self._lines = chain(ahead, self._lines)
        return not ahead

    def content(self) -> Iterator[bytes]:
        yield (
            b'##fileformat=VCFv4.4\n##contig=<ID=1>\n##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
            b'##FORMAT=<ID=PS,Number=1,Type=String,Description="">\n'
            b'##FORMAT=<ID=FT,Number=1,Type=String,Description="">\n'
            + b"\t".join(_COLUMNS + [b"%d" % person for person in range(self._people)])
            + b"\n"
        )
        batch: list[bytes] = []
        size, comments, previous = 0, 0, self._previous
        for number, line, ended in self._lines:
            if line.startswith(b"#"):
                comments += 1
                _limit_comments(comments)
                if line[:6].upper() == _COLUMNS[0]:
                    raise InputError(f"Line {number} starts a second header. Give the files one by one, not joined.")
                continue
            keys, calls = self._check(number, line, ended)
            if not keys:
                self.without_gt += 1
                continue
            if not ended and self._kept[-1] == self._columns - 1:
                _check_last_call(number, calls, previous)
            previous = calls
            place = self._chromosomes.setdefault(self._last_chromosome, b"1\t%d" % (len(self._chromosomes) + 1))
            batch += (place, b"\t.\tA\tC\t.\t.\t.\t", keys, calls, b"\n")
            size += len(calls) + 30
            if size > 1 << 18:
                yield b"".join(batch)
                batch, size = [], 0
        yield b"".join(batch)

    def _check(self, number: int, line: bytes, ended: bool) -> tuple[bytes, bytes]:
        """The FORMAT column to pass on (empty where it lacks GT), and the calls."""
        fields = line.split(b"\t", 9)
        columns = len(fields) + (fields[9].count(b"\t") if len(fields) == 10 else 0)
        if columns != 9 + self._columns:
            if not ended and columns < 9 + self._columns:
                raise truncated(f"it ends in the middle of line {number}")
            raise InputError(
                f"Line {number} has {columns:,} columns, but the header has {9 + self._columns:,}. "
                "Correct the line: it needs one column for each sample, with tabs between."
            )
        site, keys, calls = self._site(number, fields), fields[8], fields[9]
        if self._people < self._columns:
            every = calls.split(b"\t")
            calls = b"\t".join([every[person] for person in self._kept])
        if keys == b"GT":
            keys = b"GT\t"
        else:
            names = keys.strip().split(b":")
            if b"GT" not in names:
                self.formats.update(names[:_MOST_FORMAT_KEYS] if len(self.formats) < _MOST_FORMAT_KEYS else ())
                return b"", calls
            if len(names) > _MOST_FORMAT_KEYS:
                raise InputError(f"Line {number} is over the limit of {_MOST_FORMAT_KEYS} FORMAT keys. Keep only GT.")
            if b"PS" not in names and not self._as_before:  # VCF 4.4's list of phase sets does as well
                names = [b"PS" if name == b"PSL" else name for name in names]
            if names[0] != b"GT":
                places = [names.index(name) if name in names else len(names) for name in _READ_KEYS]
                cells = ([*call.split(b":"), *[b"."] * (1 + max(places))] for call in calls.split(b"\t"))
                names, calls = (
                    list(_READ_KEYS),
                    b"\t".join(b":".join(cell[place] for place in places) for cell in cells),
                )
            renamed = (
                b":" + name if name in _READ_KEYS[1:] else b":F%d" % place for place, name in enumerate(names[1:])
            )
            keys = b"GT" + b"".join(renamed) + b"\t"
        if len(calls) != 4 * self._people - 1 or calls[0] in b"|/":  # VCF 4.4 may mark the first allele's phase too
            calls = (b"\t" + calls).replace(b"\t|", b"\t").replace(b"\t/", b"\t")[1:]
        # cyvcf2 keeps 16 bits of an allele number, and would read 65536 as the reference allele.
        if (
            len(calls) != 4 * self._people - 1
            and b"00000" in calls.translate(_DIGITS_AS_ZERO)
            and (huge := _HUGE_ALLELE.search(calls))
        ):
            raise InputError(f"Line {number} has a call with allele {excerpt(huge[1])}. Correct the call.")
        self._last_chromosome = site[0]
        self.sites.append((number, site))
        return keys, calls

    def _site(self, number: int, fields: list[bytes]) -> Row:
        alt = text.decode(fields[4].strip(b' "'))  # spreadsheets quote a cell that holds a comma
        return (
            text.decode(fields[0].strip()),
            text.position(fields[1], number),
            text.decode(fields[2]),
            text.decode(fields[3].strip()),
            alt,
            *marks_of(alt, text.decode(fields[6]), text.decode(fields[7]) if "<" in alt else "", self._as_before),
        )


def _check_last_call(number: int, calls: bytes, previous: bytes) -> None:
    """Tell a diploid call cut after its first allele from a haploid one in a file with no last newline."""

    def haploid(record: bytes) -> list[bool]:
        return [not re.search(rb"[|/]", call.partition(b":")[0]) for call in record.split(b"\t")]

    last = calls.rpartition(b"\t")[2]
    now = haploid(calls)
    before = haploid(previous) if previous else [len(now) == 1] * len(now)
    cut = last.endswith((b"|", b"/"))
    if now[-1] and b":" not in last and not before[-1]:
        # On reaching chromosome X, others turn haploid too.
        cut = not any(is_now and not was for is_now, was in zip(now[:-1], before, strict=False))
    if cut:
        raise truncated(f"line {number} ends inside its last call (if that call is whole, add a newline after it)")


def read_names(chunks: Iterator[bytes], bounds: Bounds) -> tuple[str, ...]:
    return read_header(text.lines(chunks, bounds), bounds)[0]


def read_vcf(chunks: Iterator[bytes], request: Request) -> Generator[Block, None, None]:
    lines = text.lines(chunks, request.bounds)
    names, header = read_header(lines, request.bounds)
    kept = places_of(names, request.people).tolist()
    records, done, samples = (
        Records(lines, len(names), kept, request.as_before),
        0,
        tuple(names[place] for place in kept),
    )
    for rows, raw in records.plain():
        yield to_block(samples, rows, [2] * len(rows), raw, done)
        done += len(rows)
    try:
        rest = (
            () if records.is_finished() else htslib.decode("vcf", records.content(), np.arange(len(samples)), request)
        )
        for ploidies, _, raw in rest:
            yield to_block(samples, [records.sites.popleft()[1] for _ in ploidies], ploidies, raw, done)
            done += len(ploidies)
    except htslib.DecodeError:
        if not records.sites:
            raise
    if records.sites:
        number, site = records.sites[0]
        raise InputError(
            f"Line {number} ({excerpt(site[0])}:{site[1]}) has a call that cannot be read. "
            "Write genotypes as 0|1, 0/1, 1 or ./., with no more fields than FORMAT lists."
        )
    last = to_block(samples, [], [], np.empty((0, len(samples), 3), np.int8), done)
    header.formats.update(map(text.decode, records.formats))
    last.skipped[NO_GT], last.header = records.without_gt, header
    yield last
