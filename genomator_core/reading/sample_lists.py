"""Finds the people in any list or table: which rows are headings, and which columns name someone.

It goes by headings where there are any, and never guesses between two columns that name different people.
"""

import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

from genomator_core.cohort.cohort import Roster, loosely
from genomator_core.cohort.columns import head
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.tables import Rows, Table, read_tables, table_of_lines
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

Key = tuple[int, ...]  # the column of names; or the columns of FID and of IID

_SAMPLE_HEADS = ("iid", "sample", "sampleid", "samplename", "samples", "individual", "individualid", "id", "name")
_FAMILY_HEADS = ("fid", "family", "familyid")
LABEL_HEADS = (
    "superpop",
    "superpopulation",
    "superpopulationcode",
    "population",
    "pop",
    "populationcode",
    "ancestry",
    "geneticancestry",
    "ethnicity",
    "label",
    "group",
)
_TITLE_ROWS = 20
_ONLY_FAMILIES = "It names families (FID), not people. Add their IIDs, under the heading `IID`."


class Directory:
    """Who a row names. A `forgiving` one undoes what spreadsheets do to names, where that leaves no doubt."""

    def __init__(self, roster: Roster, forgiving: bool) -> None:
        self._names = {" ".join(unicodedata.normalize("NFC", name).split()): name for name in roster.names}
        spellings = Counter(map(loosely, self._names))
        self._loosely = {
            loosely(key): name for key, name in self._names.items() if forgiving and spellings[loosely(key)] == 1
        }
        self._families = {name: roster.pedigree[name].family for name in roster.names if name in roster.pedigree}
        self.knows_families = bool(set(self._families.values()) - {"0"})

    def _named(self, cell: str) -> str | None:
        return self._names.get(cell) or self._loosely.get(loosely(cell))

    def person(self, row: list[str], key: Key) -> str | None:
        if len(key) == 1:
            return self._named(row[key[0]])
        family, individual = row[key[0]], row[key[1]]
        name = self._named(individual)
        if name and (not self.knows_families or loosely(self._families.get(name, family)) == loosely(family)):
            return name
        return self._named(f"{family}_{individual}")

    def found(self, rows: Rows, key: Key) -> int:
        return len({self.person(row, key) for row in rows} - {None})

    def fit(self, rows: Rows) -> int:
        return max((self.found(rows, key) for key in _keys(rows)), default=0)


def _keys(rows: Rows) -> list[Key]:
    width = len(rows[0]) if rows else 0
    return [*((column,) for column in range(width)), *((first, first + 1) for first in range(min(width - 1, 2)))]


@dataclass(frozen=True)
class People:
    """A table, with the people found in it."""

    headings: list[str]  # empty ones where it has none
    rows: Rows  # below the headings
    spellings: Rows
    key: Key

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(name or f"Column {index + 1}" for index, name in enumerate(self.headings))

    @property
    def has_row_numbers(self) -> bool:
        """In the first column, as R and pandas write them."""
        return any(self.headings) and not self.headings[0] and _count_rows(self.rows, 0)

    def spelled(self, row: list[str]) -> str:
        return " ".join(row[column] for column in self.key)


def column_called(choice: int | str, columns: tuple[str, ...]) -> int:
    for index, name in enumerate(columns):
        if choice == index or (isinstance(choice, str) and (head(choice) == head(name) or choice == str(index + 1))):
            return index
    raise InputError(f"There is no column '{excerpt(choice)}'. Choose from: {excerpt(', '.join(columns), 200)}.")


def _heading_row(rows: Rows, directory: Directory) -> int | None:
    """Above the first row that names someone: one with known headings, or whose cells never recur."""
    keys, top = _keys(rows), rows[:_TITLE_ROWS]
    first = next(
        (number for number, row in enumerate(top) if any(directory.person(row, key) for key in keys)), len(top)
    )
    for number in reversed(range(first)):
        if set(map(head, rows[number])) & {*_SAMPLE_HEADS, *_FAMILY_HEADS, *LABEL_HEADS} and (
            sum(map(bool, rows[number])) > 1 or head("".join(rows[number])) in _SAMPLE_HEADS
        ):
            return number
    for number, row in enumerate(rows[:first]):
        filled = [column for column, cell in enumerate(row) if cell]
        unheaded_numbers = number == first - 1 and not row[0] and _count_rows(rows[first:], 0)
        recurs = any(later[column] == row[column] for later in rows[number + 1 :] for column in filled)
        if unheaded_numbers or (len(filled) > 1 and not recurs):
            return number
    return None


def _count_rows(rows: Rows, column: int) -> bool:
    return all(row[column].isdigit() for row in rows)


