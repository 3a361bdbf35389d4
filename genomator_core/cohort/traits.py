"""What a label, a .fam or a .psam says of someone's sex and case status."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.roster import FEMALE, MALE, UNKNOWN, Roster
from genomator_core.support.arrays import Members

CONTROL, CASE = 1, 2  # as PLINK codes them
BETWEEN_COLUMNS, BETWEEN_MERGED = "/", "+"
SEX_COLUMN = "SEX"
_STATUSES = {
    "control": CONTROL,
    "controls": CONTROL,
    "unaffected": CONTROL,
    "case": CASE,
    "cases": CASE,
    "affected": CASE,
}
_SEXES = {"male": MALE, "female": FEMALE}
_MISSING = {"-9", "na", "nan", "none", "."}


def _told(label: str, codes: Mapping[str, int]) -> int:
    parts = re.split(f"[{BETWEEN_COLUMNS}{BETWEEN_MERGED}]", label.casefold())
    found = {codes[part] for part in parts if part in codes}
    return found.pop() if len(found) == 1 else UNKNOWN


def status_of(label: str) -> int:
    """
    >>> [status_of(label) for label in ("EUR/Case", "AFR/case+EUR/control", "control")]
    [2, 0, 1]
    """
    return _told(label, _STATUSES)


def sex_of(label: str) -> int:
    return _told(label, _SEXES)


def as_code(value: str) -> str:
    """However a spreadsheet spelled it.

    >>> [as_code(value) for value in ("2.0", "1E+00", "-9,0", "M")]
    ['2', '1', '-9', 'm']
    """
    try:
        return f"{float(value.replace(',', '.')):g}"
    except ValueError:
        return value.casefold()


def _in_words(values: Mapping[str, str]) -> dict[str, str]:
    """A phenotype of 1 and 2 is case status, in which 0 is missing. Any other numbers are no labels."""
    known = {name: value for name, value in values.items() if as_code(value) not in _MISSING}
    codes = {name: as_code(value) for name, value in known.items()}
    if set(codes.values()) <= {"0", "1", "2"}:
        return {name: ("control", "case")[int(code) - 1] for name, code in codes.items() if code != "0"}
    return {} if all(re.fullmatch(r"[-+0-9.eE]+", value) for value in known.values()) else known


def fileset_columns(roster: Roster) -> dict[str, dict[str, str]]:
    """The columns of a .fam or a .psam that can serve as labels: for each, everyone's that is known."""
    people = {name: roster.pedigree[name] for name in roster.names if name in roster.pedigree}
    columns: dict[str, dict[str, str]] = {}
    for name, person in people.items():
        for column, value in person.traits:
            columns.setdefault(column, {})[name] = value
    words = {code: word for word, code in _SEXES.items()}
    found = {column: _in_words(values) for column, values in columns.items()}
    found[SEX_COLUMN] = {name: words[person.sex] for name, person in people.items() if person.sex}
    return {column: values for column, values in found.items() if values}


def tells_status(labels: Collection[str]) -> bool:
    return {CONTROL, CASE} <= set(map(status_of, set(labels)))


def status_column(columns: Mapping[str, Mapping[str, str]]) -> str | None:
    return next((column for column, values in columns.items() if tells_status(values.values())), None)


def statuses(cohort: Cohort) -> Members | None:
    """Each row's, from its label or else its fileset; None unless there are both cases and controls."""
    labels = cohort.populations or ()
    if not tells_status(labels):
        columns = fileset_columns(cohort.roster)
        if (column := status_column(columns)) is None:
            return None
        labels = tuple(columns[column].get(name, "") for name in cohort.owners or cohort.samples)
    return np.array(list(map(status_of, labels)), np.int32)
