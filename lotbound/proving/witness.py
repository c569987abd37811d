"""For each node, the prices that gave its bound."""

from typing import Any, NamedTuple

import numpy as np

from bnb import Decision, Node, Outcome, Relaxation, Search
from bnb.node import FloatArray


class Witness(NamedTuple):
    """A bound, and the prices of the scaled rows at which the Lagrangian gave it; or their text, from a draft."""

    bound: float
    prices: FloatArray | str


def better(known: Witness, other: Witness | None) -> Witness:
    """Prices that bound a node also bound its children, so the greater bound is the one to keep."""
    return other if other is not None and other.bound > known.bound else known


class Witnesses:
    """An observer that sets `node.witness` from the bounding's `witness`, in the leader and in each helper."""

    def start(self, search: Search) -> None:
        self._probes: dict[tuple[int, Decision | None], Witness] = {}

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        node.witness = _last(relaxation.bound, search.bounding)

    def probed(self, node: Node, decision: Decision, bound: float, search: Search) -> None:
        witness = _last(bound, search.bounding)
        self._probes[node.id, decision] = better(witness, self._probes.get((node.id, decision)))

    def node_closed(self, node: Node, search: Search) -> None:
        for child in search.frontier.newest if node.outcome is Outcome.BRANCHED else ():
            if isinstance(child.witness, np.ndarray):  # the prices of a `Split`
                child.witness = Witness(float(child.bound), child.witness.copy())
            elif not isinstance(child.witness, Witness):  # else a helper has sent it
                child.witness = self._probes.get((node.id, child.decision))
        self._probes.clear()


def _last(bound: float, bounding: Any) -> Witness:
    return Witness(float(bound), np.array(bounding.witness, dtype=float))
