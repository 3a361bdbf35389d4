"""The slow imports, which commands that measure nothing never pay for."""

import importlib
import threading

_NAMES = ("scipy.special", "scipy.linalg", "sklearn.decomposition", "scipy.sparse", "ot", "allel")
_lock = threading.Lock()


def import_libraries() -> None:
    """On one thread: two that import these at once can each see the other's half-made modules."""
    with _lock:
        for name in _NAMES:
            importlib.import_module(name)
