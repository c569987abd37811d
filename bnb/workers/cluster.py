"""Lanes on a Dask cluster. Whatever becomes of the cluster, no call here keeps the leader waiting."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from bnb.workers.losses import WorkerLostError

_CONNECTING, _CLOSING = 10, 2  # seconds
_Call = tuple[Future[Any], Callable[..., Any], tuple[Any, ...], dict[str, Any]]


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A `distributed.Client`. Leaving the block is quick and quiet, also if the scheduler is gone."""
    from distributed import Client

    client = Client(scheduler, timeout=_CONNECTING, set_as_default=False)
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=_CLOSING)


class DaskLane(Executor):
    """Sends its tasks to the cluster's worker number `rank`, and moves on to another if that one leaves.

    A thread of its own talks to the cluster. It sends one task at a time, so a worker with several threads never
    runs two of a lane's at once. A task that the cluster cannot see through fails with `WorkerLostError`.
    """

    def __init__(self, client: Any, rank: int) -> None:
        self._client, self._rank, self._address = client, rank, ""
        self._calls: SimpleQueue[_Call | None] = SimpleQueue()
        self.last: Future[Any] | None = None
        threading.Thread(target=self._serve, daemon=True).start()  # a pool's thread would hold up Python's exit

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        self.last = future = Future[Any]()
        self._calls.put((future, function, arguments, options))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._calls.put(None)

    def _serve(self) -> None:
        for future, *call in iter(self._calls.get, None):
            try:
                future.set_result(self._run(*call))
            except BaseException as error:
                future.set_exception(error)

    def _run(self, function: Any, arguments: Any, options: Any) -> Any:
        remote = None
        try:
            place = self._place()
            remote = self._client.submit(function, *arguments, pure=False, **place, **options)
            return remote.result()
        except BaseException as error:
            if remote is not None and remote.status == "error":  # the task's own exception
                raise
            raise WorkerLostError(f"the cluster is out of reach ({type(error).__name__})") from error

    def _place(self) -> dict[str, Any]:
        """With no worker at all, the task waits for the next one that joins."""
        addresses = sorted(self._client.nthreads())
        if addresses and self._address not in addresses:
            self._address = addresses[self._rank % len(addresses)]
        return {"workers": [self._address], "allow_other_workers": True} if self._address else {}
