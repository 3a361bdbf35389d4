"""Runs tasks on a Dask cluster. The cohort travels to its workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError as CancelledFutureError
from typing import Any

from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InputError, excerpt
from genomator_core.support.workers import Result, Shared, Task

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 30
_MOST_LOSSES = 5  # running, with no result between


def _run(function: Callable[[Shared, Task, Control], Result], parcel: "_Parcel", task: Task) -> Result:
    return function(parcel.content, task, Control())


class _Parcel:
    """Keeps Dask from taking a tuple or a dataclass apart."""

    def __init__(self, content: Any) -> None:
        self.content = content


class _Session:
    """Dask soon drops spare copies of the cohort. If the last goes with its worker, it is sent again."""

    def __init__(self, client: Any, function: Callable[..., Any], shared: Any) -> None:
        self._client, self._function, self._shared, self._losses = client, function, shared, 0
        self.running: deque[tuple[Any, Any]] = deque()  # tasks and their futures
        self._send()

    def _send(self) -> None:
        self._parcel = self._client.scatter(_Parcel(self._shared), broadcast=True, hash=False, timeout=_WAIT_SECONDS)

    def submit(self, task: Any) -> None:
        try:
            future = self._client.submit(_run, self._function, self._parcel, task, pure=False)
        except CancelledFutureError:  # the cohort has just been lost, which `oldest` will find
            future = None
        self.running.append((task, future))

    def _start_again(self) -> None:
        if self._losses >= _MOST_LOSSES:
            raise CancelledFutureError("the cohort was lost again and again")
        unfinished, self._losses = [task for task, _ in self.running], self._losses + 1
        self._send()
        self.running.clear()
        for task in unfinished:
            self.submit(task)

    def _is_lost(self) -> bool:
        future = self.running[0][1]
        return future is None or future.cancelled() or (self._parcel.status != "finished" and not future.done())

    def oldest(self, control: Control) -> Any:
        """A worker can die at any step, even as its result is fetched or the cohort is sent, so each is tried again."""
        failed = False
        while True:
            control.check()
            try:
                if failed or self._is_lost():
                    self._start_again()
                    failed = False
                    continue
                future = self.running[0][1]
                result = future.result(timeout=_WAIT_SECONDS if future.done() else 0.2)
            except TimeoutError:
                continue
            except GenomatorError:
                raise
            except Exception as error:  # whatever a remote process died of
                if self._losses >= _MOST_LOSSES:
                    raise GenomatorError(
                        f"The Dask cluster lost the work ({type(error).__name__}: {excerpt(error, 200)}). Check that "
                        "its workers are alive, have enough memory and run this version, then try again."
                    ) from None
                failed = True
            else:
                self.running.popleft()
                self._losses = 0
                return result


class Dask:
    """A Dask cluster, to give as `workers`. The real genotypes travel to its workers.

    Args:
        address: The scheduler's. TLS is set through Dask's own configuration.

    Raises:
        GenomatorError: On use, if the extra `dask` is lacking or the cluster does not answer.

    Example:
        >>> import genomator_core as gt
        >>> workers = gt.Dask("tcp://127.0.0.1:8786")  # nothing is sent until it is used
        >>> workers.address
        'tcp://127.0.0.1:8786'
    """

    def __init__(self, address: str) -> None:
        self.address = address

    def map(
        self,
        function: Callable[[Shared, Task, Control], Result],
        shared: Shared,
        tasks: Iterable[Task],
        control: Control,
    ) -> Generator[Result, None, None]:
        with self._connect() as client:
            session = _Session(client, function, shared)
            ahead = 4 * sum(client.nthreads().values())
            for task in tasks:
                session.submit(task)
                if len(session.running) >= ahead:
                    yield session.oldest(control)
            while session.running:
                yield session.oldest(control)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs Dask. Install the extra: pip install ".[dask]".') from None
        client = None
        try:
            client = Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            if client is not None:
                client.close()
            raise InputError(
                f"No Dask scheduler with workers answers at {excerpt(self.address)} ({excerpt(error, 160)}). "
                "Check the address and start a worker, or leave the scheduler out to use this machine."
            ) from None
        return client
