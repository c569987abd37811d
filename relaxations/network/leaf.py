"""A node with every decision made is an LP, and in most models a generalized network."""

from math import inf

from bnb import Search
from bnb.node import IntArray
from relaxations.network.relaxed import RelaxedNetwork
from relaxations.problem import PricedRelaxation

_MANY_ARCS = 10_000  # fewer are quick without the dual simplex, which would have to be compiled


def close_leaf(quantities: IntArray, search: Search) -> PricedRelaxation | None:
    """The leaf's best plan and its bound, or `None` if the network does not settle it, as when a side row binds."""
    problem = search.problem.plain
    relaxed, quantities = RelaxedNetwork(problem), quantities[: len(problem.lower)]
    status = relaxed.solve(quantities, quantities, search.should_stop, len(relaxed.cost) >= _MANY_ARCS)
    if status != "optimal":
        return PricedRelaxation(inf) if status == "infeasible" else None
    bound, plan = problem.trimmed(relaxed.bound()), relaxed.plan(quantities)
    cost = problem.evaluate(plan)
    is_closed = bound >= search.cutoff or (cost is not None and cost - bound <= 1e-10 * abs(cost))
    return PricedRelaxation(bound, solution=plan) if is_closed else None
