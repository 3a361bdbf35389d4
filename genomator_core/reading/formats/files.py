"""Input files as bytes, whatever they were packed in."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from genomator_core.reading.size_limits import Bounds
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath

_CHUNK = 1 << 20
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_MOST_ZIP_MEMBERS = 1000
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError)


def truncated(detail: str) -> InputError:
    return InputError(f"The file is truncated: {detail}. Copy or download it again.")


@dataclass(frozen=True)
class InputFile:
    """A file on disk, an upload held in memory, or a member of a zip archive."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    path: Path | None = None

    @staticmethod
    def in_memory(name: str, content: bytes) -> "InputFile":
        return InputFile(name, len(content), partial(io.BytesIO, content))

    @staticmethod
    def of(file: "StrPath | InputFile") -> "InputFile":
        if isinstance(file, InputFile):
            return file
        text = os.fspath(file)
        if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text):
            raise InputError(f"{excerpt(text)} is a URL, and nothing is ever fetched. Download it, and give its path.")
        path = Path(text).absolute()
        try:
            size = path.stat().st_size
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "not a valid path"
            raise InputError(f"Cannot open {excerpt(text, 200)}: {cause}. Check the path.") from None
        if not path.is_file():
            raise InputError(f"{excerpt(text, 200)} is a folder, a pipe or a device. Give an ordinary file.")
        return InputFile(path.name, size, lambda: path.open("rb"), path)

    def sha256(self) -> str:
        with self.blamed(), self.open() as stream:
            return hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").hexdigest()

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this file's name on whatever goes wrong with it."""
        name = excerpt(self.name, 100)
        try:
            yield
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except EOFError:
            raise InputError(f"{name}: {truncated('its compressed data stop short')}") from None
        except PermissionError:
            raise InputError(f"{name}: there is no permission to read it. Ask its owner for access.") from None
        except _DAMAGE as error:
            raise InputError(f"{name}: the file is damaged or truncated ({excerpt(error)}). Copy it again.") from None

    def has_bgzf_end(self) -> bool:
        with self.open() as stream:
            stream.seek(max(self.size - len(_BGZF_END), 0))
            return stream.read() == _BGZF_END

    def chunks(self, bounds: Bounds, control: Control) -> Generator[bytes, None, None]:
        """The content, decompressed, with progress and within the bound on size."""
        with ExitStack() as stack:
            raw = stream = stack.enter_context(self.open())
            start = raw.read(16)
            if start[:4] == _BGZF_END[:4] and start[12:14] == b"BC" and not self.has_bgzf_end():
                raise truncated("the end marker of bgzip is missing")
            raw.seek(0)
            for magic, decompress in _DECOMPRESSORS.items():
                if start.startswith(magic):
                    stream = stack.enter_context(decompress(raw))
            total = 0
            while chunk := stream.read(_CHUNK):
                total += len(chunk)
                bounds.enforce("bytes", total)
                control.report("Reading", raw.tell(), self.size)
                yield chunk

    def unzipped(self, bounds: Bounds) -> list["InputFile"]:
        """The files in this archive, or this file if it is not one."""
        with self.blamed(), self.open() as stream:
            if stream.read(4) != b"PK\x03\x04":
                return [self]
            with zipfile.ZipFile(stream) as archive:
                entries = archive.infolist()
            if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
                raise InputError("This is a spreadsheet or a document. Save it as CSV or as plain text.")
            if any(entry.flag_bits & 1 for entry in entries):
                raise InputError("The archive is encrypted. Unzip it first.")
            if len(entries) > _MOST_ZIP_MEMBERS:
                raise InputError(f"The archive is over the limit of {_MOST_ZIP_MEMBERS:,} files. Unzip it first.")
            bounds.enforce("bytes", sum(entry.file_size for entry in entries))
        return [
            InputFile(Path(entry.filename).name, entry.file_size, partial(self._open_member, entry))
            for entry in entries
            if entry.file_size and not Path(entry.filename).name.startswith(".")
        ]

    def _open_member(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        # A member keeps its archive's file open until it is itself closed.
        with zipfile.ZipFile(self.path or self.open()) as archive:
            if not 0 <= entry.header_offset < self.size:
                raise zipfile.BadZipFile("a member lies outside the archive")
            return archive.open(entry)
