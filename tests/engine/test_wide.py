from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_app.dashboard.dataset import built_in
from genomator_core.cohort.counts import heterozygous
from genomator_core.engine.local import method
from genomator_core.engine.local.rule import Rule, is_forbidden
from genomator_core.engine.local.solver import solve
from genomator_core.engine.wide import brood
from genomator_core.engine.wide.guide import follow_together, habits_for
from genomator_core.engine.wide.solver import forbidden_pairs, solve_lanes
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from genomator_core.support.seeds import below, mix
from tests.engine.test_local_against_naive import table_of
from tests.factories import awkward_calls, cohort_of, on_chromosomes, random_calls, structured_cohort
from tests.local import pairs_within_reach, varied_cohort


def made(cohort, n=120, z=1, reach=20, narrow=40, count=40, seed=0, **options):
    setting = gt.Genomator(n, z, reach=reach, narrow=narrow, **options)
    return gt.generate(cohort, setting, count=count, seed=seed, workers=1)


@given(awkward_calls(sites=(1, 40), people=(6, 70)), st.booleans(), st.integers(1, 40), st.sampled_from([0, 1.5, 3]))
def test_the_listed_pairs_are_those_that_the_rule_forbids(calls, paired, reach, z):
    table, rule = table_of(calls, paired and calls.shape[2] == 2), Rule(reach, 2, float(z), 7)
    found, sites = forbidden_pairs(table, rule), table.sites.tolist()
    assert found.alone.tolist() == [is_forbidden(table, rule, one, one) for one in range(len(sites))]
    binding = np.flatnonzero(~found.alone & (table.carriers < table.people << table.paired)).tolist()
    for one in range(len(sites)):
        near = [other for other in binding if one in binding and 0 < abs(sites[one] - sites[other]) <= reach]
        listed = found.others[found.starts[one] : found.starts[one + 1]]
        assert sorted(listed) == [other for other in near if is_forbidden(table, rule, one, other)]


@pytest.mark.parametrize(("paired", "alleles", "z"), [(True, 2, 16), (False, 2, 7), (True, 4, 9)])
def test_each_lane_is_solved_as_it_would_be_alone(paired, alleles, z):
    outcomes = set()
    for seed in range(10):
        random = np.random.default_rng(seed)
        table, rule = table_of(random_calls(random, 60, 40, alleles=alleles), paired), Rule(6, 2, z * seed / 5, seed)
        wishes = (table.starts[:-1] + random.integers(np.diff(table.starts), size=(64, 60))).astype(np.int32)
        together = np.zeros(len(table.sites), np.int64)
        np.bitwise_or.at(together, wishes, np.int64(1) << np.arange(64)[:, None])
        failed, taken = solve_lanes(table, rule, forbidden_pairs(table, rule), together, np.full(60, -1), 0)
        for lane in range(64):
            reached, alone = solve(table, rule, wishes[lane], 0, gt.Control().flag)
            outcomes.add(reached == 60)
            assert failed >> lane & 1 == (reached < 60)
            assert reached < 60 or np.flatnonzero(taken >> lane & 1).tolist() == alone.tolist()
    assert outcomes == {True, False}


