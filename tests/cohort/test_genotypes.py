import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genomator_core.cohort import distance
from genomator_core.cohort import genotypes as module
from genomator_core.cohort.cohort import as_haplotypes
from genomator_core.cohort.counts import alt_copies
from genomator_core.cohort.distance import first_within, nearest
from genomator_core.cohort.genotypes import Genotypes, aligned
from genomator_core.cohort.relatives import genotype_bits
from genomator_core.cohort.split import halves
from genomator_core.reading import write
from genomator_core.support.errors import InputError
from tests.factories import awkward_calls, cohort_of, naive_distance, random_calls


@given(awkward_calls(sites=(1, 300)), st.integers(1, 9))
def test_packing_loses_nothing(calls, pieces):
    sites = np.random.default_rng(pieces).integers(len(calls), size=40)
    for packed in (Genotypes.from_calls(calls), Genotypes.from_chunks(np.array_split(calls, pieces))):
        assert np.array_equal(packed.calls(), calls)
        assert np.array_equal(packed.take_sites(sites).calls(), calls[sites])


def test_the_highest_allele_fits():
    calls = np.array([[[123, 0], [-1, -2]]], np.int8)
    assert np.array_equal(Genotypes.from_calls(calls).calls(), calls)


def test_one_odd_site_costs_one_block():
    calls = np.zeros((6400, 3, 2), np.int8)
    assert Genotypes.from_calls(calls).words.shape == (3, 200)
    calls[77, 0, 0] = 5
    assert Genotypes.from_calls(calls).words.shape == (3, 202)


@given(awkward_calls(people=(4, 10)), st.booleans(), st.integers(0, 40))
def test_distances_equal_a_plain_loop(calls, phase_free, bound):
    first, second = Genotypes.from_calls(calls[:, :2]), Genotypes.from_calls(calls[:, 2:])
    people = calls.transpose(1, 0, 2)
    counts = np.array([[naive_distance(one, other, phase_free) for other in people[2:]] for one in people[:2]])
    scaled = counts[:, :, 0] * people[0].size / counts[:, :, 1]
    forward, backward = nearest(first, second, phase_free=phase_free)
    assert forward == pytest.approx(scaled.min(axis=1))
    assert backward == pytest.approx(scaled.min(axis=0))
    first, second = aligned(first, second)
    near = [index for index, other in enumerate(people[2:]) if naive_distance(people[0], other, True)[0] < bound]
    assert first_within(first.words[0], second.words, first.layout, bound) == (near[0] if near else -1)


def test_haplotypes_stay_with_their_person_in_a_split(cohort):
    haplotypes = as_haplotypes(cohort)
    assert np.array_equal(haplotypes.calls().reshape(cohort.calls().shape), cohort.calls())
    source, holdout = (haplotypes.take_people(rows) for rows in halves(haplotypes, 3))
    assert source.size == holdout.size == cohort.size
    assert not set(source.owners) & set(holdout.owners)


def test_unphased_calls_are_no_haplotypes():
    with pytest.raises(InputError, match="1:1000 is unphased"):
        as_haplotypes(cohort_of([[[0, 1]]], phased=False))


def test_the_spool_gives_back_what_it_was_given(monkeypatch):
    monkeypatch.setattr("genomator_core.reading.write._STRIPE_BYTES", 1000)
    calls = random_calls(np.random.default_rng(0), 500, 9)
    calls[[3, 200, 499], 2] = (-1, -1), (4, 0), (1, -2)
    packed = Genotypes.from_calls(calls)
    store = write.Spool(io.BytesIO(), packed.layout, 9)
    store[0:4], store[4:9] = packed.words[:4], packed.words[4:]
    chunks = list(store.chunks())
    assert len(chunks) > 2
    assert all(np.array_equal(chunk, calls[place]) for place, chunk in chunks)
    assert sum(len(chunk) for _, chunk in chunks) == 500


def test_the_digest_does_not_depend_on_chunking(monkeypatch):
    calls = random_calls(np.random.default_rng(0), 300, 5)
    whole = cohort_of(calls).digest
    monkeypatch.setattr(module, "_CHUNK_CALLS", 1)
    assert cohort_of(calls).digest == whole
    calls[299, 4, 1] ^= 1
    assert cohort_of(calls).digest != whole


@given(awkward_calls(people=(4, 12)))
def test_the_copy_screen_and_a_rows_nearest_other_equal_a_plain_loop(calls):
    calls[:, 0] = np.where((calls[:, 1] >= 0).all(axis=1, keepdims=True), calls[:, 1, ::-1], calls[:, 1])
    everyone, people = Genotypes.from_calls(calls), calls.transpose(1, 0, 2)
    counts = np.array([[naive_distance(one, other, True) for other in people] for one in people])
    scaled = counts[:, :, 0] * people[0].size / counts[:, :, 1] + np.diag([np.inf] * len(people))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distance, "_WORDS_AT_A_TIME", 1)
        assert nearest(everyone, None, phase_free=True)[0] == pytest.approx(scaled.min(axis=1))
    screen = distance.CopyScreen(everyone.take_people(np.array([1, 2])), 1)
    assert [screen.is_near(row) for row in everyone.words] == (counts[:, 1:3, 0] == 0).any(axis=1).tolist()


@given(awkward_calls(sites=(1, 140)))
def test_kinship_bits_and_copies_equal_the_calls(calls):
    first, last = calls[:, :, 0], np.where(calls[:, :, -1] < 0, calls[:, :, 0], calls[:, :, -1])
    copies = np.where(first < 0, np.nan, 1.0 * (first > 0) + (last > 0) * (calls.shape[2] == 2))
    assert np.array_equal(alt_copies(calls), copies, equal_nan=True)
    if calls.shape[2] == 2:
        bits = np.unpackbits(genotype_bits(Genotypes.from_calls(calls)).view(np.uint8), axis=2).astype(int)
        kinds = np.array([(copies == count) & (calls[:, :, 1] >= 0) for count in range(3)], int)
        assert np.array_equal(np.einsum("pas,qbs->paqb", bits, bits), np.einsum("asp,bsq->paqb", kinds, kinds))


@pytest.mark.parametrize("phase_free", [True, False])
def test_a_few_odd_sites_in_many_blocks_leave_distances_as_they_are(phase_free):
    calls = random_calls(np.random.default_rng(0), 500, 6)
    calls[::20] = random_calls(np.random.default_rng(1), 25, 6, alleles=5, missing=0.2, haploid=0.2)
    people = calls.transpose(1, 0, 2)
    counts = np.array([[naive_distance(one, other, phase_free) for other in people[2:]] for one in people[:2]])
    found = nearest(Genotypes.from_calls(calls[:, :2]), Genotypes.from_calls(calls[:, 2:]), phase_free=phase_free)[1]
    assert found == pytest.approx((counts[:, :, 0] * 1000 / counts[:, :, 1]).min(axis=0))
