"""The network simplex beside HiGHS's dual simplex, each from no basis."""

from math import isclose
from statistics import median
from time import perf_counter
from typing import Any

from experiments.bench.random_graphs import ARCS_PER_NODE, KINDS, random_graph
from experiments.bench.resolves import as_lp
from experiments.grid.peers import PEERS
from experiments.report.measures import geometric_mean
from experiments.report.tables import Table, significant
from instances import InputError
from instances.generators.arguments import check_whole
from networks import from_graph, generalized_network_simplex

_MOST_NODES = 200_000  # such a graph takes NetworkX about 1.5 GiB
_REPEATS = 3


def cold_solve_table(nodes: int, seed: int = 0) -> Table:
    """A row for each kind of random graph. The solvers take turns."""
    PEERS["highs"].require()
    check_whole("seed", seed, 0)
    if nodes > _MOST_NODES:
        raise InputError(f"{nodes:,} nodes are past the limit of {_MOST_NODES:,}")
    rows, ratios = [], []
    for kind in KINDS:
        graph = random_graph(kind, nodes, seed)
        network, _ = from_graph(graph)
        network.solve()  # which also loads the kernels
        ours, reading, *theirs = map(median, zip(*(_times(graph) for _ in range(_REPEATS)), strict=True))
        ratios.append(min(theirs) / ours)
        rows.append([kind, str(network.pivots), *map(significant, (ours, reading, *theirs, ratios[-1]))])
    note = (
        f"Geometric mean of the speed-ups: {significant(geometric_mean(ratios))}; least: {significant(min(ratios))}. "
        f"Medians of {_REPEATS} runs. Our time runs from the NetworkX graph to the dictionary of flows. HiGHS's is "
        "its solve call alone, and the better of the two counts. The objectives must agree."
    )
    header = ["graph", "pivots", "network s", "of it, reading", "HiGHS s", "with presolve", "speed-up"]
    return Table(f"A cold solve of {nodes:,} nodes and {ARCS_PER_NODE * nodes:,} arcs", header, rows, notes=[note])


def _times(graph: Any) -> list[float]:
    """Ours, our reading of the graph alone, and HiGHS's without and with presolve."""
    began = perf_counter()
    cost, _flows = generalized_network_simplex(graph)
    solved = perf_counter()
    network, _edges = from_graph(graph)
    times = [solved - began, perf_counter() - solved]
    for presolve in ("off", "on"):
        highs = as_lp(network)
        highs.setOptionValue("presolve", presolve)
        began = perf_counter()
        highs.run()
        times.append(perf_counter() - began)
        if not isclose(highs.getObjectiveValue(), cost, rel_tol=1e-6):
            raise RuntimeError(f"the network simplex finds {cost}, and HiGHS {highs.getObjectiveValue()}")
    return times
