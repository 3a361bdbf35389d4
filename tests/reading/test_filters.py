from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from hypothesis import given

import genomator_core as gt
from genomator_core.cohort.counts import allele_counts, hardy_weinberg
from genomator_core.cohort.summary import size_warning, summarise
from genomator_core.reading.assemble import refilter
from tests.factories import awkward_calls, cohort_of, random_calls, read, vcf_text
from tests.reading.oddities import CALLS, CLEAN


def filtered(calls, **filters):
    return refilter(cohort_of(calls), gt.Filters(**filters), gt.Control())


@given(awkward_calls())
def test_allele_counts_and_every_site_is_accounted_for(calls):
    assert allele_counts(calls, 9).tolist() == [[np.sum(site == allele) for allele in range(9)] for site in calls]
    cohort = filtered(calls, min_maf=0.2, max_missing=0.3, hwe=0.05, region="1:1100-8000,chr1:1000")
    assert len(cohort.sites) + sum(cohort.skipped.values()) == len(calls)


@pytest.mark.parametrize(
    ("region", "sites"),
    [("1", 30), ("chr1", 30), ("CHR1:1,137-1,411", 3), ("1:1137", 1), ("1:4000-", 8), ("2, 1:1-1000", 1)],
)
def test_regions(region, sites):
    for text in (CLEAN, CLEAN.replace("\n1\t", "\nchr1\t")):
        assert len(read(text, gt.Filters(min_maf=0, region=region)).sites) == sites


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"region": "9"}, "has sites on 1"),
        ({"region": "1:9-5"}, "cannot be read"),
        ({"samples": ("P01", "Q")}, "lacks 1 .*: Q"),
        ({"min_maf": 5}, "0 to 0.5"),
        ({"samples": ()}, "nobody"),
    ],
)
def test_filters_that_cannot_apply(filters, message):
    with pytest.raises(gt.InputError, match=message):
        read(CLEAN, gt.Filters(**filters))


def test_frequencies_are_those_of_the_people_kept():
    cohort = read(CLEAN, gt.Filters(min_maf=0.25, samples=("P05", "P02")))
    expected = CALLS[:, [1, 4]]
    assert cohort.samples == ("P02", "P05")
    assert np.array_equal(cohort.calls(), expected[np.isin(expected.sum(axis=(1, 2)), (1, 2, 3))])


def test_missing_calls_do_not_dilute_a_frequency():
    calls = np.array([[[0, 1]] + [[0, 0]] * 4 + [[-1, -1]] * 5])
    assert len(filtered(calls, min_maf=0.1).sites) == 1
    assert filtered(calls, min_maf=0.11).skipped == {"minor allele too rare": 1}
    assert filtered(calls, max_missing=0.4).skipped == {"too many missing calls": 1}


def test_a_rare_alt_at_a_common_site_is_not_listed():
    cohort = filtered(np.array([[[0, 2]] * 19 + [[0, 1]]]), min_maf=0.05)
    assert cohort.sites.alt.tolist() == ["G"]
    assert cohort.calls()[0].tolist() == [[0, 1]] * 19 + [[-1, -1]]
    assert "1 rare ALT" in cohort.notes[0]


def test_filtering_later_equals_filtering_while_reading(control):
    text, filters = (
        vcf_text(random_calls(np.random.default_rng(0), 200, 20, alleles=5, missing=0.1)),
        gt.Filters(0.1, 0.15, 0.05),
    )
    raw = read(text)
    before, direct, later = raw.sites.alt.copy(), read(text, filters), refilter(raw, filters, control)
    assert (later.digest, later.skipped, later.notes) == (direct.digest, direct.skipped, direct.notes)
    assert np.array_equal(raw.sites.alt, before)


@given(awkward_calls(sites=(1, 8), people=(1, 30)))
def test_hardy_weinberg_equals_exact_fractions(calls):
    for site, p_value in zip(calls, hardy_weinberg(calls), strict=True):
        dosages = [sum(allele > 0 for allele in call) for call in site.tolist() if len(call) == 2 and call[1] >= 0]
        rare = min(sum(dosages), 2 * len(dosages) - sum(dosages))
        weights = {
            hets: Fraction(
                2**hets, factorial(hets) * factorial((rare - hets) // 2) * factorial(len(dosages) - (rare + hets) // 2)
            )
            for hets in range(rare % 2, rare + 1, 2)
        }
        expected = sum(weight for weight in weights.values() if weight <= weights[dosages.count(1)]) / sum(
            weights.values()
        )
        assert p_value == pytest.approx(float(expected))


def test_planted_duplicates_and_relatives_are_found(control):
    calls = random_calls(np.random.default_rng(0), 3000, 80)
    assert summarise(cohort_of(calls), control).warnings == ()
    calls[:, 1] = calls[:, 0, ::-1]
    calls[:, 3, 0] = calls[:, 2, 1]
    summary = summarise(cohort_of(calls), control)
    assert summary.duplicates_or_relatives == ("REAL0000", "REAL0001", "REAL0002", "REAL0003")
    assert (
        "2 people are duplicates" in summary.warnings[0]
        and "2 people appear to have a close relative" in summary.warnings[1]
    )
    assert summary.surplus == ("REAL0001", "REAL0003")
    assert "REAL" not in "".join(summary.warnings)


def test_other_warnings(control):
    warnings = " ".join(summarise(cohort_of(np.eye(12, dtype=int)[:, :, None].repeat(2, axis=2)), control).warnings)
    assert "12 sites have an allele that is seen only once or twice" in warnings and "too few" in warnings
    assert "too few for N = 10" in size_warning(20, 10, "people")
    assert size_warning(50, 10, "people") is None
