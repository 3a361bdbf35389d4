"""From the options on labels to the library's objects."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import label_called, merged, stratified, without_labels
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import Labelling, read_labels
from genomator_core.reading.read import read_roster
from genomator_core.reading.write import Output
from genomator_core.support.errors import InputError, excerpt

_EQUAL = "equal"


def labelling(options: Namespace) -> Labelling | None:
    if options.label_counts and not options.by_label:
        raise InputError("--label-counts goes with --by-label. Add that, to release the genomes with their labels.")
    if not (
        options.populations or options.label_column or options.by_label or options.merge_labels or options.drop_labels
    ):
        return None
    table = InputFile.of(options.populations) if options.populations else None
    return Labelling(table, options.sample_column, (options.label_column,) if options.label_column else ())


def merges(options: Namespace) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(group.split(",")) for group in options.merge_labels)


def not_dropped(options: Namespace, samples: tuple[str, ...] | None) -> tuple[str, ...]:
    roster, dropped = read_roster(options.files), ",".join(options.drop_labels).split(",")
    return without_labels(samples or roster.names, (labelling(options) or Labelling()).read(roster).by_person, dropped)


def _given_counts(options: Namespace) -> dict[str, int] | None:
    if options.label_counts in (None, _EQUAL):
        return None
    parts = [part.rpartition("=") for part in options.label_counts.split(",")]
    counts = {name.strip().casefold(): int(number) for name, _, number in parts if name and number.strip().isdecimal()}
    if len(counts) < len(parts):
        raise InputError(
            f"--label-counts '{excerpt(options.label_counts)}' cannot be read. Name each label once, as "
            f"case=300,control=300, or write {_EQUAL}."
        )
    return counts


def counts(options: Namespace, cohort: Cohort) -> Mapping[str, int] | None:
    return dict.fromkeys(cohort.populations or (), 1) if options.label_counts == _EQUAL else _given_counts(options)


def labelled(people: Cohort, options: Namespace) -> Cohort:
    if (wanted := labelling(options)) is None:
        return people
    people = merged(wanted.read(people.roster).attach(people), merges(options))
    return stratified(people, counts(options, people)) if options.by_label else people


def release_count(options: Namespace, usual: int) -> int:
    return int(options.count) if options.count is not None else sum((_given_counts(options) or {"": usual}).values())


def rehearsal_count(options: Namespace) -> int | None:
    """For the commands that generate from half of the people."""
    given = _given_counts(options)
    return (sum(given.values()) + 1) // 2 if given and options.count is None else options.count


def with_released_labels(synthetic: Cohort, path: str, source: Cohort) -> Cohort:
    """From the table that was written beside it."""
    table = read_labels(str(Output.named(path).labels), synthetic, "sample", "label", as_written=True)
    known = set(source.populations or ())
    labels = [
        label if label in known else label.removeprefix("'") for label in table.attach(synthetic).populations or ()
    ]
    return stratified(replace(synthetic, populations=tuple(label_called(label, known) for label in labels)))
