"""The fast path for plain GT lines gives what the careful one gives."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.reading.formats import htslib, vcf
from genomator_core.reading.formats.files import InputFile
from tests.factories import random_calls, vcf_text
from tests.reading.test_fuzz import damaged

PLAIN = vcf_text(random_calls(np.random.default_rng(0), 7, 3, alleles=3, missing=0.2)).encode()


def outcome(file, samples):
    try:
        cohort = gt.read_cohort(file, gt.Filters(0, 1, samples=samples, keep_duplicates=True))
    except gt.InputError as error:
        return str(error)
    return cohort.digest, cohort.sites.phased.tolist(), cohort.sites.record.tolist(), cohort.skipped, cohort.notes


def assert_alike(file, samples=None):
    fast = outcome(file, samples)
    with patch.object(vcf.Records, "plain", lambda _: iter(())):
        assert fast == outcome(file, samples)


def test_a_plain_file_needs_no_decoder(monkeypatch):
    monkeypatch.delattr(htslib, "decode")
    assert len(gt.read_cohort(InputFile.in_memory("a.vcf", PLAIN), gt.Filters(0, 1)).sites) == 7


@given(damaged(PLAIN), st.sampled_from([None, ("P01", "P03")]))
def test_under_the_fuzzer(content, samples):
    # In blocks of one size, so that both meet the same of two faults first.
    with patch.object(vcf, "chunk_sites", lambda _: 1), patch.object(htslib, "chunk_sites", lambda _: 1):
        assert_alike(InputFile.in_memory("a.vcf", content), samples)


@given(st.lists(st.tuples(*map(st.sampled_from, ("01.2", "|/", "01.2"))).map("".join), min_size=3, max_size=3))
def test_every_kind_of_plain_call(calls):
    line = "\t".join(["1", "9000", ".", "A", "C,G", ".", ".", ".", "GT", *calls])
    assert_alike(InputFile.in_memory("a.vcf", PLAIN + line.encode() + b"\n"))


def test_on_every_shared_input(real_data):
    files = [*(real_data.parent / "inputs").rglob("*.vcf*"), *(real_data / "hts-specs-4.3").rglob("*.vcf")]
    if not files:
        pytest.skip("there are no awkward inputs beside GENOMATOR_REAL_DATA")
    for path in [*files, real_data / "1kg-805.vcf.gz"]:
        assert_alike(path)
