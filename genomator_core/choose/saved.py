"""The envelope of every saved file: JSON that names its format and its version."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from genomator_core.cohort.bounds import Bounds
from genomator_core.cohort.formats import text
from genomator_core.cohort.formats.files import InputFile
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath
from genomator_core.version import __version__

Content = TypeVar("Content")


def dump(kind: str, version: int, body: Mapping[str, Any], indent: int | None = 1) -> str:
    document = {"format": f"genomator-tuner/{kind}", "version": version, "written_by": __version__, **body}
    return json.dumps(document, indent=indent, allow_nan=False) + "\n"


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
            if document["format"] != f"genomator-tuner/{kind}":
                raise InputError(
                    f"This is not a saved {kind}, but {excerpt(document['format'])}. Choose the {kind} file."
                )
            if checked(document["version"], int) not in readers:
                raise InputError(
                    f"It is in version {excerpt(document['version'])} of the format, and this release reads up to "
                    f"version {max(readers)}. Upgrade Genomator Tuner."
                )
            return readers[document["version"]](document)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError, RecursionError) as error:
            raise InputError(
                f"This is not a whole saved {kind} ({type(error).__name__}: {excerpt(error)}). Use the file as it was "
                f"saved."
            ) from None


def checked(value: Any, kind: type[Content]) -> Content:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, found {type(value).__name__}")
    if isinstance(value, str):
        value.encode()  # JSON can spell half a character, which no page or file could hold
    return value