def _headed_key(headings: list[str], rows: Rows, directory: Directory) -> Key | None:
    heads = list(map(head, headings))
    for name in (name for name in _SAMPLE_HEADS if name in heads):
        key = _with_family(heads.index(name), headings, rows, directory)
        if name == "iid" or directory.found(rows, key):
            return key
    return None


def _with_family(column: int, headings: list[str], rows: Rows, directory: Directory) -> Key:
    families = [index for index, name in enumerate(headings) if head(name) in _FAMILY_HEADS and index != column]
    if families:
        return families[0], column
    paired = column > 0 and directory.found(rows, (column - 1, column)) > directory.found(rows, (column,))
    return (column - 1, column) if paired else (column,)


def _unheaded_key(people: People, directory: Directory, strict: bool, remedy: str) -> Key:
    rows, headings = people.rows, people.headings
    skipped = {index for index, name in enumerate(headings) if head(name) in _FAMILY_HEADS}
    if people.has_row_numbers:
        skipped.add(0)
    scores = {key: directory.found(rows, key) for key in _keys(rows) if key[-1] not in skipped}
    singles = {key: score for key, score in scores.items() if len(key) == 1}
    if not singles:
        raise InputError(_ONLY_FAMILIES)
    best = max(singles, key=lambda key: singles[key])
    pair = max((key for key in scores if len(key) == 2), key=lambda key: scores[key], default=None)
    if pair and scores[pair] and scores[pair] >= singles.get(best, 0) + (not directory.knows_families):
        return pair
    for key, score in singles.items():
        differs = any(directory.person(row, key) not in (None, directory.person(row, best)) for row in rows)
        if differs and (strict or 2 * score >= singles[best]):
            one, other = (excerpt(people.columns[each[0]]) for each in sorted((best, key)))
            raise InputError(f"Both {one} and {other} hold names of samples, and they name different people. {remedy}")
    return best


def find_people(
    table: Table, directory: Directory, *, strict: bool, remedy: str, column: int | str | None = None
) -> People:
    """`strict` takes any second column that names someone as a doubt; otherwise it must name half as many."""
    row = _heading_row(table.rows, directory)
    headings = [""] * len(table.rows[0]) if row is None else table.rows[row]
    body = [
        number for number in range(0 if row is None else row + 1, len(table.rows)) if table.rows[number] != headings
    ]
    people = People(headings, [table.rows[number] for number in body], [table.spellings[number] for number in body], ())
    if column is not None:
        return replace(
            people, key=_with_family(column_called(column, people.columns), headings, people.rows, directory)
        )
    return replace(
        people, key=_headed_key(headings, people.rows, directory) or _unheaded_key(people, directory, strict, remedy)
    )


def _listed(table: Table, directory: Directory) -> tuple[str, ...]:
    if len(table.rows) == 1 and not (
        directory.knows_families
        and directory.found(table.rows, (0, len(table.rows[0]) - 1))
        and len(table.rows[0]) == 2
    ):
        return tuple(directory.person([cell], (0,)) or cell for cell in table.rows[0] if cell)
    remedy = "Put the heading `sample` above the one that is meant (or `FID` and `IID`), or keep only that column."
    people = find_people(table, directory, strict=True, remedy=remedy)
    if any(head(row[people.key[-1]]) in _FAMILY_HEADS for row in table.rows[:_TITLE_ROWS]):
        raise InputError(_ONLY_FAMILIES)
    if not any(people.headings):
        rows = people.rows
    else:  # what looked like headings can be someone whom the input lacks
        known = set(map(head, people.headings)) & {*_SAMPLE_HEADS, *_FAMILY_HEADS, *LABEL_HEADS}
        rows = people.rows if known or not people.headings[0] else table.rows
    named = ((directory.person(row, people.key), row) for row in rows)
    return tuple(
        name or people.spelled(row) for name, row in named if name or (row[people.key[-1]] and row[0][:1] != "#")
    )


def parse_sample_list(lines: list[str], roster: Roster) -> tuple[str, ...]:
    """Names on one line, or the people of a table. Those who are not on the roster stay as they were spelled."""
    directory = Directory(roster, forgiving=False)
    table = table_of_lines([unicodedata.normalize("NFC", line) for line in lines], directory.fit)
    return tuple(dict.fromkeys(_listed(table, directory))) if table.rows else ()


def read_sample_list(file: StrPath | InputFile, roster: Roster) -> tuple[str, ...]:
    file, directory = InputFile.of(file), Directory(roster, forgiving=False)
    tables = [table for table in read_tables(file, directory.fit) if table.rows]
    with file.blamed():
        if len(naming := [table for table in tables if directory.fit(table.rows)]) > 1:
            raise InputError(f"{len(naming)} of its sheets name samples. Keep only the one that lists who is in.")
        return tuple(dict.fromkeys(_listed((naming or tables)[0], directory))) if tables else ()
