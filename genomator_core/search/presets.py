"""Named settings, and how they are fitted to a cohort."""

from collections.abc import Iterable
from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.local.survey import linked_reach

# docs/local-method.md accounts for these, and docs/figures.md has the presets' figures.
REACH, NARROW = 50, 150
PRESETS = {
    "faithful": Genomator(10, 0),
    "balanced": Genomator(60, 3),
    "guarded": Genomator(150, 10),
    "local": Genomator(165, 6, reach=REACH),
    "diverse": Genomator(800, 9, reach=REACH, narrow=NARROW),
}
WIDE_SIZES = (3, 5, 10, 15, 25, 50, 100, 150, 300, 450, 600, 800, 1000)
_LEAST_REACH = 5
_MOST_OF_A_SOURCE = 0.9  # a cluster of everyone would expose everyone
_BEARS_FULL_Z = 250  # a smaller wide cluster has its Z in proportion
_PUBLISHED_CANDIDATES = ((10, 0), (25, 1), (60, 3), (100, 1), (150, 10))
_LOCAL_STRENGTHS = (1, 2, 4, 6, 9)


def shrunk(n: int, z: float, largest_n: int) -> tuple[int, float]:
    """With Z in proportion, to the slider's step."""
    size = max(min(n, largest_n), 1)
    return size, round(4 * z * size / n) / 4


def usual_reach(cohort: Cohort) -> int:
    return linked_reach(cohort, _LEAST_REACH) if len(cohort.sites) else REACH


def local_rungs(strengths: Iterable[float], source_size: int, narrow: int | None) -> list[tuple[int, float]]:
    """N and Z of the local preset, or with a `narrow` group of the diverse one, as the source allows."""
    if not narrow:
        return list(dict.fromkeys(shrunk(PRESETS["local"].n, z, source_size) for z in strengths))
    most = min(_MOST_OF_A_SOURCE * source_size, PRESETS["diverse"].n)
    n = max((size for size in WIDE_SIZES if size <= most), default=max(source_size, 1))
    return list(dict.fromkeys((n, shrunk(_BEARS_FULL_Z, z, n)[1]) for z in strengths))


def local_preset(source_size: int, reach: int = REACH, narrow: int | None = None) -> Genomator:
    preset = PRESETS["diverse" if narrow else "local"]
    ((n, z),) = local_rungs([preset.z], source_size, narrow)
    return replace(preset, n=n, z=z, reach=reach, narrow=narrow)


def fitted_preset(name: str, cohort: Cohort) -> Genomator:
    """The two local presets fit half of the cohort, so that what is released is what can be measured."""
    preset, half = PRESETS[name], cohort.largest_cluster // 2
    if preset.narrow:
        return local_preset(half, usual_reach(cohort), preset.narrow)
    return local_preset(half) if preset.reach else preset


def local_axes(source_size: int, narrow: int | None = None) -> tuple[list[int], list[float]]:
    """Three values of N up to the preset's, and five of Z around it."""
    rungs = local_rungs(_LOCAL_STRENGTHS, source_size, narrow)
    largest = rungs[0][0]
    return sorted({min(max(largest * third // 3, 2), largest) for third in (1, 2, 3)}), [z for _, z in rungs]


def candidates(largest_n: int, min_distance: int, reach: int | None, narrow: int | None = None) -> list[Genomator]:
    """Settings of one method, from detail to privacy."""
    published = dict.fromkeys(shrunk(n, z, largest_n) for n, z in _PUBLISHED_CANDIDATES)
    fitted = local_rungs(_LOCAL_STRENGTHS, largest_n, narrow) if reach else published
    return [Genomator(n, z, min_distance, reach=reach, narrow=narrow) for n, z in fitted]
