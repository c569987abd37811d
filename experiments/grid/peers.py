"""HiGHS and SCIP as rivals, on one thread. They never solve anything for the product."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from math import inf, isfinite
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from experiments.grid.own_mip import mip_of
from instances import InputError, Instance, Plan
from instances.formulations import Mip, formulate


class Limits(NamedTuple):
    """When a run stops."""

    gap: float = 1e-4
    time_limit: float | None = None
    node_limit: int | None = None


class Answer(NamedTuple):
    """What a rival reports. `seconds` covers its solve call alone, not the building of the model."""

    status: str
    objective: float | None
    bound: float | None
    nodes: int
    seconds: float
    version: str
    primal_dual_integral: float
    root_bound: float | None = None
    incumbents: Sequence[tuple[float, float]] = ()
    """The seconds at which each new best plan was found, and its cost."""


Start = dict[int, float]
"""The value of each setup's column in a known plan. The solver works out the rest."""


@dataclass(frozen=True)
class Peer:
    """A solver, and the formulation that it gets."""

    package: str
    run: Callable[[Mip, Limits, int, Start], Answer]
    facility_location: bool = False

    def require(self) -> None:
        """Refuse to go on if the solver is not installed."""
        if find_spec(self.package) is None:
            raise InputError(f"{self.package} is not installed; in a checkout, run: pip install '.[peers]'")

    def mip(self, instance: Any) -> Mip:
        """Raises `InputError` for a problem of one's own that has none."""
        if isinstance(instance, Instance):
            return formulate(instance, self.facility_location)
        if self.facility_location:
            raise InputError("the facility-location form needs a lot-sizing model")
        return mip_of(instance)

    def solve(self, instance: Any, limits: Limits, seed: int, start: Any = None) -> Answer:
        mip = self.mip(instance)
        whole = None if start is None else start.setup if isinstance(start, Plan) else instance.quantities(start)
        pairs = () if whole is None else zip(mip.columns["setup"].flat, whole.flat, strict=True)
        return self.run(mip, limits, seed, {int(column): float(value) for column, value in pairs if column >= 0})


