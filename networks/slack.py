"""Forgive the rounding in the data: as floats, supplies of 1e12 / 3 and 2e12 / 3 need not meet a demand of 1e12.

When no exact flow exists, each node may be out of balance by a few roundings of what passes through that node
itself. Its artificial loop carries the difference. The loops are opened only to find a flow, and then held where
they are, so that no cost is saved by them.
"""

from math import inf

import numpy as np

from networks.compiled import step
from networks.forest import Arcs
from networks.work import AT_LOWER, AT_UPPER, Work, above, clear

_SLACK = 1e-15  # relative to the sum of a node's demand, inflows and outflows
_EXACT = 2.0**53  # whole numbers below this were not rounded


@step
def close_loops(arcs: Arcs, work: Work) -> None:
    """Allow no imbalance."""
    for loop in range(len(arcs.tail) - len(work.demand), len(arcs.tail)):
        arcs.lower[loop] = arcs.upper[loop] = 0.0


@step
def hold_loops(arcs: Arcs, work: Work) -> None:
    """Allow each node just the imbalance that it has been granted."""
    for loop in range(len(arcs.tail) - len(work.demand), len(arcs.tail)):
        arcs.lower[loop] = arcs.upper[loop] = min(max(work.flow[loop], arcs.lower[loop]), arcs.upper[loop])


@step
def open_loops(arcs: Arcs, work: Work) -> bool:
    """At the end of a first phase that failed, grant the slack if that could be enough. Says whether it could.

    A unit more at a node lessens the sum of the violations by at most the node's potential.
    """
    if _is_exact(arcs, work):
        return False
    hold_loops(arcs, work)
    throughput, first_loop, shortfall = work.size, len(arcs.tail) - len(work.demand), 0.0
    for arc in range(len(arcs.tail)):
        flow = work.flow[arc]
        if flow != 0:
            throughput[arcs.tail[arc]] += abs(flow)
            throughput[arcs.head[arc]] += abs(flow) * arcs.gain[arc]
        if work.violation[arc]:
            shortfall += max(-above(work, arc, arcs.lower[arc]), above(work, arc, arcs.upper[arc]))
    for node in range(len(work.demand)):
        loop, potential = first_loop + node, work.potential[node]
        slack, work.touched[node] = _SLACK * (throughput[node] + abs(work.demand[node])), node
        if potential > 0:
            arcs.upper[loop] = max(arcs.upper[loop], slack)
        elif potential < 0:
            arcs.lower[loop] = min(arcs.lower[loop], -slack)
        shortfall -= abs(potential) * (arcs.upper[loop] - arcs.lower[loop])
        if work.state[loop]:
            work.state[loop] = AT_UPPER if potential < 0 else AT_LOWER
    clear(work, len(work.demand))
    return shortfall <= 0


@step
def _is_exact(arcs: Arcs, work: Work) -> bool:
    """Whether this is a network of whole numbers without gains, in which nothing was rounded."""
    for arc in range(len(arcs.tail) - len(work.demand)):
        is_whole = _is_whole(arcs.lower[arc], _EXACT) and _is_whole(min(arcs.upper[arc], _EXACT), inf)
        if arcs.gain[arc] != 1 or not is_whole:
            return False
    is_exact = True
    for demand in work.demand:
        is_exact &= _is_whole(demand, _EXACT)
    return is_exact


@step
def _is_whole(value: float, limit: float) -> bool:
    return abs(value) < limit and value == np.floor(value)
