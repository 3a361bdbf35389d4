"""Gibbs steps on a CPU, where a matrix product would spend its time on multiplying by 0 and 1.

States are bits, and weights are 16-bit integers. The sixteen sums of each four units' weights go in a table, so that
one addition serves four units.
"""

import numpy as np
from numpy.typing import NDArray

from genomator_core.support.arrays import Flags, Floats, Indices, Words
from genomator_core.support.compiled import TABLE_UNITS, WORD, add_table_rows, exceeding, kernel
from genomator_core.support.control import Control
from genomator_core.support.workers import Threads

Tiles = NDArray[np.int16]  # words of one layer × units of the other × 64
Fields = NDArray[np.int32]  # words × chains × 64, or words × 1 × 64 where all chains are alike

_LARGEST = np.iinfo(np.int16).max // TABLE_UNITS  # a run's weights must sum without overflow
_FAINTEST = 0.01  # a smaller largest weight would let the scaled biases overflow
_WORTH_A_THREAD = 5_000_000  # chains × weights


@kernel
def _draw(states: Words, weights: Tiles, bias: Fields, noise: Floats, width: int, scale: float) -> Words:
    """A layer of `width` units, from the other. States are words × chains."""
    chains = states.shape[1]
    drawn, table = np.empty((len(weights), chains), np.int64), np.zeros((TABLE_UNITS // 4, 16, WORD), np.int16)
    fields = np.empty((chains, WORD), np.int32)
    for word in range(len(weights)):
        for chain in range(chains):
            field, first_field = fields[chain], bias[word, chain if bias.shape[1] > 1 else 0]
            for column in range(WORD):
                field[column] = first_field[column]
        for first in range(0, weights.shape[1], TABLE_UNITS):
            for unit in range(TABLE_UNITS):
                row, sums, bit = weights[word, first + unit], table[unit // 4], 1 << unit % 4
                for lower in range(bit):
                    for column in range(WORD):
                        sums[bit + lower, column] = sums[lower, column] + row[column]
            for chain in range(chains):
                add_table_rows(fields, WORD * chain, table, states[first // WORD, chain] >> first % WORD)
        for chain in range(chains):
            drawn[word, chain] = exceeding(fields, WORD * chain, noise, width * chain + WORD * word, scale)
    return drawn


def _tiled(values: NDArray, kind: type, rows_in: int = 1) -> NDArray:
    """As words × rows × 64. The padding is zero, so spare units sway nothing."""
    padded = np.zeros((len(values) + -len(values) % rows_in, values.shape[1] + -values.shape[1] % WORD), kind)
    padded[: len(values), : values.shape[1]] = values
    return np.ascontiguousarray(padded.reshape(len(padded), -1, WORD).swapaxes(0, 1))


def walk(
    weights: Floats, visible_bias: Floats, hidden_bias: Floats, noise: Floats, places: Indices, threads: int
) -> Flags:
    """As `boltzmann.walk`. The noise must run a word past what is used of it."""
    (visibles, hiddens), chains = weights.shape, len(hidden_bias)
    if places.max() + chains * max(visibles, hiddens) + WORD > len(noise):
        raise ValueError("The noise is too short.")
    scale = _LARGEST / max(float(np.abs(weights).max()), _FAINTEST)
    whole = np.rint(weights * scale).astype(np.int16)
    up, down = _tiled(whole, np.int16, TABLE_UNITS), _tiled(whole.T, np.int16, TABLE_UNITS)
    visible_fields = _tiled(np.rint(visible_bias[None] * scale), np.int32)

    def some(_: None, rows: Indices, __: Control) -> Flags:
        hidden_fields = _tiled(np.rint(hidden_bias[rows] * scale), np.int32)
        hidden_noise, visible_noise = noise[rows[0] * hiddens :], noise[rows[0] * visibles :]
        start = visible_noise[places[0, 0] :][: len(rows) * visibles].reshape(len(rows), visibles) < 0
        visible = np.packbits(_tiled(start, bool), axis=2, bitorder="little").view(np.int64)[:, :, 0]
        for hidden_place, visible_place in places[1:]:
            hidden = _draw(visible, up, hidden_fields, hidden_noise[hidden_place:], hiddens, scale)
            visible = _draw(hidden, down, visible_fields, visible_noise[visible_place:], visibles, scale)
        return np.unpackbits(visible.T.copy().view(np.uint8), axis=1, count=visibles, bitorder="little") > 0

    shares = np.array_split(np.arange(chains), min(threads, chains, 1 + chains * weights.size // _WORTH_A_THREAD))
    return np.vstack(list(Threads(len(shares)).map(some, None, shares, Control())))
