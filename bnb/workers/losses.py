"""Tell a lost worker from a task that failed."""

from concurrent.futures import BrokenExecutor


class WorkerLostError(RuntimeError):
    """The process that ran a task died, or cannot be reached."""


def is_worker_lost(error: BaseException) -> bool:
    """Whether a task failed because its worker died, and not by an exception of its own."""
    return isinstance(error, WorkerLostError | BrokenExecutor) or type(error).__name__ == "KilledWorker"
