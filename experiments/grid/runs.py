"""One run: an instance, a strategy and a seed in, one tidy row out."""

import platform
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.metadata import version
from math import inf
from traceback import walk_tb
from typing import Any

import lotbound
from bnb.tracing.sources import is_built_in, is_installed
from experiments.grid.peers import Limits
from experiments.grid.strategies import Strategy
from experiments.grid.verifying import solve_and_verify
from instances import Plan
from lotbound.errata import doubt_about
from lotbound.running.subjects import subject_of

FAILED = ("error", "crashed")
_ROUNDING = 1e-9  # of a gap

Gauge = Callable[["lotbound.Result", Mapping[str, Any]], dict[str, float]]
"""Takes further figures from a run's result, and from the arguments of `lotbound.solve` as the run has left them."""

_WARM: set[str] = set()


@dataclass(frozen=True)
class Job:
    """A run to do. `key` is the same whenever the run would be."""

    key: str
    name: str
    instance: Any
    strategy: Strategy
    seed: int
    limits: Limits
    start: Any = None
    gauge: Gauge | None = None
    verifies: bool = False
    classes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """One row. `status` is a result's, or `error` if the run raised, or `crashed` if it lost its workers. It is
    `gap_open` if a rival called its plan optimal, though its own bound was not within the gap.

    `nodes`, `total_nodes` and `probes` are the result's. A run that was saved before the last two were counted has
    `None` for them, and so has a rival for `probes`. `start_objective` is the cost of the plan that it began from.
    """

    instance: str
    model: str
    items: int
    machines: int
    periods: int
    strategy: str
    seed: int
    status: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    root_bound: float | None = None
    nodes: int | None = None
    seconds: float | None = None
    primal_dual_integral: float | None = None
    message: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    history: list[Any] = field(default_factory=list, repr=False)
    key: str = field(default="", repr=False)
    total_nodes: int | None = None
    probes: int | None = None
    start_objective: float | None = None
    primal_integral: float | None = None
    """The area under the incumbent's distance from the best plan that any run of the comparison found."""
    figures: dict[str, float] = field(default_factory=dict, repr=False)
    """What the job's gauge has measured."""
    verified: bool | None = None
    """Whether the checker has accepted its proof, if it was to write one. If not, `message` says why."""
    proved_bound: float | None = None
    proof_bytes: int | None = None
    verify_seconds: float | None = None
    classes: dict[str, str] = field(default_factory=dict)
    """The family that made its instance, and that family's arguments but for the seed."""

    def effort(self, measure: str) -> float:
        """What strategies are compared by: `seconds`, `nodes` with those of compiled subtrees, or `nodes + probes`."""
        nodes = (self.nodes or 0) if self.total_nodes is None else self.total_nodes
        return {"seconds": self.seconds or 0.0, "nodes": nodes, "nodes + probes": nodes + (self.probes or 0)}[measure]

    @property
    def is_solved(self) -> bool:
        """Whether it ended with a proof. A rival's word is not enough: its bound and plan must be within the gap."""
        if self.status == "optimal" and "solver" in self.settings:
            return self.gap is not None and self.gap <= (self.settings.get("gap") or 0.0) + _ROUNDING
        return self.status in ("optimal", "infeasible")

    @property
    def warning(self) -> str:
        """Why it should be run again, if the version that made it is known to go wrong on its model; else empty."""
        release, is_ours = self.versions.get("lotbound"), "solver" not in self.settings
        doubt = doubt_about(self.model, release) if release and is_ours and self.status not in FAILED else None
        return f"{doubt}; run it again" if doubt else ""


def perform(job: Job) -> Run:
    """Do `job`. An exception becomes a row."""
    return perform_with_plan(job)[0]


def perform_with_plan(job: Job) -> tuple[Run, Plan | None]:
    """The row, and the plan of a run of ours."""
    try:
        return (_rival(job), None) if job.strategy.peer else _ours(job)
    except (Exception, SystemExit) as error:
        return row_of(job, "error", message=f"{type(error).__name__}: {error}{_users_line(error)}"), None


def _users_line(error: BaseException) -> str:
    """The innermost place in the user's own code, since a run in another process shows no traceback."""
    for frame, line in reversed(list(walk_tb(error.__traceback__))):
        module = frame.f_globals.get("__name__") or "__main__"
        if not (is_built_in(module) or is_installed(module)):
            return f" (line {line} of {module}, in {frame.f_code.co_name})"
    return ""


