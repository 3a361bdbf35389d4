import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.search.boundary import Certainty, Outcome, cells_of, local_fit, map_axes, next_to_measure
from genomator_core.search.grid import grid
from genomator_core.search.presets import local_preset
from genomator_core.verdict.judge import Judgement
from genomator_core.verdict.limits import Limit

GRID = grid(*map_axes(1000, True), reach=50)
LIMITS = (Limit("ld_error_percent", 6), Limit("strongest_auc", 0.6))


def truth(settings, provisional=True):
    figures = {
        "ld_error_percent": (1 + settings.z) * (165 / settings.n) ** 0.5,
        "strongest_auc": 0.5 + 0.27 / (1 + settings.z),
    }
    return gt.Point(
        settings, {key: gt.Estimate(*[value] * 3, provisional=provisional) for key, value in figures.items()}
    )


@given(st.integers(0, 1000))
def test_the_fit_is_weighted_least_squares(seed):
    random = np.random.default_rng(seed)
    known, values, (wanted,) = 3 * random.random((12, 2)), random.random(12), 3 * random.random((1, 2))
    roots = 1 / (np.sum((known - wanted) ** 2, axis=1) + 0.01)
    terms = np.column_stack([np.ones(12), known - wanted])
    plane = np.linalg.lstsq(terms * roots[:, None], values * roots, rcond=None)[0]
    assert local_fit(known, values, wanted[None])[0] == pytest.approx(plane[0], abs=0.01)


def test_a_few_cells_near_the_boundary_sketch_the_whole_map():
    whole, points = cells_of(GRID, {one: truth(one) for one in GRID}, {}, LIMITS), {}
    assert {cell.outcome for cell in cells_of(GRID, {}, {}, LIMITS).values()} == {Outcome.UNKNOWN}
    while len(points) < 14:
        points |= {one: truth(one) for one in next_to_measure(cells_of(GRID, points, {}, LIMITS), list(points), 2)}
    sketch = cells_of(GRID, points, {}, LIMITS)
    assert sum(sketch[one].outcome == whole[one].outcome for one in GRID) >= 37
    assert {one for one in GRID if sketch[one].certainty == Certainty.PROVISIONAL} == set(points)
    away = {one: abs(np.log(whole[one].used)) for one in GRID}
    assert (
        np.mean([away[one] for one in list(points)[4:]]) < np.mean([away[one] for one in GRID if one not in points]) / 2
    )


def test_only_a_verdict_calls_a_cell_passing():
    points, good = {one: truth(one, provisional=False) for one in GRID}, gt.Genomator(165, 3, reach=50)
    assert Outcome.PASSES not in {cell.outcome for cell in cells_of(GRID, points, {}, LIMITS).values()}
    refused = gt.Point(GRID[0], warnings=("No.",))
    cells = cells_of(GRID, points | {GRID[0]: refused}, {good: Judgement(points[good], LIMITS)}, LIMITS)
    assert [one for one in GRID if cells[one].outcome == Outcome.PASSES] == [good]
    assert cells[GRID[0]].outcome == Outcome.IMPOSSIBLE
    assert cells_of(GRID, points, {good: Judgement(points[good], ())}, ())[good].outcome != Outcome.PASSES


@pytest.mark.parametrize("people", [2, 7, 55, 165, 180, 5000])
def test_the_map_fits_the_cohort_and_holds_the_opening_setting(people):
    (sizes, strengths), opening = map_axes(people, True), local_preset(people)
    assert 2 <= min(sizes) <= max(sizes) <= people and opening.n in sizes and opening.z in strengths
