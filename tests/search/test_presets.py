import numpy as np
import pytest

import genomator_core as gt
from genomator_core.search.boundary import map_axes
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import PRESETS, candidates, fitted_preset, local_axes, local_preset
from tests.factories import cohort_of, random_calls


@pytest.mark.parametrize("people", [1, 2, 7, 55, 165, 5000])
@pytest.mark.parametrize(("name", "narrow", "enough"), [("local", None, 165), ("diverse", 150, 889)])
def test_settings_fit_the_cohort(people, name, narrow, enough):
    preset = local_preset(people, narrow=narrow)
    sizes = [preset.n, *local_axes(people, narrow)[0], *map_axes(people, True, narrow)[0]]
    sizes += [each.n for method in ((None, None), (50, narrow)) for each in candidates(people, 1, *method)]
    assert 1 <= min(sizes) <= max(sizes) <= people
    assert (preset == PRESETS[name]) == (people >= enough)
    assert preset.z in local_axes(people, narrow)[1]


def test_the_presets_reach_follows_the_linkage():
    unlinked = cohort_of(random_calls(np.random.default_rng(0), 600, 400))
    cohorts = [unlinked, *(cohort_of(np.repeat(unlinked.calls()[: 600 // run], run, axis=0)) for run in (30, 150))]
    assert [fitted_preset("diverse", each).reach for each in cohorts] == [5, 16, 50]
    assert fitted_preset("diverse", unlinked).label == "N = 150, Z = 5.5, reach 5, narrow 150"
    assert fitted_preset("local", unlinked) == gt.Genomator(165, 6, reach=50)


def test_n_goes_to_a_thousand_where_the_cohort_allows():
    brief = Brief(())
    for people, largest in ((50_000, 1000), (2000, 1000), (1000, 450)):
        assert map_axes(people // 2, True, brief.narrow)[0][-1] == largest
        assert max(one.n for ladder in brief.wider_ladders(people) for one in ladder) == min(people // 2, 1000)
        assert brief.ladders(people)[0][0].n in map_axes(people // 2, True, brief.narrow)[0]


def test_commands_take_the_preset_and_say_what_it_came_to(run, cohort_file):
    made = run("generate", cohort_file, "-o", "made.vcf", "--preset", "diverse", "--count", 20, "--seed", 1)
    assert "N = 100, Z = 3.5, reach 5, narrow 150 was used" in " ".join(made["warnings"])
    assert run("verify", cohort_file, "made.vcf", "--preset", "diverse")["passed"]
    assert "Give a reach" in run("generate", cohort_file, "-o", "no.vcf", "--narrow", 9, status=2)["error"]


def test_a_recommendation_names_its_narrow_group_or_goes_without(run, cohort_file):
    asked = ("recommend", cohort_file, "--count", 20, "--limit", "uncommon_allele_loss=1", "--replace-exposing")
    assert run(*asked, "--accuracy", "uncommon_allele_loss")["recommended"]["narrow"] == 150
    assert run(*asked, "--accuracy", "uncommon_allele_loss", "--narrow", 0)["recommended"].keys() == {"n", "z", "reach"}
