"""Background work for a page. A script run only watches it, so a new run can cancel it or pick it up."""

import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from cachetools import LRUCache

from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError

Result = TypeVar("Result")


class Job(Generic[Result]):
    def __init__(self, work: Callable[[Control], Result]) -> None:
        self.future: Future[Result] = Future()
        # Kept apart from the job: a reference cycle would hold a dropped result until the collector ran.
        self._latest = deque([("", 0, 0)], maxlen=1)
        note = self._latest.append
        self.control = Control(lambda stage, done, total: note((stage, done, total)))
        threading.Thread(target=self._run, args=(work,), daemon=True, name="genomator-job").start()

    @property
    def progress(self) -> tuple[str, int, int]:
        return self._latest[-1]

    def _run(self, work: Callable[[Control], Result]) -> None:
        try:
            self.future.set_result(work(self.control))
        except Exception as error:  # shown by whoever watches; its traceback would keep the job's data alive
            self.future.set_exception(error.with_traceback(None) if isinstance(error, GenomatorError) else error)

    @property
    def done(self) -> bool:
        return self.future.done()

    @property
    def succeeded(self) -> bool:
        return self.done and self.future.exception() is None

    def cancel(self) -> None:
        if not self.done:
            self.control.cancel()


class Jobs:
    """Jobs by key: a finished one is a cached result. The least recently used make way."""

    def __init__(self, size: int) -> None:
        self._jobs: LRUCache[Hashable, Job[Any]] = LRUCache(size)
        self._running: set[Job[Any]] = set()
        self._lock = threading.Lock()  # an interrupted script run can overlap the next

    def start(self, key: Hashable, work: Callable[[Control], Result]) -> Job[Result]:
        with self._lock:
            job: Job[Result] | None = self._jobs.get(key)
            if job is None or job.control.cancelled:
                job = self._jobs[key] = Job(work)
                self._running = {other for other in self._running if not other.done} | {job}
            return job

    def cancel_all_but(self, wanted: Iterable[Job[Any]] = ()) -> None:
        with self._lock:
            for job in self._running - set(wanted):
                job.cancel()
