"""`solve`: assemble a search from a preset, run it, and report."""

import gc
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from math import inf
from numbers import Real
from typing import Any

from bnb import Bounding, Branching, NodeLimit, Search, Selection, Status, TimeLimit
from bnb.clock import Clock
from bnb.limits import stopping_on
from bnb.trace import Trace, finite
from instances import InputError, Instance, first_overload
from instances.errors import shown
from instances.generators.arguments import check_whole
from lotbound import __version__
from lotbound.models import MODELS
from lotbound.presets import assemble
from lotbound.result import Result

DEFAULT_MEMORY_LIMIT = 1024  # MiB


def solve(
    instance: Instance,
    preset: str = "default",
    bounding: str | Bounding | None = None,
    selection: str | Selection | None = None,
    branching: str | Branching | None = None,
    gap: float = 1e-4,
    time_limit: float | None = None,
    node_limit: int | None = None,
    workers: int = 1,
    seed: int = 0,
    *,
    heuristics: Sequence[object] | None = None,
    fixing: bool | None = None,
    cuts: bool | None = None,
    observers: Sequence[object] = (),
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> Result:
    """Find a plan within the relative `gap` of the optimum, or the best one before a limit.

    `bounding`, `selection`, `branching` and each of `heuristics` take a built-in name, `"module:Class"`, or
    your own object (see `bnb.protocols`). They override the preset, as do `fixing` (whether a
    built-in bounding fixes quantities by their penalties) and `cuts` (whether `exact-dual` adds cuts).
    `observers` watch the search.

    `time_limit` is in seconds, without compiling. Near `memory_limit` MiB of open nodes the search goes
    depth-first. Ctrl-C ends it with the status `interrupted`. The same seed gives the same tree.

    >>> from lotbound import Clsp
    >>> solve(Clsp(demand=[[0, 20, 20]], holding_cost=1, setup_cost=30), branching="strong").plan.production
    array([[ 0., 40.,  0.]])
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected a model's data, not {shown(instance)}; lotbound.read opens a file")
    limits = checked_limits(gap, time_limit, node_limit, workers, seed, memory_limit)
    clock, trace, model = Clock(), Trace(), MODELS[instance.model]
    with clock.watching_compiler(), _without_full_collections():
        problem = model.problem(instance)
        strategy = assemble(model, preset, bounding, selection, branching, heuristics, fixing, cuts)
        stops: list[object] = [] if time_limit is None else [TimeLimit(time_limit)]
        stops += [] if node_limit is None else [NodeLimit(node_limit)]
        search = Search(
            problem,
            strategy.bounding,
            strategy.branching,
            strategy.selection,
            seeds=strategy.seeds,
            heuristics=strategy.heuristics,
            observers=[*stops, *strategy.observers, trace, *observers],
            gap=gap,
            max_open_nodes=strategy.share_memory(problem, memory_limit * 2**20),
            seed=int(seed),
            clock=clock,
        )
        with stopping_on(search, signal.SIGINT):
            search.run()
        return _report(instance, search, trace, strategy.settings | limits | {"version": __version__})


def checked_limits(
    gap: float,
    time_limit: float | None,
    node_limit: int | None,
    workers: int = 1,
    seed: int = 0,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> dict[str, Any]:
    """The numeric arguments of `solve` as JSON data, once they are known to make sense."""
    for name, value in (
        ("gap", gap),
        ("time_limit", 0 if time_limit is None else time_limit),
        ("memory_limit", memory_limit),
    ):
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and value >= 0 and (value < inf or name == "time_limit")):
            raise InputError(f"{name}: must be a finite number from 0, not {shown(value)}")
    check_whole("node_limit", 0 if node_limit is None else node_limit, 0)
    check_whole("seed", seed, 0)
    check_whole("workers", workers, 1)
    if workers > 1:
        raise InputError(f"workers: one search runs on one worker in this release, not on {workers}")
    return {
        "gap": float(gap),
        "time_limit": None if time_limit is None else finite(float(time_limit)),
        "node_limit": None if node_limit is None else int(node_limit),
        "workers": int(workers),
        "seed": int(seed),
        "memory_limit": float(memory_limit),
    }


@contextmanager
def _without_full_collections() -> Iterator[None]:
    """A full garbage collection visits every open node, and can outlast the slack on a time limit."""
    thresholds = gc.get_threshold()
    gc.set_threshold(10_000, 10, 2**30)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _report(instance: Instance, search: Search, trace: Trace, settings: dict[str, Any]) -> Result:
    incumbent = search.incumbent
    return Result(
        instance=instance,
        status=str(search.status),
        objective=finite(search.objective),
        bound=finite(search.bound),
        gap=finite(search.gap),
        root_bound=finite(search.root_bound),
        nodes=search.nodes,
        seconds=search.clock.seconds(),
        plan=incumbent.solution if incumbent else None,
        message=_message(instance, search),
        found_by=incumbent.source if incumbent else None,
        statistics=[asdict(usage) for usage in search.statistics],
        history=trace.entries,
        settings=settings,
    )


def _message(instance: Instance, search: Search) -> str:
    if search.status is Status.OPTIMAL:
        return f"The plan is proven to be within {100 * search.gap_limit:g}% of the optimum."
    if search.status is Status.INFEASIBLE:
        cause = first_overload(instance) or "the search ruled out every choice of setups"
        return f"No plan exists: {cause}."
    found = "with a plan that is not proven optimal" if search.incumbent else "before any plan was found"
    if not search.frontier:
        return f"The bounding could not close a node with every decision made, so the search ended {found}."
    cause = "It was interrupted" if search.status is Status.INTERRUPTED else f"The {search.status} was reached"
    return f"{cause.replace('_', ' ')} {found}."
