"""Where work runs: local processes or a Dask cluster, behind `concurrent.futures`.

Both run a task again if its worker is lost, and raise `WorkerLostError` for one that loses every worker it gets.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from typing import Any

from bnb.workers.cluster import DaskLane, connected
from bnb.workers.losses import WorkerLostError, is_worker_lost

__all__ = ["LocalProcesses", "WorkerLostError", "is_worker_lost", "open_executor", "open_lanes"]

_ATTEMPTS = 3
_ENVIRONMENT = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}  # loky would take a growing tree for a leak, and restart


class LocalProcesses(Executor):
    """A process pool in which one task's crash touches no other.

    A pool of the standard library fails all of its tasks when one process dies, so each process here is a
    pool of its own. They are loky's, which can send classes that a script or a notebook has defined.
    """

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._pools: dict[int, Any] = {}
        self._lock = threading.Lock()
        self._is_closed = False
        self._lifeline = Pipe(duplex=False)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return self._threads.submit(self._run, function, arguments, options)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, running tasks are killed too."""
        self._threads.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        with self._lock:
            self._is_closed = True
        for pool in list(self._pools.values()):
            pool.shutdown(wait=wait, kill_workers=cancel_futures)

    def _run(self, function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        from loky import ProcessPoolExecutor

        lane = threading.get_ident()
        for _ in range(_ATTEMPTS):
            try:
                with self._lock:
                    if self._is_closed:
                        break
                    if lane not in self._pools:
                        self._pools[lane] = ProcessPoolExecutor(
                            1, initializer=_serve, initargs=(self._lifeline[0],), env=_ENVIRONMENT
                        )
                    future = self._pools[lane].submit(function, *arguments, **options)
                return future.result()
            except BrokenExecutor:
                self._pools.pop(lane).shutdown(wait=False)
        raise WorkerLostError(f"its process died {_ATTEMPTS} times")


def _serve(lifeline: Any) -> None:
    """In a new worker: leave Ctrl-C to the parent, and do not outlive it.

    Only the parent holds the other end of the pipe `lifeline`, which every system closes when a process dies.
    `os.getppid` would not do, since it never changes on Windows.
    """

    def follow() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def open_executor(workers: int, scheduler: str | None = None) -> Iterator[Executor]:
    """So many local processes, or the Dask cluster at the address `scheduler`. Leaving ends what still runs."""
    if scheduler is None:
        executor = LocalProcesses(workers)
        try:
            yield executor
        finally:
            executor.shutdown(cancel_futures=True)
    else:
        with connected(scheduler) as client:
            yield client.get_executor(pure=False)


@contextmanager
def open_lanes(count: int | None, scheduler: str | None = None) -> Iterator[list[Executor]]:
    """Executors that each keep to one process while it lives. On a cluster, `None` asks for one per worker."""
    with ExitStack() as stack:
        if scheduler is None:
            yield [stack.enter_context(open_executor(1)) for _ in range(count or 0)]
        else:
            client = stack.enter_context(connected(scheduler))
            ranks = range(count or len(client.nthreads()) or 1)
            lanes = [stack.enter_context(DaskLane(client, rank)) for rank in ranks]
            yield list(lanes)
            wait([lane.last for lane in lanes if lane.last], timeout=0.7)
