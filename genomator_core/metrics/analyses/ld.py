"""Linkage disequilibrium: how well the links between sites are kept."""

from dataclasses import dataclass

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.metrics.analyses import r_squared
from genomator_core.metrics.analyses.run import Halves, Run
from genomator_core.support.arrays import Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.estimate import GROUPS, Estimate, around, jackknife_margin
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import generator

MAX_SITES = 2000
NEARBY = 50_000  # base pairs; or the smallest window, where sites are sparser than that
_CLOSE_UP_SITES = 80
_OVERVIEW_CELLS = 250
_BANDS = 16
_FEWEST_PAIRS = 30  # in the smallest window


@dataclass(frozen=True, eq=False)
class Ld:
    error: Estimate
    nearby: Estimate  # the point of the curve below at `nearby_window`
    nearby_window: float
    windows: Floats  # sizes in base pairs; the next four are the error among pairs within each
    window_error: Floats
    window_low: Floats
    window_high: Floats
    window_baseline: Floats | None
    real_decay: Floats  # mean r² of the pairs between one window size and the next
    synthetic_decay: Floats
    # r² with real people above the diagonal and synthetic genomes below it.
    close_up: Floats
    overview: Floats  # all the sites measured, averaged in squares of `overview_step`
    overview_step: int


def contiguous_sites(total: int, most: int, seed: int) -> Indices:
    start = int(generator(seed, "ld window").integers(max(total - most, 0) + 1))
    return np.arange(start, min(start + most, total))


