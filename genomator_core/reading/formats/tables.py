"""Tables as rows of cells, however a spreadsheet or a script saved them."""

import csv
import unicodedata
import warnings
import zipfile
from collections.abc import Callable
from typing import NamedTuple

from genomator_core.reading.formats import text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

Rows = list[list[str]]

_BOUNDS = Bounds(bytes=100 * 2**20, line_bytes=2**20, way_round="Keep only the sample and label columns")
_MOST_CELLS = 10_000_000
_DELIMITERS = "\t,;| "


class Table(NamedTuple):
    rows: Rows  # all as wide, with the spaces in each cell tidied
    spellings: Rows  # the same cells as they were typed
    guessed_encoding: bool = False


def _is_oxford(headings: list[str], second: list[str]) -> bool:
    """A .sample file has a line of column types under its headings."""
    return (
        headings[0].upper() in ("ID_1", "ID")
        and second[0] == "0"
        and set(second) <= set("0DCPB")
        and (headings[0].upper() == "ID_1" or len(set(second)) > 1)
    )


def _with_plink_headings(headings: list[str], rows: Rows) -> list[str]:
    paired = "".join(headings[1:2]).upper() == "ID_2" and any(row[1:2] not in (["0"], ["NA"]) for row in rows)
    return ["FID", "IID", *headings[2:]] if paired else ["IID", *headings[1:]]


def _tidied(cells: Rows, typed: Rows) -> Table:
    pairs = [(row, own) for row, own in zip(cells, typed, strict=True) if any(map(str.strip, row))]
    widths = [len(row) for row, _ in pairs]
    if len(pairs) > 1 and set(widths[1:]) == {widths[0] + 1} and pairs[0][0][0][:1] != "#":
        pairs[0] = ["", *pairs[0][0]], ["", *pairs[0][1]]  # R gives its column of row names no heading
    if len(pairs) > 1 and _is_oxford(pairs[0][0], pairs[1][0]):
        del pairs[1]
        pairs[0] = _with_plink_headings(pairs[0][0], [row for row, _ in pairs[1:]]), pairs[0][1]
    width = max((len(row) for row, _ in pairs), default=0)
    _limit_cells(width * len(pairs))
    rows = [[" ".join(cell.split()) for cell in row] + [""] * (width - len(row)) for row, _ in pairs]
    return Table(
        rows,
        [
            own + row[len(own) :] if len(own) == len(cells) else row
            for row, (cells, own) in zip(rows, pairs, strict=True)
        ],
    )


def _split(lines: list[str], delimiter: str) -> Table:
    try:
        cells, typed = (
            list(
                csv.reader(
                    (line.strip(" ") + "\n" if delimiter == " " else line + "\n" for line in lines),
                    delimiter=delimiter,
                    skipinitialspace=skip,
                )
            )
            for skip in (True, delimiter == " ")
        )
    except csv.Error:
        return Table([], [])
    return _tidied(cells, typed if len(typed) == len(cells) else cells)


def table_of_lines(lines: list[str], fit: Callable[[Rows], int]) -> Table:
    """With the delimiter under which a sample of the rows has the highest `fit`."""
    some = lines[:: len(lines) // 2000 + 1]

    def rank(delimiter: str) -> tuple[int, int]:
        rows = _split(some, delimiter).rows
        return fit(rows) if rows else 0, sum(sum(map(bool, row)) > 1 for row in rows) * (delimiter != " ")

    return _split(lines, max(_DELIMITERS, key=rank))


def _sheets(file: InputFile) -> list[Table]:
    from openpyxl import load_workbook

    def spelled(value: object) -> str:
        whole = isinstance(value, float) and value.is_integer()
        return "" if value is None else unicodedata.normalize("NFC", f"{value:.0f}" if whole else str(value))

    tables, total = [], 0
    with file.open() as stream, warnings.catch_warnings(action="ignore"):
        try:
            for sheet in load_workbook(stream, read_only=True, data_only=True, keep_links=False).worksheets:
                sheet.reset_dimensions()
                cells: Rows = []
                for row in sheet.iter_rows(values_only=True) if sheet.sheet_state == "visible" else ():
                    total += len(row) + 1
                    _limit_cells(total)
                    cells.append([spelled(value) for value in row])
                width = max(map(len, cells), default=0)
                _limit_cells(width * len(cells))
                cells = [row + [""] * (width - len(row)) for row in cells]
                tables.append(_tidied(cells, cells))
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise InputError(f"The workbook cannot be read ({excerpt(error)}). Save it again, or as CSV.") from None
    return tables


def _limit_cells(count: int) -> None:
    if count > _MOST_CELLS:
        raise InputError(f"The table is over the limit of {_MOST_CELLS:,} cells. {_BOUNDS.way_round}.")


def _is_workbook(file: InputFile) -> bool:
    with file.open() as stream:
        start = stream.read(8)
        if start == b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":
            raise InputError("This is an old or an encrypted Excel file. Save it as .xlsx with no password, or as CSV.")
        if not start.startswith(b"PK\x03\x04"):
            return False
        with zipfile.ZipFile(stream) as archive:
            _BOUNDS.enforce("bytes", sum(entry.file_size for entry in archive.infolist()))
            return "xl/workbook.xml" in archive.namelist()


def read_tables(file: InputFile, fit: Callable[[Rows], int]) -> list[Table]:
    """A text file's one table, or a workbook's visible sheets."""
    with file.blamed():
        if _is_workbook(file):
            return _sheets(file)
    members = file.unzipped(_BOUNDS)
    with file.blamed():
        if len(members) != 1:
            raise InputError("The archive must hold just the table. Unzip it first.")
        raw = []
        for _, line, _ in text.lines(members[0].chunks(_BOUNDS, Control()), _BOUNDS, keep_spaces=True):
            raw.append(line)
            _BOUNDS.enforce("people", len(raw) // 2)
        content = unicodedata.normalize("NFC", "\n".join(map(text.decode, raw)))
        _limit_cells(sum(map(content.count, _DELIMITERS)))
    guessed = any(text.decode(line).encode() != line for line in raw)
    return [table_of_lines(content.split("\n"), fit)._replace(guessed_encoding=guessed)]
