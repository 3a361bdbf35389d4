"""What a record keeps so that its release can be counted in later ones, and how it is found again in today's files."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.sites import PLINK_NUMBERS, aliased
from genomator_core.look_alike.budget import Budget
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.read import Origin, read_genotypes, read_roster
from genomator_core.reading.size_limits import Bounds
from genomator_core.saved.record import PastRelease, Record
from genomator_core.saved.traits import traits_of
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath
from genomator_core.verdict.cumulative import EarlierRelease

_CHECKED_SITES = 512  # one bit of a name's digest for each
_FEWEST_SITES = 0.75  # of a release's own: fewer would flatter it, and a part of its people lists about so many
_SURE = 4  # standard errors
_RECALLED = 0.1  # the variance allowed for calls that differ between two versions of the same people's data


def _keys(cohort: Cohort, site: int) -> list[str]:
    place = f"{aliased(cohort.sites.chromosome[site], PLINK_NUMBERS)}:{cohort.sites.position[site]}"
    return [f"{place}:{allele.upper()}" for allele in cohort.sites.alleles(site)]


def _signed_sums(cohort: Cohort, wanted: Sequence[tuple[int, int, int]]) -> list[float]:
    """For each column, site and allele: the people's standardised copies, each with a sign that their name fixes."""
    names = cohort.owners or cohort.samples
    digests = b"".join(hashlib.shake_128(name.encode()).digest(_CHECKED_SITES // 8) for name in names)
    bits, sums = np.frombuffer(digests, np.uint8).reshape(len(names), -1), []
    for column, site, allele in wanted:
        copies = np.sum(cohort.calls(np.array([site]))[0] == allele, axis=1)
        signs = 2.0 * (bits[:, column // 8] >> column % 8 & 1) - 1
        sums.append(float(signs @ (copies - copies.mean()) / max(copies.std(), 1e-9) / np.sqrt(len(names))))
    return sums


def checksum_of(cohort: Cohort) -> dict[str, float]:
    """Ties names to genotypes without holding anyone's. It survives other filters, formats and fewer people, as a
    digest does not."""
    sites = np.unique(np.linspace(0, len(cohort.sites) - 1, _CHECKED_SITES).astype(np.int64)).tolist()
    chosen = {_keys(cohort, site)[-1]: (site, len(cohort.sites.alleles(site)) - 1) for site in sites}
    sums = _signed_sums(cohort, [(column, *each) for column, each in enumerate(chosen.values())])
    return {key: round(total, 2) for key, total in zip(chosen, sums, strict=True)}


def _agreement(checksum: Mapping[str, float], cohort: Cohort) -> tuple[float, int]:
    """The correlation of a checksum with this cohort's, and the number of its sites that the cohort has."""
    columns = {key: column for column, key in enumerate(list(checksum)[:_CHECKED_SITES])}
    positions = [int(part) for key in columns for part in key.split(":") if part.isascii() and part.isdigit()]
    found = {
        key: (columns[key], site, allele)
        for site in np.flatnonzero(np.isin(cohort.sites.position, positions)).tolist()
        for allele, key in enumerate(_keys(cohort, site))
        if key in columns
    }
    then, now = np.array([checksum[key] for key in found]), np.array(_signed_sums(cohort, list(found.values())))
    return float(then @ now / max(np.linalg.norm(then) * np.linalg.norm(now), 1e-9)), len(found)


def _refusal(past: PastRelease, cause: str) -> InputError:
    names = excerpt(", ".join(file["name"] for file in past.inputs), 200)
    return InputError(
        f"The release of {past.name} cannot be counted: {cause} If it is of these people, add the files that it "
        f"was made from ({names}), and choose this release's sites with a region or a list."
    )


def _doubts(past: PastRelease, cohort: Cohort, share: float) -> str:
    """About a cohort that is not exactly its source, and has this share of its people."""
    if not (past.checksum and past.sites):
        if share == 1:
            raise _refusal(past, "its people have these names, but other genotypes or other sites.")
        return "Its record is too old to check that the names are of the same people, or that its sites are all here."
    agreement, found = _agreement(past.checksum, cohort)
    if len(cohort.sites) < _FEWEST_SITES * past.sites or 2 * found < len(past.checksum):
        raise _refusal(past, "many of its sites are not in these files.")
    least = np.sqrt(share) - _SURE * np.sqrt((1 - share + _RECALLED) / found)
    if agreement < min(least, np.sqrt(share) / 2):
        raise _refusal(past, "it is from other people, who have the same names but other genotypes.")
    sure = "" if least > 0 else " These are too few to check that they are the same people."
    sites = f"{len(cohort.sites):,} sites for its {past.sites:,}"
    return f"It is rehearsed on {share:.0%} of its people, at {sites}.{sure}"


def _find(past: PastRelease, here: "AtHand", control: Control) -> tuple[EarlierRelease | None, str]:
    """The release as far as these files hold its people, and what is in doubt about that."""
    everyone = dict.fromkeys(past.owners)
    people = tuple(name for name in here.people if name in everyone)
    if not people:
        return None, ""
    cohort = here.cohort
    if cohort.digest != past.cohort_digest:
        wanted, origin = {each["sha256"] for each in past.inputs}, here.origin
        own = [file for file, each in zip(origin.files, origin.inputs, strict=True) if each["sha256"] in wanted]
        files = own if len(own) == len(past.inputs) else origin.files
        try:
            cohort = read_genotypes(
                files, replace(past.filters, samples=people), control, here.bounds, reading=past.reading
            )
        except InputError as error:
            raise _refusal(past, f"these files cannot be read with its filters. {error}") from None
        if not len(cohort.sites):
            raise _refusal(past, "none of its sites is in these files.")
    share = len(people) / len(everyone)
    doubt = "" if cohort.digest == past.cohort_digest else _doubts(past, cohort, share)
    by_person = dict(zip(past.owners, past.labels or (), strict=False))
    labels = tuple(by_person[name] for name in cohort.owners or cohort.samples) if past.labels else None
    rows = {name: row for row, name in enumerate(past.samples)}
    traits = traits_of(past.traits, np.array([rows[name] for name in cohort.samples])) if past.traits else None
    cohort = replace(cohort, populations=labels, quotas=past.quotas if labels else None, traits=traits)
    found = EarlierRelease(past.name, past.settings, cohort, max(round(past.genomes * share), 1))
    return found, doubt and f"The release of {past.name} was not made from just these data. {doubt}"


@dataclass(frozen=True, eq=False)
class AtHand:
    """Today's data."""

    cohort: Cohort
    origin: Origin
    people: Sequence[str]  # everyone in them who may be read
    bounds: Bounds | None = None


@dataclass(frozen=True, eq=False)
class History:
    """The releases that were made before."""

    listed: tuple[PastRelease, ...] = ()  # all of them, for the next record: a later cohort may share other people
    counted: tuple[EarlierRelease, ...] = ()  # those with people at hand
    warnings: tuple[str, ...] = ()

    def spent_on(self, cohort: Cohort) -> Budget | None:
        """By the look-alikes that any of these people steered."""
        present = set(cohort.roster.names)
        budgets = [Budget(each.rho) for each in self.listed if each.rho and present.intersection(each.owners)]
        return reduce(Budget.__add__, budgets) if budgets else None

    def warnings_for(self, cohort: Cohort) -> tuple[str, ...]:
        """For a release of the cohort's own genomes."""
        if not (spent := self.spent_on(cohort)):
            return self.warnings
        return (
            *self.warnings,
            f"Earlier look-alikes of these people are within a bound of {spent.auc_bound:g}. They are not in the "
            "figures here, and there is no proof for the sum.",
        )

    def adding(self, releases: Sequence[PastRelease], here: AtHand, control: Control) -> "History":
        """With one record's release, and those that it lists. Each counts once, however often it is given."""
        known = {each.identity for each in self.listed}
        new = [each for identity, each in {each.identity: each for each in releases}.items() if identity not in known]
        present = set(here.cohort.roster.names)
        if not any(present.intersection(each.owners) for each in releases):
            raise InputError(
                f"The release of {releases[-1].name} is from other people: none of its sample names is in this cohort. "
                "Give the record of a release from these people, or leave it out."
            )
        found = [_find(each, here, control) for each in new if not each.rho]
        counted = tuple(each for each, _ in found if each)
        for each in counted:
            each.people_in(here.cohort)  # refuses too few
        doubts = tuple(doubt for _, doubt in found if doubt)
        return History((*self.listed, *new), (*self.counted, *counted), (*self.warnings, *doubts))


def with_records(history: History, records: Iterable[StrPath | InputFile], here: AtHand, control: Control) -> History:
    for file in map(InputFile.of, records):
        releases = Record.load(file).releases
        with file.blamed():
            history = history.adding(releases, here, control)
    return history


def history_of(cohort: Cohort, records: Sequence[StrPath], control: Control) -> History:
    if not records:
        return History()
    origin = Origin.of(cohort)
    return with_records(History(), records, AtHand(cohort, origin, read_roster(origin.files).names), control)
