"""The dual simplex method on a forest of one-trees, with steepest-edge pricing and bound flipping.

It keeps the reduced costs optimal, and takes out of the basis one flow after another that is outside its bounds.
The row of the basis's inverse for a node's arc is 0 outside that node's subtree, so a pivot looks only at the arcs
that touch the subtree. Steepest edge (Forrest and Goldfarb 1992) prefers short rows, which are the small subtrees.
"""

from typing import NamedTuple

from networks.compiled import kernel, step
from networks.forest import (
    NONE,
    ORDER,
    PARENT,
    Arcs,
    FloatArray,
    Forest,
    IntArray,
    exchange,
    list_subtree,
    orient,
    plant,
    price_nodes,
    unsigned,
)
from networks.incidence import Incidence
from networks.long_step import Breakpoints, Row, choose_step
from networks.paths import Paths, add_need, note_arc, pass_needs_up
from networks.shortlist import Shortlist, enlist
from networks.work import AT_LOWER, AT_UPPER, BASIC, INFEASIBLE, OPTIMAL, UNFINISHED, Work

_SAMPLE = 100  # violated flows that are compared for each pivot
_LEAST_SHARE = 1e-4  # of the square of a row's own entry: a floor for a weight that rounding has worn away
_FLIPS, _ENTERING, _ROW = range(3)  # the systems of `Paths`


class Pricing(NamedTuple):
    """What the choice of the leaving arc needs."""

    weight: FloatArray  # [arc]: the squared length of a basic arc's row
    merit: FloatArray  # [node]: the squared violation of its arc, over the weight
    row: FloatArray  # [node]: the leaving arc's row; 0 between pivots
    tolerance: float


@kernel
def run_dual(
    arcs: Arcs,
    forest: Forest,
    work: Work,
    pricing: Pricing,
    paths: Paths,
    incidence: Incidence,
    shortlist: Shortlist,
    breakpoints: Breakpoints,
    most_pivots: int,
) -> tuple[int, int]:
    """Pivot until every flow is within the tolerance of its bounds. Returns the end, and the number of pivots.

    If no arc can mend a flow, the end is `INFEASIBLE`, and `work.spare` holds its row, which should prove that.
    That flow's bounds are widened, so that another call can go on if it does not.
    """
    plant(arcs, forest)
    for node in range(len(forest.basic)):
        note_arc(arcs, forest, paths, node)
        _rate(arcs, forest, work, pricing, node)
    loser = 0
    for pivots in range(most_pivots):
        loser = _choose_leaving(pricing.merit, loser)
        if loser == NONE:
            return OPTIMAL, pivots
        leaving = forest.basic[loser]
        way = 1.0 if work.flow[leaving] > arcs.upper[leaving] else -1.0
        violation = max(arcs.lower[leaving] - work.flow[leaving], work.flow[leaving] - arcs.upper[leaving])
        subtree = forest.links[ORDER, : list_subtree(forest, loser, 0)]
        _compute_row(arcs, forest, work, paths, pricing.row, subtree, way)
        row = Row(pricing.row, subtree, violation - pricing.tolerance)
        chosen, count = choose_step(arcs, incidence, work, shortlist, row, breakpoints)
        if count:
            for node in subtree:
                work.potential[unsigned(node)] += breakpoints.ratio[chosen] * pricing.row[unsigned(node)]
            enlist(arcs, shortlist, leaving)
            _pivot(arcs, forest, work, pricing, paths, subtree, breakpoints.arc[chosen:count], way)
        else:
            arcs.lower[leaving] = min(arcs.lower[leaving], work.flow[leaving])
            arcs.upper[leaving] = max(arcs.upper[leaving], work.flow[leaving])
            for node in range(len(work.spare)):
                work.spare[node] = pricing.row[node]
        for node in subtree:
            pricing.row[unsigned(node)] = 0.0
        if not count:
            return INFEASIBLE, pivots + 1
    return UNFINISHED, most_pivots


@step
def _rate(arcs: Arcs, forest: Forest, work: Work, pricing: Pricing, node: int) -> None:
    arc = unsigned(forest.basic[node])
    violation = max(arcs.lower[arc] - work.flow[arc], work.flow[arc] - arcs.upper[arc])
    pricing.merit[node] = (violation > pricing.tolerance) * violation * violation / pricing.weight[arc]


