import copy
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from networks import GeneralizedNetwork, NetworkError, draw_network, generalized_network_simplex


def random_network(seed, most_nodes=12):
    """With loops and parallel arcs. Coarse data make ties, cycles of gain 1 and degenerate flows."""
    random = np.random.default_rng(seed)
    nodes = random.integers(1, most_nodes)
    arcs = random.integers(1, 5 * nodes + 1)
    is_coarse = random.random() < 0.5

    def draw(low, high):
        return random.integers(low, high + 1, arcs).astype(float) if is_coarse else random.uniform(low, high, arcs)

    tail, head = random.integers(nodes, size=(2, arcs))
    gain = np.where(random.random(arcs) < random.random(), 1.0, 2.0 ** draw(-2, 2))
    lower = draw(-1, 2) * (random.random(arcs) < 0.2)
    span = draw(0, 6)
    upper = np.where(random.random(arcs) < random.choice([0, 0.2, 0.9]), np.inf, lower + span)
    flow = lower + span * random.choice([0, 0, 0.5, 1], arcs)
    demand = np.bincount(head, gain * flow, nodes) - np.bincount(tail, flow, nodes)
    demand += (random.random() < 0.3) * random.integers(-3, 4, nodes)
    return GeneralizedNetwork(tail, head, demand, gain=gain, cost=draw(-2, 6), lower=lower, upper=upper)


def assert_agrees_with_highs(network, seed):
    matrix, arcs = np.zeros((len(network.demand), len(network.cost))), np.arange(len(network.cost))
    matrix[network.tail, arcs] -= 1
    matrix[network.head, arcs] += network.gain
    problem = {"A_eq": matrix, "b_eq": network.demand, "bounds": np.c_[network.lower, network.upper]}
    status, expected = network.solve(), linprog(network.cost, **problem)
    if expected.status != 0:  # HiGHS does not always tell the two apart
        assert status == ("unbounded" if linprog(0 * network.cost, **problem).status == 0 else "infeasible"), seed
        return status
    assert status == "optimal", seed
    assert network.objective == pytest.approx(expected.fun, rel=1e-8, abs=1e-7), seed
    assert matrix @ network.flow == pytest.approx(network.demand, abs=1e-7), seed
    assert (network.flow >= network.lower - 1e-8).all(), seed
    assert (network.flow <= network.upper + 1e-8).all(), seed
    assert (network.reduced_cost[network.flow < network.upper - 1e-7] > -1e-7).all(), seed
    assert (network.reduced_cost[network.flow > network.lower + 1e-7] < 1e-7).all(), seed
    return status


def test_thousands_of_random_networks_agree_with_highs():
    statuses = Counter(assert_agrees_with_highs(random_network(seed), seed) for seed in range(3000))
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 100


def test_larger_networks_agree_with_highs():
    for seed in range(60):
        assert_agrees_with_highs(random_network(seed, most_nodes=250), seed)


@pytest.mark.parametrize("changed", ["upper", "cost", "gain", "demand"])
def test_a_re_solve_after_a_change_agrees_with_highs(changed):
    for seed in range(150):
        network, random = random_network(seed), np.random.default_rng(seed)
        network.solve()
        values = getattr(network, changed)
        for _ in range(2):
            at = random.integers(len(values), size=3)
            choices = {"upper": network.lower[at % len(network.lower)] + 1, "gain": random.choice([0.5, 1, 1, 2], 3)}
            values[at] = choices.get(changed, random.integers(-2, 3, 3))
            assert_agrees_with_highs(network, seed)


def test_a_saved_optimal_basis_needs_no_pivot():
    network = next(
        one for seed in range(99) if (one := random_network(seed, 60)).solve() == "optimal" and one.pivots > 20
    )
    twin = copy.deepcopy(network)
    assert (twin.solve(), twin.pivots, twin.objective) == ("optimal", 0, network.objective)
    with pytest.raises(NetworkError, match="another network"):
        GeneralizedNetwork([0], [1], [0, 0]).restore(network.save())


def test_a_degenerate_assignment_problem_is_solved():
    size = 40
    tail, head = np.divmod(np.arange(size * size), size)
    network = GeneralizedNetwork(tail, size + head, np.repeat([-1, 1], size), cost=(tail + head) % 2 + 1)
    assert (network.solve(), network.objective) == ("optimal", size)


def outcome(solver, graph):
    try:
        return solver(graph)[0]
    except (nx.NetworkXUnfeasible, nx.NetworkXUnbounded) as error:
        return type(error)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_without_gains_it_agrees_with_networkx(kind):
    for seed in range(400):
        random, graph = np.random.default_rng(seed), kind()
        demands = random.integers(-3, 4, 6).tolist()
        graph.add_nodes_from((f"n{node}", {"demand": demand}) for node, demand in enumerate([*demands, -sum(demands)]))
        for tail, head, weight, capacity in random.integers((0, 0, -2, 0), (7, 7, 9, 9), (25, 4)).tolist():
            graph.add_edge(f"n{tail}", f"n{head}", weight=weight, capacity=capacity)
        assert outcome(generalized_network_simplex, graph) == outcome(nx.network_simplex, graph), seed


def test_flows_of_a_multigraph_are_keyed_and_attributes_can_be_renamed():
    graph = nx.MultiDiGraph([("a", "b", "x", {"price": 1, "capacity": 2}), ("a", "b", "y", {"price": 5, "yield": 2})])
    nx.set_node_attributes(graph, {"a": -3, "b": 4}, "demand")
    assert generalized_network_simplex(graph, weight="price", gain="yield") == (
        7,
        {"a": {"b": {"x": 2, "y": 1}}, "b": {}},
    )


def test_a_negative_cycle_without_capacity_is_unbounded():
    with pytest.raises(nx.NetworkXUnbounded):
        generalized_network_simplex(nx.DiGraph([(0, 1, {"weight": -1, "gain": 2}), (1, 0, {"gain": 0.5})]))


@pytest.mark.parametrize(
    "data",
    [{"gain": 0}, {"gain": -1}, {"lower": 3, "capacity": 2}, {"weight": np.nan}, {"capacity": np.nan}, {"gain": "2"}],
)
def test_a_malformed_arc_is_named(data):
    with pytest.raises(NetworkError, match=r"arc \('b', 'c'\)"):
        generalized_network_simplex(nx.DiGraph([("a", "b"), ("b", "c", data)]))


def test_an_arc_to_no_node_is_refused():
    with pytest.raises(NetworkError, match="arc 1: its head 5"):
        GeneralizedNetwork([0, 0], [1, 5], [0, 0])


def test_a_drawing_shows_gains_or_flows():
    graph = nx.DiGraph([("a$", "b", {"gain": 0.8}), ("a$", "a$", {"gain": 2})])
    graph.nodes["b"]["demand"] = 8
    assert "x0.8" in [text.get_text() for text in draw_network(graph).texts]
    assert "10" in [text.get_text() for text in draw_network(graph, generalized_network_simplex(graph)[1]).texts]
