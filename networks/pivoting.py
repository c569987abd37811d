"""One pivot of the primal simplex: the arc that enters, the flows that it changes, and the arc that leaves."""

from math import inf, sqrt

from networks.compiled import step
from networks.forest import (
    NONE,
    Arcs,
    FloatArray,
    Forest,
    exchange,
    list_subtree,
    orient,
    price_nodes,
    supply,
    unsigned,
)
from networks.potentials import COST_TOLERANCE
from networks.work import AT_LOWER, AT_UPPER, BASIC, Work, above, clear, move

_CANCELLED = 1e-10  # a change this small beside the flows that made it is 0
_BALANCED = 1e-14  # so is the cost of a cycle, beside the costs on it


@step
def violation_of(arcs: Arcs, work: Work, arc: int, tolerance: float) -> float:
    """-1 if the flow is below its lower bound, +1 if it is above the upper, and else 0."""
    if above(work, arc, arcs.lower[arc]) < -tolerance:
        return -1.0
    return 1.0 if above(work, arc, arcs.upper[arc]) > tolerance else 0.0


@step
def choose_entering(
    arcs: Arcs, work: Work, cost: FloatArray, total: int, cursor: int, takes_first: bool, noise: float
) -> int:
    """The most promising arc in the first block, counted from `cursor`, that has one. `total` arcs are priced."""
    block = 1 if takes_first else 200 + int(sqrt(total))
    best, best_saving, arc = NONE, noise, cursor
    for seen in range(1, total + 1):
        arc = 0 if arc >= total else arc
        at = unsigned(arc)
        at_tail = work.potential[unsigned(arcs.tail[at])]
        at_head = arcs.gain[at] * work.potential[unsigned(arcs.head[at])]
        saving = work.state[at] * (at_head - at_tail - cost[at])
        is_better = saving > best_saving and arcs.lower[arc] < arcs.upper[arc]
        if is_better and saving > COST_TOLERANCE * (abs(cost[arc]) + abs(at_tail) + abs(at_head)):
            best, best_saving = arc, saving
        if best != NONE and seen >= block:
            break
        arc += 1
    return best


@step
def trace(arcs: Arcs, forest: Forest, work: Work, entering: int) -> int:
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
    return -above(work, arc, bound) if change > 0 else above(work, arc, bound)


@step
def ratio_test(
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
def pivot(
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
    move(work, entering, work.state[entering] * length)
    for node in work.touched[:count]:
        move(work, forest.basic[node], length * work.change[node])
    if loser == NONE:
        work.state[entering] = -work.state[entering]
    else:
        leaving = forest.basic[loser]
        is_up = work.violation[leaving] > 0 if work.violation[leaving] else work.change[loser] > 0
        work.flow[leaving], work.remainder[leaving] = arcs.upper[leaving] if is_up else arcs.lower[leaving], 0.0
        mended, work.violation[leaving] = int(work.violation[leaving] != 0), 0.0
        work.state[leaving], work.state[entering] = AT_UPPER if is_up else AT_LOWER, BASIC
        top = exchange(arcs, forest, entering, loser)
        orient(arcs, forest, top)
        price_nodes(arcs, forest, cost, work.potential, 0, list_subtree(forest, top, 0))
    for node in work.touched[: count if tolerance < inf else 0]:
        arc = forest.basic[node]
        if work.violation[arc] and not violation_of(arcs, work, arc, tolerance):
            mended, work.violation[arc] = mended + 1, 0.0
            price_nodes(arcs, forest, cost, work.potential, 0, list_subtree(forest, node, 0))
    clear(work, count)
    return mended


@step
def is_saving(arcs: Arcs, forest: Forest, work: Work, entering: int, count: int) -> bool:
    """Whether the traced change lowers the cost, judged by the arcs that it uses and not by potentials."""
    total = work.state[entering] * arcs.cost[entering]
    size = abs(total)
    for node in work.touched[:count]:
        term = work.change[node] * arcs.cost[forest.basic[node]]
        total, size = total + term, size + abs(term)
    return total < -_BALANCED * size
