"""The envelope of every saved file: JSON that names its format and its version."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from genomator_core.choose.shapes import check_shape
from genomator_core.reading.formats import text
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import PRIVATE, StrPath
from genomator_core.version import __version__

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
