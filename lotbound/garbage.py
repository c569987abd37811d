"""Keep Python's garbage collector away from a large tree."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_full_collections() -> Iterator[None]:
    """A full collection visits every node, and takes seconds on a million."""
    thresholds = gc.get_threshold()
    gc.set_threshold(10_000, 10, 2**30)
    try:
        yield
    finally:
        gc.collect(0)  # or else the overdue full one would start at once, before the caller has the result
        gc.set_threshold(*thresholds)
