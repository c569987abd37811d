"""The state of a solve, which the simplex methods share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.compensated import add
from networks.compiled import step
from networks.forest import Arcs, FloatArray, Forest, IntArray

OPTIMAL, INFEASIBLE, UNBOUNDED, UNFINISHED = range(4)
AT_LOWER, BASIC, AT_UPPER = 1, 0, -1  # the direction in which a nonbasic arc can move


class Work(NamedTuple):
    """The solution, and room to find it in."""

    demand: FloatArray  # [node]
    state: NDArray[np.int8]  # [arc]
    flow: FloatArray  # [arc]
    remainder: FloatArray  # [arc]: the part of a basic flow that is too small for `flow` to hold
    potential: FloatArray  # [node]
    violation: FloatArray  # [arc]: -1 below the lower bound, +1 above the upper; the costs of the first phase
    reduced_cost: FloatArray  # [arc]: the costs while the potentials are refined
    change: FloatArray  # [node]: of the node's arc, per unit of the entering one; 0 between pivots
    size: FloatArray  # [node]: the sum of the magnitudes that made `change`; 0 between pivots
    spare: FloatArray  # [node]
    touched: IntArray


@step
def unpack(
    ends: IntArray, numbers: FloatArray, at_nodes: FloatArray, basic: IntArray, state: NDArray[np.int8], links: IntArray
) -> tuple[Arcs, Forest, Work]:
    """Name the rows of the few arrays that a kernel gets, which are quicker to pass than many."""
    arcs = Arcs(ends[0], ends[1], numbers[0], numbers[1], numbers[2], numbers[3])
    demand, potential, change, size, spare = at_nodes[0], at_nodes[1], at_nodes[2], at_nodes[3], at_nodes[4]
    flow, remainder, violation, reduced_cost = numbers[4], numbers[5], numbers[6], numbers[7]
    work = Work(demand, state, flow, remainder, potential, violation, reduced_cost, change, size, spare, links[-1])
    return arcs, Forest(basic, links), work


@step
def move(work: Work, arc: int, amount: float) -> None:
    """Add to the flow on `arc`."""
    work.flow[arc], work.remainder[arc] = add(work.flow[arc], 0.0, work.remainder[arc] + amount)


@step
def above(work: Work, arc: int, bound: float) -> float:
    """How far the flow on `arc` is above `bound`."""
    return (work.flow[arc] - bound) + work.remainder[arc]


@step
def clear(work: Work, count: int) -> None:
    """Forget the changes of the first `count` touched nodes."""
    for node in work.touched[:count]:
        work.change[node] = work.size[node] = 0.0
