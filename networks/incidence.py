"""The arcs at each node."""

from typing import NamedTuple

import numpy as np

from networks.forest import Arcs, FloatArray, IntArray


class Incidence(NamedTuple):
    """The arcs that can move, listed at each of their ends, so that a node's arcs lie together in memory."""

    first: IntArray  # [node + 1]: where its list begins
    arc: IntArray
    other: IntArray  # the other end
    near: FloatArray  # what a unit of flow adds to this end
    far: FloatArray  # and to the other
    cost: FloatArray
    reach: FloatArray  # [node]: the largest magnitude of `near`


def list_incidence(arcs: Arcs, nodes: int) -> Incidence:
    """Sort the arcs by their ends. A loop is listed once."""
    free = np.flatnonzero(arcs.lower < arcs.upper).astype(np.int32)
    proper = free[arcs.tail[free] != arcs.head[free]]
    end = np.concatenate([arcs.tail[free], arcs.head[proper]])
    order = np.argsort(end.astype(np.min_scalar_type(nodes)), kind="stable")  # a radix sort, up to 16 bits
    arc, end = np.concatenate([free, proper])[order], end[order]
    tail, head, gain = arcs.tail[arc], arcs.head[arc], arcs.gain[arc]
    near = np.where(head == end, gain, 0.0) - (tail == end)
    far = np.where(tail == head, 0.0, np.where(tail == end, gain, -1.0))
    first, reach = np.searchsorted(end, np.arange(nodes + 1)).astype(np.int32), np.zeros(nodes)
    np.maximum.at(reach, end, abs(near))
    return Incidence(first, arc, tail + head - end, near, far, arcs.cost[arc], reach)
