"""What a limit lets through."""

import pytest

import genomator_core as gt
from genomator_core.verdict.limits import Check, Limit


@pytest.mark.parametrize(
    ("limit", "estimate", "passes"),
    [
        ("membership_auc=0.6", (0.58, 0.56, 0.6), True),
        ("membership_auc=0.6", (0.59, 0.57, 0.61), False),
        ("allele_frequency_r=0.9", (0.91, 0.89, 0.93), False),
        ("allele_frequency_r=0.9", (0.95, 0.9, 1), True),
        ("copy_rate=0", (0, 0, 0), True),
        ("copy_rate=0", (0, 0, 0.006), False),
        ("exposure_risk=10%", (None, None, None), False),
        ("ld_error_percent=10", (1, None, None), False),
    ],
)
def test_only_the_unfavourable_end_counts(limit, estimate, passes):
    assert Check(Limit.parse(limit), gt.Estimate(*estimate)).passed == passes


@pytest.mark.parametrize("text", ["auc=0.6", "membership_auc", "exposure_risk=10", "copy_rate=nan"])
def test_a_limit_that_makes_no_sense_is_refused(text):
    with pytest.raises(gt.InputError):
        Limit.parse(text)


@pytest.mark.parametrize("flag", ["provisional", "lower_bound"])
def test_a_figure_from_a_part_passes_nothing(flag):
    assert not Check(Limit("strongest_auc", 0.9), gt.Estimate(0.5, 0.49, 0.51, **{flag: True})).passed
