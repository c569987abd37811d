"""The basis of a generalized network: a forest of one-trees (Jensen and Barnes 1980, chapter 9).

Each node owns one basic arc, and that arc's other end is its parent. Following parents always ends in a cycle,
which may be a loop. A system in the basis is solved by walking: up for flows, down for potentials, and once
round the cycle, whose gain must not be 1.

An arc takes its flow from its tail, and gives `gain` times as much to its head.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.compiled import step

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int32]

# Rows of `Forest.links`.
PARENT, FIRST_CHILD, NEXT_SIBLING, PREVIOUS_SIBLING, MARK, ORDER = range(6)
NONE = -1
unsigned: Any = np.uint32  # for an index in a hot loop: Numba tests a signed one for counting from the end
_SINGULAR = 1e-11
_VANISHED = 1e-13  # a potential this small beside the terms that made it is 0


class Arcs(NamedTuple):
    """The network's arcs, and after them an artificial loop at each node, whose flow must be 0."""

    tail: IntArray
    head: IntArray
    gain: FloatArray
    cost: FloatArray
    lower: FloatArray
    upper: FloatArray


class Forest(NamedTuple):
    basic: IntArray  # [node]: the arc that the node owns
    links: IntArray  # [row, node]


@step
def entry(arcs: Arcs, arc: int, node: int) -> float:
    """What a unit of flow on `arc` adds to `node`, which is one of its ends."""
    return (arcs.gain[arc] if arcs.head[arc] == node else 0.0) - (1.0 if arcs.tail[arc] == node else 0.0)


@step
def far_entry(arcs: Arcs, arc: int, node: int) -> float:
    """What it adds to the other end: 0 for a loop."""
    if arcs.tail[arc] == arcs.head[arc]:
        return 0.0
    return arcs.gain[arc] if arcs.tail[arc] == node else -1.0


@step
def attach(arcs: Arcs, forest: Forest, node: int, arc: int) -> None:
    """Give `arc` to `node`, which is in no list of children."""
    links, parent = forest.links, arcs.tail[arc] + arcs.head[arc] - node
    sibling = links[FIRST_CHILD, parent]
    forest.basic[node], links[PARENT, node], links[FIRST_CHILD, parent] = arc, parent, node
    links[NEXT_SIBLING, node], links[PREVIOUS_SIBLING, node] = sibling, NONE
    if sibling != NONE:
        links[PREVIOUS_SIBLING, sibling] = node


@step
def detach(forest: Forest, node: int) -> None:
    links = forest.links
    before, after = links[PREVIOUS_SIBLING, node], links[NEXT_SIBLING, node]
    if before == NONE:
        links[FIRST_CHILD, links[PARENT, node]] = after
    else:
        links[NEXT_SIBLING, before] = after
    if after != NONE:
        links[PREVIOUS_SIBLING, after] = before


@step
def cycle_entry(forest: Forest, start: int) -> int:
    """The first node on the way up from `start` that lies on the cycle."""
    links, node = forest.links, start
    while not links[MARK, node]:
        links[MARK, node], node = 1, links[PARENT, node]
    while links[MARK, start]:
        links[MARK, start], start = 0, links[PARENT, start]
    return node


@step
def reaches(forest: Forest, start: int, target: int) -> bool:
    """Whether `target` is on the way up from `start`, or on the cycle that it ends in."""
    root, node, visits = cycle_entry(forest, start), start, 0
    while node != target and visits < 2:
        visits += node == root
        node = forest.links[PARENT, node]
    return node == target


@step
def cycle_echo(arcs: Arcs, forest: Forest, root: int) -> float:
    """What is still needed at `root` after one unit of need has gone round its cycle."""
    need, node = 1.0, root
    while True:
        arc = forest.basic[node]
        need *= -far_entry(arcs, arc, node) / entry(arcs, arc, node)
        node = forest.links[PARENT, node]
        if node == root:
            return need


@step
def supply(
    arcs: Arcs,
    forest: Forest,
    node: int,
    need: float,
    change: FloatArray,
    size: FloatArray,
    touched: IntArray,
    count: int,
) -> int:
    """Add to `change[v]` the flow on v's arc that delivers `need` to `node`.

    `size` sums the magnitudes, which tells a cancellation from a small number. Each node that is new to it is
    put on the list `touched`, of length `count`. Returns the new length.
    """
    root, is_on_cycle = cycle_entry(forest, node), False
    while need != 0:
        if node == root:
            if is_on_cycle:
                break
            need, is_on_cycle = need / (1 - cycle_echo(arcs, forest, root)), True
        arc = forest.basic[node]
        flow = need / entry(arcs, arc, node)
        if size[node] == 0 and flow != 0:
            touched[count], count = node, count + 1
        change[node], size[node] = change[node] + flow, size[node] + abs(flow)
        need, node = -flow * far_entry(arcs, arc, node), forest.links[PARENT, node]
    return count


