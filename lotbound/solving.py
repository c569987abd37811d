"""`solve`: assemble a search from a preset, run it, and report."""

import os
import signal
from collections.abc import Sequence
from contextlib import ExitStack
from math import inf
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from bnb import Bounding, Branching, NodeLimit, Problem, Selection, TimeLimit
from bnb.clock import Clock
from bnb.limits import stopping_on
from bnb.record.trace import Trace, finite
from instances import InputError, Instance
from instances.errors import shown
from instances.files.disk import PathLike, check_outputs
from instances.generators.arguments import check_amount, check_whole
from lotbound.first_run.all_cores import compiling_on_all_cores
from lotbound.first_run.plain_python import interpreting_at_first
from lotbound.result import Result
from lotbound.running.factory import SearchFactory
from lotbound.running.files import open_search_files
from lotbound.running.garbage import without_full_collections
from lotbound.running.known_plans import PlanSource
from lotbound.running.overloaded import for_overloaded
from lotbound.running.reporting import explained, report
from lotbound.running.subjects import subject_of
from lotbound.running.workers import make_team
from lotbound.version import __version__
from relaxations.shortcuts import Shortcut, without_shortcuts

DEFAULT_MEMORY_LIMIT = 1024  # MiB
_MOST_WORKERS = 256


@interpreting_at_first
def solve(
    instance: Instance | Problem,
    preset: str = "default",
    bounding: str | Bounding | None = None,
    selection: str | Selection | None = None,
    branching: str | Branching | Sequence[str | Branching] | None = None,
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
    tree: PathLike | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float = 30.0,
    scheduler: str | None = None,
    blocks: str | None = None,
    start: PlanSource | ArrayLike | None = None,
    proof: PathLike | None = None,
    subtrees: bool | None = None,
    extra_bounds: bool | Sequence[object] | None = None,
    debug_plan: PlanSource | ArrayLike | None = None,
    explain: bool = True,
) -> Result:
    """Find a plan within the relative `gap` of the optimum, or the best one before a limit.

    `instance` is a model's data, a `relaxations.Decomposition`, or any `bnb.Problem` with a `bounding` of its own. For
    the last two, the answer is `result.solution`, and what needs a lot-sizing model is refused by name.

    `bounding`, `selection`, `branching` and each of `heuristics` take a built-in name, `"module:Class"`, or
    your own object (see `bnb.protocols`). They override the preset, as do `fixing` (whether a
    built-in bounding fixes quantities by their penalties), `cuts` (whether `exact-dual` adds cuts) and `blocks`
    (whether an item's block is `"uncapacitated"`, `"capacitated"`, or chosen by `"auto"`).
    A name may carry arguments, as in `"subgradient(steps=50)"`. A list of branching rules is a `bnb.Chain`.
    `subtrees` says whether `exact-dual` closes small subtrees in compiled code; by default, only under `look-ahead`.
    `extra_bounds` adds bounds by periods, windows and the network; the default does, unless a `bounding` is named.
    It may also be a list of their names, `periods`, `windows` and `network-start`, and of your own (see `bnb.Task`).
    `observers` watch the search.

    `start` is a result, a plan or the path of a result file. Its plan is checked, and is then the first incumbent.
    `debug_plan` is given in the same way. The first bound, fixing or cut that excludes that plan, while it is better
    than the incumbent, raises `bnb.SolutionExcludedError`.

    A proof of the bound is written to the file `proof`, for `lotbound.verify`. What it cannot hold then stays off, and
    is named in `settings["off_for_proof"]`.

    If there is no plan, further searches look for a `conflict` among the limits, unless `explain` is false. They keep
    within the time limit, and are not counted in the result's seconds and nodes.

    `time_limit` is in seconds, without compiling. Near `memory_limit` MiB of open nodes the search goes
    depth-first. Ctrl-C ends it with the status `interrupted`. With one worker, a seed decides the tree.

    Every node is written to the file `tree`. The search is saved to the file `checkpoint`, and goes on from it if
    it exists; the limits then count from there. `workers` processes share the search: this one, and others here
    or on the Dask cluster at `scheduler` (where 1 means all of its workers).

    >>> from lotbound import Clsp
    >>> solve(Clsp(demand=[[0, 20, 20]], holding_cost=1, setup_cost=30), branching="strong").plan.production
    array([[ 0., 40.,  0.]])
    """
    subject = subject_of(instance)
    limits = checked_limits(gap, time_limit, node_limit, workers, seed, memory_limit)
    check_amount("checkpoint_interval", checkpoint_interval)
    first_plan, first_cost = subject.known(start, "start")
    watched_plan, watched_cost = subject.known(debug_plan, "debug_plan")
    if watched_plan is not None and (workers > 1 or scheduler is not None or checkpoint is not None):
        raise InputError(
            "debug_plan: it follows the plan from the root in one process, so use no workers or checkpoint"
        )
    for source in (start, debug_plan):
        if isinstance(source, str | os.PathLike):
            check_outputs(source, checkpoint, tree, proof)
    choices: dict[str, Any] = {"preset": preset, "bounding": bounding, "selection": selection, "branching": branching}
    choices |= {"heuristics": heuristics, "fixing": fixing, "cuts": cuts, "blocks": blocks, "subtrees": subtrees}
    choices |= {"extra_bounds": extra_bounds}
    factory = SearchFactory(instance, choices, gap, int(seed), memory_limit * 2**20 / workers, proof is not None)
    with without_full_collections(), compiling_on_all_cores(factory, workers), ExitStack() as stack:
        strategy, trace = factory.strategy(), Trace()
        settings = (
            strategy.settings | limits | {"start": first_cost, "debug_plan": watched_cost, "version": __version__}
        )
        files = stack.enter_context(open_search_files(instance, checkpoint, checkpoint_interval, tree, settings, proof))
        if first_plan is None and proof is None and subject.overload():  # nothing is left to limit or share
            strategy, time_limit, node_limit, workers, scheduler = for_overloaded(strategy), None, None, 1, None
        team, saved, clock = make_team(stack, factory, workers, scheduler), files.checkpoint, Clock()
        stops: list[object] = [] if time_limit is None else [TimeLimit(time_limit + (saved.seconds if saved else 0))]
        stops += [] if node_limit is None else [NodeLimit(node_limit + (saved.nodes if saved else 0))]
        with clock.watching_compiler():
            watchers = [*stops, *filter(None, (*files, team)), trace, *observers]
            watchers += [] if watched_plan is None else [subject.watcher(watched_plan)]
            with without_shortcuts(
                Shortcut(0) if watched_plan is None else Shortcut.SYMMETRY
            ):  # it keeps mirror images
                search = factory.search(strategy, watchers, clock, start=first_plan)
            with stopping_on(search, signal.SIGINT, *[signal.SIGTERM] * any(files)):
                search.run()
            usages = [*search.statistics, *([team.usage] if team else [])]
            warnings = files.warnings() + (team.warnings if team else [])
            claim = files.prover.claim if files.prover else None
            result = report(subject, search, usages, trace.entries, settings, warnings, claim)
            if explain and result.status == "infeasible" and isinstance(instance, Instance) and not subject.overload():
                return explained(
                    result, search, min((stop.seconds for stop in stops if isinstance(stop, TimeLimit)), default=inf)
                )
            return result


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
    if workers > _MOST_WORKERS:
        raise InputError(f"workers: {workers} are past the limit of {_MOST_WORKERS}")
    return {
        "gap": float(gap),
        "time_limit": None if time_limit is None else finite(float(time_limit)),
        "node_limit": None if node_limit is None else int(node_limit),
        "workers": int(workers),
        "seed": int(seed),
        "memory_limit": float(memory_limit),
    }
