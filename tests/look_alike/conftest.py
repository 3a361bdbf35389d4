from dataclasses import replace

import numpy as np
import pytest

import genomator_core as gt
from tests.factories import structured_cohort


@pytest.fixture(scope="session")
def world():
    """The public people, a third from each population; and a cohort that is mostly North."""
    everyone = structured_cohort(1500, 200, seed=3)
    rest = np.arange(450, 1500)
    public = everyone.take_people(np.arange(450))
    names = tuple(name.replace("REAL", "OPEN") for name in public.samples)
    cohort = everyone.take_people(rest[(rest % 3 == 0) | ((rest % 3 == 1) & (rest < 900))])
    return replace(public, samples=names, populations=None), cohort


@pytest.fixture(scope="session")
def method(world):
    return gt.LookAlike(world[0])


@pytest.fixture(scope="session")
def paired(world, method):
    return method.paired(world[1], gt.Control(), world[1])
