"""The network simplex beside HiGHS's dual simplex, on the node LPs of a real tree."""

from collections.abc import Mapping
from math import isclose
from time import perf_counter
from typing import Any

import numpy as np

import lotbound
from bnb import Node, Relaxation, Search
from experiments.grid.peers import PEERS, load_highs
from experiments.report.measures import geometric_mean
from experiments.report.tables import Table, significant
from instances import Instance
from instances.formulations import Mip
from networks import GeneralizedNetwork
from relaxations import NetworkBound


class _Duel(NetworkBound):
    """Solves each node's LP twice more, for the clock. Each solver starts from its own basis of the parent."""

    def start(self, search: Search) -> None:
        super().start(search)
        self.ours, self.theirs, self.lps = 0.0, 0.0, 0
        self._bases: dict[Node | None, Any] = {}

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        source = self.network
        if node.parent is None:
            self._twin = GeneralizedNetwork(source.tail, source.head, source.demand, gain=source.gain, cost=source.cost)
            self._highs = as_lp(self._twin)
        twin, highs = self._twin, self._highs
        changed = np.flatnonzero((twin.lower != source.lower) | (twin.upper != source.upper)).astype(np.int32)
        highs.changeColsBounds(len(changed), changed, source.lower[changed], source.upper[changed])
        twin.lower[:], twin.upper[:] = source.lower, source.upper
        if is_warm := node.parent in self._bases:
            twin.restore(self._bases[node.parent][0], check=False)
            highs.setBasis(self._bases[node.parent][1])

        began = perf_counter()
        status = twin.solve(check=False)
        between = perf_counter()
        highs.run()
        ended = perf_counter()

        is_optimal = highs.getModelStatus().name == "kOptimal"
        if is_optimal != (status == "optimal") or (
            is_optimal and not isclose(highs.getObjectiveValue(), twin.objective, rel_tol=1e-5)
        ):
            raise RuntimeError(f"the network simplex and HiGHS disagree at node {node.id}")
        if is_optimal:
            self._bases[node] = twin.save(), highs.getBasis()
        if is_warm:
            self.ours, self.theirs, self.lps = self.ours + between - began, self.theirs + ended - between, self.lps + 1


def resolve_table(cases: Mapping[str, Instance], nodes: int) -> Table:
    """The mean time of a re-solve over the first `nodes` nodes of each instance's `ta-network` tree."""
    PEERS["highs"].require()
    rows, ratios = [], []
    for name, instance in cases.items():
        duel = _Duel(fixing=False, steps=1)
        lotbound.solve(instance, preset="ta-network", bounding=duel, node_limit=nodes)
        if duel.lps:
            ratios.append(duel.theirs / duel.ours)
            times = (significant(1e6 * seconds / duel.lps) for seconds in (duel.ours, duel.theirs))
            rows.append([name, str(len(duel.network.demand)), str(duel.lps), *times, significant(ratios[-1])])
    note = (
        f"Geometric mean of the speed-ups: {significant(geometric_mean(ratios))}; least: "
        f"{significant(min(ratios, default=None))}. Only the solve calls are timed, and their objectives must agree."
    )
    header = ["instance", "network nodes", "LPs", "network µs", "HiGHS µs", "speed-up"]
    return Table("A node's re-solve, from its parent's basis", header, rows, notes=[note])


def as_lp(network: GeneralizedNetwork) -> Any:
    """A HiGHS that is set to solve `network`, whose lower bounds are 0, by its dual simplex."""
    mip = Mip()
    flow, balance = (
        mip.add_columns("flow", network.cost, network.upper),
        mip.add_rows("node", network.demand, network.demand),
    )
    mip.put(balance[network.tail], flow, -1.0)
    mip.put(balance[network.head], flow, network.gain)
    highs = load_highs(mip)
    for option, value in (("solver", "simplex"), ("simplex_strategy", 1), ("presolve", "off")):
        highs.setOptionValue(option, value)
    return highs
