"""Seeded random graphs with gains, of several kinds. Each has a flow, and a least cost."""

from collections.abc import Callable
from math import isqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

ARCS_PER_NODE = 8


class _Arcs(NamedTuple):
    """The arcs, and a flow on them from which the demands follow."""

    tail: NDArray[Any]
    head: NDArray[Any]
    gain: NDArray[Any]
    cost: NDArray[Any]
    capacity: NDArray[Any]
    flow: NDArray[Any]


def random_graph(kind: str, nodes: int, seed: int = 0) -> Any:
    """A `networkx.MultiDiGraph` of one of the `KINDS`, with eight arcs per node."""
    import networkx as nx

    arcs = KINDS[kind](np.random.default_rng([seed, nodes]), nodes, ARCS_PER_NODE * nodes)
    demand = np.bincount(arcs.head, arcs.gain * arcs.flow, nodes) - np.bincount(arcs.tail, arcs.flow, nodes)
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": value}) for node, value in enumerate(demand.tolist()))
    for tail, head, gain, cost, capacity, _ in zip(*(column.tolist() for column in arcs), strict=True):
        graph.add_edge(tail, head, gain=gain, weight=cost, capacity=capacity)
    return graph


def _uniform(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """Any node to any other. Every node has a supply or a demand, and the capacities bind."""
    tail, head = random.integers(nodes, size=(2, arcs))
    gain, cost, capacity = (random.uniform(low, high, arcs) for low, high in ((0.5, 1.5), (1, 100), (10, 100)))
    return _Arcs(tail, head, gain, cost, capacity, capacity * random.random(arcs))


def _uncapacitated(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """No capacities, gains near 1, and whole costs with many ties."""
    changes = {"gain": random.uniform(0.9, 1.1, arcs), "cost": random.integers(1, 10, arcs)}
    return _uniform(random, nodes, arcs)._replace(capacity=np.full(arcs, np.inf), **changes)


def _profits(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """A third of the arcs have a negative cost."""
    return _uniform(random, nodes, arcs)._replace(cost=random.uniform(-50, 100, arcs))


def _assignment(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """The relaxed generalized assignment problem: a tenth of the nodes are machines, whose loops take idle time."""
    base, machines = _uniform(random, nodes, arcs), max(nodes // 10, 1)
    tail, head = np.arange(arcs) % machines, machines + base.head % (nodes - machines)
    gain, flow = 1 / random.uniform(5, 25, arcs), random.uniform(0, 3, arcs)
    head[:machines], gain[:machines], flow[:machines], base.cost[:machines] = tail[:machines], 0.5, 10, 0
    return _Arcs(tail, head, gain, base.cost * gain, np.full(arcs, np.inf), flow)


def _grid(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """Each node to its eight neighbours on a torus, with small losses, so that paths are long."""
    side, tail = isqrt(nodes), np.arange(arcs) // ARCS_PER_NODE
    steps = np.tile([1, -1, side, -side, side + 1, side - 1, 1 - side, -1 - side], nodes)
    gain = random.uniform(0.95, 1, arcs)
    return _uniform(random, nodes, arcs)._replace(tail=tail, head=(tail + steps) % nodes, gain=gain)


def _sources(random: Generator, nodes: int, arcs: int) -> _Arcs:
    """A few plants, whose loops make any amount, serve a tenth of the nodes. The others only pass flow on."""
    base, plants = _uniform(random, nodes, arcs), max(nodes // 100, 1)
    tail, head, gain, flow = base.tail, base.head, random.uniform(0.8, 1, arcs), np.zeros(arcs)
    head[:nodes] = np.arange(nodes)  # a tree from the plants, which carries the flow
    tail[:nodes] = np.where(head[:nodes] < plants, head[:nodes], head[:nodes] * random.random(nodes))
    gain[:plants], need = 2.0, random.uniform(10, 100, nodes) * (random.random(nodes) < 0.1)
    for node in range(nodes - 1, plants - 1, -1):
        flow[node] = need[node] / gain[node]
        need[tail[node]] += flow[node]
    flow[:plants] = need[:plants]
    capacity = np.where(np.arange(arcs) < nodes, np.inf, base.capacity)
    return _Arcs(tail, head, gain, base.cost, capacity, flow)


KINDS: dict[str, Callable[[Generator, int, int], _Arcs]] = {
    "uniform": _uniform,
    "uncapacitated": _uncapacitated,
    "profits": _profits,
    "assignment": _assignment,
    "grid": _grid,
    "sources": _sources,
}
