"""The primal simplex method on a forest of one-trees.

It starts from any basis. While some basic flows are outside their bounds, it minimises the sum of those
violations; after that, the cost. So one method serves after a change of bounds, costs, gains or demands.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.compiled import kernel, step
from networks.forest import (
    NONE,
    ORDER,
    PARENT,
    Arcs,
    FloatArray,
    Forest,
    IntArray,
    entry,
    exchange,
    far_entry,
    list_roots,
    list_subtree,
    plant,
    price_nodes,
    supply,
)

OPTIMAL, INFEASIBLE, UNBOUNDED, UNFINISHED = range(4)
AT_LOWER, BASIC, AT_UPPER = 1, 0, -1  # the direction in which a nonbasic arc can move

_FLOW_TOLERANCE = 1e-11  # relative to the largest flow or demand
_COST_TOLERANCE = 1e-11  # relative to the terms of a reduced cost
_NOISE = 1e-14  # relative to the largest potential: a potential that should be 0 can be off by this
_CANCELLED = 1e-10  # a change this small beside the flows that made it is 0
_DEGENERATE_RUN = 50  # pivots in a row without a step, beyond the number of nodes, before Bland's rule takes over


class Work(NamedTuple):
    """The solution, and room to find it in."""

    demand: FloatArray  # [node]
    state: NDArray[np.int8]  # [arc]
    flow: FloatArray  # [arc]
    potential: FloatArray  # [node]
    violation: FloatArray  # [arc]: -1 below the lower bound, +1 above the upper; the costs of the first phase
    change: FloatArray  # [node]: of the node's arc, per unit of the entering one
    size: FloatArray  # [node]
    touched: IntArray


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
    """Pivot to an end. Returns it, and the number of pivots. The data come as the rows of a few arrays."""
    arcs = Arcs(ends[0], ends[1], numbers[0], numbers[1], numbers[2], numbers[3])
    forest = Forest(basic, links)
    work = Work(at_nodes[0], state, numbers[4], at_nodes[1], numbers[5], at_nodes[2], at_nodes[3], links[-1])
    pivots = 0
    while True:
        # An end is believed only if it is seen with flows and potentials that were computed afresh.
        plant(arcs, forest)
        tolerance = _FLOW_TOLERANCE * _compute_flows(arcs, forest, work)
        ending, done = _phase(arcs, forest, work, tolerance, most_pivots - pivots)
        pivots += done
        if done == 0 or ending == UNFINISHED:
            return ending, pivots


@step
def _phase(arcs: Arcs, forest: Forest, work: Work, tolerance: float, most_pivots: int) -> tuple[int, int]:
    violated = 0
    for arc in range(len(arcs.tail)):
        work.violation[arc] = _violation(arcs, work, arc, tolerance)
        violated += work.violation[arc] != 0
    cost = work.violation if violated else arcs.cost
    scale = _compute_potentials(arcs, forest, work, cost)
    cursor = degenerate = pivots = 0
    while True:
        is_careful = degenerate > _DEGENERATE_RUN + len(forest.basic)
        entering = _choose_entering(arcs, work, cost, 0 if is_careful else cursor, is_careful, _NOISE * scale)
        if entering == NONE:
            return INFEASIBLE if violated else OPTIMAL, pivots
        if pivots == most_pivots:
            return UNFINISHED, pivots
        count = _trace(arcs, forest, work, entering)
        length, loser = _ratio_test(arcs, forest, work, entering, count, tolerance, is_careful)
        if length == inf:
            _clear(work, count)
            return INFEASIBLE if violated else UNBOUNDED, pivots
        mended = _pivot(arcs, forest, work, cost, entering, loser, length, count, tolerance if violated else inf)
        scale = max(scale, abs(work.potential[arcs.tail[entering]]), abs(work.potential[arcs.head[entering]]))
        if violated and violated == mended:
            cost = arcs.cost
            scale = _compute_potentials(arcs, forest, work, cost)
        violated, cursor, pivots = violated - mended, entering + 1, pivots + 1
        degenerate = 0 if length > tolerance else degenerate + 1


@step
def _violation(arcs: Arcs, work: Work, arc: int, tolerance: float) -> float:
    flow = work.flow[arc]
    return -1.0 if flow < arcs.lower[arc] - tolerance else 1.0 if flow > arcs.upper[arc] + tolerance else 0.0


@step
def _compute_flows(arcs: Arcs, forest: Forest, work: Work) -> float:
    """Put the nonbasic arcs at their bounds, and let the basic ones meet the demands. Returns the scale of flows."""
    links, need, scale = forest.links, work.potential, 0.0
    for arc in range(len(arcs.tail)):
        can_stay_up = work.state[arc] == AT_UPPER and arcs.lower[arc] < arcs.upper[arc] < inf
        work.state[arc] = AT_UPPER if can_stay_up else AT_LOWER
    for node in range(len(need)):
        need[node], scale = work.demand[node], max(scale, abs(work.demand[node]))
        work.state[forest.basic[node]], work.flow[forest.basic[node]] = BASIC, 0.0
    for arc in range(len(arcs.tail)):
        if work.state[arc] != BASIC:
            work.flow[arc] = flow = arcs.upper[arc] if work.state[arc] == AT_UPPER else arcs.lower[arc]
            if flow != 0:
                need[arcs.tail[arc]] += flow
                need[arcs.head[arc]] -= flow * arcs.gain[arc]
                scale = max(scale, abs(flow))
    roots = list_roots(forest)
    for position in range(roots):
        root = links[ORDER, position]
        for below in range(list_subtree(forest, root, roots) - 1, roots, -1):
            node = links[ORDER, below]
            arc = forest.basic[node]
            work.flow[arc] = need[node] / entry(arcs, arc, node)
            need[links[PARENT, node]] -= work.flow[arc] * far_entry(arcs, arc, node)
        count = supply(arcs, forest, root, need[root], work.change, work.size, work.touched, 0)
        for node in work.touched[:count]:
            work.flow[forest.basic[node]] += work.change[node]
        _clear(work, count)
    return scale


@step
def _compute_potentials(arcs: Arcs, forest: Forest, work: Work, cost: FloatArray) -> float:
    """Returns the largest."""
    roots, scale = list_roots(forest), 0.0
    for position in range(roots):
        price_nodes(
            arcs, forest, cost, work.potential, roots, list_subtree(forest, forest.links[ORDER, position], roots)
        )
    for potential in work.potential:
        scale = max(scale, abs(potential))
    return scale


@step
def _choose_entering(arcs: Arcs, work: Work, cost: FloatArray, cursor: int, takes_first: bool, noise: float) -> int:
    """The most promising arc in the first block, counted from `cursor`, that has one."""
    total = len(arcs.tail) - len(work.demand)
    block = 1 if takes_first else 200 + int(sqrt(total))
    best, best_saving, arc = NONE, noise, cursor
    for seen in range(1, total + 1):
        arc = 0 if arc >= total else arc
        at_tail, at_head = work.potential[arcs.tail[arc]], arcs.gain[arc] * work.potential[arcs.head[arc]]
        saving = work.state[arc] * (at_head - at_tail - cost[arc])
        is_better = saving > best_saving and arcs.lower[arc] < arcs.upper[arc]
        if is_better and saving > _COST_TOLERANCE * (abs(cost[arc]) + abs(at_tail) + abs(at_head)):
            best, best_saving = arc, saving
        if best != NONE and seen >= block:
            break
        arc += 1
    return best


@step
def _trace(arcs: Arcs, forest: Forest, work: Work, entering: int) -> int:
    """Find how the basic flows change per unit that `entering` moves off its bound. Returns how many do."""
    way, tail, head = float(work.state[entering]), arcs.tail[entering], arcs.head[entering]
    count = supply(arcs, forest, tail, way, work.change, work.size, work.touched, 0)
    count = supply(arcs, forest, head, -way * arcs.gain[entering], work.change, work.size, work.touched, count)
    for node in work.touched[:count]:
        if abs(work.change[node]) <= _CANCELLED * work.size[node]:
            work.change[node] = 0.0
    return count


@step
def _room(arcs: Arcs, work: Work, arc: int, change: float) -> float:
    """How far a basic flow can go that way. One that is outside its bounds stops as it comes in, and else never."""
    violation = work.violation[arc]
    if change == 0 or violation * change > 0:
        return inf
    bound = arcs.upper[arc] if (violation > 0 if violation else change > 0) else arcs.lower[arc]
    return bound - work.flow[arc] if change > 0 else work.flow[arc] - bound


@step
def _ratio_test(
    arcs: Arcs, forest: Forest, work: Work, entering: int, count: int, tolerance: float, is_careful: bool
) -> tuple[float, int]:
    """The step, and the node whose arc leaves; NONE if `entering` reaches its other bound first.

    Among the arcs that block within the tolerance (Harris 1973), the largest change leaves, or by Bland's rule
    the first arc.
    """
    span = limit = arcs.upper[entering] - arcs.lower[entering]
    for node in work.touched[:count]:
        room = _room(arcs, work, forest.basic[node], work.change[node])
        limit = min(limit, max(room + tolerance / 2, 0.0) / abs(work.change[node]))
    length, loser, best = span, NONE, -inf
    if span > limit:
        for node in work.touched[:count]:
            ratio = max(_room(arcs, work, forest.basic[node], work.change[node]), 0.0) / abs(work.change[node])
            merit = -float(forest.basic[node]) if is_careful else abs(work.change[node])
            if ratio <= limit and merit > best:
                length, loser, best = ratio, node, merit
    return length, loser


@step
def _pivot(
    arcs: Arcs,
    forest: Forest,
    work: Work,
    cost: FloatArray,
    entering: int,
    loser: int,
    length: float,
    count: int,
    tolerance: float,
) -> int:
    """Take the step and change the basis. Returns how many violations it mends, to within `tolerance`."""
    mended = 0
    work.flow[entering] += work.state[entering] * length
    for node in work.touched[:count]:
        work.flow[forest.basic[node]] += length * work.change[node]
    if loser == NONE:
        work.state[entering] = -work.state[entering]
    else:
        leaving = forest.basic[loser]
        is_up = abs(work.flow[leaving] - arcs.upper[leaving]) < abs(work.flow[leaving] - arcs.lower[leaving])
        mended, work.violation[leaving] = int(work.violation[leaving] != 0), 0.0
        work.state[leaving], work.state[entering] = AT_UPPER if is_up else AT_LOWER, BASIC
        top = exchange(arcs, forest, entering, loser)
        price_nodes(arcs, forest, cost, work.potential, 0, list_subtree(forest, top, 0))
    for node in work.touched[: count if tolerance < inf else 0]:
        arc = forest.basic[node]
        if work.violation[arc] and not _violation(arcs, work, arc, tolerance):
            mended, work.violation[arc] = mended + 1, 0.0
            price_nodes(arcs, forest, cost, work.potential, 0, list_subtree(forest, node, 0))
    _clear(work, count)
    return mended


@step
def _clear(work: Work, count: int) -> None:
    for node in work.touched[:count]:
        work.change[node] = work.size[node] = 0.0
