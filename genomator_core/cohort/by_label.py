"""Labels that are kept apart when genomes are made, and released with them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from genomator_core.cohort.cohort import UNLABELLED, Cohort
from genomator_core.cohort.traits import BETWEEN_MERGED, sex_of, status_of
from genomator_core.support.errors import InputError, excerpt, require_range

MAX_LABELS = 100
_MAX_WEIGHT = 1_000_000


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


def kept_apart(cohort: Cohort, counts: Mapping[str, int] | None = None) -> Cohort:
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
    return replace(cohort, quotas={label: int(quotas[label]) for label in sorted(quotas)})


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
