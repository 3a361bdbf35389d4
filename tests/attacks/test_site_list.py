"""The list of sites leaks by itself, and a list from outside mends that."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.stats import nbinom

import genomator_core as gt
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.site_list import SITE_FOLDS
from genomator_core.attacks.working.scene import Scene
from genomator_core.cohort.assemble import refilter
from genomator_core.cohort.site_list import SiteList
from genomator_core.metrics.analyses.lineup import lineup_of
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from tests.factories import read, vcf_text, with_calls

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
    targets = lineup_of(study).targets
    rows = [EVERYONE.samples.index(name) for name in study.source.samples + study.holdout.samples]
    copies = CALLS[:, rows].sum(axis=2)
    on_list = np.isin(np.arange(6000), read(TEXT, gt.Filters(samples=study.source.samples)).sites.record)
    found = ATTACKS["site_list"].score(Scene(targets, study.source.genotypes), control).ways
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
