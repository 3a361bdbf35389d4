"""Whether JAX is installed, and what it has to work with."""

import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from genomator_core.support.errors import InputError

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
