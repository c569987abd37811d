"""Keep Python's garbage collector away from a large tree."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_full_collections() -> Iterator[None]:
    """Inside this block, only young objects are collected. A full collection takes seconds on a million nodes."""
    thresholds = gc.get_threshold()
    gc.collect(1)  # the last small search. A loop of those would otherwise never set off a collection that frees them
    gc.set_threshold(10_000, 10, 2**30)
    try:
        yield
    finally:
        gc.collect(0)  # or else the overdue full one would start at once, before the caller has the result
        gc.set_threshold(*thresholds)
