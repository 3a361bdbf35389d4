"""What a command shows: results on standard output; progress and warnings on standard error."""

import json
import sys
import threading
from dataclasses import dataclass, field
from typing import Any

from tqdm import tqdm

from genomator_core.support.control import Control
from genomator_core.support.output import PRIVATE


@dataclass(frozen=True)
class Outcome:
    data: dict[str, Any]
    text: str
    warnings: tuple[str, ...] = field(default=())
    status: int = 0


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


class Console:
    def __init__(self, as_json: bool) -> None:
        self._as_json, self._lock = as_json, threading.Lock()
        self._bar: Any = None
        self.control = Control(self._show_progress)

    def _show_progress(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            if self._bar is None or (self._bar.desc, self._bar.total) != (stage, total):
                self.close_bar()
                live = sys.stderr.isatty()  # a log gets a bar only for long work, and seldom
                shape = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
                self._bar = tqdm(
                    desc=stage,
                    total=total,
                    leave=not live,
                    bar_format=shape,
                    delay=0.2 if live else 2,
                    mininterval=0.1 if live else 5,
                )
            self._bar.update(done - self._bar.n)

    def close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def warn(self, text: str) -> None:
        print(f"Warning: {printable(text)}", file=sys.stderr)

    def finish(self, outcome: Outcome) -> int:
        self.close_bar()
        for warning in outcome.warnings:
            self.warn(warning)
        if self._as_json:
            print(
                json.dumps({"private": PRIVATE} | outcome.data | {"warnings": list(outcome.warnings)}, allow_nan=False)
            )
        elif outcome.text:
            print(printable(outcome.text))
        return outcome.status

    def fail(self, message: str, status: int) -> int:
        self.close_bar()
        print(f"Error: {printable(message)}", file=sys.stderr)
        if self._as_json:
            print(json.dumps({"error": message}))
        return status
