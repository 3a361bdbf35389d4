"""Runs tasks on a Dask cluster. The cohort travels to its workers."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any

from genomator_core.support.control import Control
from genomator_core.support.errors import GenomatorError, InputError, excerpt
from genomator_core.support.workers import Result, Shared, Task

_CONNECT_SECONDS = 10
_WAIT_SECONDS = 30


def _run(function: Callable[[Shared, Task, Control], Result], parcel: "_Parcel", task: Task) -> Result:
    return function(parcel.content, task, Control())


class _Parcel:
    """Keeps Dask from taking a tuple or a dataclass apart."""

    def __init__(self, content: Any) -> None:
        self.content = content


class Dask:
    """Workers behind the scheduler at `address`. TLS is set through Dask's own configuration."""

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
            # Broadcast, so that the loss of a worker does not take the only copy with it.
            parcel = client.scatter(_Parcel(shared), broadcast=True, hash=False)
            ahead = 4 * sum(client.nthreads().values())
            running: deque[Any] = deque()
            for task in tasks:
                running.append(client.submit(_run, function, parcel, task, pure=False))
                if len(running) >= ahead:
                    yield self._result(running.popleft(), control)
            while running:
                yield self._result(running.popleft(), control)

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

    @staticmethod
    def _result(future: Any, control: Control) -> Any:
        while True:
            control.check()
            try:
                return future.result(timeout=0.2)
            except TimeoutError:
                continue
            except GenomatorError:
                raise
            except Exception as error:  # whatever a remote process died of
                raise GenomatorError(
                    f"The Dask cluster lost the work ({type(error).__name__}: {excerpt(error, 200)}). Check that "
                    "its workers are alive, have enough memory and run this version, then try again."
                ) from None
