"""Values computed once, on first use, by whichever thread asks first."""

import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

from genomator_core.support.control import Control
from genomator_core.support.errors import InfeasibleError

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])


class Memo:
    """A setting that cannot be met is remembered too; a cancelled computation is not. Pickles as empty."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def __reduce__(self) -> tuple[type["Memo"], tuple[()]]:
        return Memo, ()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._values:
                try:
                    self._values[key] = compute()
                except InfeasibleError as error:
                    self._values[key] = InfeasibleError(str(error))
            if isinstance(self._values[key], InfeasibleError):
                raise InfeasibleError(str(self._values[key]))
            return cast(Value, self._values[key])


def remembered(function: Function) -> Function:
    """Keep a function's result in the `memo` of its first argument, by its other arguments but for a `Control`."""

    @wraps(function)
    def recall(owner: Any, *arguments: Any) -> Any:
        key = (recall, *(argument for argument in arguments if not isinstance(argument, Control)))
        return owner.memo.get(key, lambda: function(owner, *arguments))

    return cast(Function, recall)


def is_remembered(function: Callable[..., Any], owner: Any) -> bool:
    """Of a `remembered` function with no other argument."""
    return (function,) in owner.memo


def remember(function: Callable[..., Any], owner: Any, value: Any) -> None:
    """A result of such a function that was worked out elsewhere."""
    owner.memo.get((function,), lambda: value)
