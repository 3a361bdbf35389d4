"""Compiles the engine, or loads it from the cache, ahead of the first page. `make run` runs it as a script."""

import gc
from contextlib import suppress

import numpy as np

from genomator_app.dashboard.hosting import HOSTING
from genomator_core.api import evaluate
from genomator_core.engine.genomator import Genomator
from genomator_core.support.errors import InfeasibleError


def warm_up() -> None:
    # Libraries make many objects that last for ever. Collecting among them costs half a second now,
    # and a pause at every full collection later.
    gc.disable()
    try:
        cohort = HOSTING.first_dataset().cohort
        corner = cohort.take_people(np.arange(min(cohort.size, 50))).take_sites(np.arange(min(len(cohort.sites), 12)))
        for settings in (Genomator(20, 0, 0, reach=1), Genomator(20, 0, 0, reach=1, narrow=10), Genomator(2, 0, 0)):
            with suppress(InfeasibleError):
                evaluate(corner, settings, count=16, workers=1, splits=1)
    finally:
        gc.freeze()
        gc.enable()


if __name__ == "__main__":
    warm_up()
