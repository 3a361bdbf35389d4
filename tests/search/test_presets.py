import pytest

import genomator_core as gt
from genomator_core.search.presets import PRESETS, candidates, local_axes, local_preset, presets_among


def point(n, error, auc, failures=0.0):
    figures = {"ld_error_percent": error, "strongest_auc": auc, "failure_rate": failures}
    return gt.Point(gt.Genomator(n), {key: gt.Estimate(value) for key, value in figures.items()})


def test_faithful_is_the_most_accurate_whatever_its_n():
    points = [point(10, 29, 0.99), point(60, 4, 0.63), point(100, 2, 0.69), point(150, 9, 0.6), point(20, 1, 0.5, 0.9)]
    found = presets_among([*points, gt.Point(gt.Genomator(5))])
    assert {name: each.settings.n for name, each in found.items()} == {"Faithful": 100, "Balanced": 60, "Guarded": 150}
    assert {each.settings.n for each in presets_among([points[0], points[2]]).values()} == {100}
    assert presets_among([gt.Point(gt.Genomator(5))]) == {}


@pytest.mark.parametrize("people", [1, 2, 7, 55, 165, 5000])
def test_settings_fit_the_cohort(people):
    sizes = [local_preset(people).n, *local_axes(people)[0]]
    sizes += [each.n for reach in (None, 50) for each in candidates(people, 1, reach)]
    assert 1 <= min(sizes) <= max(sizes) <= people
    assert (local_preset(people) == PRESETS["local"]) == (people >= 165)
    assert local_preset(people).z in local_axes(people)[1]
