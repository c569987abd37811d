"""The generalized network simplex for NetworkX graphs."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from decimal import Decimal
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from networks.forest import FloatArray
from networks.simplex import GeneralizedNetwork, NetworkError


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
    for (tail, head, *key), flow in zip(
        edges, (network.flow.clip(network.lower, network.upper) + 0.0).tolist(), strict=True
    ):
        if key:
            flows[tail].setdefault(head, {})[key[0]] = flow
        else:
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
    edges, attributes = _edges_of(graph)
    nodes = list(graph)

    def name_arc(arc: int) -> str:
        return f"arc {edges[arc]!r}"

    demands = _column([data for _, data in graph.nodes(data=True)], demand, 0.0, lambda node: f"node {nodes[node]!r}")
    for node in np.flatnonzero(~np.isfinite(demands)):
        raise NetworkError(f"node {nodes[node]!r}: {demand} must be finite, not {demands[node]}")
    gains, costs, floors, ceilings = (
        _column(attributes, name, default, name_arc)
        for name, default in ((gain, 1.0), (weight, 0.0), (lower, 0.0), (capacity, inf))
    )
    for arc in np.flatnonzero((ceilings < floors) & np.isfinite(floors)):
        from networks.unfeasible import UnfeasibleEdge

        cause = f"the lower bound {floors[arc]:g} is above the upper bound (capacity) {ceilings[arc]:g}"
        raise UnfeasibleEdge(f"{name_arc(int(arc))}: {cause}")
    tails, heads = [number[edge[0]] for edge in edges], [number[edge[1]] for edge in edges]
    network = GeneralizedNetwork(
        tails, heads, demands, gain=gains, cost=costs, lower=floors, upper=ceilings, name_arc=name_arc
    )
    return network, edges


def _edges_of(graph: Any) -> tuple[list[tuple[Hashable, ...]], list[Mapping[str, Any]]]:
    """The edges in the graph's order, and their attributes. NetworkX's edge views take several times as long."""
    edges: list[tuple[Hashable, ...]] = [(tail, head) for tail, heads in graph.adjacency() for head in heads]
    attributes = [data for _, heads in graph.adjacency() for data in heads.values()]
    if graph.is_multigraph():
        edges = [(*edge, key) for edge, parallel in zip(edges, attributes, strict=True) for key in parallel]
        attributes = [data for parallel in attributes for data in parallel.values()]
    return edges, attributes


def _column(owners: list[Mapping[str, Any]], attribute: str, default: float, name: Callable[[int], str]) -> FloatArray:
    """One attribute of every node or edge, as floats. `name` names an owner, by its position, in an error."""
    values = [data.get(attribute, default) for data in owners]
    if all(issubclass(kind, Real | Decimal) for kind in set(map(type, values))):
        with suppress(OverflowError, ValueError):
            return np.array(values, float)
    return np.array([_number(value, f"{name(position)}: {attribute}") for position, value in enumerate(values)])


def _number(value: object, place: str) -> float:
    try:
        if isinstance(value, Real | Decimal):
            return float(value)
    except OverflowError:
        raise NetworkError(f"{place} is too large for a float") from None
    except ValueError:  # a signalling NaN
        pass
    raise NetworkError(f"{place} must be a number, not {value!r}")
