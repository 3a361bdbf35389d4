"""Population labels and sample lists, however a spreadsheet saved them."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.cohort import UNLABELLED, Cohort
from genomator_core.cohort.formats import text
from genomator_core.cohort.formats.files import InputFile
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

_BOUNDS = Bounds(bytes=100 * 2**20, line_bytes=2**20, way_round="Keep only the sample and label columns")
_MOST_CELLS = 10_000_000
_MOST_COLUMNS = 200
_SAMPLE_HEADS = ("iid", "sample", "sampleid", "samplename", "individual", "individualid", "id", "name")
_LABEL_HEADS = (
    "superpop",
    "superpopulation",
    "superpopulationcode",
    "population",
    "pop",
    "populationcode",
    "ancestry",
    "label",
    "group",
)
_SEXES = {"m", "f", "male", "female"}
_NO_LABEL = {"", ".", "na", "n/a", "#n/a", "nan", "null"}


@dataclass(frozen=True)
class Labels:
    """A table of labels matched to a cohort's people."""

    columns: tuple[str, ...]
    sample_column: int
    label_column: int
    by_person: dict[str, str]
    unmatched_rows: tuple[str, ...]
    unlabelled: tuple[str, ...]
    guessed_encoding: bool

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.unmatched_rows or self.unlabelled:
            notes.append(
                f"{len(self.unmatched_rows):,} rows of the labels match no sample, and {len(self.unlabelled):,} "
                f"samples have no label."
            )
        if self.guessed_encoding:
            notes.append("The labels were read as Windows-1252. If they look wrong, save them as UTF-8.")
        return tuple(notes)

    def attach(self, cohort: Cohort) -> Cohort:
        populations = tuple(self.by_person.get(name, UNLABELLED) for name in cohort.owners or cohort.samples)
        return replace(cohort, populations=populations, notes=cohort.notes + self.notes)


