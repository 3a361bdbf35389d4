"""Named settings, and how they shrink to fit a cohort."""

from dataclasses import replace

from genomator_core.engine.genomator import Genomator

# The local preset's, which docs/local-method.md accounts for.
REACH = 50
# docs/figures.md has their figures, and how the local one was chosen.
PRESETS = {
    "faithful": Genomator(10, 0),
    "balanced": Genomator(60, 3),
    "guarded": Genomator(150, 10),
    "local": Genomator(165, 6, reach=REACH),
}
_PUBLISHED_CANDIDATES = ((10, 0), (25, 1), (60, 3), (100, 1), (150, 10))
_LOCAL_STRENGTHS = (1, 2, 4, 6, 9)


def shrunk(n: int, z: float, largest_n: int) -> tuple[int, float]:
    """With Z in proportion, to the slider's step."""
    size = max(min(n, largest_n), 1)
    return size, round(4 * z * size / n) / 4


def local_preset(source_size: int) -> Genomator:
    n, z = shrunk(PRESETS["local"].n, PRESETS["local"].z, source_size)
    return replace(PRESETS["local"], n=n, z=z)


def local_axes(source_size: int) -> tuple[list[int], list[float]]:
    """Three values of N up to the local preset's, and five of Z around it."""
    largest, usual = local_preset(source_size).n, PRESETS["local"].n
    sizes = sorted({min(max(largest * third // 3, 2), largest) for third in (1, 2, 3)})
    return sizes, sorted({shrunk(usual, z, source_size)[1] for z in _LOCAL_STRENGTHS})


def candidates(largest_n: int, min_distance: int, reach: int | None) -> list[Genomator]:
    """Settings of one method, from detail to privacy."""
    pairs = [(PRESETS["local"].n, z) for z in _LOCAL_STRENGTHS] if reach else _PUBLISHED_CANDIDATES
    fitted = dict.fromkeys(shrunk(n, z, largest_n) for n, z in pairs)
    return [Genomator(n, z, min_distance, reach=reach) for n, z in fitted]
