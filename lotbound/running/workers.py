"""Processes for one search."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec

from bnb.workers import Team
from bnb.workers.executors import open_lanes
from instances.errors import InputError, shown
from lotbound.running.factory import SearchFactory


@contextmanager
def connecting(scheduler: str | None) -> Iterator[None]:
    """Inside this block, a cluster that cannot be reached is bad input."""
    if scheduler is not None and find_spec("distributed") is None:
        raise InputError("scheduler: Dask is not installed; in a checkout, run: pip install '.[dask]'")
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {shown(scheduler)}: cannot connect: {error}") from None


def make_team(stack: ExitStack, factory: SearchFactory, workers: int, scheduler: str | None) -> Team | None:
    """Helpers that live as long as `stack`. The calling process is one of the `workers`."""
    if workers == 1 and scheduler is None:
        return None
    import cloudpickle

    try:
        pickled = cloudpickle.dumps(factory)
    except Exception as error:
        raise InputError(f"workers: a plug-in cannot be sent to another process: {error}") from None
    with connecting(scheduler):
        lanes = stack.enter_context(open_lanes(workers - 1 or None, scheduler))
    return Team(lanes, pickled)