def _read_lines(file: InputFile) -> tuple[list[str], bool]:
    """The lines, and whether their encoding had to be guessed."""
    members = file.unzipped(_BOUNDS)
    with file.blamed():
        if len(members) != 1:
            raise InputError("The archive must hold just the table. Unzip it first.")
        raw = []
        for _, line, _ in text.lines(members[0].chunks(_BOUNDS, Control()), _BOUNDS):
            raw.append(line)
            _BOUNDS.enforce("people", len(raw) // 2)
        content = unicodedata.normalize("NFC", "\n".join(map(text.decode, raw)))
        if sum(map(content.count, ",;\t| ")) > _MOST_CELLS:
            raise InputError(f"The table is over the limit of {_MOST_CELLS:,} cells. {_BOUNDS.way_round}.")
    return content.split("\n"), any(text.decode(line).encode() != line for line in raw)


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        rows = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
        cells = [[" ".join(cell.split()) for cell in row[:_MOST_COLUMNS]] for row in rows]
    except csv.Error:
        return []
    width = max(map(len, cells), default=0)
    return [row + [""] * (width - len(row)) for row in cells if any(row)]


def _head(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.casefold())


def _loose(name: str) -> str:
    """A name after what spreadsheets do to it: case, leading zeros, a trailing .0, ="…"."""
    name = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", unicodedata.normalize("NFC", name)).casefold()
    number = re.fullmatch(r"0*([0-9]+?)([.,]0+)?", name)
    return number[1] if number else name


def read_labels(
    file: StrPath | InputFile,
    cohort: Cohort,
    sample_column: int | str | None = None,
    label_column: int | str | None = None,
) -> Labels:
    """Find the delimiter, the header and the two columns. A column can be given by index or by name."""
    file = InputFile.of(file)
    (lines, guessed), people = _read_lines(file), dict.fromkeys(cohort.owners or cohort.samples)
    spellings = Counter(map(_loose, people))
    loosely = {_loose(name): name for name in people if spellings[_loose(name)] == 1}

    def person(cell: str) -> str | None:
        return cell if cell in people else loosely.get(_loose(cell))

    def matches(rows: list[list[str]], column: int) -> int:
        return len({person(row[column]) for row in rows} - {None})

    def fit(delimiter: str) -> tuple[int, int]:
        rows = _split(lines[:: len(lines) // 2000 + 1], delimiter)
        counts = [matches(rows, column) for column in range(len(rows[0]))] if rows and len(rows[0]) > 1 else [0]
        return max(counts), sum(sum(map(bool, row)) > 1 for row in rows) * (delimiter != " ")

    with file.blamed():
        rows = _split(lines, max("\t,;| ", key=fit))
        scores = [matches(rows, column) for column in range(len(rows[0]))] if rows else []
        if len(scores) < 2 or not max(scores):
            raise InputError(
                "No row has one of the cohort's sample names beside a label. Give a table with a column of each."
            )
        found = scores.index(max(scores))
        first = next(index for index, row in enumerate(rows) if person(row[found]))
        header = _header_row(rows, first, found)
        names = [""] * len(scores) if header is None else rows[header]
        body = rows if header is None else rows[header + 1 :]
        body = [row for row in body if row != names and (sum(map(bool, row)) > 1 or person(row[found]))]
        columns = tuple(name or f"Column {index + 1}" for index, name in enumerate(names))
        samples_at = found if sample_column is None else _column(sample_column, columns)
        labels_at = (
            _label_column(names, body, scores, samples_at) if label_column is None else _column(label_column, columns)
        )

        by_person: dict[str, str] = {}
        for row in body:
            name, label = person(row[samples_at]), row[labels_at]
            if name and label.casefold() not in _NO_LABEL and by_person.setdefault(name, label) != label:
                raise InputError(
                    f"{excerpt(name)} is labelled both {excerpt(by_person[name])} and {excerpt(label)}. Keep one row."
                )
        if not by_person:
            raise InputError(
                f"The columns {excerpt(columns[samples_at])} and {excerpt(columns[labels_at])} label nobody. Choose "
                f"others."
            )
    unmatched = tuple(row[samples_at] for row in body if not person(row[samples_at]))
    return Labels(
        columns,
        samples_at,
        labels_at,
        by_person,
        unmatched,
        tuple(name for name in people if name not in by_person),
        guessed,
    )


def _header_row(rows: list[list[str]], first_match: int, sample_column: int) -> int | None:
    """Among the rows above the first known sample: the one with known headings, or whose cells never recur."""
    above = [index for index in range(first_match) if sum(map(bool, rows[index])) > 1]
    for index in reversed(above):
        if {_head(cell) for cell in rows[index]} & {*_SAMPLE_HEADS, *_LABEL_HEADS}:
            return index
    for index in above[:20]:
        others = [column for column, cell in enumerate(rows[index]) if cell and column != sample_column]
        if not any(row[column] == rows[index][column] for row in rows[index + 1 :] for column in others):
            return index
    return None


def _column(choice: int | str, columns: tuple[str, ...]) -> int:
    for index, name in enumerate(columns):
        if choice == index or (isinstance(choice, str) and (_head(choice) == _head(name) or choice == str(index + 1))):
            return index
    raise InputError(f"There is no column '{excerpt(choice)}'. Choose from: {excerpt(', '.join(columns), 200)}.")


def _label_column(names: list[str], body: list[list[str]], scores: list[int], sample_column: int) -> int:
    def rank(column: int) -> tuple[int, bool, bool, bool]:
        head, values = _head(names[column]), {row[column].casefold() for row in body} - _NO_LABEL
        return (
            _LABEL_HEADS.index(head) if head in _LABEL_HEADS and values else len(_LABEL_HEADS),
            not values or values <= _SEXES or scores[column] == scores[sample_column],
            all(re.fullmatch(r"[-+0-9.,]+", value) for value in values),
            not 1 < len(values) < len(body),
        )

    return min((column for column in range(len(names)) if column != sample_column), key=rank)


def parse_sample_list(lines: list[str]) -> tuple[str, ...]:
    """Names one to a line (the first column, under an optional heading), or all on one line."""
    rows = [[cell.strip(' "\xa0') for cell in re.split(r"[\t,;]", line)] for line in lines if line.strip(" \t,;")]
    names = rows[0] if len(rows) == 1 else [row[0] for row in rows if not row[0].startswith("#")]
    if len(rows) > 1 and names and _head(names[0]) in _SAMPLE_HEADS:
        names = names[1:]
    return tuple(dict.fromkeys(name for name in names if name))


def read_sample_list(file: StrPath | InputFile) -> tuple[str, ...]:
    return parse_sample_list(_read_lines(InputFile.of(file))[0])
