"""The seam between independent tasks and what runs them."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeVar

from genomator_core.support.control import Control
from genomator_core.support.errors import require_range

MAX_THREADS = 256

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


def cores() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


class Workers(Protocol):
    def map(
        self,
        function: Callable[[Shared, Task, Control], Result],
        shared: Shared,
        tasks: Iterable[Task],
        control: Control,
    ) -> Generator[Result, None, None]:
        """Yield `function(shared, task, control)` for each task, in order."""


class Threads:
    """Runs tasks on this machine: on `count` threads, by default one to a core."""

    def __init__(self, count: int | None = None) -> None:
        if count is None:
            count = min(cores(), MAX_THREADS)
        require_range("The number of workers", count, 1, MAX_THREADS, whole=True)
        self.count = count

    def map(
        self,
        function: Callable[[Shared, Task, Control], Result],
        shared: Shared,
        tasks: Iterable[Task],
        control: Control,
    ) -> Generator[Result, None, None]:
        if self.count == 1:
            for task in tasks:
                control.check()
                yield function(shared, task, control.silent())
            return
        # The tasks' own flag: an error or Ctrl-C here stops them without cancelling the caller.
        inner = Control()
        running: deque[Future[Result]] = deque()

        def oldest() -> Result:
            future = running.popleft()
            while True:
                control.check()
                try:
                    return future.result(timeout=0.02)
                except TimeoutError:
                    if future.done():
                        return future.result()

        with ThreadPoolExecutor(self.count, "genomator") as pool:
            try:
                for task in tasks:
                    running.append(pool.submit(function, shared, task, inner))
                    if len(running) >= 4 * self.count:  # bounds the results held in memory
                        yield oldest()
                while running:
                    yield oldest()
            finally:
                inner.cancel()
                pool.shutdown(cancel_futures=True)


def as_workers(workers: int | Workers | None) -> Workers:
    return Threads(workers) if workers is None or isinstance(workers, int) else workers


def on_this_machine(workers: Workers) -> Threads:
    """For work whose results must stay where they are."""
    return workers if isinstance(workers, Threads) else Threads()
