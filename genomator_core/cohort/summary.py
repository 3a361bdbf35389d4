"""What a cohort holds, and what about it would mislead a review."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import FEMALE, MALE, UNKNOWN, Cohort, withdrawn
from genomator_core.cohort.counts import allele_counts, minor_frequency, missing_calls
from genomator_core.cohort.genotypes import ABSENT
from genomator_core.cohort.labels import CASE, CONTROL, fileset_groups, status_column, status_of
from genomator_core.cohort.relatives import Relatives, find_relatives
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

SPECTRUM_EDGES = (0, 1e-12, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5001)
SPECTRUM_LABELS = ("0", "<0.5%", "0.5–1%", "1–2%", "2–5%", "5–10%", "10–20%", "20–30%", "30–40%", "40–50%")
_VERY_RARE = 2  # copies


@dataclass(frozen=True)
class Summary:
    samples: int
    sites: int
    ploidy: str
    phased_share: float | None  # of sites; None for haploid data
    missing_share: float  # of calls
    multi_allelic: int
    spectrum: tuple[int, ...]  # sites in each band of minor allele frequency
    populations: dict[str, int]
    skipped: dict[str, int]
    warnings: tuple[str, ...]
    duplicates_or_relatives: tuple[str, ...]  # real names, which the warnings leave out
    surplus: tuple[str, ...]  # those of them to leave out, so that one of each group stays
    duplicate_groups: tuple[tuple[str, ...], ...]
    sexes: dict[str, int]  # male, female and unknown
    statuses: dict[str, int]  # case, control and unknown; empty where there is no case status
    status_from: str  # where that is from
    build: str
    withdrawn: tuple[str, ...]


def spectrum(counts: np.ndarray) -> np.ndarray:
    return np.histogram(minor_frequency(counts), SPECTRUM_EDGES)[0]


def summarise(cohort: Cohort, control: Control) -> Summary:
    totals, sites = cohort.sites.allele_totals(), len(cohort.sites)
    bands, missing, very_rare, rare_ploidy, mixed = np.zeros(len(SPECTRUM_LABELS), np.int64), 0, 0, 0, False
    for part, calls in cohort.genotypes.chunks():
        control.report("Inspecting", part.start, sites)
        counts = allele_counts(calls, int(totals[part].max(initial=2)))
        bands += spectrum(counts)
        missing += int(missing_calls(calls).sum())
        very_rare += int(((counts > 0) & (counts <= _VERY_RARE)).any(axis=1).sum())
        single = np.sum((calls[:, :, -1] == ABSENT) & (calls[:, :, 0] >= 0), axis=1)
        if single.any():
            fewer = np.minimum(single, np.sum(calls[:, :, -1] >= 0, axis=1))
            mixed, rare_ploidy = True, rare_ploidy + int(np.sum((fewer > 0) & (fewer <= _VERY_RARE)))

    kin = find_relatives(cohort, control) if sites else Relatives(cohort.size, (), None)
    warnings = _kinship_warnings(cohort, kin) if sites else ["The filters leave no site. Loosen them."]
    if very_rare and not cohort.sites_from_outside:
        warnings.append(
            f"{very_rare:,} sites have an allele that is seen only once or twice. The list of sites alone tells that "
            "a carrier took part. Raise the minimum allele frequency to leave them out, or use a list of sites fixed "
            "from outside the cohort."
        )
    if rare_ploidy:
        warnings.append(
            f"At {rare_ploidy:,} sites, only one or two people differ from the rest in ploidy, as a lone man does on "
            "X. A genome of that ploidy can repeat their calls. Leave out those people or those sites."
        )
    haploid = cohort.genotypes.ploidy == 1
    return Summary(
        cohort.size,
        sites,
        "haploid" if haploid else "mixed" if mixed else "diploid",
        None if haploid or not sites else float(cohort.sites.phased.mean()),
        missing / max(sites * cohort.size, 1),
        int(np.sum(totals > 2)),
        tuple(bands.tolist()),
        dict(Counter(cohort.populations or ()).most_common()),
        dict(cohort.skipped),
        (*warnings, *cohort.notes),
        tuple(dict.fromkeys((*kin.duplicates, *kin.declared, *(kin.related or ())))),
        kin.surplus,
        kin.groups,
        _counted((cohort.sexes.get(name, UNKNOWN) for name in cohort.roster.names), {MALE: "male", FEMALE: "female"}),
        *_statuses(cohort),
        cohort.build,
        withdrawn(cohort.roster.names),
    )


def _counted(codes: Iterable[int], words: Mapping[int, str]) -> dict[str, int]:
    counts = Counter(codes)
    return {word: counts[code] for code, word in {**words, UNKNOWN: "unknown"}.items()}


def _statuses(cohort: Cohort) -> tuple[dict[str, int], str]:
    roster, origin = cohort.roster, "the labels"
    told = dict(zip(cohort.owners or cohort.samples, cohort.populations or (), strict=False))
    if not any(map(status_of, set(told.values()))):
        try:
            if not (column := status_column(roster)):
                return {}, ""
            groups = fileset_groups(roster, column)
        except InputError as error:
            return {}, str(error)
        told, origin = (
            groups.by_person,
            f"the column '{excerpt(column)}'" + f", with {groups.coding}" * bool(groups.coding),
        )
    counts = _counted((status_of(told.get(name, "")) for name in roster.names), {CASE: "case", CONTROL: "control"})
    return (counts, origin) if counts["case"] or counts["control"] else ({}, "")


def _kinship_warnings(cohort: Cohort, found: Relatives) -> list[str]:
    among = f" among a sample of {found.checked:,}" if found.checked < cohort.size else ""
    harm = (
        "Such people blur the line between source and holdout and support each other's private pairs of alleles, "
        "so privacy looks better than it is. Keep one of each group."
    )
    warnings = []
    if found.duplicates:
        warnings.append(
            f"{len(found.duplicates):,} {cohort.unit}{among} are duplicates or replicates, in {len(found.groups):,} "
            f"group{'s' * (len(found.groups) > 1)}: identical to another at these sites, or nearly so. {harm}"
        )
    if found.declared:
        warnings.append(
            f"By the input's own pedigree, {len(found.declared):,} people have a parent, a child or a sibling in the "
            f"cohort. {harm}"
        )
    if further := set(found.related or ()) - set(found.declared):
        people = f"{len(further):,} {'more ' * bool(found.declared)}people{among}"
        warnings.append(f"{people} appear to have a close relative in the cohort. {harm}")
    if found.related is None and cohort.genotypes.ploidy == 2:
        warnings.append(
            "These sites are too few or too closely linked to reveal relatives. Check for them on genome-wide "
            "data: relatives make privacy look better than it is."
        )
    return warnings


def size_warning(source_size: int, n: int, unit: str) -> str | None:
    """A warning where clusters of N take in much of the source."""
    if source_size >= 5 * n:
        return None
    return (
        f"The source half has only {source_size:,} {unit}, too few for N = {n}: clusters overlap heavily and mix "
        f"ancestries. N = {max(source_size // 5, 2)} or less suits this cohort."
    )
