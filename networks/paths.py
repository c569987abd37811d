"""Three systems in the basis at once, solved in one walk over the paths that lead up from their needs.

A pivot of the dual simplex may flip many arcs, whose paths soon join. `forest.supply` would walk each to its end.
"""

from typing import NamedTuple

from networks.compiled import step
from networks.forest import MARK, PARENT, Arcs, FloatArray, Forest, IntArray, entry, far_entry, unsigned

SYSTEMS = 3


class Paths(NamedTuple):
    """A unit of need at a node takes `flow_per_need` on its arc, and so makes a need of `passed_on` at its parent."""

    flow_per_need: FloatArray  # [node]
    passed_on: FloatArray  # [node]
    need: FloatArray  # [node, system]; 0 between pivots
    nodes: IntArray  # those on the paths


@step
def note_arc(arcs: Arcs, forest: Forest, paths: Paths, node: int) -> None:
    """Call this when `node` has got another arc."""
    paths.flow_per_need[node] = 1 / entry(arcs, forest.basic[node], node)
    paths.passed_on[node] = -far_entry(arcs, forest.basic[node], node) * paths.flow_per_need[node]


@step
def add_need(forest: Forest, paths: Paths, start: int, system: int, amount: float, count: int) -> int:
    """Add a need, and its path to the `count` nodes listed. Returns their new number.

    A listed node's mark is 1 more than the number of its listed children.
    """
    links, node = forest.links, unsigned(start)
    paths.need[node, system] += amount
    is_new = not links[MARK, node]
    links[MARK, node] += is_new
    while is_new:
        paths.nodes[count], count, node = node, count + 1, unsigned(links[PARENT, node])
        is_new = not links[MARK, node]
        links[MARK, node] += 1 + is_new
    return count


@step
def pass_needs_up(forest: Forest, paths: Paths, count: int) -> None:
    """Make each listed node's need the whole of what its arc must bring it. This clears the marks."""
    links = forest.links
    for start in paths.nodes[:count]:
        node = unsigned(start)
        while links[MARK, node] == 1:
            links[MARK, node], node = 0, _pass_on(forest, paths, node)
            links[MARK, node] -= 1
    for start in paths.nodes[:count]:
        if links[MARK, start]:
            _go_round(forest, paths, start)


@step
def _pass_on(forest: Forest, paths: Paths, node: int) -> int:
    parent = unsigned(forest.links[PARENT, node])
    for system in range(SYSTEMS):
        paths.need[parent, system] += paths.passed_on[node] * paths.need[node, system]
    return parent


@step
def _go_round(forest: Forest, paths: Paths, root: int) -> None:
    """Settle a cycle: pass the needs up to its last node, and then add what comes back to the root from there."""
    links, node, echo = forest.links, unsigned(root), paths.passed_on[root]
    while links[PARENT, node] != root:
        node = _pass_on(forest, paths, node)
        echo *= paths.passed_on[node]
    share, node, last = paths.passed_on[node] / (1 - echo), unsigned(root), node
    while links[MARK, node]:  # the last node's own needs are the last to change
        for system in range(SYSTEMS):
            paths.need[node, system] += share * paths.need[last, system]
        links[MARK, node], share, node = 0, share * paths.passed_on[node], unsigned(links[PARENT, node])
