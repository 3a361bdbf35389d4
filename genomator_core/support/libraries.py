"""The numerical libraries: importing them, and sharing the cores with them."""

import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# The slow imports, which commands that measure nothing never pay for.

_NAMES = ("scipy.special", "scipy.linalg", "sklearn.decomposition", "scipy.sparse", "ot", "allel")
_lock = threading.Lock()


def import_libraries() -> None:
    """On one thread: two that import these at once can each see the other's half-made modules."""
    with _lock:
        for name in _NAMES:
            importlib.import_module(name)


# Keeps BLAS's own threads out of the way of ours. Idle ones spin, and NumPy and SciPy each bring a set.

_blas_lock = threading.Lock()
_users: list[Any] = []  # one entry for each block that is running; the first holds the limits to restore


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    import_libraries()  # only those that are loaded can be found
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def few_blas_threads(most: int) -> Iterator[None]:
    """The limit is the whole process's, so it is lifted only when the last of overlapping blocks ends."""
    with _blas_lock:
        if _users:
            _users.append(None)
        else:
            now = (library["num_threads"] for library in _libraries().info())
            _users.append(_libraries().limit(limits=min([most, *now])))
    try:
        yield
    finally:
        with _blas_lock:
            if (limits := _users.pop()) is not None:
                limits.restore_original_limits()
