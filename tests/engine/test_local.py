from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_app.dashboard.dataset import built_in
from genomator_core.cohort.cohort import as_haplotypes
from genomator_core.cohort.counts import heterozygous
from genomator_core.engine.local import method
from genomator_core.engine.local.survey import survey_of
from genomator_core.metrics.analyses import verification
from tests.factories import awkward_calls, cohort_of, on_chromosomes, random_calls, structured_cohort, with_calls
from tests.local import pairs_within_reach, varied_cohort

PHASINGS = st.sampled_from(["all", "all", "none", "some"])


def made(cohort, n=60, z=1, reach=20, count=40, seed=0, **options):
    return gt.generate(cohort, gt.Genomator(n, z, reach=reach, **options), count=count, seed=seed, workers=1)


@settings(max_examples=120)
@given(
    awkward_calls(sites=(8, 45), people=(25, 70)),
    PHASINGS,
    st.integers(1, 45),
    st.integers(1, 25),
    st.sampled_from([0, 1, 2.5]),
    st.integers(1, 6),
)
def test_two_real_people_carry_every_pair_within_reach(calls, phasing, cut, n, z, reach):
    cohort = varied_cohort(calls, phasing, cut)
    try:
        genomes = made(cohort, n, z, reach, count=2).cohort
    except gt.InfeasibleError:
        assert z > 1 or np.mean(calls == -1) > 0.3 or len(calls) < 15
        return
    for genome in genomes.calls().transpose(1, 0, 2):
        assert all(len(people) >= 2 for people in pairs_within_reach(cohort, genome, reach).values())
        assert np.all((genome[:, 0] == -1) <= (calls[:, :, 0] == -1).any(axis=1))
        assert np.all((genome[:, 0] == -1) >= (genome[:, -1] == -1))
    assert gt.verify(cohort, genomes, reach=reach).passed


@given(awkward_calls(sites=(1, 20), people=(4, 70)), PHASINGS, st.integers(1, 20), st.integers(1, 25), st.booleans())
def test_verify_counts_what_the_guarantee_says(calls, phasing, cut, reach, split):
    everyone = varied_cohort(calls, phasing, cut)
    source, others = everyone.take_people(np.arange(2, everyone.size)), everyone.take_people(np.arange(2))
    if split and phasing == "all":
        source, others = as_haplotypes(source), as_haplotypes(others)
    pairs = {}
    for genome in others.calls().transpose(1, 0, 2):
        pairs |= pairs_within_reach(source, genome, reach)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verification, "chunk_sites", lambda _: 7)
        found = verification.thinly_carried_pairs(source, others, reach, gt.Control())
    assert found == sum(len(people) < 2 for people in pairs.values())


def test_verify_finds_a_pair_that_one_person_carries_twice_and_only_within_reach():
    calls = np.zeros((12, 9, 2), np.int8)
    calls[2, :3], calls[7, 2:6] = 1, 1  # person 2 alone has both, on both haplotypes
    calls[11, 8], calls[11, 7] = 1, 1
    genome = np.zeros((12, 1, 2), np.int8)
    genome[[2, 7], 0, 0] = 1
    source = cohort_of(calls)
    found = [gt.verify(source, with_calls(source, genome), reach=reach) for reach in (4, 5)]
    assert [(each.passed, each.unseen_pairs, each.exact) for each in found] == [(True, 0, True), (False, 1, True)]
    assert gt.verify(source, source, reach=4).copies == 9


def test_two_haplotypes_of_one_person_are_not_two_people(cohort):
    rows = as_haplotypes(cohort_of(np.repeat(cohort.calls()[:, :40, :1], 2, axis=2)))
    assert gt.verify(rows, made(rows, 50, 0, 8).cohort, reach=8).passed


@pytest.mark.parametrize(("phasing", "n"), [("all", 4), ("none", 10), ("all", 80)])
def test_a_long_genome_is_mended_where_it_has_no_solution(phasing, n):
    cohort = varied_cohort(structured_cohort(90, 9000).calls(), phasing, 8500)
    result = made(cohort, n, 0, 12, count=2)
    assert gt.verify(cohort, result.cohort, reach=12).passed and result.provenance.attempts.tolist() == [1, 1]
    assert any("needed more people than N" in warning for warning in result.warnings) == (n < 80)


def test_a_z_that_cannot_be_met_is_refused_and_one_that_is_eased_is_warned_of(cohort):
    with pytest.raises(gt.InfeasibleError, match="Raise N or lower Z"):
        made(cohort, 20, 18)
    long = structured_cohort(90, 3000)
    assert any("until Z was lowered" in warning for warning in made(long, 20, 7, count=4).warnings)


def test_a_site_that_no_two_people_share_is_named():
    calls = random_calls(np.random.default_rng(0), 30, 10, ploidy=1)
    calls[17, :, 0] = np.arange(10)
    with pytest.raises(gt.InfeasibleError, match="no alleles were found"):
        made(cohort_of(calls), 5, 0, 1)


def test_genomes_depend_on_the_seed_and_their_number_alone(cohort, monkeypatch):
    cohort = on_chromosomes(cohort, chr1=50, chr2=70, chr3=40)
    first = made(cohort, count=30).cohort.calls()
    monkeypatch.setattr(method, "_SECTION_SITES", 40)
    monkeypatch.setattr(method, "_TASK_SITES", 1000)
    again = gt.generate(replace(cohort), gt.Genomator(60, 1, reach=20), count=45, seed=0, workers=3).cohort.calls()
    assert np.array_equal(first, again[:, :30]) and not np.array_equal(
        first, made(cohort, count=30, seed=1).cohort.calls()
    )


