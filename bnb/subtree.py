"""A subtree that was searched in one step, outside the loop. Its nodes are kept as the rows of one array."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from bnb.node import Decision, FloatArray, Node, Outcome

FIELDS = DEPTH, QUANTITY, LOWER, UPPER, BOUND, ENDING = range(6)
"""The columns: the depth below the subtree's root, the node's decision, its bound, and one of the endings below."""

SKIPPED, PRUNED, SOLVED, BRANCHED = range(4)
"""How a node ended. A skipped one was pruned by its parent's bound, and never had one of its own."""

OUTCOMES = Outcome.PRUNED, Outcome.PRUNED, Outcome.SOLVED, Outcome.BRANCHED
"""The outcome for each ending, unless the bound is infinite."""


class Subtree(NamedTuple):
    """What a `SubtreeSolver` returns for a node that it has searched to the end."""

    bound: float
    """No solution in the node costs less."""
    rows: FloatArray
    """`[node, field]`, depth-first: the node itself, and then each node below it after its parent."""
    first_id: int = 0
    first_order: int = 0
    """The search sets these two: the `id` of the first node below the root, and the `order` of the first bounded."""
    witnesses: FloatArray | None = None
    """If a proof is being written: for each node that was bounded, its own bound and then the evidence for that."""

    @property
    def bounded(self) -> int:
        """How many nodes below the root were bounded."""
        return int(np.count_nonzero(self.rows[1:, ENDING]))

    def nodes(self, root: Node) -> Iterator[Node]:
        """The nodes below `root`, each linked to its parent."""
        path, order = [root], self.first_order - 1
        for number, (depth, *decision, bound, ending) in enumerate(self.rows[1:].tolist(), self.first_id):
            del path[int(depth) :]
            node = Node(number, path[-1], Decision(*map(int, decision)), root.depth + int(depth), bound, bound)
            node.outcome = Outcome.INFEASIBLE if bound == inf else OUTCOMES[int(ending)]
            if ending != SKIPPED:
                node.order = order = order + 1
            path.append(node)
            yield node
