"""The prices of an instance's limits: those of a plan's LP, and those of the root's relaxation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

import numpy as np

from bnb.jit.interpreting import NeedsCompiling, interpreted
from bnb.node import FloatArray, IntArray
from instances import Instance, Plan
from lotbound.models import MODELS
from relaxations import LotSizing
from relaxations.decomposed import Decomposed
from relaxations.shortcuts import Shortcut, without_shortcuts
from relaxations.simplex import DualSimplex
from relaxations.simplex.iteration import FRACTIONAL, WHOLE, WITH_POINT

Prices = dict[str, Any]
Answer = TypeVar("Answer")

_FOLLOW_THE_LIMITS = Shortcut.FREE_SETUPS | Shortcut.USELESS_SETUPS | Shortcut.SURPLUS | Shortcut.VARIABLE_RANGES
_FOLLOW_THE_LIMITS |= Shortcut.VEHICLE_COUNTS | Shortcut.VEHICLE_LOADS | Shortcut.QUIET_MACHINES
"""These would change a plan's decisions, or take a limit's price for themselves."""
_NOISE = 1e-11  # of the cost: a scaled row's price below this is rounding


@dataclass(frozen=True, eq=False)
class Root:
    """The optimum of the Lagrangian dual at the root, which mixes each item's own plans. Setups may be fractions."""

    bound: float
    setup: FloatArray
    production: FloatArray
    stock: FloatArray
    """`[item, period]`: the closing stock less what is owed."""
    variables: dict[str, float]
    prices: Prices
    """The multipliers, with the keys and the units of `Result.prices`."""


def plan_prices(instance: Instance, plan: Plan, most_work: float = inf) -> Prices | None:
    """What one more unit of each limit saves, with the plan's whole-number decisions held.

    They are duals of that LP. Where it is degenerate, a unit more saves less than a unit less costs, and the price lies
    between the two. `None` if the LP is not solved within `most_work`, or if the plan holds only within the tolerance.
    """
    with without_shortcuts(_FOLLOW_THE_LIMITS):
        problem = MODELS[instance.model].problem(instance)
    if not problem.row_sizes().keys() & {"capacity", "shared", "constraints"}:
        return _named(problem, np.zeros(len(problem.master.limit)))
    held = problem.quantities(plan)
    solved = solve_master(problem, held, held, most_work)
    return solved and _named(problem, solved[1])


def root_relaxation(instance: Instance) -> Root | None:
    """The relaxation of the model's paper, with a row for each constraint. `None` if it has no solution."""
    with without_shortcuts(Shortcut.QUIET_MACHINES):
        problem = MODELS[instance.model].problem(instance)
    if (solved := solve_master(problem, problem.lower, problem.upper)) is None:
        return None
    (bound, prices, point), shape, at = solved, instance.plan_shape, problem.variables.at
    stock = instance.closing_stock(problem.production(point), at(point, "shortage") if instance.loses_sales else 0.0)
    values = problem.side.values_at(point).tolist() if problem.side else []
    setup, production = (array.reshape(shape) for array in (problem.paid_setups(point), problem.production(point)))
    variables = dict(zip(instance.variables.names, values, strict=True))
    return Root(bound, setup, production, stock, variables, _named(problem, prices))


def without_waiting(answer: Callable[[], Answer]) -> Answer:
    """`answer` in plain Python if that is quick, for a result that was found so."""
    with suppress(NeedsCompiling, ArithmeticError), interpreted(2.0):
        return answer()
    return answer()


def solve_master(
    problem: Decomposed, lower: IntArray, upper: IntArray, most_work: float = inf
) -> tuple[float, FloatArray, FloatArray] | None:
    """The bound, the scaled prices and the point of the master LP within these ranges, if it has a solution."""
    simplex = DualSimplex(problem)
    simplex.start_from(None, lower, upper)
    code, bound, _ = simplex.solve(
        problem.ceiling, WITH_POINT, lambda: simplex.work + problem.entries_touched > most_work
    )
    if code not in (FRACTIONAL, WHOLE):
        return None
    prices = simplex.basis.prices
    return bound, prices * (np.abs(prices) > _NOISE * abs(bound)), simplex.point


def _named(problem: LotSizing, scaled: FloatArray) -> Prices:
    instance, limits, prices = problem.instance, problem.instance.values(), Prices()
    for name, family in (("capacity", "capacity"), ("shared_capacity", "shared")):
        if name in limits:
            prices[name] = np.zeros(limits[name].shape)
            if family in problem.row_sizes():
                prices[name].flat = problem.family_prices(family, scaled) + 0.0
    own = (
        problem.side.rows.by_constraint(problem.family_prices("constraints", scaled)) + 0.0
        if problem.side
        else np.empty(0)
    )
    return prices | {"constraints": dict(zip(instance.constraints.names, own.tolist(), strict=True))}