def naive_guide(strands, group, strand, slot, own_key, habits, depth, key, secret):
    """Strands × sites of 0 and 1: a hundred first haplotypes, then the second ones."""
    wishes = []
    while (site := len(wishes)) < strands.shape[1]:
        crowd, alone = np.arange(200), depth < 4
        for earlier in range(site - 1, site - 1 if alone else max(site - 2 * depth, 0) - 1, -1):
            alike = strands[crowd, earlier] == strands[strand, earlier]
            if min(alike.sum(), (~alike).sum()) >= habits.crowd:
                crowd = crowd[alike]
        term = mix(mix(secret, slot), ~site if alone else site // (4 * depth) << 9 | depth)
        near = crowd[np.isin(crowd % 100, group)]
        ranks = np.array([mix(term, 2 * (each % 100) + each // 100) % 2**24 for each in near])
        eligible = near[ranks < (habits.eligible_alone if alone else habits.eligible)]
        strand = eligible[below(own_key, 2 * site + slot, len(eligible))] if len(eligible) else near[ranks.argmin()]
        for column in strands.T[site : site + 1 + (0 if alone else below(key, site, 2 * min(depth // 4, 12) - 1))]:
            shared = np.sum(column[crowd] == column[strand]) >= (habits.quorum_alone if alone else habits.quorum)
            wishes.append(column[strand] if shared else int(2 * column[crowd].sum() > len(crowd)))
    return wishes


@pytest.mark.parametrize(("z", "depth"), [(0, 4), (4, 0), (3, 64)])
def test_the_guide_is_its_definition(z, depth):
    calls = structured_cohort(100, 300).calls()
    table, habits, groups = table_of(calls, True), habits_for(z, True), np.arange(100, dtype=np.int32).reshape(4, 25)
    family = brood.Brood(np.arange(100, dtype=np.int32), groups, 0, np.arange(70) * 7)
    lanes = brood.lanes_of(family, True, 11)
    starts = lanes.strands % 128 + 100 * (lanes.strands // 128)
    wishes = follow_together(table, lanes, habits, np.full(300, depth, np.int16), 0, 300, 5)[0]
    for genome, slot in ((0, 0), (3, 1), (69, 0), (69, 1)):
        own = table.values[np.flatnonzero(wishes[genome // 64 * 2 + slot] >> genome % 64 & 1)]
        strands = calls.transpose(2, 1, 0).reshape(200, -1)
        assert own.tolist() == naive_guide(
            strands, groups[genome % 4], starts[slot, genome], slot, genome * 7, habits, depth, 5, 11
        )


@settings(max_examples=60)
@given(
    awkward_calls(sites=(8, 60), people=(25, 70)),
    st.sampled_from(["all", "all", "none", "some"]),
    st.integers(1, 45),
    st.integers(1, 25),
    st.integers(1, 12),
    st.sampled_from([0, 1, 2.5]),
    st.integers(1, 6),
)
def test_two_real_people_carry_every_pair_within_reach(calls, phasing, cut, n, narrow, z, reach):
    cohort = varied_cohort(calls, phasing, cut)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(brood, "_SITES", 9)
        try:
            genomes = made(cohort, n, z, reach, narrow, count=70).cohort
        except gt.InfeasibleError:
            if z <= 1 and np.mean(calls == -1) <= 0.3 and len(calls) >= 15:
                with pytest.raises(gt.InfeasibleError):
                    made(cohort, n, z, reach, None, count=70)
            return
    assert all(len(people) >= 2 for people in pairs_within_reach(cohort, genomes.calls()[:, -1], reach).values())
    assert np.all((genomes.calls()[:, :, 0] == -1).any(axis=1) <= (calls[:, :, 0] == -1).any(axis=1))
    assert gt.verify(cohort, genomes, reach=reach).passed


@pytest.mark.parametrize(("phasing", "n"), [("all", 4), ("none", 10), ("all", 80)])
def test_a_long_genome_is_mended_where_it_has_no_solution(phasing, n):
    cohort = varied_cohort(structured_cohort(90, 9000).calls(), phasing, 8500)
    result = made(cohort, n, 0, 12, count=3)
    assert gt.verify(cohort, result.cohort, reach=12).passed and result.provenance.attempts.tolist() == [1, 1, 1]
    assert any("needed more people than N" in warning for warning in result.warnings) == (n < 80)


def test_a_z_that_cannot_be_met_and_copies_are_refused(cohort):
    with pytest.raises(gt.InfeasibleError, match="Raise N or lower Z"):
        made(cohort, 20, 18)
    short = cohort.take_sites(np.arange(7))
    assert gt.verify(short, made(short, min_distance=0).cohort, reach=20).copies
    assert gt.verify(short, made(short).cohort, reach=20).passed


def test_genomes_depend_on_the_seed_and_their_number_alone(cohort, monkeypatch):
    cohort = on_chromosomes(cohort, chr1=50, chr2=70, chr3=40)
    first, few = made(cohort, count=400).cohort.calls(), made(cohort, count=1).cohort.calls()
    monkeypatch.setattr(method, "_SECTION_SITES", 40)
    again = gt.generate(replace(cohort), gt.Genomator(120, 1, reach=20, narrow=40), count=900, seed=0, workers=3)
    assert np.array_equal(first, again.cohort.calls()[:, :400]) and np.array_equal(few, first[:, :1])
    assert not np.array_equal(first, made(cohort, count=400, seed=1).cohort.calls())


def test_missing_calls_are_filled_in_and_a_genome_is_of_one_sex(cohort):
    calls, male = cohort.calls(), np.arange(cohort.size) % 5 < 2
    calls[:60][np.random.default_rng(0).random((60, cohort.size)) < 0.15] = -1
    calls[5, 10:], calls[60:130, male, 1], calls[130:, ~male] = -1, -2, -1
    people = on_chromosomes(cohort_of(calls), chr1=60, chrX=70, chrY=30)
    genomes = made(people, 200, narrow=100, count=100).cohort
    first, x, y = np.split(genomes.calls(), [60, 130])
    has_y = (y[:, :, 0] >= 0).any(axis=0)
    assert 20 < has_y.sum() < 60 and np.array_equal(heterozygous(x).any(axis=0), ~has_y)
    assert np.all(np.delete(first, 5, axis=0) >= 0) and np.mean(first[5] < 0) > 0.5
    assert gt.verify(people, genomes, reach=20).passed


def test_the_wide_cluster_keeps_uncommon_alleles_and_the_narrow_group_keeps_ancestry(control):
    splits, keys = splits_of(built_in("simulated").cohort, None, 0, 2), ("uncommon_allele_loss", "pca_wasserstein")
    narrow, wide, both = (
        [each.value for each in Pool.of(splits, setting).evaluation(control, keys).metrics.values()]
        for setting in (gt.Genomator(n, 6, reach=50, narrow=part) for n, part in ((120, 120), (480, 480), (480, 120)))
    )
    assert both[0] < narrow[0] / 2 and both[1] < wide[1] / 1.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"narrow": 9}, "Give a reach"),
        ({"narrow": 0, "reach": 5}, "narrow group"),
        ({"narrow": 2.5, "reach": 5}, "narrow group"),
        ({"narrow": 9, "reach": 1001}, "the reach"),
    ],
)
def test_a_bad_narrow_group_is_refused_by_name(options, cause):
    with pytest.raises(gt.InputError, match=cause):
        gt.Genomator(**options)
