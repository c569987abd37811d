"""The generalized network simplex for NetworkX graphs."""

import struct
from array import array
from collections.abc import Hashable, Mapping
from decimal import Decimal
from math import inf, isfinite
from numbers import Real
from typing import Any

import numpy as np

from networks.forest import FloatArray
from networks.simplex import GeneralizedNetwork, NetworkError

_pack = struct.Struct("6d").pack  # takes any real number, and no text


def generalized_network_simplex(
    graph: Any,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    gain: str = "gain",
    lower: str = "lower",
) -> tuple[float, dict[Hashable, dict[Hashable, Any]]]:
    """Find a minimum-cost flow with gains in a `DiGraph` or `MultiDiGraph`, as `networkx.network_simplex` does without.

    An edge takes its flow from its tail and delivers `gain` times as much (default 1). Its `weight` (0) is per unit
    taken, and its flow lies between `lower` (0) and `capacity` (no limit). What a node receives, less what it sends,
    equals its `demand` (0), so a supply is a negative demand, and must be used in full. To make a supply
    optional, give its node a loop with a gain below 1. The arguments name the attributes.

    Returns the cost and `flows[tail][head]`, or `flows[tail][head][key]` for a multigraph. Raises
    `NetworkXUnfeasible`, `NetworkXUnbounded`, or `NetworkError`, which names a malformed edge. The error for a
    negative capacity is both the first and the last. `Decimal` and `Fraction` values are taken as floats.

    >>> import networkx as nx
    >>> graph = nx.DiGraph()
    >>> graph.add_nodes_from([("well", {"demand": -10}), ("town", {"demand": 8})])
    >>> graph.add_edge("well", "town", gain=0.8, weight=3)
    >>> generalized_network_simplex(graph)
    (30.0, {'well': {'town': 10.0}, 'town': {}})
    """
    import networkx as nx

    network, edges = from_graph(graph, demand, capacity, weight, gain, lower)
    status = network.solve()
    if status == "infeasible":
        raise nx.NetworkXUnfeasible("no flow satisfies all node demands")
    if status == "unbounded":
        raise nx.NetworkXUnbounded("flow of unlimited size can circulate at a negative cost")
    if status == "unfinished":
        raise nx.ExceededMaxIterations("the simplex did not converge; the data may be too badly scaled")
    flows: dict[Hashable, dict[Hashable, Any]] = {node: {} for node in graph}
    amounts = zip(edges, (network.flow.clip(network.lower, network.upper) + 0.0).tolist(), strict=True)
    if graph.is_multigraph():
        for (tail, head, key), flow in amounts:
            flows[tail].setdefault(head, {})[key] = flow
    else:
        for (tail, head), flow in amounts:
            flows[tail][head] = flow
    return network.objective, flows


def from_graph(
    graph: Any,
    demand: str = "demand",
    capacity: str = "capacity",
    weight: str = "weight",
    gain: str = "gain",
    lower: str = "lower",
) -> tuple[GeneralizedNetwork, list[tuple[Hashable, ...]]]:
    """The graph as arrays, for potentials, reduced costs and re-solves; and the edge of each arc.

    Nodes are numbered in the graph's order.
    """
    if not graph.is_directed():
        import networkx as nx

        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    number = {node: position for position, node in enumerate(graph)}
    demands = [_number(value, f"node {node!r}: {demand}") for node, value in graph.nodes(data=demand, default=0.0)]
    for node, value in zip(graph, demands, strict=True):
        if not isfinite(value):
            raise NetworkError(f"node {node!r}: {demand} must be finite, not {value}")
    edges, numbers = _read_edges(graph, number, capacity, weight, gain, lower)
    tails, heads, ceilings, costs, gains, floors = numbers.T

    def name_arc(arc: int) -> str:
        return f"arc {edges[arc]!r}"

    for arc in np.flatnonzero((ceilings < floors) & np.isfinite(floors)):
        from networks.unfeasible import UnfeasibleEdge

        cause = f"the lower bound {floors[arc]:g} is above the upper bound (capacity) {ceilings[arc]:g}"
        raise UnfeasibleEdge(f"{name_arc(int(arc))}: {cause}")
    network = GeneralizedNetwork(
        tails, heads, demands, gain=gains, cost=costs, lower=floors, upper=ceilings, name_arc=name_arc
    )
    return network, edges


def _read_edges(
    graph: Any, number: Mapping[Hashable, int], capacity: str, weight: str, gain: str, lower: str
) -> tuple[list[tuple[Hashable, ...]], FloatArray]:
    """The edges in the graph's order, and a row for each: its ends' numbers, and these four attributes.

    A large graph's dictionaries lie all over the memory, so each is visited once, and not through NetworkX's views.
    """
    edges: list[tuple[Hashable, ...]] = []
    numbers, is_multigraph = array("d"), graph.is_multigraph()
    for tail, neighbours in graph.adjacency():
        start = number[tail]
        for head, between in neighbours.items():
            for key, data in between.items() if is_multigraph else ((None, between),):
                edges.append((tail, head, key) if is_multigraph else (tail, head))
                values = data.get(capacity, inf), data.get(weight, 0.0), data.get(gain, 1.0), data.get(lower, 0.0)
                try:
                    numbers.frombytes(_pack(start, number[head], *values))
                except struct.error:
                    for name, value in zip((capacity, weight, gain, lower), values, strict=True):
                        _number(value, f"arc {edges[-1]!r}: {name}")
                    raise
    return edges, np.frombuffer(numbers).reshape(-1, 6)


def _number(value: object, place: str) -> float:
    try:
        if isinstance(value, Real | Decimal):
            return float(value)
    except OverflowError:
        raise NetworkError(f"{place} is too large for a float") from None
    except ValueError:  # a signalling NaN
        pass
    raise NetworkError(f"{place} must be a number, not {value!r}")
