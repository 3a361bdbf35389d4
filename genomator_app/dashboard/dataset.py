"""A loaded cohort, with the filters, labels and traits that the visitor has put on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from pathlib import Path

from genomator_core.cohort.cohort import Cohort, Roster
from genomator_core.cohort.labels import STATUS_AS_LABEL, label_called, merged, stratified, without_labels
from genomator_core.cohort.split import halves
from genomator_core.reading.assemble import refilter
from genomator_core.reading.filters import KEEP_ALL, Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import Labelling, Labels, UnchosenColumnError
from genomator_core.reading.read import Origin, read_raw
from genomator_core.reading.size_limits import Bounds
from genomator_core.reading.traits import ReadTraits, TraitChoice, is_on_traits
from genomator_core.release.earlier import AtHand, History, with_records
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

BROWSER_BOUNDS = Bounds(
    bytes=20 * 10**9,
    people=600_000,
    sites=5_000_000,
    genotypes=4 * 10**9,
    way_round="Cut the file down with bcftools view, or start the dashboard on it with genomator-tuner serve FILE",
)
DATA = Path(__file__).parents[1] / "data"


@dataclass(frozen=True, eq=False)
class Dataset:
    """Each change gives a new dataset or raises, so a refusal leaves the old one whole."""

    name: str
    files: tuple[InputFile, ...]  # read again whenever the people change, so that nobody who is left out counts
    bounds: Bounds
    roster: Roster  # everyone who can be chosen
    raw: Cohort  # the chosen people before the other filters, so that those can be loosened again
    cohort: Cohort
    origin: Origin
    labelling: Labelling | None = None
    labels: Labels | None = None
    merges: tuple[tuple[str, ...], ...] = ()
    counts: Mapping[str, int] | None = (
        None  # of genomes, where labels are kept apart; empty for the people's proportions
    )
    trait_choice: TraitChoice = field(default_factory=TraitChoice)
    trait_columns: tuple[str, ...] = ()  # that can be chosen
    traits: ReadTraits | None = None
    public: Cohort | None = None  # for look-alikes, before the filters
    fixed: Filters = KEEP_ALL  # the region and samples that the server was started with
    simulated: bool = False
    history: History = field(default_factory=History)  # outlasts any change of filters

    @staticmethod
    def load(
        files: Sequence[InputFile], filters: Filters, control: Control, bounds: Bounds = BROWSER_BOUNDS
    ) -> "Dataset":
        fixed = filters.selection()
        raw = read_raw(files, fixed, control, bounds)
        name = excerpt(files[0].name) + (f" and {len(files) - 1} more" if len(files) > 1 else "")
        return Dataset(
            name,
            tuple(files),
            bounds,
            raw.roster,
            raw,
            raw,
            Origin(tuple(files), fixed),
            trait_columns=tuple(TraitChoice().offered(raw.roster)),
            fixed=fixed,
        ).filtered(filters, control)

    @property
    def filters(self) -> Filters:
        return self.origin.filters

    def filtered(self, filters: Filters, control: Control) -> "Dataset":
        for name in ("region", "samples"):
            if getattr(self.fixed, name) not in (None, getattr(filters, name)):
                raise InputError(
                    f"The server was started with --{name}, so that filter is fixed. Start it again to change it."
                )
        raw = self.raw
        if filters.samples != self.filters.samples:
            raw = read_raw(self.files, replace(self.fixed, samples=filters.samples), control, self.bounds)
        cohort = refilter(raw, filters, control)
        if not len(cohort.sites):
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in cohort.skipped.items())
            raise InputError(f"The filters leave no site ({reasons}). Loosen them, or use a file with more variation.")
        halves(cohort, 0)  # refuses too few people
        for earlier in self.history.counted:
            earlier.people_in(cohort)  # likewise
        return replace(self, raw=raw, cohort=cohort, origin=replace(self.origin, filters=filters))._relabelled(
            self.labels
        )

    def _relabelled(self, labels: Labels | None) -> "Dataset":
        outdated = (STATUS_AS_LABEL, *((self.labels.account, *self.labels.notes) if self.labels else ()))
        cohort = replace(
            self.cohort,
            notes=tuple(note for note in self.cohort.notes if note not in outdated and not is_on_traits(note)),
            quotas=None,
            populations=None,
            traits=None,
        )
        cohort = labels.attach(cohort) if labels and labels.by_person else cohort
        for group in self.merges:  # of whom a filter may have left some out
            cohort = merged(cohort, [[name for name in group if name in (cohort.populations or ())]])
        if self.counts is not None:
            present = {label: count for label, count in self.counts.items() if label in (cohort.populations or ())}
            cohort = stratified(cohort, present or None)
        return replace(self, cohort=self.traits.attach(cohort) if self.traits else cohort, labels=labels)

    def labelled(self, labelling: Labelling, merges: Sequence[Sequence[str]] = ()) -> "Dataset":
        """New labels are not released until that is asked for again."""
        dataset = replace(self, labelling=labelling, merges=(), counts=None)._relabelled(labelling.read(self.roster))
        return reduce(Dataset.merging, merges, dataset)

    def with_table(self, table: InputFile) -> "Dataset":
        """Where its label column is in doubt, the table is kept unread, so that the visitor can choose."""
        try:
            return self.labelled(Labelling(table))
        except UnchosenColumnError as error:
            return replace(self, labelling=Labelling(table), merges=(), counts=None)._relabelled(error.table)

    def with_traits(self, choice: TraitChoice) -> "Dataset":
        """With no column chosen, any table is kept, so that the visitor can choose."""
        traits, offered = choice.read(self.roster) if choice.columns else None, tuple(choice.offered(self.roster))
        return replace(self, trait_choice=choice, trait_columns=offered, traits=traits)._relabelled(self.labels)

    def with_public(self, files: Sequence[InputFile], control: Control) -> "Dataset":
        return replace(self, public=read_raw(files, Filters(region=self.fixed.region), control, self.bounds))

    def public_people(self, control: Control) -> Cohort:
        """With this dataset's filters on sites."""
        raw = self.public or _built_in_public()
        filters = replace(self.filters, samples=None, haplotypes=False)
        return replace(refilter(raw, filters, control, for_attacks=False), origin=Origin(Origin.of(raw).files, filters))

    def merging(self, labels: Sequence[str]) -> "Dataset":
        group = tuple(label_called(name, set(self.cohort.populations or ())) for name in labels)
        return replace(self, merges=(*self.merges, group), counts=None if self.counts is None else {})._relabelled(
            self.labels
        )

    def without(self, labels: Sequence[str], control: Control) -> "Dataset":
        cohort = self.cohort
        by_person = dict(zip(cohort.owners or cohort.samples, cohort.populations or (), strict=True))
        return self.filtered(
            replace(self.filters, samples=without_labels(tuple(by_person), by_person, labels)), control
        )

    def after(self, records: Sequence[InputFile], control: Control) -> "Dataset":
        """With the releases of some records counted."""
        here = AtHand(self.cohort, self.origin, self.roster.names, self.bounds)
        return replace(self, history=with_records(self.history, records, here, control))

    def stratify(self, counts: Mapping[str, int] | None) -> "Dataset":
        return replace(self, counts=counts and stratified(self.cohort, counts).quotas)._relabelled(self.labels)


@cache
def _built_in_public() -> Cohort:
    return read_raw(DATA / "demo-public.vcf.gz", Filters(), Control())


@cache
def built_in(name: str = "demo") -> Dataset:
    dataset = Dataset.load([InputFile.of(DATA / f"{name}.vcf.gz")], Filters(), Control(), Bounds())
    return replace(
        dataset.labelled(Labelling(InputFile.of(DATA / f"{name}-populations.csv"))),
        name="Simulated cohort",
        simulated=True,
    )
