"""The list of sites leaks by itself, and a list from outside mends that."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.stats import nbinom, norm

import genomator_core as gt
from genomator_core.attacks.attack import AttackerView, Ordering, Targets
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.site_list import SITE_FOLDS
from genomator_core.metrics.analyses.attack_scores import challenge_set_of
from genomator_core.reading.assemble import refilter
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.site_list import SiteList
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from tests.factories import edited, fileset, read, vcf_text, with_calls

RANDOM = np.random.default_rng(0)
CALLS = (RANDOM.random((6000, 300, 2)) < np.geomspace(0.001, 0.3, 6000)[:, None, None]).astype(np.int8)
TEXT = vcf_text(CALLS)
EVERYONE = read(TEXT)


def auc(cohort, control):
    return Pool.of(splits_of(cohort, 5, 0), gt.Markov(1)).estimate("site_list_auc", control)


def listed(sites):
    return SiteList.of(("1", int(position), int(position), "A,C") for position in EVERYONE.sites.position[sites])


@pytest.mark.parametrize("filters", [gt.Filters(), gt.Filters(min_maf=0), gt.Filters(haplotypes=True)])
def test_a_list_cut_by_the_source_gives_its_people_away(filters, control):
    found = auc(read(TEXT, filters), control)
    assert found.low > 0.7 and "--sites" in found.note


def test_it_counts_in_the_strongest_attack_even_of_genomes_that_tell_nothing(control):
    study = Study.of(read(TEXT, gt.Filters()), 20, 0)
    blank = with_calls(study.source, np.zeros((len(study.source.sites), 20, 2)))
    assert Pool.of([study], blank).estimate("strongest_auc", control).low > 0.7


def test_a_list_from_outside_tells_nothing(control):
    cohort = read(TEXT, gt.Filters(sites=listed(slice(0, None, 2))))
    assert len(cohort.sites) == 3000 and astuple(auc(cohort, control))[:3] == (0.5, 0.5, 0.5)


def test_a_list_hides_nothing_where_the_input_decides_which_sites_appear(control):
    lines = TEXT.splitlines(keepends=True)
    variants_only = "".join(lines[:4] + [line for line, calls in zip(lines[4:], CALLS, strict=True) if calls.any()])
    for text, sites in ((variants_only, listed(slice(None))), (TEXT, SiteList.of([("1", 1, 10**7, "")]))):
        cohort = read(text, gt.Filters(sites=sites))
        assert auc(cohort, control).low > 0.7 and any("decides which sites appear" in note for note in cohort.notes)


def test_the_scores_equal_filtering_the_source_alone(control):
    study = Study.of(read(TEXT, gt.Filters()), 5, 0)
    targets = challenge_set_of(study).targets
    rows = [EVERYONE.samples.index(name) for name in study.source.samples + study.holdout.samples]
    copies = CALLS[:, rows].sum(axis=2)
    on_list = np.isin(np.arange(6000), read(TEXT, gt.Filters(samples=study.source.samples)).sites.record)
    found = ATTACKS["site_list"].score(AttackerView(targets, study.source.genotypes), control).ways
    for scored, reference in targets.folds(SITE_FOLDS):
        others = nbinom(copies[:, reference].sum(axis=1) + 1, len(reference) / (len(reference) + 150))
        member, outsider = (np.clip(others.sf(needed - 1), 1e-3, 1 - 1e-3) for needed in (2, 3))
        weights = np.where(on_list, np.log(member / outsider), np.log((1 - member) / (1 - outsider)))
        near = copies.sum(axis=1) <= 30  # within six deviations and ten copies of the threshold of six
        assert found["every allele"][scored] == pytest.approx((weights * near) @ copies[:, scored])
        alleles, kinds = np.flatnonzero(near & copies.any(axis=1)), {}
        for place, site in enumerate(alleles):
            if own := copies[site, scored[0]]:
                kind = place // 256, copies[site, reference].sum(), on_list[site]
                kinds.setdefault(kind, []).append(own * weights[site])
        assert found["once to a haplotype"][scored[0]] == pytest.approx(sum(map(np.mean, kinds.values())))


def test_an_audit_attacks_the_tools_own_list_and_not_our_filter(control):
    source, holdout, strangers = (EVERYONE.take_people(rows) for rows in np.arange(300).reshape(3, -1))
    filtered = refilter(source, gt.Filters(min_maf=0.02), control)
    cut = strangers.take_sites(filtered.sites.record.astype(np.int64))
    for found in (
        audit_cohort(filtered, cut, holdout, 0, control, source),
        audit_cohort(source, cut, holdout, 0, control),
    ):
        assert found.evaluation.metrics["site_list_auc"].low > 0.7 and "strongest_auc" in found.alarms
    for unfiltered in (source, None):
        alarms = audit_cohort(filtered, strangers, holdout, 0, control, unfiltered).alarms
        assert not {"site_list_auc", "strongest_auc"} & set(alarms)


@pytest.mark.parametrize("change", ["one site is all ALT", "one person is left out"])
def test_a_few_invariant_sites_do_not_excuse_an_input_of_variants_only(change, control):
    calls = CALLS.copy()
    calls[-1] = 1 if change == "one site is all ALT" else calls[-1]
    lines, names = vcf_text(calls).splitlines(keepends=True), EVERYONE.samples[change == "one person is left out" :]
    text = "".join(lines[:4] + [line for line, site in zip(lines[4:], calls, strict=True) if site.any()])
    assert auc(read(text, gt.Filters(samples=names, sites=listed(slice(None)))), control).low > 0.7


def test_an_alt_of_nothing_takes_the_lists_allele_or_else_is_measured(control):
    lines = TEXT.splitlines(keepends=True)
    all_sites = lines[:4] + [
        line if site.any() else line.replace("\tC\t", "\t.\t") for line, site in zip(lines[4:], CALLS, strict=True)
    ]
    named = read("".join(all_sites), gt.Filters(sites=listed(slice(None))))
    assert set(named.sites.alt.tolist()) == {"C"} and named.sites_from_outside
    positions = SiteList.of(("1", place, place, "") for place in EVERYONE.sites.position.tolist())
    assert auc(read("".join(all_sites), gt.Filters(sites=positions)), control).low > 0.7


def test_an_input_that_was_filtered_before_leaks_as_much(control):
    ours = read(TEXT, gt.Filters(min_maf=0.05))
    before = auc(read(vcf_text(ours.calls()), gt.Filters()), control)
    assert (
        before.value == pytest.approx(auc(ours, control).value, abs=0.05) and "filtered at 5.0% already" in before.note
    )


def test_a_list_that_was_cut_from_these_very_people_is_warned_of():
    own = read(TEXT, gt.Filters(sites=listed(read(TEXT, gt.Filters(min_maf=0.02)).sites.record)))
    outside = read(TEXT, gt.Filters(sites=listed(slice(4000, None))))
    assert "made from them" in own.notes[0] and outside.notes == ()


def by_frequency(people=100, ordered_among=100, as_vcf=False):
    """Files whose REF is the commoner allele among the first so many of 400 people."""
    random = np.random.default_rng(1)
    calls = (random.random((900, 400, 2)) < random.uniform(0.4, 0.6, (900, 1, 1))).astype(np.int8)
    swapped = calls[:, :ordered_among].mean(axis=(1, 2)) > 0.5 if ordered_among else np.zeros(900, bool)
    calls = np.where(swapped[:, None, None], 1 - calls, calls)[:, :people]
    pairs = [("C", "A") if swap else ("A", "C") for swap in swapped]
    if as_vcf:
        text = edited(vcf_text(calls), lambda site, cells: cells.__setitem__(slice(3, 5), pairs[site]))
        return [InputFile.in_memory("set.vcf", text.encode())]
    bed, _, fam = fileset(calls, [("f", f"P{person}", 1) for person in range(people)], [])
    bim = "".join(f"1 x 0 {1000 + 137 * site} {alt} {ref}\n" for site, (ref, alt) in enumerate(pairs))
    return [bed, InputFile.in_memory("set.bim", bim.encode()), fam]


@pytest.mark.parametrize("files", [by_frequency(), by_frequency(as_vcf=True), by_frequency(ordered_among=120)])
def test_an_order_of_alleles_that_the_people_decided_gives_them_away(files, control):
    cohort = gt.read_cohort(files)
    found = auc(cohort, control)
    assert found.low > 0.75 and "commoner allele" in found.note and "--ref-from-fa" in cohort.notes[0]
    assert Pool.of(splits_of(cohort, 5, 0, 1), gt.Markov(1)).estimate("strongest_auc", control).low > 0.7


def test_a_list_from_outside_mends_the_order_unless_it_is_the_cohorts_own(control):
    files = by_frequency()
    outside, own = (gt.read_cohort(files, gt.Filters(sites=each)) for each in (listed(slice(900)), files[1]))
    assert astuple(auc(outside, control))[:3] == (0.5, 0.5, 0.5) and set(outside.sites.ref.tolist()) == {"A"}
    assert auc(own, control).low > 0.75
    positions = SiteList.of(("1", place, place, "") for place in own.sites.position.tolist())
    assert auc(gt.read_cohort(files, gt.Filters(sites=positions)), control).low > 0.75


def test_a_reference_genomes_order_is_not_taken_for_the_peoples():
    assert gt.read_cohort(by_frequency(ordered_among=0)).ordered_by_frequency == ()


def test_the_scores_by_order_equal_a_naive_sum(control):
    study = Study.of(gt.read_cohort(by_frequency()), 5, 0)
    targets, source = challenge_set_of(study).targets, study.source.calls().mean(axis=(1, 2))
    copies, sites = targets.people.calls().sum(axis=2), study.source.sites
    alt_first = np.where(source == 0.5, sites.alt < sites.ref, source > 0.5)
    found = ATTACKS["site_list"].score(AttackerView(targets, study.source.genotypes), control).ways["order of alleles"]
    for scored, reference in targets.folds(SITE_FOLDS):
        seen = 2 * len(reference) + 1
        frequency = (copies[:, reference].sum(axis=1) + 0.5) / seen

        def log_chance(shift, frequency=frequency, seen=seen):
            above = norm.sf(0.5, frequency + shift, np.sqrt((1 / 100 + 1 / seen) / 4))
            return np.log(np.where(alt_first, above, 1 - above))

        naive = (log_chance(1e-6) - log_chance(-1e-6)) / 2e-6 / 100 @ copies[:, scored]
        assert found[scored] == pytest.approx(naive - naive.mean(), abs=1e-4)


def test_an_order_that_other_people_decided_gives_nobody_away(control):
    people, aucs = gt.read_cohort(by_frequency(people=400, ordered_among=0)), []
    others = people.calls()[:, 300:].mean(axis=(1, 2)) > 0.5
    for study in splits_of(people.take_people(np.arange(300)), 5, 0, 8):
        targets = Targets.of(study.source, study.holdout, None, Ordering(np.arange(900), others, np.full(900, 200)))
        scores = (
            ATTACKS["site_list"].score(AttackerView(targets, study.source.genotypes), control).ways["order of alleles"]
        )
        aucs.append(np.mean(scores[:150, None] > scores[150:]))
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.04)