def row_of(job: Job, status: str, **figures: Any) -> Run:
    figures = {"settings": job.limits._asdict(), "versions": versions()} | figures
    subject = subject_of(job.instance)
    figures |= {"settings": figures["settings"] | {"strategy": job.strategy.in_words()}, "classes": job.classes}
    figures["start_objective"] = None if job.start is None else subject.cost(job.start)
    return Run(job.name, subject.model, *subject.shape, job.strategy.label, job.seed, status, key=job.key, **figures)


def _ours(job: Job) -> tuple[Run, Plan | None]:
    if (model := subject_of(job.instance).model) not in _WARM and model != "own":
        # The first solve in a process spends some 10 ms on imports, which is more than many runs take.
        _WARM.add(model)
        lotbound.solve(job.instance, time_limit=0.1, node_limit=30, explain=False)
    options = deepcopy(dict(job.strategy.options))  # so that no run sees what another left in a plug-in
    solve = partial(lotbound.solve, job.instance, seed=job.seed, start=job.start, **options, **job.limits._asdict())
    solve = partial(solve, explain=False)
    result, verdict = solve_and_verify(solve) if job.verifies else (solve(), {})
    if result.status == "interrupted":
        return row_of(job, "error", message=result.message), None
    kept = ("objective", "bound", "gap", "root_bound", "nodes", "total_nodes", "probes", "seconds", "settings")
    figures = {name: getattr(result, name) for name in kept} | verdict
    figures["primal_dual_integral"] = primal_dual_integral(result.history)
    figures["figures"] = job.gauge(result, options) if job.gauge else {}
    return row_of(job, result.status, history=[list(entry) for entry in result.history], **figures), result.plan


def _rival(job: Job) -> Run:
    assert job.strategy.peer
    figures = job.strategy.peer.solve(job.instance, job.limits, job.seed, job.start)._asdict()
    figures["total_nodes"] = figures["nodes"]
    figures["history"] = [[seconds, None, cost, None] for seconds, cost in figures.pop("incumbents")]
    objective, bound = figures["objective"], figures["bound"]
    if objective is not None and bound is not None:
        figures["gap"] = max(objective - bound, 0.0) / abs(objective) if objective else None if bound < 0 else 0.0
    solver, _, release = figures.pop("version").partition(" ")
    formulation = "facility-location" if job.strategy.peer.facility_location else "textbook"
    settings = job.limits._asdict() | {"solver": solver, "formulation": formulation, "threads": 1}
    run = row_of(job, figures.pop("status"), settings=settings, versions=versions() | {solver: release}, **figures)
    if run.status == "optimal" and not run.is_solved:
        return replace(run, status="gap_open", message=f"{solver} stopped at its own tolerance, short of the gap")
    return run


def primal_dual_integral(history: Sequence[Sequence[Any]]) -> float:
    """The area under the gap, in seconds (Berthold 2013). The gap is 1 until there is a plan and a bound.

    >>> primal_dual_integral([(1, 0, 100, None), (2, 1, 100, 75), (6, 9, 80, 80)])
    3.0
    """
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, _, objective, bound in history:
        area, since = area + gap * (seconds - since), seconds
        if objective is not None and bound is not None:
            gap = min((objective - bound) / (max(abs(objective), abs(bound)) or 1.0), 1.0)
    return area


def primal_integral(history: Sequence[Sequence[Any]], best: float, seconds: float) -> float:
    """The area under the incumbent's relative distance from the cost `best`, until `seconds` (Berthold 2013).

    The distance is 1 until there is a plan.

    >>> primal_integral([(1, 0, 100, None), (5, 1, 75, 70)], best=75, seconds=9)
    2.0
    """
    area, since, distance = 0.0, 0.0, 1.0
    for found_at, _, objective, _ in history:
        if objective is not None:
            found_at = min(found_at, seconds)
            area, since = area + distance * (found_at - since), found_at
            distance = min(max(objective - best, 0.0) / (max(abs(objective), abs(best)) or 1.0), distance)
    return area + distance * (seconds - since)


def with_primal_integrals(runs: Sequence[Run]) -> list[Run]:
    """`runs`, each with its primal integral against the best plan that any of them found for its instance."""
    best: dict[str, float] = {}
    for run in runs:
        if run.objective is not None:
            best[run.instance] = min(run.objective, best.get(run.instance, inf))

    def integral(run: Run) -> float | None:
        is_traced = run.history or run.objective is None  # a rival's run of release 0.1.0 has no history
        if run.instance not in best or run.seconds is None or not is_traced:
            return None
        return primal_integral(run.history, best[run.instance], run.seconds)

    return [replace(run, primal_integral=integral(run)) for run in runs]


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba")}
    return {"lotbound": lotbound.__version__, "python": platform.python_version()} | libraries
