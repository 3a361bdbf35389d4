"""Puts a cohort at the public people's sites, and tells its owner alone where the two do not fit."""

from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import alt_copies
from genomator_core.cohort.distance import nearest
from genomator_core.cohort.sex_chromosomes import evenly
from genomator_core.look_alike.budget import Budget
from genomator_core.look_alike.noise import deviation
from genomator_core.look_alike.panel import Panel, carried
from genomator_core.reading.at_sites import AtSites, at_sites
from genomator_core.reading.labels import MIXED_SPELLING
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt

# By judgement, and tried on 1000 Genomes' populations.
_EVERYWHERE = 0.2  # a minor allele frequency at which any human cohort has carriers
_SOME_LACKING, _MANY_LACKING, _ANOTHER_BUILD = 0.05, 0.2, 0.95
_OTHER_STRAND = 0.02
_MANY_GAPS = 0.05
_SAME = 0.1  # of the usual distance to the nearest public person
_COMPARED = 2000  # sites
_MISFIT = 0.025  # F_ST
_FEWEST, _FEW = 6, 20  # people, in deviations of the noise


def _about_sites(records: Cohort, found: AtSites, panel: Panel) -> list[str]:
    public, frequencies = panel.people, panel.frequencies[panel.sites]
    if records.build and public.build and records.build != public.build:
        raise InputError(
            f"The cohort is on {records.build} and the public people on {public.build}. Get the public files for "
            f"{records.build}, or lift the cohort over."
        )
    common = panel.sites[np.minimum(frequencies, 1 - frequencies) >= _EVERYWHERE]
    common = common if len(common) else panel.sites
    lacking, flipped = 1 - found.held[common].mean(), int(found.other_strand[common].sum())
    if flipped > _OTHER_STRAND * len(common):
        raise InputError(
            f"The cohort has {flipped:,} of the public people's common sites on the other strand. Put both on the "
            "forward strand (bcftools +fixref, or plink --flip)."
        )
    lack = f"The cohort lacks {lacking:.0%} of the public people's common sites"
    remedy = "Give the list of sites that your assay covers with --sites, or a --region, so that only those are used."
    if lacking > _MANY_LACKING:
        raise InputError(
            f"{lack}. {'Check that the two are on one genome build. ' * bool(lacking > _ANOTHER_BUILD)}{remedy}"
        )
    notes = [f"{lack}, and is read as homozygous reference there. {remedy}"] * bool(lacking > _SOME_LACKING)
    if (swapped := int(found.swapped[panel.sites].sum())) and not records.pedigree:
        notes.append(
            f"At {swapped:,} sites the cohort's REF is the public people's ALT. The proof then needs the cohort's file "
            "to list those sites whoever took part, as an array's does. Otherwise set the public files' REF from the "
            "reference genome (plink2 --ref-from-fa)."
        )
    gaps = np.isnan(alt_copies(found.people.calls(common[evenly(slice(0, len(common)), _COMPARED)]))).mean()
    return notes + [
        f"{gaps:.0%} of the calls are missing. They vote as reference alleles, which can mislead the steering."
    ] * bool(gaps > _MANY_GAPS)


def _about_overlap(people: Cohort, panel: Panel, held: np.ndarray, control: Control) -> list[str]:
    """By their genotypes. Where the sites are so few that strangers match too, only with the same name."""
    public, sites = panel.people, panel.sites[held[panel.sites]]
    sites = sites[evenly(slice(0, len(sites)), _COMPARED)]
    theirs, own = public.genotypes.take_sites(sites), people.genotypes.take_sites(sites)
    distances = nearest(own, theirs, phase_free=True, control=control)[0]
    usual = nearest(theirs, None, phase_free=True, control=control)[0]
    same = distances <= _SAME * np.median(usual)
    if np.mean(usual <= _SAME * np.median(usual)) > 0.005:
        same &= np.isin(np.array(people.samples, object), public.samples)
    if names := [people.samples[row] for row in np.flatnonzero(same)]:
        raise InputError(
            f"{len(names):,} of the cohort are among the public people too ({excerpt(', '.join(names), 100)}), and "
            "could be recognised in a look-alike. Take them out of the public files."
        )
    shared = len(set(people.samples) & set(public.samples))
    return [f"{shared:,} names are in both the cohort and the public files, with other genotypes."] * bool(shared)


def _misfit(people: Cohort, panel: Panel, held: np.ndarray) -> float:
    """How far the frequencies of each group's voters are from the group's own, beyond chance: an F_ST."""
    places = np.flatnonzero(held[panel.sites])
    places = places[evenly(slice(0, len(places)), _COMPARED)]
    copies, groups = carried(people.calls(panel.sites[places])), panel.groups_of(panel.points_of(people))
    ploidy, sizes, total = people.genotypes.ploidy, np.bincount(panel.groups), 0.0
    for group in np.unique(groups).tolist():
        own, voters = copies[:, groups == group].mean(axis=1) / ploidy, int(np.sum(groups == group))
        theirs: Floats = panel.expected[places, group] / ploidy
        chance = own * (1 - own) / max(ploidy * voters - 1, 1) + theirs * (1 - theirs) / (ploidy * sizes[group] - 1)
        total += voters * np.sum((own - theirs) ** 2 - chance) / max(np.sum(own + theirs - 2 * own * theirs), 1e-9)
    return float(total / people.size)


def pair(cohort: Cohort, records: Cohort, panel: Panel, control: Control) -> Cohort:
    """The cohort's people, labels and traits, with the calls of its `records`: those of its files, with no filter."""
    if cohort.owners:
        raise InputError(
            "A look-alike's promise is about people, and does not go with counting haplotypes. Leave that out."
        )
    if cohort.quotas and any(note.startswith(MIXED_SPELLING) for note in cohort.notes):
        raise InputError(
            "Some labels are spelled in several ways, and the one that is released would turn on who took part. Spell "
            "each in one way."
        )
    if records.genotypes.ploidy != panel.people.genotypes.ploidy:
        raise InputError(
            "One of the cohort and the public people is haploid, and the other is not. Give both as whole people."
        )
    found = at_sites(records, panel.people)
    notes = [*_about_sites(records, found, panel), *_about_overlap(found.people, panel, found.held, control)]
    if (misfit := _misfit(found.people, panel, found.held)) > _MISFIT:
        notes.append(
            f"The public people lack some of the cohort's ancestry: its people differ from the groups that they are "
            f"nearest to by an F_ST of {misfit:.2f}. Add public people who are more like them."
        )
    return replace(
        found.people,
        populations=cohort.populations,
        quotas=cohort.quotas,
        quotas_are_chosen=cohort.quotas_are_chosen,
        traits=cohort.traits,
        paths=(*cohort.paths, *panel.people.paths),
        notes=tuple(notes),
    )


def about_size(people: int, budget: Budget) -> tuple[str, ...]:
    noise = deviation(1, budget.rho)
    few = f"The cohort's {people:,} people are {{}} for noise of ±{noise:.0f} in each group's count."
    if people < _FEWEST * noise:
        raise InputError(
            f"{few.format('too few')} It takes {_FEWEST * noise:.0f}. Raise the bound, or share genomes that are made "
            "from the public people alone."
        )
    return (f"{few.format('few')} Its smaller populations may be lost.",) * (people < _FEW * noise)
