"""People's labels, such as their population or case status: from a table, a .fam or a .psam."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from genomator_core.cohort.cohort import UNLABELLED, Cohort, Roster
from genomator_core.cohort.labels import BETWEEN_COLUMNS, as_code, fileset_columns, status_column
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.tables import Rows, read_tables
from genomator_core.reading.sample_lists import LABEL_HEADS, Directory, People, column_called, find_people, head
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

# Population labels.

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
    merged: tuple[str, ...]  # labels that were spelled in more than one way

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.unmatched_rows or self.unlabelled:
            notes.append(
                f"{len(self.unmatched_rows):,} rows of the labels match no sample, and {len(self.unlabelled):,} "
                f"samples have no label."
            )
        if self.merged:
            notes.append(
                "Labels that differ only in letter case or outer spaces are taken as one: "
                f"{excerpt(', '.join(self.merged), 200)}."
            )
        if self.guessed_encoding:
            notes.append("The labels were read as Windows-1252. If they look wrong, save them as UTF-8.")
        return tuple(notes)

    def attach(self, cohort: Cohort) -> Cohort:
        populations = tuple(self.by_person.get(name, UNLABELLED) for name in cohort.owners or cohort.samples)
        return replace(cohort, populations=populations, notes=cohort.notes + self.notes)


def read_labels(
    file: StrPath | InputFile,
    people: Cohort | Roster,
    sample_column: int | str | None = None,
    label_column: int | str | None = None,
) -> Labels:
    """Find the delimiter, the header and the two columns. A column can be given by index or by name."""
    file, roster = InputFile.of(file), people.roster if isinstance(people, Cohort) else people
    directory = Directory(roster, loosely=True)

    def fit(rows: Rows) -> int:
        return directory.fit(rows) if rows and len(rows[0]) > 1 else 0

    tables = read_tables(file, fit)
    with file.blamed():
        table = max(tables, key=lambda each: fit(each.rows), default=None)
        if table is None or not fit(table.rows):
            raise InputError(
                "No row has one of the cohort's sample names beside a label. Give a table with a column of each."
            )
        remedy = "Put the heading `sample` above the one that is meant, or name it with --sample-column."
        found = find_people(table, directory, strict=False, remedy=remedy, column=sample_column)
        names = [directory.person(row, found.key) for row in found.rows]
        at = _label_column(found, directory) if label_column is None else column_called(label_column, found.columns)
        by_person, merged = _labels(found, names, at)
        if not by_person:
            one, other = (excerpt(found.columns[column]) for column in (found.key[-1], at))
            raise InputError(f"The columns {one} and {other} label nobody. Choose others.")
    unmatched = (
        found.spelled(row) for row, name in zip(found.rows, names, strict=True) if not name and sum(map(bool, row)) > 1
    )
    unlabelled = tuple(name for name in roster.names if name not in by_person)
    return Labels(
        found.columns, found.key[-1], at, by_person, tuple(unmatched), unlabelled, table.guessed_encoding, merged
    )


def _labels(found: People, names: list[str | None], column: int) -> tuple[dict[str, str], tuple[str, ...]]:
    """Each in its commonest spelling."""
    given = [
        (name, row[column], typed[column].replace('"', ""))
        for name, row, typed in zip(names, found.rows, found.spellings, strict=True)
        if name and row[column].casefold() not in _NO_LABEL
    ]
    usual = {label.casefold(): label for label, _ in reversed(Counter(label for _, label, _ in given).most_common())}
    ways = Counter(label for label, _ in {(usual[label.casefold()], typed) for _, label, typed in given})
    by_person: dict[str, str] = {}
    for name, label, _ in given:
        if by_person.setdefault(name, usual[label.casefold()]) != usual[label.casefold()]:
            raise InputError(
                f"{excerpt(name)} is labelled both {excerpt(by_person[name])} and {excerpt(label)}. Keep one row."
            )
    return by_person, tuple(sorted(label for label, count in ways.items() if count > 1))


def _label_column(found: People, directory: Directory) -> int:
    rows, named = found.rows, directory.found(found.rows, found.key)

    def rank(column: int) -> tuple[bool, int, bool, bool, bool]:
        name, values = head(found.headings[column]), {row[column].casefold() for row in rows} - _NO_LABEL
        return (
            column in found.key,
            LABEL_HEADS.index(name) if name in LABEL_HEADS and values else len(LABEL_HEADS),
            not values or values <= _SEXES or directory.found(rows, (column,)) == named,
            all(re.fullmatch(r"[-+0-9.,]+", value) for value in values),
            not 1 < len(values) < len(rows),
        )

    columns = [column for column in range(found.has_row_numbers, len(found.headings)) if column != found.key[-1]]
    if not columns:
        raise InputError("The table has names and row numbers, but no labels. Add a column of them.")
    return min(columns, key=rank)


# Labels from several columns together, of a table or of a .fam or .psam.

Column = int | str  # a number is always the table's

_STATUS_HEADS = ("pheno", "pheno1", "phenotype", "status", "case", "casestatus", "casecontrol", "affected", "affection")
_CODINGS = {
    **dict.fromkeys(_STATUS_HEADS, ({"1": "control", "2": "case"}, {"0": "control", "1": "case"})),
    **dict.fromkeys(("sex", "gender"), ({"1": "male", "2": "female"}, {"m": "male", "f": "female"})),
}


def _in_words(labels: Labels) -> Labels:
    """Codes, under a heading that says what they are of."""
    known = {name: code for name, label in labels.by_person.items() if (code := as_code(label)) != "-9"}
    for coding in _CODINGS.get(head(labels.columns[labels.label_column]), ()):
        if set(known.values()) == coding.keys():
            return replace(labels, by_person={name: coding[code] for name, code in known.items()})
    return labels


@dataclass(frozen=True)
class Labelling:
    """With no `columns`: the one that is found in the table, or without a table, the fileset's case status."""

    table: InputFile | None = None
    sample_column: Column | None = None
    columns: tuple[Column, ...] = ()

    def read(self, roster: Roster) -> Labels:
        own = fileset_columns(roster)
        first = self._of_table(self.table, roster) if self.table else None
        if first and not self.columns:
            return _in_words(first)
        parts = [self._part(column, roster, first, own) for column in self._split(first) or ("status",)]
        by_person = {
            name: BETWEEN_COLUMNS.join(part[name] for part in parts)
            for name in roster.names
            if all(name in part for part in parts)
        }
        if not by_person:
            raise InputError("Nobody has a value in every one of those columns. Choose others.")
        unlabelled = tuple(name for name in roster.names if name not in by_person)
        return replace(first or Labels((), 0, 0, {}, (), (), False, ()), by_person=by_person, unlabelled=unlabelled)

    def _of_table(self, table: InputFile, roster: Roster) -> Labels:
        """The first column that was named, if the table has it: the one that would be found may be unusable."""
        for column in self.columns[:1]:
            with suppress(InputError):
                return read_labels(table, roster, self.sample_column, column)
        return read_labels(table, roster, self.sample_column)

    def _split(self, first: Labels | None) -> list[Column]:
        """A comma parts two names, unless a heading has it."""
        whole = set(map(head, first.columns if first else ()))
        return [
            part
            for column in self.columns
            for part in (column.split(",") if isinstance(column, str) and head(column) not in whole else [column])
        ]

    def _part(
        self, column: Column, roster: Roster, first: Labels | None, own: dict[str, dict[str, str]]
    ) -> dict[str, str]:
        if self.table and first:
            try:
                number = column_called(column, first.columns)
            except InputError:
                pass
            else:
                return _in_words(read_labels(self.table, roster, self.sample_column, number)).by_person
        name = next((name for name in own if head(name) == head(str(column))), None)
        if name := name or (status_column(own) if head(str(column)) in _STATUS_HEADS else None):
            return own[name]
        offered = [*(first.columns if first else ()), *own]
        if not offered:
            raise InputError(
                "The cohort has no labels. Give a table of them with --populations, or a PLINK fileset whose .fam or "
                ".psam has case status or sex."
            )
        lack = f"There is no column '{excerpt(column)}'" if self.columns else "The fileset has no case status"
        raise InputError(f"{lack}. Choose from: {excerpt(', '.join(offered), 200)}.")
