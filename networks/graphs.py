"""The generalized network simplex for NetworkX graphs."""

from collections.abc import Hashable
from math import inf, isfinite
from numbers import Real
from typing import Any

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
    `NetworkXUnfeasible`, `NetworkXUnbounded`, or `NetworkError`, which names a malformed edge.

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
    edges = list(graph.edges(keys=True) if graph.is_multigraph() else graph.edges)
    number = {node: position for position, node in enumerate(graph)}
    demands = [_number(f"node {node!r}", data, demand, 0.0) for node, data in graph.nodes(data=True)]
    for node, value in zip(graph, demands, strict=True):
        if not isfinite(value):
            raise NetworkError(f"node {node!r}: {demand} must be finite, not {value}")

    def column(attribute: str, default: float) -> list[float]:
        return [_number(f"arc {edge!r}", graph.edges[edge], attribute, default) for edge in edges]

    network = GeneralizedNetwork(
        [number[edge[0]] for edge in edges],
        [number[edge[1]] for edge in edges],
        demands,
        gain=column(gain, 1.0),
        cost=column(weight, 0.0),
        lower=column(lower, 0.0),
        upper=column(capacity, inf),
        name_arc=lambda arc: f"arc {edges[arc]!r}",
    )
    return network, edges


def _number(place: str, data: dict[str, Any], attribute: str, default: float) -> float:
    value = data.get(attribute, default)
    if not isinstance(value, Real):
        raise NetworkError(f"{place}: {attribute} must be a number, not {value!r}")
    return float(value)
