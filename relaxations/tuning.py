"""The numbers that decide when a technique starts, and how much room it has. None can make an answer wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The soak lowers these, so that a tiny instance reaches what otherwise only a large search does."""

    patience: float = 1.0
    """Multiplies the work after which cuts and the further bounds start."""
    largeness: float = 1.0
    """Multiplies the size from which windows, the network start and network leaves apply."""
    most_pieces: int = 2**13
    """Of one curve of the capacitated block. An item that outgrows this falls back on a weaker block."""
    most_states: int = 2**22
    """Of an item's table of batches. An item with more has lots of any size in its block."""


_DEFAULT = Tuning()
tuning = ContextVar("tuning", default=_DEFAULT)


@contextmanager
def tuned(numbers: Tuning) -> Iterator[None]:
    """A search that is made and run inside this block goes by these `numbers`."""
    token = tuning.set(numbers)
    try:
        yield
    finally:
        tuning.reset(token)
