"""Background work for a page. A script run only watches it, so a new run can cancel it or pick it up."""

import threading
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import Future, wait
from typing import Any, Generic, TypeVar

from cachetools import LRUCache

from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError

Result = TypeVar("Result")
_DRAWING_SECONDS = 0.25  # left to a browser on the same machine, to draw what a job waited for
_CATCHING_UP_SECONDS = 0.2  # work kept from before is reported at once, and says nothing of the pace


class Pace:
    """A job's latest progress, and how long the rest of its stage should take at the pace so far."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.latest = ("", 0, 0)
        self._clock, self._began, self._mark = clock, 0.0, (0.0, 0)

    def note(self, stage: str, done: int, total: int) -> None:
        now = self._clock()
        if (stage, total) != self.latest[::2] or done < self.latest[1]:
            self._began = now
        if now - self._began < _CATCHING_UP_SECONDS:
            self._mark = now, done
        self.latest = stage, done, total

    @property
    def seconds_left(self) -> float | None:
        (since, before), (_, done, total) = self._mark, self.latest
        elapsed = self._clock() - since
        return elapsed * (total - done) / (done - before) if done > before and elapsed >= 1 else None


class Job(Generic[Result]):
    def __init__(self, work: Callable[[Control], Result], after: Sequence["Job[Any]"] = ()) -> None:
        """The work starts once the jobs `after` have ended, so as not to slow them."""
        self.future: Future[Result] = Future()
        # Kept apart from the job: a reference cycle would hold a dropped result until the collector ran.
        self.pace = Pace()
        self.control = Control(self.pace.note)
        earlier = [job.future for job in after]
        threading.Thread(target=self._run, args=(work, earlier), daemon=True, name="genomator-job").start()

    @property
    def progress(self) -> tuple[str, int, int]:
        return self.pace.latest

    def _run(self, work: Callable[[Control], Result], earlier: list[Future[Any]]) -> None:
        try:
            if not all(future.done() for future in earlier):
                while wait(earlier, 0.1).not_done:
                    self.control.check()
                time.sleep(_DRAWING_SECONDS)
            earlier.clear()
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

    def start(self, key: Hashable, work: Callable[[Control], Result], after: Sequence[Job[Any]] = ()) -> Job[Result]:
        with self._lock:
            job: Job[Result] | None = self._jobs.get(key)
            if job is None or job.control.cancelled:
                job = self._jobs[key] = Job(work, after)
                self._running = {other for other in self._running if not other.done} | {job}
            return job

    def result(self, key: Hashable) -> Any:
        """None unless the job has succeeded."""
        with self._lock:
            job = self._jobs.get(key)
            return job.future.result() if job and job.succeeded else None

    def cancel_all_but(self, wanted: Iterable[Job[Any]] = ()) -> None:
        with self._lock:
            for job in self._running - set(wanted):
                job.cancel()
