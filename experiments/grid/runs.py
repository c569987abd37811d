"""One run: an instance, a strategy and a seed in, one tidy row out."""

import platform
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

import lotbound
from experiments.grid.peers import Limits
from experiments.grid.strategies import Strategy
from instances import Instance
from lotbound.errata import doubt_about

FAILED = ("error", "crashed")

_WARM: set[str] = set()


@dataclass(frozen=True)
class Job:
    """A run to do. `key` is the same whenever the run would be."""

    key: str
    name: str
    instance: Instance
    strategy: Strategy
    seed: int
    limits: Limits


@dataclass(frozen=True)
class Run:
    """One row. `status` is a result's, or `error` if the run raised, or `crashed` if it lost its workers."""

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

    @property
    def is_solved(self) -> bool:
        """Whether it ended with a proof."""
        return self.status in ("optimal", "infeasible")

    @property
    def warning(self) -> str:
        """Why it should be run again, if the version that made it is known to go wrong on its model; else empty."""
        release, is_ours = self.versions.get("lotbound"), "solver" not in self.settings
        doubt = doubt_about(self.model, release) if release and is_ours and self.status not in FAILED else None
        return f"{doubt}; run it again" if doubt else ""


def perform(job: Job) -> Run:
    """Do `job`. An exception becomes a row."""
    try:
        return _rival(job) if job.strategy.peer else _ours(job)
    except (Exception, SystemExit) as error:
        return row_of(job, "error", message=f"{type(error).__name__}: {error}")


def row_of(job: Job, status: str, **figures: Any) -> Run:
    figures = {"settings": job.limits._asdict(), "versions": _versions()} | figures
    instance = job.instance
    return Run(job.name, instance.model, *instance.shape, job.strategy.label, job.seed, status, key=job.key, **figures)


def _ours(job: Job) -> Run:
    if job.instance.model not in _WARM:
        # The first solve in a process spends some 10 ms on imports, which is more than many runs take.
        _WARM.add(job.instance.model)
        lotbound.solve(job.instance, time_limit=0.1, node_limit=30)
    options = deepcopy(dict(job.strategy.options))  # so that no run sees what another left in a plug-in
    result = lotbound.solve(job.instance, seed=job.seed, **options, **job.limits._asdict())
    if result.status == "interrupted":
        return row_of(job, "error", message=result.message)
    kept = ("objective", "bound", "gap", "root_bound", "nodes", "seconds", "settings")
    figures = {name: getattr(result, name) for name in kept}
    figures["primal_dual_integral"] = primal_dual_integral(result.history)
    return row_of(job, result.status, history=[list(entry) for entry in result.history], **figures)


def _rival(job: Job) -> Run:
    assert job.strategy.peer
    figures = job.strategy.peer.solve(job.instance, job.limits, job.seed)._asdict()
    objective, bound = figures["objective"], figures["bound"]
    if objective is not None and bound is not None:
        figures["gap"] = max(objective - bound, 0.0) / abs(objective) if objective else 0.0
    solver, _, release = figures.pop("version").partition(" ")
    formulation = "facility-location" if job.strategy.peer.facility_location else "textbook"
    settings = job.limits._asdict() | {"solver": solver, "formulation": formulation, "threads": 1}
    return row_of(job, figures.pop("status"), settings=settings, versions=_versions() | {solver: release}, **figures)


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


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "numba")}
    return {"lotbound": lotbound.__version__, "python": platform.python_version()} | libraries
