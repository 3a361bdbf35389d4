"""Compiles the engine, or loads it from the cache, ahead of the first page: `python -m genomator_app.warm_up`."""

import numpy as np

from genomator_app.dataset import built_in
from genomator_core.api import evaluate


def warm_up() -> None:
    cohort = built_in().cohort
    evaluate(cohort.take_people(np.arange(0, cohort.size, 10)).take_sites(np.arange(200)), count=16, workers=1)


if __name__ == "__main__":
    warm_up()
