"""The executors of `bnb.workers.executors`, under their first import path."""

from bnb.workers.executors import LocalProcesses, WorkerLostError, is_worker_lost, open_executor, open_lanes

__all__ = ["LocalProcesses", "WorkerLostError", "is_worker_lost", "open_executor", "open_lanes"]
