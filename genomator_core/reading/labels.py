"""People's labels, such as their population or case status: from a table, a .fam or a .psam."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache

from genomator_core.cohort.cohort import UNLABELLED, Cohort, Roster
from genomator_core.cohort.columns import Groups, head, is_measurement, names_sex, names_status, read_groups
from genomator_core.cohort.labels import (
    BETWEEN_COLUMNS,
    fileset_groups,
    fileset_heading,
    fileset_headings,
    status_column,
    tells_status,
)
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.people_table import Column, PeopleTable
from genomator_core.reading.sample_lists import LABEL_HEADS, People, column_called
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

_SEXES = {"m", "f", "male", "female"}
_NO_LABEL = {"", ".", "na", "n/a", "#n/a", "nan", "null"}
_DRESS = re.compile(r"\x1b\[[0-9;]*m|</?[a-z]{1,6}>|&nbsp;|^\*\*|\*\*$|(?<=[^\W\d])\.$")
MIXED_SPELLING = "Labels that differ only in letter case, outer spaces or marks are taken as one"
_MOST_COUNTED = 8  # labels, in a note


@dataclass(frozen=True)
class Labels:
    """Labels matched to a cohort's people. The columns are the table's, if there is one."""

    columns: tuple[str, ...] = ()
    sample_column: int = 0
    label_column: int = 0
    by_person: dict[str, str] = field(default_factory=dict)
    unmatched_rows: tuple[str, ...] = ()
    unlabelled: tuple[str, ...] = ()
    guessed_encoding: bool = False
    merged: tuple[str, ...] = ()  # labels that were spelled in more than one way
    origin: str = ""  # which columns they are from, and how those were read

    @property
    def account(self) -> str:
        counts = Counter(self.by_person.values()).most_common()
        listed = [f"{excerpt(label)} ({count:,})" for label, count in counts[:_MOST_COUNTED]]
        listed += [f"{len(counts) - _MOST_COUNTED:,} more labels"] * (len(counts) > _MOST_COUNTED)
        return f"The labels are from {self.origin}: {', '.join(listed)}."

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.unmatched_rows or self.unlabelled:
            notes.append(
                f"{len(self.unmatched_rows):,} rows of the labels match no sample, and {len(self.unlabelled):,} "
                f"samples have no label."
            )
        if self.merged:
            notes.append(f"{MIXED_SPELLING}: {excerpt(', '.join(self.merged), 200)}.")
        if self.guessed_encoding:
            notes.append("The labels were read as Windows-1252. If they look wrong, save them as UTF-8.")
        return tuple(notes)

    def attach(self, cohort: Cohort) -> Cohort:
        populations = tuple(self.by_person.get(name, UNLABELLED) for name in cohort.owners or cohort.samples)
        return replace(cohort, populations=populations, notes=(*cohort.notes, self.account, *self.notes))


class UnchosenColumnError(InputError):
    """A table's people were found, but its headings do not say which column has their labels."""

    def __init__(self, message: str, table: Labels | None = None) -> None:
        super().__init__(message)
        self.table = table  # with its columns, and no labels


def _origin(column: str, of: str, groups: Groups) -> str:
    return f"{of} column '{excerpt(column)}'" + (f", read with {groups.coding}" if groups.coding else "")


class _Table(PeopleTable):
    @property
    def bare(self) -> Labels:
        return Labels(
            self.found.columns,
            self.found.key[-1],
            unmatched_rows=self.unmatched_rows,
            guessed_encoding=self.guessed_encoding,
        )

    def usual_column(self) -> int:
        """By its heading. Without a known one, there must be no other column that could be meant."""
        found, directory = self.found, self.directory
        others = [column for column in range(found.has_row_numbers, len(found.headings)) if column != found.key[-1]]
        if not others:
            with self.file.blamed():
                raise InputError("The table has names and row numbers, but no labels. Add a column of them.")
        values = {column: {row[column].casefold() for row in found.rows} - _NO_LABEL for column in others}
        heads = {column: head(found.headings[column]) for column in others if values[column]}
        if known := [column for column, name in heads.items() if name in LABEL_HEADS]:
            return min(known, key=lambda column: LABEL_HEADS.index(heads[column]))
        named = directory.found(found.rows, found.key)
        rest = [one for one in heads if one not in found.key and directory.found(found.rows, (one,)) != named]
        options = [column for column in rest if names_status(heads[column])] or rest
        if not any(found.headings):  # as in a 1000 Genomes panel, the first column of words will do
            words = [one for one in rest if not values[one] <= _SEXES and any(map(str.isalpha, "".join(values[one])))]
            options = [column for column in words if 1 < len(values[column]) < len(found.rows)][:1] or options
        if empty := [column for column in others if head(found.headings[column]) in LABEL_HEADS or not heads]:
            return empty[0]  # which is refused as labelling nobody
        only = options[0] if len(options) == 1 else None
        if only is not None and not (names_sex(heads[only]) or is_measurement(heads[only], self.tally(only))):
            return only
        offered = excerpt(", ".join(found.columns[column] for column in others), 200)
        raise UnchosenColumnError(
            f"{excerpt(self.file.name)}: No heading, such as population or status, says which one column has the "
            f"labels. Add that column, or name one with --label-column. It has: {offered}.",
            self.bare,
        )

    def labels(self, column: int, *, as_written: bool = False) -> Labels:
        found, heading = self.found, self.found.columns[column]
        with self.file.blamed():
            by_person, merged = _labels(found, self.names, column)
            groups = Groups(by_person) if as_written else read_groups(heading, by_person, self.tally(column))
            if not groups.by_person:
                raise InputError(
                    f"The columns {excerpt(found.columns[found.key[-1]])} and {excerpt(heading)} label nobody. Choose "
                    "others."
                )
        return replace(
            self.bare,
            label_column=column,
            by_person=groups.by_person,
            unlabelled=tuple(name for name in self.roster.names if name not in groups.by_person),
            merged=merged,
            origin=_origin(heading, "the table's", groups),
        )