@step
def _choose_leaving(merit: FloatArray, node: int) -> int:
    """The node of greatest merit among the next few that have any, going round from `node`."""
    best, best_merit, seen = NONE, 0.0, 0
    for _ in range(len(merit)):
        node = node + 1 if node + 1 < len(merit) else 0
        seen += merit[unsigned(node)] > 0
        if merit[unsigned(node)] > best_merit:
            best, best_merit = node, merit[node]
        if seen == _SAMPLE:
            break
    return best


@step
def _compute_row(
    arcs: Arcs, forest: Forest, work: Work, paths: Paths, row: FloatArray, subtree: IntArray, way: float
) -> None:
    """The row is the potentials when only the leaving arc costs anything."""
    leaving = forest.basic[subtree[0]]
    work.violation[leaving] = way
    price_nodes(arcs, forest, work.violation, row, 0, 1)
    work.violation[leaving] = 0.0
    for member in subtree[1:]:
        node = unsigned(member)
        row[node] = paths.passed_on[node] * row[unsigned(forest.links[PARENT, node])]


@step
def _pivot(
    arcs: Arcs,
    forest: Forest,
    work: Work,
    pricing: Pricing,
    paths: Paths,
    subtree: IntArray,
    moved: IntArray,
    way: float,
) -> None:
    """Flip all `moved` arcs but the first. That one moves until the subtree's own arc is at its bound, and replaces it.

    Each row on its path loses a multiple m of the leaving row b, and |a - m b|^2 = |a|^2 - 2 m a.b + m^2 |b|^2.
    The products a.b are the flows that would meet b, taken as demands.
    """
    loser, entering, count, need = subtree[0], moved[0], 0, paths.need
    leaving, weight = forest.basic[loser], _sum_row_up(forest, paths, pricing.row, subtree)
    for arc in moved:
        system, amount = _ENTERING, 1.0
        if arc != entering:
            system, amount = _FLIPS, work.state[arc] * (arcs.upper[arc] - arcs.lower[arc])
            work.flow[arc], work.state[arc] = work.flow[arc] + amount, -work.state[arc]
        count = add_need(forest, paths, arcs.tail[arc], system, amount, count)
        count = add_need(forest, paths, arcs.head[arc], system, -amount * arcs.gain[arc], count)
    need[loser, _ROW], pricing.row[loser] = pricing.row[loser], 0.0
    pass_needs_up(forest, paths, count)

    bound, change = arcs.upper[leaving] if way > 0 else arcs.lower[leaving], need[loser, _ENTERING]
    change *= paths.flow_per_need[loser]
    length = (bound - work.flow[leaving] - need[loser, _FLIPS] * paths.flow_per_need[loser]) / change
    for member in paths.nodes[:count]:
        node = unsigned(member)
        arc, per_need = unsigned(forest.basic[node]), paths.flow_per_need[node]
        work.flow[arc] += per_need * (need[node, _FLIPS] + length * need[node, _ENTERING])
        multiple, product = per_need * need[node, _ENTERING] / change, per_need * (need[node, _ROW] + pricing.row[node])
        updated = pricing.weight[arc] + multiple * (multiple * weight - 2 * way * product)
        pricing.weight[arc] = max(updated, per_need * per_need * _LEAST_SHARE)
        need[node, _FLIPS] = need[node, _ENTERING] = need[node, _ROW] = 0.0
        _rate(arcs, forest, work, pricing, node)
    work.flow[entering], work.flow[leaving] = work.flow[entering] + length, bound
    work.state[leaving], work.state[entering] = AT_UPPER if way > 0 else AT_LOWER, BASIC
    pricing.weight[entering] = weight / (change * change)

    top = exchange(arcs, forest, entering, loser)
    _note_path(arcs, forest, work, pricing, paths, loser, top)
    if orient(arcs, forest, top):
        _note_path(arcs, forest, work, pricing, paths, forest.links[PARENT, top], top)


@step
def _note_path(arcs: Arcs, forest: Forest, work: Work, pricing: Pricing, paths: Paths, node: int, last: int) -> None:
    """Take note that the nodes from `node` up to `last` have other arcs."""
    while True:
        note_arc(arcs, forest, paths, node)
        _rate(arcs, forest, work, pricing, node)
        if node == last:
            return
        node = forest.links[PARENT, node]


@step
def _sum_row_up(forest: Forest, paths: Paths, row: FloatArray, subtree: IntArray) -> float:
    """Take the row as demands, and pass them up to the subtree's top. Returns the row's squared length."""
    at_top = row[subtree[0]]
    for below in range(len(subtree) - 1, 0, -1):
        node = unsigned(subtree[unsigned(below)])
        row[unsigned(forest.links[PARENT, node])] += paths.passed_on[node] * row[node]
    return at_top * row[subtree[0]]
