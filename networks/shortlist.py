"""The few arcs whose reduced costs are near 0, and which can therefore stop a short step of the potentials.

Late in a solve the subtrees are large and the steps short, so that it pays to look at these arcs alone. An arc stays
off the list if its reduced cost is at least the margin. Its ends may then move by a third of that before they are
looked at again: one of them once, and the other from one side of its own last position to the other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.compiled import step
from networks.forest import Arcs, FloatArray, IntArray, unsigned
from networks.incidence import Incidence
from networks.work import BASIC, Work

_SHARE = 0.25  # arcs on a fresh list, per node


class Shortlist(NamedTuple):
    """Copies of the listed arcs, which lie together in memory."""

    length: IntArray  # [1]
    margin: FloatArray  # [1]
    is_listed: NDArray[np.bool_]  # [arc]
    checked_at: FloatArray  # [node]: its potential when its arcs were last looked at
    arc: IntArray
    tail: IntArray
    head: IntArray
    gain: FloatArray
    cost: FloatArray


def new_shortlist(nodes: int, arcs: int, margin: float) -> Shortlist:
    """A list that is stale, and so is filled when it is first needed."""
    (arc, tail, head), (gain, cost) = np.zeros((3, arcs), np.int32), np.zeros((2, arcs))
    length, is_listed = np.array([arcs], np.int32), np.zeros(arcs, bool)
    return Shortlist(length, np.array([margin]), is_listed, np.zeros(nodes), arc, tail, head, gain, cost)


@step
def is_stale(shortlist: Shortlist) -> bool:
    """Whether it has grown too long. It is then no longer kept up, until `refill`."""
    return shortlist.length[0] > 3 * _SHARE * len(shortlist.checked_at)


@step
def refill(arcs: Arcs, work: Work, shortlist: Shortlist) -> None:
    """List the arcs afresh, and adapt the margin so that the list comes near its intended length."""
    wanted = _SHARE * len(work.demand)
    for _ in range(20):
        shortlist.length[0] = 0
        for arc in range(len(arcs.tail)):
            value = arcs.gain[arc] * work.potential[arcs.head[arc]] - work.potential[arcs.tail[arc]]
            shortlist.is_listed[arc] = False
            if (work.state[arc] * (arcs.cost[arc] - value) < shortlist.margin[0]) & (work.state[arc] != BASIC):
                enlist(arcs, shortlist, arc)
        if 0.5 * wanted <= shortlist.length[0] <= 1.5 * wanted:
            break
        shortlist.margin[0] *= min(wanted / (shortlist.length[0] + 1), 4.0)
    for node in range(len(work.demand)):
        shortlist.checked_at[node] = work.potential[node]


@step
def enlist(arcs: Arcs, shortlist: Shortlist, arc: int) -> None:
    """Put `arc` on the list, unless it is there, or can never move."""
    at = shortlist.length[0]
    if not shortlist.is_listed[arc] and arcs.lower[arc] < arcs.upper[arc] and at < len(shortlist.arc):
        shortlist.arc[at], shortlist.tail[at], shortlist.head[at] = arc, arcs.tail[arc], arcs.head[arc]
        shortlist.gain[at], shortlist.cost[at] = arcs.gain[arc], arcs.cost[arc]
        shortlist.is_listed[arc], shortlist.length[0] = True, at + 1


@step
def look_ahead(
    arcs: Arcs,
    incidence: Incidence,
    work: Work,
    shortlist: Shortlist,
    row: FloatArray,
    subtree: IntArray,
    length: float,
) -> None:
    """Add the arcs that would be within the margin if the potentials moved by `length` times `row`."""
    margin = shortlist.margin[0]
    for member in subtree:
        node = unsigned(member)
        potential = work.potential[node] + length * row[node]
        if 3 * incidence.reach[node] * abs(potential - shortlist.checked_at[node]) > margin:
            shortlist.checked_at[node] = potential
            for at in range(incidence.first[node], incidence.first[node + 1]):
                arc, other = unsigned(incidence.arc[at]), unsigned(incidence.other[at])
                value = incidence.near[at] * potential + incidence.far[at] * (
                    work.potential[other] + length * row[other]
                )
                if (work.state[arc] * (incidence.cost[at] - value) < margin) & (work.state[arc] != BASIC):
                    enlist(arcs, shortlist, arc)