def read_labels(
    file: StrPath | InputFile,
    people: Cohort | Roster,
    sample_column: Column | None = None,
    label_column: Column | None = None,
    *,
    as_written: bool = False,
) -> Labels:
    """From one column of a table, given by index or by name. Labels that we wrote ourselves are taken `as_written`."""
    file = InputFile.of(file)
    table = _Table(file, people.roster if isinstance(people, Cohort) else people, sample_column)
    if label_column is None:
        return table.labels(table.usual_column())
    with file.blamed():
        column = column_called(label_column, table.bare.columns)
    return table.labels(column, as_written=as_written)


@lru_cache(1000)
def _bare(label: str) -> str:
    """Less what typing, pasting or a terminal adds to a word.

    >>> {_bare(label) for label in ("South.", "**south**", "<b>South</b>&nbsp;", "Ｓｏｕｔｈ")}
    {'south'}
    """
    return _DRESS.sub("", unicodedata.normalize("NFKC", label)).strip().casefold() or label


def _labels(found: People, names: list[str | None], column: int) -> tuple[dict[str, str], tuple[str, ...]]:
    """Each in its commonest spelling."""
    given = [
        (name, row[column], typed[column].replace('"', ""))
        for name, row, typed in zip(names, found.rows, found.spellings, strict=True)
        if name and row[column].casefold() not in _NO_LABEL
    ]
    usual = {_bare(label): label for label, _ in reversed(Counter(label for _, label, _ in given).most_common())}
    ways = Counter(label for label, _ in {(usual[_bare(label)], typed) for _, label, typed in given})
    by_person: dict[str, str] = {}
    for name, label, _ in given:
        if by_person.setdefault(name, usual[_bare(label)]) != usual[_bare(label)]:
            raise InputError(
                f"{excerpt(name)} is labelled both {excerpt(by_person[name])} and {excerpt(label)}. Keep one row."
            )
    return by_person, tuple(sorted(label for label, count in ways.items() if count > 1))


@dataclass(frozen=True)
class Labelling:
    """From several columns together, of a table or of a .fam or .psam. With no `columns`: the one that is found in the
    table, or without a table, the fileset's case status."""

    table: InputFile | None = None
    sample_column: Column | None = None
    columns: tuple[Column, ...] = ()

    def read(self, roster: Roster) -> Labels:
        table = _Table(self.table, roster, self.sample_column) if self.table else None
        if table and not self.columns:
            return table.labels(table.usual_column())
        bare = table.bare if table else Labels()
        parts = [self._part(column, roster, table) for column in self._split(bare.columns) or ("status",)]
        by_person = {
            name: BETWEEN_COLUMNS.join(part.by_person[name] for part in parts)
            for name in roster.names
            if all(name in part.by_person for part in parts)
        }
        if not by_person:
            raise InputError("Nobody has a value in every one of those columns. Choose others.")
        return replace(
            next((part for part in parts if part.columns), bare),
            by_person=by_person,
            unlabelled=tuple(name for name in roster.names if name not in by_person),
            merged=tuple(label for part in parts for label in part.merged),
            origin=", and ".join(part.origin for part in parts),
        )

    def _split(self, headings: tuple[str, ...]) -> list[Column]:
        """A comma parts two names, unless a heading has it."""
        whole = set(map(head, headings))
        return [
            part
            for column in self.columns
            for part in (column.split(",") if isinstance(column, str) and head(column) not in whole else [column])
        ]

    def _part(self, column: Column, roster: Roster, table: _Table | None) -> Labels:
        headings, own = table.bare.columns if table else (), fileset_headings(roster)
        if table:
            try:
                number = column_called(column, headings)
            except InputError:
                pass
            else:
                return table.labels(number)
        name = fileset_heading(roster, str(column)) if self.columns else status_column(roster)
        if name and (self.columns or tells_status(fileset_groups(roster, name).by_person.values())):
            groups = fileset_groups(roster, name)
            return Labels(by_person=groups.by_person, origin=_origin(name, "the fileset's", groups))
        if not (headings or own):
            raise InputError(
                "The cohort has no labels. Give a table of them with --populations, or a PLINK fileset whose .fam or "
                ".psam has case status or sex."
            )
        lack = f"There is no column '{excerpt(column)}'" if self.columns else "The fileset has no case status"
        raise InputError(f"{lack}. Choose from: {excerpt(', '.join([*headings, *own]), 200)}.")
