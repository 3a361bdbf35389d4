"""Training a network: the framework, and the loop."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

import numpy as np

from genomator_core.support.arrays import Flags, Floats, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

# Whether JAX is installed, and what it has to work with.

NEEDS_EXTRA = (
    "The paper's RBM, conditional RBM and GAN need the extra \"neural\" (JAX, about 400 MB). In the project's folder, "
    'run: make neural, or in your own environment: pip install ".[neural]".'
)
_CONTAINER = Path("/sys/fs/cgroup")


def is_installed() -> bool:
    return all(map(find_spec, ("jax", "optax", "psutil")))


def require_framework() -> None:
    if not is_installed():
        raise InputError(NEEDS_EXTRA)
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # or JAX keeps most of a shared GPU


def device_kind() -> str:
    """JAX takes a GPU by itself, where its plugin for one is installed."""
    import jax

    return str(jax.default_backend())


def free_bytes() -> int:
    """The least that the machine, its container and any GPU have left."""
    import jax
    import psutil

    free = [int(psutil.virtual_memory().available)]
    with suppress(OSError, ValueError):  # there is no container, or its limit is "max"
        free.append(int((_CONTAINER / "memory.max").read_text()) - psutil.Process().memory_info().rss)
    if "bytes_limit" in (device := jax.devices()[0].memory_stats() or {}):
        free.append(device["bytes_limit"] - device.get("bytes_in_use", 0))
    return min(free)


# Epoch after epoch, until all are done or the time is up.

_RAREST = 1e-3
_MARKS = 10_000  # on the progress bar
_GRACE = 5  # seconds: a first epoch may overrun the budget by this, and is timed for this before it is given up
_turn = threading.Lock()


class Model(Protocol):
    steps_per_epoch: int

    def epoch(self) -> Iterator[None]:
        """Yields after each step."""

    def sample(self, count: int, control: Control) -> Flags: ...


def batches(people: int, size: int, random: np.random.Generator) -> Indices:
    """Whole batches only: a different remainder sits out each epoch."""
    return random.permutation(people)[: people // size * size].reshape(-1, size)


def first_log_odds(people: Flags) -> Floats:
    """Biases at which units start with their real frequencies."""
    frequency = np.clip(people.mean(axis=0), _RAREST, 1 - _RAREST)
    return np.asarray(np.log(frequency / (1 - frequency)), np.float32)


@contextmanager
def taking_turns(control: Control) -> Iterator[None]:
    """One training at a time: each takes every core, and counts on the time and memory that it was promised."""
    while not _turn.acquire(timeout=0.1):
        control.report("Waiting for another training", 0, 1)
    try:
        yield
    finally:
        _turn.release()


def train(
    model: Model, epochs: int, budget: float | None, control: Control, clock: Callable[[], float] = time.monotonic
) -> int:
    """Returns the epochs done. They are whole, and nothing in them depends on the clock, so asking for that many
    epochs repeats a run that a budget cut short."""
    began, steps, compiling = clock(), 0, 0.0
    for done in range(1, epochs + 1):
        for _ in model.epoch():
            steps, spent = steps + 1, clock() - began
            compiling = compiling or spent  # the first step waits for the compiler, and says nothing of the pace
            epoch_takes = (spent - compiling) / max(steps - 1, 1) * model.steps_per_epoch
            if budget and done == 1 and spent - compiling > _GRACE and epoch_takes > budget + _GRACE:
                raise InputError(
                    f"The time budget of {budget:g} s is too short for one epoch, which would take about "
                    f"{epoch_takes:,.0f} s. Allow more time, or use fewer sites or people."
                )
            share = max(steps / (epochs * model.steps_per_epoch), spent / budget if budget else 0)
            control.report("Training", int(_MARKS * min(share, 1)), _MARKS)
        if budget and spent + epoch_takes > budget:
            break
    return done