def test_copies_are_ruled_out_and_distances_are_kept(cohort):
    short = cohort.take_sites(np.arange(7))
    assert gt.verify(short, made(short, min_distance=0).cohort, reach=20).copies
    assert gt.verify(short, made(short).cohort, reach=20).passed
    dosages = made(cohort.take_sites(np.arange(40)), min_separation=9).cohort.calls().sum(axis=2).T
    assert np.abs(dosages[:, None] - dosages).sum(axis=2)[np.triu_indices(40, 1)].min() >= 9
    with pytest.raises(gt.InfeasibleError, match="minimum distance"):
        made(short, min_distance=30, count=1)


def test_missing_calls_are_filled_in_and_the_phase_is_kept(cohort, tmp_path):
    calls = cohort.calls()
    calls[np.random.default_rng(0).random(calls.shape[:2]) < 0.15] = -1
    calls[5, 10:] = -1
    gappy = cohort_of(calls)
    gt.write_cohort(made(gappy).cohort, tmp_path / "out.vcf")
    genomes = gt.read_cohort(tmp_path / "out.vcf", gt.Filters(min_maf=0, max_missing=1))
    assert not np.any(np.delete(genomes.calls(), 5, axis=0) < 0) and np.delete(genomes.sites.phased, 5).all()
    assert gt.verify(gappy, genomes, reach=20).passed


@pytest.mark.parametrize("men", ["haploid", "homozygous"])
@pytest.mark.parametrize(("phasing", "x", "y"), [("all", "chrX", "chrY"), ("none", "23", "24")])
def test_a_genome_is_of_one_sex(cohort, men, phasing, x, y):
    calls, male = cohort.calls(), np.arange(cohort.size) % 5 < 2
    calls[70:, male, 1] = -2 if men == "haploid" else calls[70:, male, 0]  # X starts with a shared region
    calls[130:, ~male] = -1
    calls[130:, 7] = 1  # one person has two X and a Y
    people = on_chromosomes(varied_cohort(calls, phasing, 0), chr1=60, **{x: 70, y: 30})
    genomes = made(people, 100, count=100).cohort
    x, y = genomes.calls()[70:130], genomes.calls()[130:]
    has_y = (y[:, :, 0] >= 0).any(axis=0)
    assert 20 < has_y.sum() < 60 and np.all(y[:, has_y, 0] >= 0)
    assert np.array_equal(heterozygous(x).any(axis=0), ~has_y)
    assert np.all((x[:, :, 1] == -2) == (has_y & (men == "haploid")))
    assert np.all(genomes.calls()[:70] >= 0) and gt.verify(people, genomes, reach=20).passed


def test_sex_chromosomes_of_any_name_are_found_and_a_rare_sex_is_left_out_with_a_warning(cohort):
    for men, warned in ((100, False), (4, True)):
        calls = cohort.calls()
        calls[60:130, :men, 1], calls[130:, men:] = -2, -1
        names = ("chrX", "chrY") if warned else ("scaffold_7", "scaffold_9")
        result = made(on_chromosomes(cohort_of(calls), chr1=60, **dict(zip(names, (70, 30), strict=True))))
        haploid, has_y = (
            np.any(result.cohort.calls()[60:130, :, 1] == -2, axis=0),
            result.cohort.calls()[140, :, 0] >= 0,
        )
        assert np.array_equal(haploid, has_y) and has_y.any() != warned
        assert any("sex chromosomes" in warning for warning in result.warnings) == warned


def test_no_more_than_all_of_the_calls_need_more_people(cohort):
    assert "100% of the calls lie in stretches that needed more people" in " ".join(made(cohort, 1, 0, 2).warnings)


def test_inbred_lines_stay_homozygous(cohort):
    lines = cohort_of(np.repeat(cohort.calls()[:, :, :1], 2, axis=2))
    assert not heterozygous(made(lines).cohort.calls()).any()


def test_clusters_follow_ancestry_and_everyone_has_a_turn(cohort):
    provenance = made(structured_cohort(240, 800), 40, count=60).provenance
    assert np.mean([np.bincount(cluster % 3).max() for cluster in provenance.clusters]) > 30
    assert set(provenance.used) == {10}


def test_the_guide_remembers_only_as_far_as_linkage_goes(cohort):
    unlinked = cohort_of(random_calls(np.random.default_rng(0), 600, 200))
    blocks = cohort_of(np.repeat(unlinked.calls()[:20], 30, axis=0))
    assert [set(survey_of(each).source.depths.tolist()) for each in (unlinked, blocks)] == [{0}, {16}]


def test_it_keeps_the_diversity_that_the_published_method_loses_and_z_buys_privacy():
    people, dials = built_in("simulated").cohort, ((5, None), (0, 50), (5, 50))
    published, light, strong = (
        gt.evaluate(people, gt.Genomator(125, z, reach=reach), splits=1).metrics for z, reach in dials
    )
    for each in (light, strong):
        assert each["heterozygosity_error"].value < published["heterozygosity_error"].value / 2
    assert light["ld_error_percent"].value < published["ld_error_percent"].value / 2
    assert strong["strongest_auc"].value < light["strongest_auc"].value - 0.1


@pytest.mark.parametrize("reach", [0, -1, 2.5, "far", True, 10**10])
def test_a_bad_reach_is_refused_by_name(reach, cohort):
    for call in (lambda: gt.Genomator(reach=reach), lambda: gt.verify(cohort, cohort, reach=reach)):
        with pytest.raises(gt.InputError, match="The reach"):
            call()


def test_a_reach_past_the_chromosome_binds_all_of_it(cohort):
    assert gt.verify(cohort, made(cohort, 100, 0, 10**9, count=3).cohort, reach=10**9).passed
