"""The awkward files that lie beside the real data, each against its stated result."""

import pytest

import genomator_core as gt

SITES = dict.fromkeys(
    (
        "clean",
        "blank-lines",
        "windows",
        "plain-gzip",
        "no-contig-lines",
        "unphased",
        "missing-calls",
        "mixed-ploidy",
        "multiallelic",
        "invariant-sites",
    ),
    30,
) | {"record-without-gt": 29}
REFUSALS = {
    "allele-out-of-range": "1:2233 has a call with allele 5",
    "extra-column": "Line 16",
    "bad-position": "Line 16",
    "cut-in-last-call": "truncated",
    "cut-at-block": "truncated",
    "header-only": "no records",
    "sites-only": "no genotypes",
    "duplicate-sample": "P03",
}


@pytest.fixture
def inputs(real_data):
    if not (real_data.parent / "inputs").is_dir():
        pytest.skip("there is no inputs folder beside GENOMATOR_REAL_DATA")
    return {path.name.split(".")[0]: path for path in (real_data.parent / "inputs").iterdir()}


@pytest.mark.parametrize("name", SITES)
def test_read(inputs, name):
    cohort = gt.read_cohort(inputs[name], gt.Filters(min_maf=0), populations=inputs["populations"])
    assert (cohort.size, len(cohort.sites), cohort.populations[1]) == (12, SITES[name], "Süd")
    assert None not in [estimate.value for estimate in gt.evaluate(cohort, gt.Genomator(5)).metrics.values()]
    assert gt.verify(cohort, gt.generate(cohort, count=50, seed=0).cohort).passed


@pytest.mark.parametrize("name", REFUSALS)
def test_refused(inputs, name):
    with pytest.raises(gt.InputError, match=REFUSALS[name]):
        gt.read_cohort(inputs[name])
