"""Decorators for the loops that Numba compiles."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, types

Function = TypeVar("Function", bound=Callable[..., Any])

_stamps: dict[str, str] = {}


def _stamp(function: Callable[..., Any]) -> str:
    """A digest of the function's module and of every compiled module that it draws on.

    Numba's cache notices a change to a function's own file only, and would go on running an old
    copy of a callee from another file. The stamp goes into the cache file's name.
    """
    module = function.__module__
    if module not in _stamps:
        used = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        digest = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
        digest.update("".join(_stamps[name] for name in sorted(used & _stamps.keys())).encode())
        _stamps[module] = digest.hexdigest()[:8]
    return _stamps[module]


def _compile(function: Function, **options: Any) -> Function:
    function.__qualname__ += f"_{_stamp(function)}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        # What only compiled code can call is cached as a part of its callers.
        compiled = njit(cache=not options.get("no_cpython_wrapper"), **options)(function)
    except RuntimeError:  # no writable cache folder, as in a read-only container
        compiled = njit(**options)(function)
    # Passed a constant, Numba would compile the function again for that value.
    template = compiled.get_call_template
    compiled.get_call_template = lambda arguments, named: template(tuple(map(types.unliteral, arguments)), named)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. It releases the GIL."""
    return _compile(function)


def loop(function: Function) -> Function:
    """Compile a function that allocates nothing, without reference counts for threads to share."""
    return _compile(function, _nrt=False)


def float_loop(function: Function) -> Function:
    """As `loop`, and free to reorder sums so that they vectorise."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


def step(function: Function) -> Function:
    """Compile a few lines that are inlined into their caller. Python must not call a private one."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=function.__name__.startswith("_"))


def inner_kernel(function: Function) -> Function:
    """As `kernel`, for a function that Python must not call. The wrapper that it goes without is slow to compile."""
    return _compile(function, no_cpython_wrapper=True)


def inner_loop(function: Function) -> Function:
    """As `loop`, for a function that Python must not call."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)
