import pytest

from genomator_core.search.presets import PRESETS, candidates, local_axes, local_preset


@pytest.mark.parametrize("people", [1, 2, 7, 55, 165, 5000])
def test_settings_fit_the_cohort(people):
    sizes = [local_preset(people).n, *local_axes(people)[0]]
    sizes += [each.n for reach in (None, 50) for each in candidates(people, 1, reach)]
    assert 1 <= min(sizes) <= max(sizes) <= people
    assert (local_preset(people) == PRESETS["local"]) == (people >= 165)
    assert local_preset(people).z in local_axes(people)[1]
