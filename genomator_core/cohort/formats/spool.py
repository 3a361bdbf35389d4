"""Genomes kept on disk while they are made one by one, to be written site by site."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.packing import Layout, make_layout
from genomator_core.support.arrays import Calls, Words

_STRIPE_BYTES = 1 << 24


class Spool:
    """Holds a stripe of sites for all genomes at a time, so that memory does not grow with their number."""

    def __init__(self, file: IO[bytes], layout: Layout, count: int) -> None:
        self._file, self._layout, self._count = file, layout, count
        blocks = len(layout.high)
        size = max(_STRIPE_BYTES // (8 * count * (1 + layout.planes)), 1)
        self._stripes = [(start, min(start + size, blocks)) for start in range(0, blocks, size)]

    def _stripe(self, start: int, stop: int) -> tuple[Layout, slice]:
        """A stripe's own layout, and where its higher bits lie in a whole row."""
        layout = self._layout
        first, last = np.searchsorted(layout.odd, [start, stop])
        columns = min(64 * stop, layout.columns) - 64 * start
        high = slice(len(layout.high) + first * layout.planes, len(layout.high) + last * layout.planes)
        return make_layout(columns, layout.ploidy, layout.planes, layout.odd[first:last] - start), high

    def __setitem__(self, rows: slice, words: Words) -> None:
        offset = 0
        for start, stop in self._stripes:
            tile = np.concatenate([words[:, start:stop], words[:, self._stripe(start, stop)[1]]], axis=1)
            self._file.seek(8 * (offset + rows.start * tile.shape[1]))
            self._file.write(tile.tobytes())
            offset += self._count * tile.shape[1]

    def chunks(self) -> Iterator[tuple[slice, Calls]]:
        self._file.seek(0)
        for start, stop in self._stripes:
            layout = self._stripe(start, stop)[0]
            words = np.empty((self._count, layout.width), np.int64)
            self._file.readinto(words.data)  # type: ignore[attr-defined]
            first = 64 * start // layout.ploidy
            for part, calls in Genotypes(words, layout).chunks():
                yield slice(first + part.start, first + part.stop), calls
