"""What each key of a saved file should hold, so that a damaged one is refused by the key's name."""

from dataclasses import dataclass
from typing import Any

from genomator_core.support.errors import InputError, excerpt

_NAMES = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


@dataclass(frozen=True)
class Maybe:
    """Null, or left out."""

    shape: Any


@dataclass(frozen=True)
class ByName:
    """An object with any keys."""

    shape: Any


SETTINGS = {"n": int, "z": float, "min_distance": int, "min_separation": int, "reach": Maybe(int)}
LIMITS = [{"key": str, "bound": float}]
FILTERS = {
    **dict.fromkeys(("min_maf", "max_missing", "hwe"), float),
    **dict.fromkeys(("keep_duplicates", "haplotypes"), bool),
    "region": Maybe(str),
    "samples": Maybe([str]),
    "sites": Maybe({"text": str, "extents": Maybe(str), "any_order": Maybe(bool)}),
    "keep_failed": Maybe(bool),
}


def _refuse(path: str, fault: str) -> InputError:
    return InputError(
        f"This is not a whole saved file: {excerpt(path or 'it', 120)} {fault}. "
        "Correct it, or use the file as it was saved."
    )


def check_shape(value: Any, shape: Any, path: str = "") -> None:
    """A shape is a type, a list of one shape, a dict of shapes, or one of the classes above."""
    if isinstance(shape, Maybe):
        return None if value is None else check_shape(value, shape.shape, path)
    kind = dict if isinstance(shape, ByName) else shape if isinstance(shape, type) else type(shape)
    if type(value) is not kind and (type(value), kind) != (int, float):
        found = "null" if value is None else _NAMES[type(value)]
        raise _refuse(path, f"should hold {_NAMES[kind]}, and holds {found}")
    if kind is str and any("\ud800" <= letter <= "\udfff" for letter in ("" if value.isascii() else value)):
        raise _refuse(path, "holds half of a character")  # which JSON can spell, and no page or file could hold
    if isinstance(shape, list):
        for index, item in enumerate(value):
            check_shape(item, shape[0], f"{path}[{index}]")
    elif isinstance(shape, ByName | dict):
        wanted = dict.fromkeys(value, shape.shape) if isinstance(shape, ByName) else shape
        for key, each in wanted.items():
            within = f"{path}.{key}".removeprefix(".")
            if key not in value and not isinstance(each, Maybe):
                raise _refuse(within, "is missing")
            check_shape(value.get(key), each, within)
        for key in value.keys() - wanted.keys() if path else ():
            raise _refuse(f"{path}.{key}", "is not a known key")
    return None
