"""The dual simplex's ratio test, which passes an arc by flipping it to its other bound while that still helps."""

from typing import NamedTuple

from networks.compiled import step
from networks.forest import Arcs, FloatArray, IntArray, unsigned
from networks.incidence import Incidence
from networks.shortlist import Shortlist, is_stale, look_ahead, refill
from networks.work import Work

_CANCELLED = 1e-9  # an entry of the row this small beside its two terms is 0
_FAR = 1e200  # a step beyond any other, whose product with 0 is still 0


class Breakpoints(NamedTuple):
    """The arcs that could mend the leaving flow."""

    arc: IntArray
    ratio: FloatArray  # the step of the potentials at which its reduced cost is 0
    relief: FloatArray  # how much of the violation it mends on the way to its other bound


class Row(NamedTuple):
    """The leaving arc's row of the basis's inverse."""

    values: FloatArray  # [node]
    subtree: IntArray  # the nodes at which it is not 0
    violation: float


@step
def choose_step(
    arcs: Arcs, incidence: Incidence, work: Work, shortlist: Shortlist, row: Row, points: Breakpoints
) -> tuple[int, int]:
    """Returns the position in `points` of the arc that enters, or -1; and the end of those after it, which flip."""
    is_large = len(row.subtree) * len(incidence.arc) > len(work.demand) ** 2 // 2
    if is_large and is_stale(shortlist):
        refill(arcs, work, shortlist)
    uses_shortlist, count, scanned, length = is_large and not is_stale(shortlist), 0, 0, _FAR
    while True:
        if uses_shortlist:
            count, scanned = _scan_shortlist(arcs, work, shortlist, row, points, scanned, count), shortlist.length[0]
        else:
            count = _scan_subtree(arcs, incidence, work, row, points)
        chosen, is_enough = _choose(points, count, row.violation)
        if uses_shortlist and not is_enough:
            uses_shortlist = False
            continue
        if count and not is_stale(shortlist) and points.ratio[chosen] != length:
            length = points.ratio[chosen]
            look_ahead(arcs, incidence, work, shortlist, row.values, row.subtree, length)
        if not uses_shortlist or shortlist.length[0] == scanned:
            return chosen, count


@step
def _scan_subtree(arcs: Arcs, incidence: Incidence, work: Work, row: Row, points: Breakpoints) -> int:
    """List the breakpoints among all arcs that touch the subtree. Returns how many there are."""
    count, limit = 0, _FAR
    for node in row.subtree:
        own, potential = row.values[node], work.potential[node]
        for at in range(unsigned(incidence.first[node]), unsigned(incidence.first[node + 1] if own else 0)):
            arc, other = unsigned(incidence.arc[at]), unsigned(incidence.other[at])
            here, there = incidence.near[at] * own, incidence.far[at] * row.values[other]
            reduced = incidence.cost[at] - incidence.near[at] * potential - incidence.far[at] * work.potential[other]
            rate, slack = work.state[arc] * (here + there), max(work.state[arc] * reduced, 0.0)
            if slack < limit * rate and (there == 0 or node < other):
                count, limit = _offer(arcs, points, count, limit, arc, slack, here, there, row.violation)
    return count


@step
def _scan_shortlist(
    arcs: Arcs, work: Work, shortlist: Shortlist, row: Row, points: Breakpoints, first: int, count: int
) -> int:
    """Add to the `count` breakpoints those on the shortlist from position `first`. Returns how many there are."""
    limit = _FAR
    for at in range(unsigned(first), unsigned(shortlist.length[0])):
        arc, gain = unsigned(shortlist.arc[at]), shortlist.gain[at]
        tail, head = unsigned(shortlist.tail[at]), unsigned(shortlist.head[at])
        here, there = -row.values[tail], gain * row.values[head]
        reduced = shortlist.cost[at] + work.potential[tail] - gain * work.potential[head]
        rate, slack = work.state[arc] * (here + there), max(work.state[arc] * reduced, 0.0)
        if slack < limit * rate:
            count, limit = _offer(arcs, points, count, limit, arc, slack, here, there, row.violation)
    return count


@step
def _offer(
    arcs: Arcs,
    points: Breakpoints,
    count: int,
    limit: float,
    arc: int,
    slack: float,
    here: float,
    there: float,
    violation: float,
) -> tuple[int, float]:
    """Add a breakpoint. Returns their number, and a `limit` on the step: none passes an arc that is enough alone."""
    rate = abs(here + there)
    if rate <= _CANCELLED * (abs(here) + abs(there)):
        return count, limit
    ratio, relief = slack / rate, rate * (arcs.upper[arc] - arcs.lower[arc])
    points.arc[count], points.ratio[count], points.relief[count] = arc, ratio, relief
    return count + 1, ratio if relief >= violation else limit


@step
def _choose(points: Breakpoints, count: int, violation: float) -> tuple[int, bool]:
    """Move the breakpoints of least ratio to the end of the list, until they can mend all of `violation`.

    Returns the position of the last one moved, and whether they can.
    """
    for top in range(count // 2 - 1, -1, -1):
        _sift(points, top, count)
    for last in range(count - 1, -1, -1):
        _swap(points, 0, last)
        violation -= points.relief[last]
        if violation <= 0:
            return last, True
        _sift(points, 0, last)
    return min(count - 1, 0), False


@step
def _sift(points: Breakpoints, top: int, count: int) -> None:
    """Restore the heap below `top`."""
    while 2 * top + 1 < count:
        child = 2 * top + 1
        child += child + 1 < count and points.ratio[child + 1] < points.ratio[child]
        if points.ratio[top] <= points.ratio[child]:
            return
        _swap(points, top, child)
        top = child


@step
def _swap(points: Breakpoints, one: int, other: int) -> None:
    points.arc[one], points.arc[other] = points.arc[other], points.arc[one]
    points.ratio[one], points.ratio[other] = points.ratio[other], points.ratio[one]
    points.relief[one], points.relief[other] = points.relief[other], points.relief[one]