class LdEvaluator:
    """Needs at least two sites."""

    def __init__(self, halves: Halves) -> None:
        total, sites = len(halves.source.sites), halves.ld_sites
        self._sites = contiguous_sites(total, MAX_SITES, halves.seed) if sites is None else sites
        count = len(self._sites)
        self._note = f"On {count:,} contiguous sites." if count < total else ""
        self._windows, self._ends = _bands(halves.source.sites.take(self._sites).coordinates())
        self._pairs_at = np.arange(count - 1, 0, -1)
        self._pairs_in = np.diff(self._ends, axis=1).sum(axis=0)
        self._reference = np.zeros((count, count), np.float32)
        self._reference = self._compare(halves.yardstick, 1)[0]
        by_distance, self._real_bands = r_squared.sums_of(self._reference, self._ends)
        self._mean = float(np.mean(by_distance / self._pairs_at)) if count > 1 else 0.0

        self._baseline: float | None = None
        self._window_baseline: Floats | None = None
        if (stand_ins := halves.stand_ins_for_yardstick) and self._mean:
            errors, windows = self._percentages(*self._compare(stand_ins, 1)[1:])
            self._baseline, self._window_baseline = float(errors[0]), windows[0]
        # The close-up is where neighbouring sites are most strongly linked.
        linked = np.append(sum(np.append(np.diagonal(self._reference, k), np.zeros(k))[:count] for k in range(1, 9)), 0)
        width = min(_CLOSE_UP_SITES, count)
        start = int(np.argmax(np.convolve(linked[:count], np.ones(width), "valid")))
        self._close_sites = self._sites[start : start + width]
        self._real_close_up = _allel_r_squared(halves.yardstick, self._close_sites)
        self._step = -(-count // _OVERVIEW_CELLS)
        self._real_overview = _coarse(self._reference, self._step)

    def _compare(self, cohort: Cohort, groups: int) -> tuple[Floats, Floats, Floats]:
        planes = r_squared.bit_planes(cohort.calls(self._sites), groups)
        return r_squared.compare(planes, self._reference, self._ends, 1 + groups * (groups > 1))

    def _percentages(self, by_distance: Floats, by_band: Floats) -> tuple[Floats, Floats]:
        real = np.cumsum(self._real_bands)
        windows = 100 * np.cumsum(by_band, axis=1) / np.where(real > 0, real, np.nan)
        return 100 * np.mean(by_distance / self._pairs_at, axis=1) / self._mean, windows

    def _nearby(self, curve: Floats, spread: Floats) -> tuple[Estimate, float]:
        band = min(int(np.searchsorted(self._windows, NEARBY)), len(curve) - 1)
        if band < 0 or not np.isfinite(curve[band]):
            return Estimate(note="The real people show no LD between nearby sites."), np.nan
        window = float(self._windows[band])
        baseline = None if self._window_baseline is None else float(self._window_baseline[band])
        sparse = "Sites are far apart, so the window is wider than 50,000 base pairs." * (window > NEARBY)
        return around(curve[band], spread[band], baseline, note=f"{self._note} {sparse}".strip()), window

    def measure(self, synthetic: Cohort) -> Ld:
        matrix, by_distance, by_band = self._compare(synthetic, GROUPS if synthetic.size >= 2 * GROUPS else 1)
        error = Estimate(note="The real people show no LD at these sites.")
        curve = spread = np.full(len(self._windows), np.nan)
        if self._mean:
            errors, windows = self._percentages(by_distance, by_band)
            half_width = jackknife_margin(errors[1:]) if len(errors) > 1 else np.nan
            error, curve = around(errors[0], half_width, self._baseline, note=self._note), windows[0]
            spread = jackknife_margin(windows[1:]) if len(errors) > 1 else spread
        pairs = np.where(self._pairs_in > 0, self._pairs_in, np.nan)
        return Ld(
            error,
            *self._nearby(curve, spread),
            self._windows,
            curve,
            np.maximum(curve - spread, 0),
            curve + spread,
            self._window_baseline,
            self._real_bands / pairs,
            r_squared.sums_of(matrix, self._ends)[1] / pairs,
            _two_triangles(self._real_close_up, _allel_r_squared(synthetic, self._close_sites)),
            _two_triangles(self._real_overview, _coarse(matrix, self._step)),
            self._step,
        )


def _bands(coordinates: Indices) -> tuple[Floats, Indices]:
    """Window sizes, and for each site how many later sites of its chromosome lie within 0 and each size."""
    chromosome_end = np.searchsorted(coordinates, ((coordinates >> 32) + 1) << 32)
    steps = np.sort(np.diff(coordinates)[np.diff(coordinates >> 32) == 0])
    windows = np.empty(0, np.int64)
    if len(steps):
        smallest = max(steps[min(_FEWEST_PAIRS, len(steps) - 1)], np.median(steps), 1)
        largest = max((coordinates[chromosome_end - 1] - coordinates).max(), smallest)
        sizes = np.append(np.geomspace(smallest, largest, _BANDS), np.clip(NEARBY, smallest, largest))
        windows = np.unique(sizes.round().astype(np.int64))
    reach = np.minimum(np.searchsorted(coordinates, coordinates[:, None] + windows, "right"), chromosome_end[:, None])
    later = reach - np.arange(1, len(coordinates) + 1)[:, None]
    return windows.astype(float), np.ascontiguousarray(np.pad(later, ((0, 0), (1, 0))))


def _allel_r_squared(cohort: Cohort, sites: Indices) -> Floats:
    from allel import rogers_huff_r

    matrix = np.zeros((len(sites), len(sites)), np.float32)
    if len(sites) > 1:
        values = np.ascontiguousarray(r_squared.dosages(cohort.calls(sites)))
        matrix[np.triu_indices(len(sites), 1)] = np.nan_to_num(rogers_huff_r(values), posinf=0, neginf=0) ** 2
    return matrix


def _coarse(matrix: Floats, step: int) -> Floats:
    starts = np.arange(0, len(matrix), step)
    sizes = np.diff(starts, append=len(matrix))
    rows = np.array([matrix[start : start + step].sum(axis=0) for start in starts])
    return np.asarray(np.add.reduceat(rows, starts, axis=1) / np.outer(sizes, sizes), np.float32)


def _two_triangles(above: Floats, below: Floats) -> Floats:
    both = np.triu(above, 1) + np.triu(below, 1).T
    np.fill_diagonal(both, np.nan)
    return np.asarray(both)


@remembered
def ld_of(run: Run, control: Control) -> Ld:
    """How far the genomes' r² (Rogers and Huff 2009) is from the holdout's: the squared error, averaged within each
    distance and then across them, as in Burgess et al.
    """
    return run.study.shared(LdEvaluator).measure(run.genomes(control))
