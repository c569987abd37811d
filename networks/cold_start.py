"""A first basis for a large network: the optimal one of a slightly changed copy, found by the dual simplex.

The primal simplex goes on from that basis with the true data, and a proof that no flow exists is checked on them.
So the dual simplex need not be exact, and it may stop at any time.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.dual import Pricing, run_dual
from networks.forest import Arcs, FloatArray, Forest, IntArray
from networks.incidence import list_incidence
from networks.long_step import Breakpoints
from networks.paths import SYSTEMS, Paths
from networks.shortlist import new_shortlist
from networks.work import AT_LOWER, AT_UPPER, BASIC, INFEASIBLE, UNFINISHED, Work

_PERTURBATION = 1e-7  # of each cost, at random, so that ties do not stall the method
_TOLERANCE = 1e-9  # of a typical flow
_FIRST_MARGIN = 0.02  # of a typical cost; the shortlist adapts it
_CANCELLED = 1e-14  # what an arc delivers is worth nothing, if it is this small beside its terms
_CLEAR = 1e-9  # the margin of a proof, beside its terms. A closer case is left to the primal simplex
_NO_LIMIT = 1e9  # a capacity from here on mostly stands for none, and says nothing of the flows
_PATIENCE = 30  # pivots per node
_PIVOTS_PER_CALL = 5000


class FirstBasis(NamedTuple):
    """Where the dual simplex ended. `proof` holds potentials which show that no flow exists, if it found such."""

    basic: IntArray
    state: NDArray[np.int8]
    pivots: int
    proof: FloatArray | None


def find_first_basis(given: Arcs, demand: FloatArray, should_stop: Callable[[], bool] | None = None) -> FirstBasis:
    """Run the dual simplex from the basis of artificial loops, whose potentials are 0."""
    arcs, nodes, total = _changed_copy(given, demand), len(demand), len(given.tail)
    basic = np.arange(total - nodes, total, dtype=np.int32)
    state = np.where(arcs.cost < 0, AT_UPPER, AT_LOWER).astype(np.int8)
    flow = np.where(state == AT_UPPER, arcs.upper, arcs.lower)
    state[basic] = BASIC
    flow[basic] = demand + np.bincount(arcs.tail, flow, nodes) - np.bincount(arcs.head, arcs.gain * flow, nodes)

    potential, merit, row, last_row, flow_per_need, passed_on = np.zeros((6, nodes))
    unit_cost, ratio, relief = np.zeros((3, total))
    links, unused = np.zeros((7, nodes + 2), np.int32), np.empty(0)
    parts = (
        arcs,
        Forest(basic, links),
        Work(demand, state, flow, unused, potential, unit_cost, unused, unused, unused, last_row, links[-1]),
        Pricing(np.ones(total), merit, row, _TOLERANCE * _typical(np.concatenate([demand, flow[:-nodes]]))),
        Paths(flow_per_need, passed_on, np.zeros((nodes, SYSTEMS)), links[-1]),
        list_incidence(arcs, nodes),
        new_shortlist(nodes, total, _FIRST_MARGIN * _typical(arcs.cost)),
        Breakpoints(np.zeros(total, np.int32), ratio, relief),
    )
    pivots, most = 0, _PATIENCE * nodes
    while True:
        ending, done = run_dual(*parts, min(most - pivots, _PIVOTS_PER_CALL if should_stop else most))
        pivots += done
        if ending == UNFINISHED and should_stop and pivots < most and not should_stop():
            continue
        if ending != INFEASIBLE:
            return FirstBasis(basic, state, pivots, None)
        if _proves_infeasible(given, demand, last_row):
            return FirstBasis(basic, state, pivots, last_row)


def _proves_infeasible(arcs: Arcs, demand: FloatArray, potential: FloatArray) -> bool:
    """Whether the demands are worth clearly more, at these potentials, than any flows can deliver (Farkas's lemma)."""
    at_tail, at_head = potential[arcs.tail], arcs.gain * potential[arcs.head]
    worth, size = at_head - at_tail, abs(at_head) + abs(at_tail)
    counts = abs(worth) > _CANCELLED * size
    best = np.where(worth > 0, arcs.upper, arcs.lower)[counts]
    return bool(
        potential @ demand - worth[counts] @ best > _CLEAR * (abs(potential) @ abs(demand) + size[counts] @ abs(best))
    )


def _changed_copy(arcs: Arcs, demand: FloatArray) -> Arcs:
    """Perturb the costs. An arc of negative cost must start at its upper bound, so that is kept within reach."""
    scale = (abs(arcs.cost) + _typical(arcs.cost)) * np.where(arcs.cost < 0, -1, 1)
    cost = arcs.cost + _PERTURBATION * scale * np.random.default_rng(0).uniform(1, 2, len(scale))
    plenty = 10 * (abs(demand).sum() + _typical(arcs.upper[arcs.upper < _NO_LIMIT]))
    upper = np.minimum(arcs.upper, np.where(cost < 0, arcs.lower + plenty, np.inf))
    return Arcs(arcs.tail, arcs.head, arcs.gain, cost, arcs.lower.copy(), upper)


def _typical(values: FloatArray) -> float:
    """The median magnitude of those that are not 0."""
    return float(np.median(abs(values[values != 0]))) if values.any() else 1.0
