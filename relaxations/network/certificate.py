"""From a node's ranges to the arcs' bounds, and from potentials to a proven bound."""

from typing import NamedTuple

from bnb.jit import portable_kernel
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import copy, fill
from bnb.node import INTEGRALITY, FloatArray, IntArray
from relaxations.lagrangian.dual import fix_by_penalty

_ROUNDING = 1e-15


class View(NamedTuple):
    """The network's arrays, shared with its simplex, and room for the results."""

    tail: IntArray
    head: IntArray
    gain: FloatArray
    cost: FloatArray
    lower: FloatArray
    upper: FloatArray
    flow: FloatArray
    demand: FloatArray
    potential: FloatArray
    base_upper: FloatArray
    reduced_cost: FloatArray
    penalties: FloatArray  # [2, quantity], as in `relaxations.lagrangian.dual`


@portable_kernel
def set_bounds(state: Bundle, lower: IntArray, upper: IntArray) -> None:
    """Give the arcs the bounds that these ranges call for."""
    view, ties, _ = state.contents
    fill(view.lower, 0.0)
    copy(view.base_upper, view.upper)
    for tie in range(len(ties.arc)):
        arc, least, greatest = ties.arc[tie], lower[ties.quantity[tie]], upper[ties.quantity[tie]]
        view.lower[arc] += ties.lower_per_least[tie] * least
        view.upper[arc] += ties.upper_per_least[tie] * least + ties.upper_per_greatest[tie] * greatest
    for arc in range(len(view.upper)):
        view.upper[arc] = max(view.upper[arc], view.lower[arc])


@portable_kernel
def dual_bound(state: Bundle, cost_weight: float) -> float:
    """The LP's Lagrangian at the current potentials: a bound whether or not they are optimal.

    With a `cost_weight` of 0, a positive result proves that no flow exists (Farkas's lemma).
    """
    view, _, _ = state.contents
    total = size = 0.0
    for node in range(len(view.demand)):
        term = view.potential[node] * view.demand[node]
        total, size = total + term, size + abs(term)
    for arc in range(len(view.cost)):
        cost, tail = cost_weight * view.cost[arc], view.potential[view.tail[arc]]
        head = view.gain[arc] * view.potential[view.head[arc]]
        # Flows are not negative, so a reduced cost that is rounded down keeps the bound valid.
        view.reduced_cost[arc] = reduced = cost + tail - head - _ROUNDING * (abs(cost) + abs(tail) + abs(head))
        term = reduced * (view.lower[arc] if reduced > 0 else view.upper[arc])
        total, size = total + term, size + abs(term)
    return total - size * (_ROUNDING if cost_weight else 1e3 * _ROUNDING)


@portable_kernel
def fix_by_reduced_cost(state: Bundle, bound: float, cutoff: float, lower: IntArray, upper: IntArray) -> float:
    """Fix the quantities whose arcs' reduced costs take `bound` to the cutoff. Returns the least bound cut away.

    At fixed potentials the bound is a sum over arcs, of the reduced cost times the arc's bound on its side. Cutting an
    end off a quantity's range moves the bounds that are tied to it by one multiple, and the sum by these terms.
    """
    view, ties, _ = state.contents
    fill(view.penalties, bound)
    for tie in range(len(ties.arc)):
        reduced, quantity = view.reduced_cost[ties.arc[tie]], ties.quantity[tie]
        if reduced > 0:
            view.penalties[1, quantity] += reduced * ties.lower_per_least[tie]
        else:
            view.penalties[0, quantity] -= reduced * ties.upper_per_greatest[tie]
            view.penalties[1, quantity] += reduced * ties.upper_per_least[tie]
    return fix_by_penalty(view.penalties, cutoff, lower, upper)


@portable_kernel
def write_values(state: Bundle, out: FloatArray) -> bool:
    """Write the quantities' values in the current flow. Says whether they are all whole."""
    view, _, values = state.contents
    fill(out, 0.0)
    for entry in range(len(values.arc)):
        out[values.target[entry]] += values.weight[entry] * view.flow[values.arc[entry]]
    is_whole = True
    for value in out:
        is_whole &= abs(value - round(value)) <= INTEGRALITY
    return is_whole
