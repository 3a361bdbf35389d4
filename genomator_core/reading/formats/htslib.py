"""Talks to cyvcf2, or to pgenlib, in a child process. Input goes through a pipe, so it never touches the disk."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from genomator_core.cohort.genotypes import chunk_sites
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.size_limits import Request
from genomator_core.support.arrays import Calls, Indices
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError

_COMMAND = [sys.executable, "-P", str(Path(__file__).with_name("htslib_child.py"))]
_STALL_SECONDS = 120
_PIPE_BYTES = 1 << 20

Frames = Iterator[tuple[list[int], list[Any], Calls]]


class DecodeError(InputError):
    """cyvcf2 gave up at the record after the last that it delivered."""


def _environment() -> dict[str, str]:
    return os.environ | {"OPENBLAS_NUM_THREADS": "1"}


def decode(kind: str, content: Iterator[bytes], kept: Indices, request: Request) -> Frames:
    return _run(
        [*_COMMAND, kind, str(int(request.phase_sets)), str(int(not request.as_before))], content, kept, request.control
    )


def decode_pgen(path: Path, people: int, alleles: Indices, kept: Indices, control: Control) -> Frames:
    return _run([*_COMMAND, "pgen", str(path), str(people)], iter([alleles.astype("<i4").tobytes()]), kept, control)


def _run(command: list[str], content: Iterator[bytes], kept: Indices, control: Control) -> Frames:
    """Blocks of records: each one's ploidy (0 without GT), its site (for BCF), and its raw calls. The child is told
    the size of a block and how many people to keep, and is sent their places before the content."""
    people, content = len(kept), chain([kept.astype("<i4").tobytes()], content)
    child = subprocess.Popen(
        [*command, str(min(chunk_sites(people), max((1 << 24) // people, 1))), str(people)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=_environment(),
        pipesize=_PIPE_BYTES if _may_widen_pipes() else -1,
    )
    source, sink = cast(IO[bytes], child.stdout), cast(IO[bytes], child.stdin)
    failures: list[BaseException] = []
    finished, last_sign = threading.Event(), time.monotonic()

    def feed() -> None:
        nonlocal last_sign
        try:
            with suppress(BrokenPipeError), sink:
                for chunk in content:
                    sink.write(chunk)
                    last_sign = time.monotonic()
        except BaseException as error:  # raised again in the reading thread
            failures.append(error)

    def watch() -> None:
        while not finished.wait(0.2):
            if control.cancelled or time.monotonic() - last_sign > _STALL_SECONDS:
                child.kill()

    helpers = [threading.Thread(target=work, daemon=True) for work in (feed, watch)]
    for helper in helpers:
        helper.start()
    try:
        while (head := source.readline()).endswith(b"\n"):
            ploidies, sites = json.loads(head)
            raw = np.empty((len(ploidies), people, 3), np.int8)
            if raw.size and source.readinto(raw.data) < raw.size:  # type: ignore[attr-defined]
                break
            yield ploidies, sites, raw
            last_sign = time.monotonic()
        status = child.wait()
    finally:
        finished.set()
        child.kill()
        child.wait()
        source.close()
        for helper in helpers:
            helper.join()
    control.check()
    if failures:
        raise failures[0]
    if status:
        raise DecodeError("htslib cannot read one of its records. Check the file with bcftools view.")


def _may_widen_pipes() -> bool:
    """Whether the system allows wide pipes, on which the two processes wait for each other less often."""
    try:
        import fcntl

        ends = os.pipe()
        try:
            fcntl.fcntl(ends[0], fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        finally:
            for end in ends:
                os.close(end)
    except (ImportError, AttributeError, OSError):
        return False
    return True


def convert_to_bcf(source: Path, target: Path) -> None:
    child = subprocess.run([*_COMMAND, "convert", source, target], capture_output=True, env=_environment(), check=False)
    if child.returncode or not InputFile.of(target).has_bgzf_end():
        raise InputError("htslib could not write the BCF file. Check the free space, or write .vcf.gz instead.")
