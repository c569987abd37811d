"""Observers that end a search."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

from bnb.node import Status
from bnb.search import Search


@dataclass(frozen=True)
class TimeLimit:
    """Stop after so many seconds on the search's clock."""

    seconds: float

    def tick(self, search: Search) -> None:
        if search.clock.seconds() >= self.seconds:
            search.stop(Status.TIME_LIMIT)


@dataclass(frozen=True)
class NodeLimit:
    """Stop once so many nodes have been bounded."""

    nodes: int

    def next_node(self, search: Search) -> None:
        if search.nodes >= self.nodes:
            search.stop(Status.NODE_LIMIT)


@dataclass(frozen=True)
class Follower:
    """Stop a search that runs inside `main` when that should stop, or once it has done `most_work`."""

    main: Search
    most_work: float = inf

    def tick(self, search: Search) -> None:
        if self.main.should_stop() or (self.most_work < inf and search.work_done > self.most_work):
            search.stop(Status.INTERRUPTED)


@contextmanager
def stopping_on(search: Search, *signals: signal.Signals) -> Iterator[None]:
    """Inside this block, a signal ends the search at its next safe point.

    A second signal, or one that comes while Numba compiles, does not wait. Only the main thread gets signals.
    Any signal but Ctrl-C is raised again at the end of the block, so that a request to terminate is not lost.
    """
    received: set[int] = set()

    def interrupt(number: int, _: object) -> None:
        received.add(number)
        if search.status is Status.INTERRUPTED or search.clock.is_compiling:
            search.stop(Status.INTERRUPTED)
            raise KeyboardInterrupt
        search.stop(Status.INTERRUPTED)

    in_main_thread = threading.current_thread() is threading.main_thread()
    heeded = [number for number in signals if in_main_thread and signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        for pending in received - {signal.SIGINT}:
            signal.raise_signal(pending)
