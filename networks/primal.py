"""The primal simplex method on a forest of one-trees.

It starts from any basis. While some basic flows are outside their bounds, it minimises the sum of those
violations; after that, the cost. So one method serves after a change of bounds, costs, gains or demands.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from networks.compiled import kernel, step
from networks.flows import compute_flows, least_nonzero
from networks.forest import NONE, Arcs, FloatArray, Forest, IntArray, plant
from networks.pivoting import choose_entering, is_saving, pivot, ratio_test, trace, violation_of
from networks.potentials import compute_potentials, finish_refinement, prepare_refinement
from networks.slack import close_loops, hold_loops, open_loops
from networks.work import BASIC, INFEASIBLE, OPTIMAL, UNBOUNDED, UNFINISHED, Work, clear, unpack

_NOISE = 1e-14  # relative to the largest potential: any other can be off by this
_DEGENERATE_RUN = 50  # pivots in a row without a step, beyond the number of nodes, before Bland's rule takes over
_STRICT_ROUNDS = 20  # after these, rounding is undoing the pivots, and each round doubles the tolerances
_MOST_ROUNDS = 200


@kernel
def run_simplex(
    ends: IntArray,
    numbers: FloatArray,
    at_nodes: FloatArray,
    basic: IntArray,
    state: NDArray[np.int8],
    links: IntArray,
    most_pivots: int,
) -> tuple[int, int]:
    """Pivot to an end. Returns it, and the number of pivots.

    An end is believed only if a round sees it without a pivot, on flows and potentials that were computed afresh.
    """
    arcs, forest, work = unpack(ends, numbers, at_nodes, basic, state, links)
    close_loops(arcs, work)
    plant(arcs, forest)
    smallest = least_nonzero(work.demand, least_nonzero(arcs.lower, least_nonzero(arcs.upper, 1.0)))
    pivots, leniency, has_slack = 0, 1.0, False
    for rounds in range(_MOST_ROUNDS):
        leniency *= 2.0 if rounds > _STRICT_ROUNDS else 1.0
        tolerance = compute_flows(arcs, forest, work, smallest, leniency)
        violated = _mark_violations(arcs, forest, work, tolerance)
        if has_slack and not violated:
            hold_loops(arcs, work)
            has_slack = False
        ending, done = _round(arcs, forest, work, violated, has_slack, tolerance, leniency, most_pivots - pivots)
        pivots += done
        if done == 0 and ending == INFEASIBLE and open_loops(arcs, work):
            has_slack = True
        elif done == 0 or ending == UNFINISHED:
            return ending, pivots
    return UNFINISHED, pivots


@step
def _mark_violations(arcs: Arcs, forest: Forest, work: Work, tolerance: float) -> int:
    """Write the costs of the first phase. Returns how many flows are outside their bounds."""
    violated = 0
    for arc in range(len(arcs.tail)):
        work.violation[arc] = 0.0
    for arc in forest.basic:
        work.violation[arc] = violation_of(arcs, work, arc, tolerance)
        violated += work.violation[arc] != 0
    return violated


@step
def _round(
    arcs: Arcs,
    forest: Forest,
    work: Work,
    violated: int,
    has_slack: bool,
    tolerance: float,
    leniency: float,
    most_pivots: int,
) -> tuple[int, int]:
    """Go through the phases: the violations, the costs, and if need be the refined costs."""
    cost, least_saving, pivots = work.violation if violated else arcs.cost, 0.0, 0
    while True:
        priced = len(arcs.tail) - (0 if has_slack else len(work.demand))
        ending, done = _phase(arcs, forest, work, cost, priced, violated, tolerance, least_saving, most_pivots - pivots)
        pivots += done
        if least_saving:
            finish_refinement(work)
            return ending, pivots
        if ending != OPTIMAL or has_slack:
            return ending, pivots
        if violated:
            cost, violated = arcs.cost, 0
        else:
            cost, least_saving = work.reduced_cost, 0.0 if pivots else prepare_refinement(arcs, work, leniency)
            if not least_saving:
                return ending, pivots


@step
def _phase(
    arcs: Arcs,
    forest: Forest,
    work: Work,
    cost: FloatArray,
    priced: int,
    violated: int,
    tolerance: float,
    least_saving: float,
    most_pivots: int,
) -> tuple[int, int]:
    """Minimise `cost` over the first `priced` arcs. A first phase is optimal once no flow is `violated`."""
    scale = compute_potentials(arcs, forest, work, cost)
    cursor = degenerate = pivots = 0
    while True:
        is_careful = degenerate > _DEGENERATE_RUN + len(forest.basic)
        noise = 0.0 if violated else max(_NOISE * scale, least_saving)
        entering = choose_entering(arcs, work, cost, priced, 0 if is_careful else cursor, is_careful, noise)
        if entering == NONE:
            return INFEASIBLE if violated else OPTIMAL, pivots
        if pivots == most_pivots:
            return UNFINISHED, pivots
        count = trace(arcs, forest, work, entering)
        length, loser = ratio_test(arcs, forest, work, entering, count, tolerance, is_careful)
        if length == inf:
            is_unbounded = not violated and is_saving(arcs, forest, work, entering, count)
            clear(work, count)
            if is_unbounded:
                return UNBOUNDED, pivots
            work.state[entering] = BASIC  # its saving was rounding, so it is not priced again in this round
            continue
        mended = pivot(arcs, forest, work, cost, entering, loser, length, count, tolerance if violated else inf)
        scale = max(scale, abs(work.potential[arcs.tail[entering]]), abs(work.potential[arcs.head[entering]]))
        if violated and violated == mended:
            return OPTIMAL, pivots + 1
        violated, cursor, pivots = violated - mended, entering + 1, pivots + 1
        degenerate = 0 if length > tolerance else degenerate + 1
