"""The best plans of HiGHS and SCIP. Only their plans count, since the checker can vouch for those."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from experiments.grid.peers import load_highs, load_scip
from instances import Instance, Plan, check_plan
from instances.fields import FloatArray
from instances.formulations import Mip, formulate

_GAP, _MOST_NODES = 1e-7, 500
# On so small an instance, the rivals' heuristics, restarts and probing only take time.
_HIGHS_OPTIONS = {"mip_rel_gap": _GAP, "mip_max_nodes": _MOST_NODES, "mip_heuristic_effort": 0.0}
_HIGHS_OPTIONS |= {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}
_HIGHS_OPTIONS |= {"mip_allow_restart": False, "mip_detect_symmetry": False, "mip_pscost_minreliable": 0}


def rival_plans(instance: Instance) -> Iterator[tuple[str, Plan]]:
    """Each rival's name and plan, unless it finds none that passes the checker."""
    mip = formulate(instance)
    for name, solve in (("HiGHS", _by_highs), ("SCIP", _by_scip)):
        if (values := solve(mip)) is None:
            continue
        plan = _plan_at(instance, mip, values)
        if not check_plan(instance, plan, 1e-12).feasible and (values := _by_highs(mip, values.round())) is not None:
            plan = _plan_at(instance, mip, values)  # it had leaked through a big M, or used its tolerance
        if check_plan(instance, plan).feasible:
            yield name, plan


def _plan_at(instance: Instance, mip: Mip, values: FloatArray) -> Plan:
    def part(name: str) -> FloatArray:
        return np.where(mip.columns[name] >= 0, np.maximum(values[mip.columns[name]], 0.0), 0.0)

    carried = part("carried") > 0.5 if instance.carries_over else None
    is_ready = (part("setup") > 0.5) | (False if carried is None else carried)
    production = (part("make") * (part("make") > 1e-9) * is_ready).reshape(instance.plan_shape)
    shortage = part("shortage") if instance.loses_sales else None
    setup = (
        (part("setup") > 0.5).reshape(instance.plan_shape)
        if instance.is_variant or instance.has_links
        else production > 0
    )
    own = values[mip.columns["variable"]] if instance.is_variant else np.empty(0)
    variables = dict(
        zip(instance.variables.names, np.where(instance.variables.whole, own.round(), own).tolist(), strict=True)
    )
    return Plan(production, setup, shortage, variables or None, carried)


def _by_highs(mip: Mip, fixed: FloatArray | None = None) -> FloatArray | None:
    """With `fixed`, the whole variables keep those values."""
    highs = load_highs(mip)
    for option, value in _HIGHS_OPTIONS.items():
        highs.setOptionValue(option, value)
    if fixed is not None:
        whole = np.flatnonzero(mip.is_whole).astype(np.int32)
        highs.changeColsBounds(len(whole), whole, fixed[whole], fixed[whole])
    highs.run()
    return np.array(highs.getSolution().col_value) if highs.getInfo().primal_solution_status == 2 else None


def _by_scip(mip: Mip) -> FloatArray | None:
    scip = _scip()
    scip.freeProb()
    scip.createProbBasic()
    variables = load_scip(mip, scip)
    scip.optimizeNogil()
    return np.array([scip.getVal(variable) for variable in variables]) if scip.getNSols() else None


@cache
def _scip() -> Any:
    """One for all trials of a process, since it takes longer to make than to solve with."""
    from pyscipopt import SCIP_PARAMSETTING, Model

    scip = Model()
    scip.hideOutput()
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.setPresolve(SCIP_PARAMSETTING.FAST)
    scip.setParams({"limits/gap": _GAP, "limits/totalnodes": _MOST_NODES})
    return scip
