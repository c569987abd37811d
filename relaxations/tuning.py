"""The numbers that decide when a technique starts, and how much room it has. None can make an answer wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The soak lowers these, so that a tiny instance reaches what otherwise only a large search does."""

    patience: float = 1.0
    """Multiplies the work before the first turn of cuts and of the further bounds."""
    large: int = 600
    """Setups. With so many, no tree ends soon, and it pays to improve a plan part by part."""
    many_rows: int = 50
    """With so many linking rows a pivot is slow, and an LP is solved sooner as a network."""
    long: int = 50
    """Periods. Over so many, a tree is the product of the trees of its windows, which apply from half as many."""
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