def load_highs(mip: Mip) -> Any:
    """A quiet, single-threaded HiGHS that holds `mip`."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.resetGlobalScheduler(True)  # a scheduler that is left with more threads would refuse the run
    matrix, columns = mip.matrix(), np.arange(len(mip.cost), dtype=np.int32)
    highs.addVars(len(columns), mip.lower, mip.upper)
    highs.changeColsCost(len(columns), columns, mip.cost)
    highs.changeColsIntegrality(len(columns), columns, mip.is_whole.astype(np.uint8))
    highs.addRows(matrix.shape[0], mip.row_lower, mip.row_upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    if (highs.getNumRow(), highs.getNumCol()) != matrix.shape:
        raise RuntimeError("HiGHS refused the model; its numbers may be too large")
    highs.changeObjectiveOffset(mip.offset)
    return highs


def _highs(mip: Mip, limits: Limits, seed: int, start: Start) -> Answer:
    highs = load_highs(mip)
    options = {
        "mip_rel_gap": float(limits.gap),
        "random_seed": seed,
        "time_limit": inf if limits.time_limit is None else float(limits.time_limit),
        "mip_max_nodes": 2**31 - 1 if limits.node_limit is None else limits.node_limit,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values())))
    found: list[tuple[float, float]] = []
    began = perf_counter()
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found.append((perf_counter() - began, event.data_out.objective_function_value))
    )
    highs.run()
    seconds, info = perf_counter() - began, highs.getInfo()
    statuses = {
        "kOptimal": "optimal",
        "kInfeasible": "infeasible",
        "kUnboundedOrInfeasible": "infeasible",
        "kTimeLimit": "time_limit",
        "kSolutionLimit": "node_limit",
    }
    status = _known("HiGHS", statuses, highs.getModelStatus().name)
    objective = info.objective_function_value if info.primal_solution_status == 2 else None
    if not mip.is_whole.any():  # it has solved an LP
        info.mip_dual_bound = info.objective_function_value if status == "optimal" else -inf
    bound = info.mip_dual_bound if status != "infeasible" and isfinite(info.mip_dual_bound) else None
    # HiGHS integrates only from its first plan on. Until then the gap counts as 1.
    integral = (found[0][0] + max(info.primal_dual_integral, 0.0)) if found else seconds
    nodes, version = max(info.mip_node_count, 0), f"HiGHS {highs.version()}"
    found += [] if objective is None else [(seconds, objective)]  # a plan from presolving comes with no call
    return Answer(status, objective, bound, nodes, seconds, version, min(seconds, integral), None, found)


def load_scip(mip: Mip, model: Any) -> list[Any]:
    """Put `mip` into an empty SCIP `model`, and return its variables."""
    from pyscipopt import ExprCons, quicksum

    variables = [
        model.addVar(vtype="I" if whole else "C", lb=lower, ub=_or_none(upper), obj=cost)
        for cost, lower, upper, whole in zip(
            mip.cost.tolist(), mip.lower.tolist(), mip.upper.tolist(), mip.is_whole, strict=True
        )
    ]
    matrix = mip.matrix()
    for row, (lower, upper) in enumerate(zip(mip.row_lower.tolist(), mip.row_upper.tolist(), strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[entries].tolist(), matrix.indices[entries], strict=True)
        activity = quicksum(value * variables[column] for value, column in terms)
        model.addCons(ExprCons(activity, _or_none(lower), _or_none(upper)))
    model.addObjoffset(mip.offset)
    return variables


def _scip(mip: Mip, limits: Limits, seed: int, start: Start) -> Answer:
    from pyscipopt import SCIP_EVENTTYPE, Model

    model = Model()
    model.hideOutput()
    variables = load_scip(mip, model)
    if start:
        known = model.createPartialSol()
        for column, value in start.items():
            model.setSolVal(known, variables[column], value)
        model.addSol(known)
        model.setParam("heuristics/completesol/maxunknownrate", 1.0)  # or it passes over a start of setups alone
    model.setParams(
        {
            "limits/gap": limits.gap,
            "limits/time": 1e20 if limits.time_limit is None else limits.time_limit,
            "limits/totalnodes": -1 if limits.node_limit is None else limits.node_limit,
            "lp/threads": 1,
            "randomization/randomseedshift": seed,
        }
    )
    found: list[tuple[float, float]] = []
    began = perf_counter()
    model.attachEventHandlerCallback(
        lambda *_: found.append((perf_counter() - began, model.getSolObjVal(model.getBestSol()))),
        [SCIP_EVENTTYPE.BESTSOLFOUND],
    )
    model.optimizeNogil()  # `optimize` holds the GIL, which would stop a Dask worker's heartbeat
    seconds = perf_counter() - began
    statuses = {
        "optimal": "optimal",
        "gaplimit": "optimal",
        "infeasible": "infeasible",
        "inforunbd": "infeasible",
        "timelimit": "time_limit",
        "totalnodelimit": "node_limit",
    }
    status = _known("SCIP", statuses, model.getStatus())
    objective = model.getPrimalbound() if model.getNSols() else None
    bound = None if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
    root = bound if model.isInfinity(abs(model.getDualboundRoot())) else model.getDualboundRoot()
    integral = model.getPrimalDualIntegral() / 100  # SCIP's is in percent
    found += [] if objective is None else [(seconds, objective)]
    nodes, version = model.getNTotalNodes(), f"SCIP {model.version()}"
    return Answer(status, objective, bound, nodes, seconds, version, integral, root, found)


def _known(solver: str, statuses: dict[str, str], status: str) -> str:
    if status in ("userinterrupt", "kInterrupt"):
        raise KeyboardInterrupt
    if status not in statuses:
        raise RuntimeError(f"{solver} ended with the status {status}")
    return statuses[status]


def _or_none(limit: float) -> float | None:
    return limit if isfinite(limit) else None


PEERS = {
    "highs": Peer("highspy", _highs),
    "highs-fl": Peer("highspy", _highs, facility_location=True),
    "scip": Peer("pyscipopt", _scip),
    "scip-fl": Peer("pyscipopt", _scip, facility_location=True),
}
