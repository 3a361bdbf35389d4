"""People's traits: from a table, a .fam or a .psam."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from genomator_core.cohort.cohort import Cohort, Roster
from genomator_core.cohort.columns import NO_VALUE, as_code, head, is_number, names_sex, status_coding
from genomator_core.cohort.labels import (
    CASE,
    fileset_cells,
    fileset_heading,
    fileset_headings,
    status_of,
)
from genomator_core.cohort.traits import Traits
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.people_table import Column, PeopleTable
from genomator_core.support.arrays import Floats
from genomator_core.support.errors import InputError, excerpt

MAX_TRAITS = 50
# By judgement: each half of a rehearsal then has about ten on either side.
FEWEST = 20  # cases, controls, or people with other than the commonest value
_PLINKS_OWN = {"fid", "iid", "sid", "pat", "mat", "sex", "label"}
_LARGEST = 1e15


class _Cells(NamedTuple):
    heading: str
    by_person: Mapping[str, str]
    codes: Counter[str]  # of the whole column, so that its coding does not turn on who is kept
    origin: str
    decimal_commas: bool = False  # anywhere in its table


class _Trait(NamedTuple):
    name: str
    is_status: bool
    by_person: dict[str, float]
    account: str


def _word(heading: str) -> str:
    """A name that PLINK takes, and that no spreadsheet runs.

    >>> [_word(heading) for heading in ("HDL (mmol/l)", "=cmd", "2h glucose", "IID")]
    ['HDL_mmol_l', 'cmd', 'trait_2h_glucose', 'trait_IID']
    """
    word = re.sub(r"[^\w.]+", "_", heading).strip("_.")[:60]
    return word if word[:1].isalpha() and word.casefold() not in _PLINKS_OWN else f"trait_{word}".rstrip("_")


def _statuses(cells: _Cells) -> Mapping[str, str | None]:
    """Each code's word, if the column is a case status. As in PLINK, any column of just 0, 1 and 2 is one."""
    known = cells.codes.keys() - NO_VALUE
    if all(map(status_of, known)):
        return {code: code for code in known}
    mostly_codes = 2 * sum(cells.codes[code] for code in "012") > sum(cells.codes[code] for code in known)
    if not any(map(is_number, known - set("012"))) and (mostly_codes or not known & set("012")):
        return status_coding(cells.heading, cells.codes)
    return {}


