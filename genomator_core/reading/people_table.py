"""A table with a row for each person, such as one of labels or of traits."""

from collections import Counter

from genomator_core.cohort.cohort import Roster
from genomator_core.cohort.columns import head, tally
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.tables import Rows, read_tables
from genomator_core.reading.sample_lists import Directory, find_people
from genomator_core.support.errors import InputError

Column = int | str  # a number is always the table's

_SUMMARIES = {"total", "totals", "sum", "mean", "average", "count"}


class PeopleTable:
    """With its delimiter, its headings and its people found."""

    def __init__(self, file: InputFile, roster: Roster, sample_column: Column | None) -> None:
        self.file, self.roster, self.directory = file, roster, Directory(roster, forgiving=True)
        tables = read_tables(file, self._fit)
        with file.blamed():
            table = max(tables, key=lambda each: self._fit(each.rows), default=None)
            if table is None or not self._fit(table.rows):
                raise InputError(
                    "No row has one of the cohort's sample names beside a value. Give a table with a column of each."
                )
            remedy = "Put the heading `sample` above the one that is meant, or name it with --sample-column."
            self.found = found = find_people(table, self.directory, strict=False, remedy=remedy, column=sample_column)
        self.names = [self.directory.person(row, found.key) for row in found.rows]
        strangers = (
            row for row, name in zip(found.rows, self.names, strict=True) if not name and sum(map(bool, row)) > 1
        )
        self.unmatched_rows, self.guessed_encoding = tuple(map(found.spelled, strangers)), table.guessed_encoding

    def _fit(self, rows: Rows) -> int:
        return self.directory.fit(rows) if rows and len(rows[0]) > 1 else 0

    def tally(self, column: int) -> Counter[str]:
        """Of the rows that name someone, in this cohort or not: a line of totals has no say."""
        found = self.found
        people = (row for row in found.rows if row[found.key[-1]] and head(row[found.key[-1]]) not in _SUMMARIES)
        return tally(row[column] for row in people)
