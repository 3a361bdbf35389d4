"""Labels from several columns together, of a table or of a .fam or .psam."""

from contextlib import suppress
from dataclasses import dataclass, replace

from genomator_core.cohort.formats.files import InputFile
from genomator_core.cohort.formats.labels import Labels, read_labels
from genomator_core.cohort.formats.people import column_called, head
from genomator_core.cohort.roster import Roster
from genomator_core.cohort.traits import BETWEEN_COLUMNS, as_code, fileset_columns, status_column
from genomator_core.support.errors import InputError, excerpt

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