def _measurements(cells: _Cells) -> dict[str, float]:
    codes, heading = {name: as_code(cell) for name, cell in cells.by_person.items()}, excerpt(cells.heading)
    if words := [cells.by_person[name] for name, code in codes.items() if code not in NO_VALUE and not is_number(code)]:
        raise InputError(
            f"The trait {heading} has text where numbers should be, such as '{excerpt(words[0])}' ({len(words):,} "
            "people). Write numbers, and NA for a missing one. For named groups, use labels (--by-label)."
        )
    for mark in "," + "." * cells.decimal_commas:
        marked = [cell for cell in cells.by_person.values() if mark in cell and is_number(cell)]
        if marked and all(re.fullmatch(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}", cell) for cell in marked):
            raise InputError(
                f"In the trait {heading}, the mark in '{excerpt(marked[0])}' could part thousands or decimals. Save "
                "the numbers with a decimal point, and nothing between thousands."
            )
    values = {name: float(code) for name, code in codes.items() if is_number(code)}
    if any(abs(value) > _LARGEST for value in values.values()):
        raise InputError(f"The trait {heading} has numbers beyond {_LARGEST:g}. Give it in larger units.")
    # -9 is PLINK's missing value, unless the scale runs through it.
    real = any(is_number(code) and code != "-9" and abs(float(code) + 9) <= 1 for code in cells.codes)
    return {name: value for name, value in values.items() if real or value != -9}


def _trait(cells: _Cells) -> _Trait:
    if names_sex(cells.heading):
        raise InputError(
            "Sex cannot be a trait, since it would not agree with the genomes. Release it as a label: --by-label "
            f"--label-column {excerpt(cells.heading)}."
        )
    name, origin = _word(cells.heading), f"{cells.origin} column '{excerpt(cells.heading)}'"
    if coding := _statuses(cells):
        words = {person: coding.get(as_code(cell)) for person, cell in cells.by_person.items()}
        statuses = {person: float(status_of(word) == CASE) for person, word in words.items() if word}
        clauses = ", ".join(f"{excerpt(code)} as {word or 'missing'}" for code, word in coding.items() if code != word)
        return _Trait(name, True, statuses, origin + f", read with {clauses}" * bool(clauses))
    return _Trait(name, False, _measurements(cells), origin)


def _require_enough(trait: _Trait, values: Floats, cohort: Cohort) -> None:
    known = values[~np.isnan(values)]
    if trait.is_status and min(cases := int(known.sum()), len(known) - cases) < FEWEST:
        raise InputError(
            f"The trait {trait.name} has {cases:,} cases and {len(known) - cases:,} controls among these people. It "
            f"needs {FEWEST} of each: with fewer, the model would tell of them. Add people, or leave the trait out."
        )
    differing = len(known) - int(np.unique(known, return_counts=True)[1].max(initial=0))
    if len(known) < 2 * FEWEST or differing < FEWEST:
        fault = f"has a value for only {len(known):,} of these people"
        if len(known) >= 2 * FEWEST or (len(known) > 1 and not differing):
            fault = f"is constant but for {differing:,} people" if differing else "is constant"
        raise InputError(
            f"The trait {trait.name} {fault}. It needs {2 * FEWEST} people, of whom {FEWEST} differ from the commonest "
            "value. Choose another column."
        )
    groups = cohort.rows_by_label().values() if cohort.quotas else ()
    if groups and all(len(set(values[rows][~np.isnan(values[rows])])) < 2 for rows in groups):
        raise InputError(
            f"The labels already tell the trait {trait.name}. Release it as a trait alone, without --by-label."
        )


def is_on_traits(note: str) -> bool:
    return note.startswith(("The trait ", "Of the traits' rows"))


@dataclass(frozen=True)
class ReadTraits:
    """By person, for whoever of the input may be kept."""

    traits: tuple[_Trait, ...]
    notes: tuple[str, ...]

    def _values(self, cohort: Cohort) -> Floats:
        return np.array([[trait.by_person.get(name, np.nan) for trait in self.traits] for name in cohort.samples])

    def accounts(self, cohort: Cohort) -> list[str]:
        said = []
        for trait, values in zip(self.traits, self._values(cohort).T, strict=True):
            known = values[~np.isnan(values)]
            counts = f"a measurement of {len(known):,} people, with a median of {np.median(known):.4g}"
            if trait.is_status:
                counts = f"{known.sum():,.0f} cases and {len(known) - known.sum():,.0f} controls"
            missing = f"; {len(values) - len(known):,} missing" * (len(known) < len(values))
            said.append(f"The trait {trait.name} is from {trait.account}: {counts}{missing}.")
        return [*said, *self.notes]

    def attach(self, cohort: Cohort) -> Cohort:
        if cohort.owners:
            raise InputError("A trait is a person's, and does not go with counting haplotypes. Leave out one of them.")
        values = self._values(cohort)
        for trait, column in zip(self.traits, values.T, strict=True):
            _require_enough(trait, column, cohort)
        traits = Traits(tuple(each.name for each in self.traits), tuple(each.is_status for each in self.traits), values)
        others = (note for note in cohort.notes if not is_on_traits(note))
        return replace(cohort, traits=traits, notes=(*others, *self.accounts(cohort)))


def _of_table(table: PeopleTable, column: int) -> _Cells:
    heading, by_person = table.found.columns[column], dict[str, str]()
    if column in table.found.key:
        raise InputError(f"The column {excerpt(heading)} names the people, and is no trait. Choose another.")
    for name, row in zip(table.names, table.found.rows, strict=True):
        if name and as_code(by_person.setdefault(name, row[column])) != as_code(row[column]):
            raise InputError(
                f"{excerpt(name)} has both {excerpt(by_person[name])} and {excerpt(row[column])} for "
                f"{excerpt(heading)}. Keep one row for each person."
            )
    commas = any("," in cell and is_number(cell) for row in table.found.rows for cell in row)
    return _Cells(heading, by_person, table.tally(column), "the table's", commas)


def _of_fileset(roster: Roster, asked: str) -> _Cells | None:
    heading = fileset_heading(roster, asked)
    if heading is None or names_sex(heading):
        return _Cells(heading, {}, Counter(), "") if heading else None  # sex, which is refused
    # A .fam has no heading of its own, and a .psam's are read in capitals.
    return _Cells(
        asked if heading in ("PHENO", asked.upper()) else heading, *fileset_cells(roster, heading), "the fileset's"
    )


@dataclass(frozen=True)
class TraitChoice:
    """Columns of some tables, or of a .fam or .psam."""

    columns: tuple[Column, ...] = ()
    tables: tuple[InputFile, ...] = ()

    def _opened(self, roster: Roster) -> list[PeopleTable]:
        return [PeopleTable(file, roster, None) for file in self.tables]

    def offered(self, roster: Roster) -> list[str]:
        """The headings to choose from."""
        found = (table.found for table in self._opened(roster))
        own = (
            each.columns[at]
            for each in found
            for at in range(each.has_row_numbers, len(each.columns))
            if at not in each.key
        )
        return [name for name in dict.fromkeys([*own, *fileset_headings(roster)]) if not names_sex(name)]

    def _read_one(self, column: Column, tables: list[PeopleTable], roster: Roster) -> _Trait:
        matches = [
            (table, at)
            for table in tables
            for at, name in enumerate(table.found.columns)
            if head(name) == head(str(column)) or str(column) in (name, str(at + 1))
        ]
        matches = [(table, at) for table, at in matches if table.found.columns[at] == column] or matches
        if len(matches) > 1:
            raise InputError(f"Several columns are called '{excerpt(column)}'. Give each a heading of its own.")
        for table, at in matches:
            with table.file.blamed():
                return _trait(_of_table(table, at))
        if cells := _of_fileset(roster, str(column)):
            return _trait(cells)
        if offered := self.offered(roster):
            raise InputError(
                f"There is no column '{excerpt(column)}'. Choose from: {excerpt(', '.join(offered), 400)}."
            )
        raise InputError(f"The input has no column '{excerpt(column)}'. Give a table of traits with --traits.")

    def read(self, roster: Roster) -> ReadTraits:
        if not self.columns:
            offered = excerpt(", ".join(self.offered(roster)), 400)
            raise InputError(f"No trait is chosen. Name each one to release with --trait. There are: {offered}.")
        tables, columns = self._opened(roster), dict.fromkeys(self.columns)
        if len(columns) > MAX_TRAITS:
            raise InputError(
                f"{len(columns):,} traits are chosen, and at most {MAX_TRAITS} can be released. Choose fewer."
            )
        traits = tuple(self._read_one(column, tables, roster) for column in columns)
        if twice := [name for name, count in Counter(each.name for each in traits).items() if count > 1]:
            raise InputError(
                f"Two traits would both be called {twice[0]}. Choose each once, under a heading of its own."
            )
        strangers = sum(len(table.unmatched_rows) for table in tables)
        return ReadTraits(traits, (f"Of the traits' rows, {strangers:,} match no sample.",) * bool(strangers))
