"""What all saved files share."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from genomator_core.reading.filters import Filters
from genomator_core.reading.formats import text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.site_list import SiteList
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import PRIVATE, StrPath
from genomator_core.version import __version__

# What each key of a saved file should hold, so that a damaged one is refused by the key's name.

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


SETTINGS = {"n": int, "z": float, "min_distance": int, "min_separation": int, "reach": Maybe(int), "narrow": Maybe(int)}
LIMITS = [{"key": str, "bound": float}]
FILTERS = {
    **dict.fromkeys(("min_maf", "max_missing", "hwe"), float),
    **dict.fromkeys(("keep_duplicates", "haplotypes"), bool),
    "region": Maybe(str),
    "samples": Maybe([str]),
    "sites": Maybe({"text": str, "extents": Maybe(str), "any_order": Maybe(bool), "build": Maybe(str)}),
    "keep_failed": Maybe(bool),
}


def damaged(fault: str) -> InputError:
    return InputError(f"This is not a whole saved file: {fault}. Use the file as it was saved.")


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


# The envelope of every saved file: JSON that names its format and its version.

Content = TypeVar("Content")


def dump(kind: str, version: int, body: Mapping[str, Any], indent: int | None = 1) -> str:
    """Its first line says that it is private."""
    document = {"format": f"genomator-tuner/{kind}", "version": version, "written_by": __version__, **body}
    return f'{{"private": "{PRIVATE}", {json.dumps(document, indent=indent, allow_nan=False)[1:]}\n'


def load(
    file: StrPath | InputFile, kind: str, readers: Mapping[int, Callable[[Any], Content]], most_bytes: int
) -> Content:
    """Read a saved file with the reader for its version. Every version ever written keeps one."""
    file = InputFile.of(file)
    with file.blamed():
        bounds = Bounds(bytes=most_bytes, way_round=f"Give the {kind} file that was saved").with_environment()
        content = b"".join(text.as_utf8(file.chunks(bounds, Control())))
        try:
            document = json.loads(content)
        except (ValueError, RecursionError):
            raise InputError(
                f"This is not a whole saved {kind}: it is not JSON, or is cut short. Use the file as it was saved."
            ) from None
        check_shape(document, {"format": str, "version": int})
        if document["format"] != f"genomator-tuner/{kind}":
            raise InputError(f"This is not a saved {kind}, but {excerpt(document['format'])}. Choose the {kind} file.")
        if document["version"] not in readers:
            raise InputError(
                f"It is in version {excerpt(document['version'])} of the format, and this release reads up to "
                f"version {max(readers)}. Upgrade Genomator Tuner."
            )
        return readers[document["version"]](document)


def read_filters(fields: Any) -> Filters:
    listed = fields.get("sites") and SiteList(
        **{key: each for key, each in fields["sites"].items() if each is not None}
    )
    if listed and not listed.is_valid:
        raise damaged("filters.sites has a damaged line")
    return Filters(**fields | {"sites": listed or None, "keep_failed": bool(fields.get("keep_failed"))})
