"""Output that is written whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from genomator_core.support.errors import InputError

StrPath = str | os.PathLike[str]
PRIVATE = "PRIVATE: this is about real people. Do not send it to a recipient."


def check_target(target: StrPath, *, force: bool = False, inputs: Iterable[StrPath] = (), folder: bool = False) -> Path:
    """Refuse a target that must not be written, before any work is spent on it."""
    path = Path(target).absolute()
    try:
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another output.")
        if not path.exists():
            return path
        for source in map(Path, inputs):
            if source.exists() and (path.samefile(source) or path.resolve() in source.resolve().parents):
                raise InputError(f"Writing {target} would destroy the input {source}. Choose another output.")
        if not (path.is_dir() if folder else path.is_file()):
            raise InputError(f"{target} exists and is not a {'folder' if folder else 'file'}. Choose another output.")
        if not force and not (folder and not any(path.iterdir())):
            raise InputError(
                f"{target} already exists. Choose another name, or replace it with --force (force=True in Python)."
            )
    except OSError as error:
        raise _cannot_write(target, error) from None
    return path.resolve()


def _cannot_write(target: StrPath, error: OSError) -> InputError:
    return InputError(f"Cannot write {target}: {error.strerror or error}. Check the space and the permissions there.")


@contextmanager
def staged(
    target: StrPath, *, force: bool = False, inputs: Iterable[StrPath] = (), folder: bool = False
) -> Iterator[Path]:
    """Yield a hidden path beside the target, and move it into place only if the block succeeds."""
    inputs = tuple(inputs)
    path = check_target(target, force=force, inputs=inputs, folder=folder)
    try:
        stage = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=path.parent))
        try:
            draft = stage / path.name
            if folder:
                draft.mkdir()
            yield draft
            check_target(target, force=force, inputs=inputs, folder=folder)
            if folder and path.exists():
                path.rename(stage / f"{path.name}.replaced")
            os.replace(draft, path)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(target, error) from None


def write_text(target: StrPath, text: str, *, force: bool = False, inputs: Iterable[StrPath] = ()) -> None:
    with staged(target, force=force, inputs=inputs) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def as_cell(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
