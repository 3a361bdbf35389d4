from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.cohort.cohort import as_haplotypes
from genomator_core.reading.assemble import refilter
from genomator_core.reading.matching import match
from genomator_core.study.audit import audit_cohort
from tests.factories import cohort_of, read, structured_cohort, vcf_text
from tests.reading.oddities import CALLS, CLEAN, HEADER, LINES
from tests.reading.test_reading import HAPT

SOURCE, HOLDOUT, STRANGERS = (structured_cohort(600).take_people(rows) for rows in np.arange(600).reshape(3, -1))


def test_the_real_cohort_sets_off_every_alarm(control):
    assert set(audit_cohort(SOURCE, SOURCE, HOLDOUT, 0, control).alarms) == {
        "copy_rate",
        "private_rate",
        "distance_gap",
        "membership_auc",
        "strongest_auc",
        "membership_hit_rate",
        "worst_group_auc",
        "kin_rate",
        "nearest",
    }
    alone = audit_cohort(SOURCE, SOURCE, None, 0, control)
    assert set(alone.alarms) == {"copy_rate", "private_rate", "nearest"}
    assert "Needs a holdout" in alone.evaluation.metrics["membership_auc"].note
    assert "Does not apply" in alone.evaluation.metrics["exposure_risk"].note


@pytest.mark.parametrize("holdout", [HOLDOUT, None])
def test_strangers_set_off_none(holdout, control):
    assert audit_cohort(SOURCE, STRANGERS, holdout, 0, control).alarms == {}


def test_a_holdout_that_overlaps_the_source_is_refused():
    with pytest.raises(gt.InputError, match="both the source and the holdout"):
        gt.audit(SOURCE, STRANGERS, SOURCE)


def test_all_three_come_to_the_same_sites_and_ploidy(control):
    found = audit_cohort(
        SOURCE, as_haplotypes(SOURCE).take_sites(np.arange(10, 160)), HOLDOUT.take_sites(np.arange(150)), 0, control
    )
    assert found.sites == 140 and found.evaluation.metrics["copy_rate"].value == 1


def test_sites_match_by_position_and_alleles():
    swapped = vcf_text(1 - CALLS).replace("\tA\tC\t", "\tC\tA\t").splitlines(keepends=True)
    other = (
        HEADER
        + "".join(swapped[4:10] + LINES[10:30])
        + LINES[30].replace("\tC\t", "\tT\t")
        + LINES[31].replace("1\t4699", "1\t4700")
    )
    matched = match(read(CLEAN), read(other.replace("\n1\t", "\nchr1\t")))
    assert np.array_equal(matched.other.calls(), CALLS[:26]) and np.array_equal(matched.real.calls(), CALLS[:26])
    assert matched.unmatched == {
        "not among the real cohort's sites, or filtered out of them": 1,
        "same position, other alleles": 1,
        "only in the real cohort": 4,
    }
    assert not gt.verify(read(CLEAN), read(other)).passed


def test_an_unphased_file_is_compared_without_phase():
    matched = match(read(CLEAN), read(vcf_text(CALLS, separator="/")))
    assert np.array_equal(matched.real.calls(), matched.other.calls())


def test_a_file_without_coordinates_matches_by_order_despite_filters():
    matched = match(read(CLEAN, gt.Filters(min_maf=0.3)), read(HAPT))
    assert 0 < len(matched.real.sites) < 30 and np.array_equal(matched.real.calls(), matched.other.calls())
    with pytest.raises(gt.InputError, match="different numbers of sites"):
        match(read(HEADER + "".join(LINES[4:9])), read(HAPT))


def test_no_site_in_common_is_refused():
    with pytest.raises(gt.InputError, match="no site in common"):
        match(SOURCE, replace(SOURCE, sites=replace(SOURCE.sites, position=SOURCE.sites.position + 1)))


def test_verify_needs_no_knowledge_of_the_filters_and_finds_an_unseen_allele():
    calls = SOURCE.calls()
    calls[:40, :6, 0] = 2  # a rare ALT at common sites, which the filter turns into missing calls
    text = vcf_text(calls)
    made = gt.generate(read(text, gt.Filters(min_maf=0.05)), gt.Genomator(30), count=200, seed=0).cohort
    assert (made.calls() == -1).any()
    assert gt.verify(read(text), made).passed
    assert gt.verify(SOURCE, read(text)).unseen_pairs > 0


def test_haplotypes_of_diploid_people_are_copies_even_where_others_are_haploid():
    calls = SOURCE.calls()
    calls[:, :100, 1] = -2
    assert gt.verify(cohort_of(calls), cohort_of(calls[:, 100:, 1:])).copies == 100


def test_a_leak_at_filtered_out_sites_sets_off_an_alarm(control):
    singletons = np.eye(200, dtype=np.int8).repeat(4, axis=0)[:, :, None] * np.array([1, 0], np.int8)
    everything, leaky = (cohort_of(np.concatenate([each.calls(), singletons])) for each in (SOURCE, STRANGERS))
    source = refilter(everything, gt.Filters(), control)
    assert audit_cohort(source, leaky, None, 0, control).alarms == {}
    assert (
        "sites that were left out" in audit_cohort(source, leaky, None, 0, control, everything).alarms["private_rate"]
    )


def test_a_few_near_copies_and_masked_copies_set_off_alarms(control):
    calls = STRANGERS.calls()
    calls[1:, :3] = SOURCE.calls()[1:, :3]
    calls[0, :3] = 1 - SOURCE.calls()[0, :3, :1]
    assert set(audit_cohort(SOURCE, cohort_of(calls), None, 0, control).alarms) == {"nearest"}
    source = structured_cohort(50, 400)
    masked = np.where(np.random.default_rng(0).random((400, 50, 1)) < 0.6, -1, source.calls())
    assert {"copy_rate", "missing"} <= set(audit_cohort(source, cohort_of(masked), None, 0, control).alarms)
    assert gt.verify(source, cohort_of(masked)).copies == 50
