"""The flows of a basis, and how closely they must keep their bounds.

The tolerance follows the smallest number in the network, so that no large flow hides a small one. Where the large
ones would bring more rounding error than that, the flows are corrected by a step of iterative refinement.
"""

from math import inf

import numpy as np

from networks.compensated import add, add_product
from networks.compiled import step
from networks.forest import (
    ORDER,
    PARENT,
    Arcs,
    FloatArray,
    Forest,
    entry,
    far_entry,
    list_roots,
    list_subtree,
    supply,
    unsigned,
)
from networks.work import AT_LOWER, AT_UPPER, BASIC, Work, above, clear, move

_TOLERANCE = 1e-11  # relative to the smallest demand, bound or flow, or to 1 if that is less
_MAGNITUDE = 2**63 - 1  # the bits of a float but its sign
_ROUNDING = 1e-15  # of a flow, relative to the magnitudes that were summed for it


@step
def compute_flows(arcs: Arcs, forest: Forest, work: Work, smallest: float, leniency: float) -> float:
    """Put the nonbasic arcs at their bounds, and let the basic ones meet the demands. Returns the flows' tolerance.

    `smallest` is the least demand or bound.
    A `leniency` above 1 widens it by that factor, but never past its share of the largest flow.
    """
    _place_nonbasic(arcs, forest, work)
    tolerance = 0.0
    for is_correction in (False, True):
        if is_correction:
            _find_imbalances(arcs, work)
        least, most = _meet_needs(arcs, forest, work)
        if not is_correction:
            smallest = min(smallest, least)
            tolerance = _TOLERANCE * min(leniency * smallest, max(smallest, most))
        if _ROUNDING * most <= tolerance:
            break
    # A flow that should be 0 must be just that, since it may be multiplied by a forbidding cost.
    for arc in forest.basic:
        if abs(above(work, arc, arcs.lower[arc])) <= tolerance:
            work.flow[arc], work.remainder[arc] = arcs.lower[arc], 0.0
        elif abs(above(work, arc, arcs.upper[arc])) <= tolerance:
            work.flow[arc], work.remainder[arc] = arcs.upper[arc], 0.0
    return tolerance


@step
def _place_nonbasic(arcs: Arcs, forest: Forest, work: Work) -> None:
    """Leave in `potential` what each node still needs, and in `spare` the magnitudes that this is the sum of."""
    need, magnitude = work.potential, work.spare
    for arc in range(len(arcs.tail)):
        can_stay_up = (work.state[arc] == AT_UPPER) & (arcs.lower[arc] < arcs.upper[arc]) & (arcs.upper[arc] < inf)
        work.state[arc] = AT_UPPER if can_stay_up else AT_LOWER
        work.remainder[arc] = 0.0
    for node in range(len(need)):
        need[node], magnitude[node] = work.demand[node], abs(work.demand[node])
        work.state[forest.basic[node]], work.flow[forest.basic[node]] = BASIC, 0.0
    for arc in range(len(arcs.tail)):
        if work.state[arc] != BASIC:
            work.flow[arc] = flow = arcs.upper[arc] if work.state[arc] == AT_UPPER else arcs.lower[arc]
            if flow != 0:
                need[arcs.tail[arc]] += flow
                need[arcs.head[arc]] -= flow * arcs.gain[arc]
                magnitude[arcs.tail[arc]] += abs(flow)
                magnitude[arcs.head[arc]] += abs(flow) * arcs.gain[arc]


@step
def _meet_needs(arcs: Arcs, forest: Forest, work: Work) -> tuple[float, float]:
    """Add to the basic flows what meets the needs. Returns the least and the greatest magnitude behind a flow."""
    links, need, magnitude, least, most = forest.links, work.potential, work.spare, inf, 0.0
    roots = list_roots(forest)
    for position in range(roots):
        root = links[ORDER, position]
        for below in range(list_subtree(forest, root, roots) - 1, roots, -1):
            node = unsigned(links[ORDER, below])
            arc, parent = unsigned(forest.basic[node]), unsigned(links[PARENT, node])
            near, far = entry(arcs, arc, node), far_entry(arcs, arc, node)
            flow, size = need[node] / near, magnitude[node] / abs(near)
            move(work, arc, flow)
            need[parent] -= flow * far
            magnitude[parent] += size * abs(far)
            least, most = min(least, size or inf), max(most, size)
        count = supply(arcs, forest, root, need[root], work.change, work.size, work.touched, 0)
        for node in work.touched[:count]:
            move(work, forest.basic[node], work.change[node])
            size = work.size[node] * (magnitude[root] / abs(need[root]))
            least, most = min(least, size or inf), max(most, size)
        most = max(most, magnitude[root])
        clear(work, count)
    return least, most


@step
def _find_imbalances(arcs: Arcs, work: Work) -> None:
    """Leave in `potential` what each node lacks under the present flows, free of rounding."""
    need, error = work.potential, work.spare
    for node in range(len(need)):
        need[node], error[node] = work.demand[node], 0.0
    for arc in range(len(arcs.tail)):
        flow, tail, head = work.flow[arc], arcs.tail[arc], arcs.head[arc]
        work.remainder[arc] = 0.0
        if flow != 0:
            need[tail], error[tail] = add(need[tail], error[tail], flow)
            need[head], error[head] = add_product(need[head], error[head], -flow, arcs.gain[arc])
    for node in range(len(need)):
        need[node] += error[node]


@step
def least_nonzero(values: FloatArray, least: float) -> float:
    """The least magnitude among `values` other than 0, or `least` if that is less.

    Positive floats are ordered as their bits are, and as integers several can be compared at once.
    """
    bits, best = values.view(np.int64), np.float64(least).view(np.int64)
    for position in range(len(bits)):
        best = min(best, ((bits[position] & _MAGNITUDE) - 1) & _MAGNITUDE)  # 0 goes round to the greatest
    return min(least, np.int64(best + 1).view(np.float64))
