"""What labels mean, and cohorts that are stratified by them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN, UNLABELLED, Cohort, Roster
from genomator_core.cohort.columns import Groups, head, is_measurement, names_status, read_groups
from genomator_core.support.arrays import Members
from genomator_core.support.errors import InputError, excerpt, require_range

# What a label, a .fam or a .psam says of someone's sex and case status.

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
_NO_VALUE = {"-9", "0", "na", "nan", "none", "."}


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


def fileset_headings(roster: Roster) -> list[str]:
    """The columns of a .fam or a .psam that have any value."""
    people = [roster.pedigree[name] for name in roster.names if name in roster.pedigree]
    filled = [heading for heading, codes in people[0].codes.items() if codes.keys() - _NO_VALUE] if people else []
    return [*filled, *[SEX_COLUMN] * any(person.sex for person in people)]


def fileset_cells(roster: Roster, heading: str) -> tuple[dict[str, str], Counter[str]]:
    """Each person's, and the `tally` of the whole column."""
    people = {name: roster.pedigree[name] for name in roster.names if name in roster.pedigree}
    codes = next(iter(people.values())).codes
    place = list(codes).index(heading)
    return {name: person.cells[place] for name, person in people.items()}, codes[heading]


def fileset_groups(roster: Roster, heading: str) -> Groups:
    if heading != SEX_COLUMN:
        return read_groups(heading, *fileset_cells(roster, heading))
    words, people = {code: word for word, code in _SEXES.items()}, roster.pedigree
    return Groups({name: words[people[name].sex] for name in roster.names if name in people and people[name].sex})


def tells_status(labels: Collection[str]) -> bool:
    return {CONTROL, CASE} <= set(map(status_of, set(labels)))


def status_column(roster: Roster) -> str | None:
    """The fileset's one column that is named for case status. One that is a measurement does not count."""
    named = [heading for heading in fileset_headings(roster) if names_status(heading)]
    codes = next(iter(roster.pedigree.values())).codes if named else {}
    coded = [heading for heading in named if not is_measurement(heading, codes[heading])]
    if len(coded) > 1:
        raise InputError(
            f"Any of {excerpt(', '.join(coded), 200)} could be the case status. Name one with --label-column."
        )
    return next(iter(coded or named), None)


def fileset_heading(roster: Roster, asked: str) -> str | None:
    """The name "pheno" stands for the case status under any of its names, but PHENO2 for no other column."""
    heading = next((each for each in fileset_headings(roster) if head(each) == head(asked)), None)
    if heading is None and names_status(asked) and not re.search("[02-9]$", asked):
        return status_column(roster)
    return heading


def statuses(cohort: Cohort) -> Members | None:
    """Each row's, from its label or else its fileset; None unless there are both cases and controls."""
    labels = cohort.populations or ()
    if not tells_status(labels):
        try:
            told = fileset_groups(cohort.roster, column).by_person if (column := status_column(cohort.roster)) else {}
        except InputError:
            return None
        labels = tuple(told.get(name, "") for name in cohort.owners or cohort.samples)
    if not tells_status(labels):
        return None
    return np.array(list(map(status_of, labels)), np.int32)


# Labels that are kept apart when genomes are made, and released with them.

MAX_LABELS = 100
_MAX_WEIGHT = 1_000_000
STATUS_AS_LABEL = (
    "Cases and controls are kept apart, which gives an association study many false hits. Release the status as a "
    "trait instead: --trait, or the Data page's traits."
)


def label_called(name: str, labels: Collection[str]) -> str:
    found = [label for label in labels if label.casefold() == name.strip().casefold()]
    if not found:
        raise InputError(
            f"There is no label '{excerpt(name)}'. Choose from: {excerpt(', '.join(sorted(labels)), 300)}."
        )
    return found[0]


def merged(cohort: Cohort, groups: Iterable[Sequence[str]]) -> Cohort:
    """Each group of labels as one, named for them all."""
    for group in groups:
        labels = sorted({label_called(name, set(cohort.populations or ())) for name in group})
        joined = BETWEEN_MERGED.join(labels)
        for trait, told in (("case status", status_of), ("sex", sex_of)):
            if told(joined) and not all(map(told, labels)):
                raise InputError(
                    f"The label {excerpt(joined, 200)} would give a {trait} to people who have none. Merge them with "
                    "another label, or leave them out."
                )
        cohort = replace(
            cohort, populations=tuple(joined if one in labels else one for one in cohort.populations or ())
        )
    return cohort


def without_labels(people: Sequence[str], by_person: Mapping[str, str], dropped: Iterable[str]) -> tuple[str, ...]:
    """Who is left, for the filter on samples: then those left out have no say in the sites either."""
    labels = {name: by_person.get(name, UNLABELLED) for name in people}
    unwanted = {label_called(name, set(labels.values())) for name in dropped}
    if kept := tuple(name for name, label in labels.items() if label not in unwanted):
        return kept
    raise InputError("That would leave out everyone. Keep at least one label.")


def stratified(cohort: Cohort, counts: Mapping[str, int] | None = None) -> Cohort:
    """`counts` are the relative numbers of genomes, which are otherwise the people's."""
    sizes = Counter(cohort.populations or ())
    if not sizes:
        raise InputError("The cohort has no labels to keep apart. Give a table of them, or a fileset with case status.")
    if len(sizes) > MAX_LABELS:
        raise InputError(
            f"There are {len(sizes):,} labels, and at most {MAX_LABELS} can be released. Choose another column."
        )
    quotas = dict(sizes) if counts is None else {label_called(name, sizes): count for name, count in counts.items()}
    if lacking := sorted(sizes.keys() - quotas.keys()):
        raise InputError(
            f"No number of genomes is given for {excerpt(', '.join(lacking), 200)}. Give one, or leave those people "
            "out."
        )
    for label, count in quotas.items():
        require_range(f"The number of genomes for {excerpt(label)}", count, 1, _MAX_WEIGHT, whole=True)
    notes = (*cohort.notes, STATUS_AS_LABEL) if tells_status(quotas) else cohort.notes
    return replace(
        cohort,
        quotas={label: int(quotas[label]) for label in sorted(quotas)},
        quotas_are_chosen=counts is not None,
        notes=tuple(dict.fromkeys(notes)),
    )


def require_room(cohort: Cohort, n: int, *, halved: bool = False) -> None:
    """Refuse by name each label that cannot fill a cluster. A `halved` cohort is the source half of one."""
    sizes = {label: len(rows) for label, rows in cohort.rows_by_label().items()}
    if small := {label: sizes.get(label, 0) for label in cohort.quotas or () if sizes.get(label, 0) < n}:
        named = excerpt(", ".join(f"{label} ({size:,})" for label, size in small.items()), 300)
        raise InputError(
            f"These labels have fewer {cohort.unit} than N = "
            f"{n}{' in the half that measuring makes genomes from' * halved}: {named}. Lower N, merge them "
            "(--merge-labels), or leave them out (--drop-labels)."
        )