@step
def list_subtree(forest: Forest, top: int, count: int) -> int:
    """Append `top` and all below it, parents first, to the row ORDER, of length `count`. Returns the new length.

    Each listed node brings its first child and its next sibling. They are written whether or not they exist, and
    counted if they do, which spares the processor a branch that it could not foresee.
    """
    links, first, position, after_top = forest.links, count, count, forest.links[NEXT_SIBLING, top]
    links[ORDER, count], count = top, count + 1
    while position < count:
        node = unsigned(links[ORDER, unsigned(position)])
        child, sibling = links[FIRST_CHILD, node], links[NEXT_SIBLING, node]
        child = after_top if child == top else child  # on a cycle, the top is below itself
        sibling = after_top if sibling == top else sibling
        links[ORDER, unsigned(count)], count = child, count + (child != NONE)
        links[ORDER, unsigned(count)], count = sibling, count + ((sibling != NONE) & (position != first))
        position += 1
    return count


@step
def price_nodes(arcs: Arcs, forest: Forest, cost: FloatArray, potential: FloatArray, first: int, count: int) -> None:
    """Give the subtree listed in ORDER from `first` up to `count` the potentials at which its arcs cost nothing."""
    links = forest.links
    top = links[ORDER, first]
    if cycle_entry(forest, top) == top:
        # The top's potential is a constant plus a multiple of itself, found by going round the cycle.
        constant, size, multiple, node = 0.0, 0.0, 1.0, top
        while True:
            arc = forest.basic[node]
            term = multiple * cost[arc] / entry(arcs, arc, node)
            constant, size = constant + term, size + abs(term)
            multiple *= -far_entry(arcs, arc, node) / entry(arcs, arc, node)
            node = links[PARENT, node]
            if node == top:
                break
        potential[top], first = constant / (1 - multiple) if abs(constant) > _VANISHED * size else 0.0, first + 1
    for position in range(first, count):
        node = unsigned(links[ORDER, position])
        arc = unsigned(forest.basic[node])
        rest = cost[arc] - far_entry(arcs, arc, node) * potential[unsigned(links[PARENT, node])]
        potential[node] = rest / entry(arcs, arc, node) if abs(rest) > _VANISHED * abs(cost[arc]) else 0.0


@step
def plant(arcs: Arcs, forest: Forest) -> None:
    """Build the links from `basic`. A cycle that changed gains have made singular is opened by an artificial loop."""
    links, nodes = forest.links, len(forest.basic)
    for node in range(nodes):
        links[FIRST_CHILD, node], links[MARK, node] = NONE, 0
    for node in range(nodes):
        is_null = (
            abs(entry(arcs, forest.basic[node], node)) < _SINGULAR and far_entry(arcs, forest.basic[node], node) == 0
        )
        attach(arcs, forest, node, len(arcs.tail) - nodes + node if is_null else forest.basic[node])
    for position in range(list_roots(forest)):
        root = links[ORDER, position]
        echo = cycle_echo(arcs, forest, root)
        if abs(1 - echo) < _SINGULAR:
            detach(forest, root)
            attach(arcs, forest, root, len(arcs.tail) - nodes + root)
        elif echo > 1:
            _turn_path(arcs, forest, links[PARENT, root], forest.basic[root], root)


@step
def list_roots(forest: Forest) -> int:
    """List one node of each cycle in the row ORDER. Returns how many there are."""
    links, count = forest.links, 0
    for start in range(len(forest.basic)):
        node = start
        while not links[MARK, node]:
            links[MARK, node], node = start + 1, links[PARENT, node]
        if links[MARK, node] == start + 1:
            links[ORDER, count], count = node, count + 1
    for node in range(len(forest.basic)):
        links[MARK, node] = 0
    return count


@step
def exchange(arcs: Arcs, forest: Forest, entering: int, loser: int) -> int:
    """Bring `entering` in, in place of the arc of the node `loser`. Returns the end that takes it.

    The arcs between that end and `loser` each pass to their other end, so that path is turned round.
    """
    top = arcs.tail[entering] if reaches(forest, arcs.tail[entering], loser) else arcs.head[entering]
    _turn_path(arcs, forest, top, entering, loser)
    return top


@step
def orient(arcs: Arcs, forest: Forest, node: int) -> bool:
    """If `node` is on a cycle whose echo is above 1, turn that cycle round. Says whether it did.

    A walk in that direction would multiply its rounding errors by the echo, which can be 1e30 on a long cycle.
    """
    is_unstable = cycle_entry(forest, node) == node and cycle_echo(arcs, forest, node) > 1
    if is_unstable:
        _turn_path(arcs, forest, forest.links[PARENT, node], forest.basic[node], node)
    return is_unstable


@step
def _turn_path(arcs: Arcs, forest: Forest, node: int, arc: int, last: int) -> None:
    """Give `arc` to `node`, its old arc to its old parent, and so on up to `last`."""
    while True:
        above, old_arc = forest.links[PARENT, node], forest.basic[node]
        detach(forest, node)
        attach(arcs, forest, node, arc)
        if node == last:
            return
        node, arc = above, old_arc
