"""The networks' sizes, and the memory that they take. These are known without JAX."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

GIBBS_STEPS = 50
BOLTZMANN_BATCH = 500  # people, and as many chains
NOISE_PLACES = 2**20
# The paper's.
LATENT = 600
ADVERSARIAL_BATCH = 128  # the paper gives none
_NARROWEST = 16  # a hidden layer of the GAN, however few the sites


class Window(NamedTuple):
    """One machine's units: it is given those from `start`, and makes those from `free` to `stop`."""

    start: int
    free: int
    stop: int


def windows_over(units: int, overlap: int) -> list[Window]:
    """
    >>> windows_over(805, 300)
    [Window(start=0, free=0, stop=600), Window(start=300, free=600, stop=805)]
    """
    later = (Window(free - overlap, free, min(free + overlap, units)) for free in range(2 * overlap, units, overlap))
    return [Window(0, 0, min(2 * overlap, units)), *later]


def forger_layers(units: int, scale: float) -> list[int]:
    """
    >>> forger_layers(805, 1), critic_layers(805, 1)
    ([600, 670, 731, 805], [805, 402, 268, 1])
    """
    return [LATENT, *(max(int(scale * units / factor), _NARROWEST) for factor in (1.2, 1.1)), units]


def critic_layers(units: int, scale: float) -> list[int]:
    return [units, *(max(int(scale * units / factor), _NARROWEST) for factor in (2, 3)), 1]


def boltzmann_bytes(windows: Sequence[Window], hidden: int, people: int) -> int:
    """Every machine's weights, and the gradient, chains and noise of the widest."""
    widths = [window.stop - window.start for window in windows]
    return 4 * hidden * sum(widths) + max(hidden, *widths) * (16 * hidden + 32 * min(BOLTZMANN_BATCH, people))


def adversarial_bytes(units: int, scale: float) -> int:
    """Each weight has Adam's two moments, an average, a gradient and working copies."""
    layers = (*pairwise(forger_layers(units, scale)), *pairwise(critic_layers(units, scale)))
    return 32 * sum(before * after for before, after in layers) + 128 * ADVERSARIAL_BATCH * units
