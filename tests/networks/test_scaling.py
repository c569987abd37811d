"""Small numbers beside large ones."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction
from math import inf
from random import Random

import networkx as nx
import numpy as np
import pytest

from networks import GeneralizedNetwork, NetworkError, generalized_network_simplex
from tests.networks.rational import exact_optimum

GAINS = {
    "none": [1],
    "binary": [1, 1, 0.5, 2, 0.75, 1.25],
    "decimal": [1, 1, Fraction(9, 10), Fraction(10, 9), Fraction(1, 3), Fraction(17, 10)],
    "wide": [1, 1, 2**-10, 2**10, 2**-7, 3],
}


def badly_scaled(seed, gains, flows, costs):
    """A few arcs have a flow of `flows`, or a cost of `costs`. A third of the graphs get a stray small demand."""
    random = Random(seed)
    nodes = random.randint(2, 7)
    demand, arcs = [Fraction(0)] * nodes, []
    for _ in range(random.randint(1, 2 * nodes + 2)):
        tail, head, gain = random.randrange(nodes), random.randrange(nodes), Fraction(random.choice(GAINS[gains]))
        unit, is_forbidden = Fraction(flows if random.random() < 0.25 else 1), random.random() < 0.3
        lower, span = unit * random.choice([0, 0, 0, 0, 1]), unit * random.randint(0, 6)
        flow = lower + (0 if is_forbidden else span * random.choice([0, 1, 1, Fraction(1, 2)]))
        cost = costs * random.choice([1, 1, 3]) if is_forbidden else Fraction(random.randint(-10, 60), 64)
        arcs.append((tail, head, gain, cost * (unit == 1), lower, lower + span if random.random() < 0.6 else inf))
        demand[tail], demand[head] = demand[tail] - flow, demand[head] + gain * flow - flow * (tail == head)
    if random.random() < 0.33:
        demand[random.randrange(nodes)] += 3
        demand[random.randrange(nodes)] -= random.choice([0, 3])
    return demand, arcs


def assert_exact(demand, arcs, seed):
    """Each node balances by the measure of its own flows, and the cost is the exact one."""
    tail, head, gain, cost, lower, upper = np.array(arcs, float).T
    network = GeneralizedNetwork(tail, head, demand, gain=gain, cost=cost, lower=lower, upper=upper)
    status, expected = network.solve(), exact_optimum(demand, arcs)
    assert status == (expected if isinstance(expected, str) else "optimal"), seed
    if status == "optimal":
        assert ((lower <= network.flow) & (network.flow <= upper)).all(), seed
        sent = np.bincount(network.tail, network.flow, len(demand))
        received = np.bincount(network.head, gain * network.flow, len(demand))
        assert (abs(received - sent - network.demand) <= 1e-14 * (received + sent) + 1e-10).all(), seed
        assert network.objective == pytest.approx(float(expected), rel=1e-12, abs=1e-9), seed
    return status


@pytest.mark.parametrize(
    ("gains", "flows", "costs"),
    [
        ("none", 10**13, 10**15),
        ("binary", 10**12, 1),
        ("binary", 10**12, 10**10),
        ("binary", Fraction(1, 2**30), 10**8),
        ("decimal", 1, 10**10),
        ("wide", 1, 10**9),
    ],
)
def test_badly_scaled_networks_agree_with_rational_arithmetic(gains, flows, costs):
    statuses = Counter(assert_exact(*badly_scaled(seed, gains, flows, costs), seed) for seed in range(400))
    assert min(statuses["optimal"], statuses["infeasible"]) > 20


def test_demands_that_were_rounded_are_met_and_the_rounding_stays_at_the_large_nodes():
    for seed in range(600):
        demand, arcs = badly_scaled(seed, "decimal", Fraction(10**12, 7), 1)
        tail, head, gain, cost, lower, upper = np.array(arcs, float).T
        network = GeneralizedNetwork(tail, head, demand, gain=gain, cost=abs(cost), lower=lower, upper=upper)
        is_feasible = exact_optimum(demand, arcs) != "infeasible"
        assert network.solve() == ("optimal" if is_feasible else "infeasible"), seed
        sent = np.bincount(network.tail, network.flow, len(demand))
        received = np.bincount(network.head, gain * network.flow, len(demand))
        is_balanced = abs(received - sent - network.demand) <= 1e-14 * (received + sent) + 1e-10
        assert is_balanced.all() or not is_feasible, seed


def two_parts(large, capacity):
    graph = nx.DiGraph([("A", "B", {"gain": 0.5}), ("a", "b", {"weight": 2, "capacity": capacity}), ("b", "A")])
    nx.set_node_attributes(graph, {"A": -large, "B": large / 2, "a": -3, "b": 3}, "demand")
    return graph


@pytest.mark.parametrize("large", [1e12, 1e15, 1e18, 1e30])
def test_a_small_flow_beside_a_large_one_is_neither_lost_nor_excused(large):
    cost, flows = generalized_network_simplex(two_parts(large, 3))
    assert (cost, flows["a"], flows["A"]) == (6, {"b": 3}, {"B": large})
    with pytest.raises(nx.NetworkXUnfeasible):
        generalized_network_simplex(two_parts(large, 2))


def test_what_a_large_capacity_leaves_over_takes_the_dear_arc():
    network = GeneralizedNetwork([0, 0], [1, 1], [-1e15 - 3, 1e15 + 3], cost=[0, 5], upper=[1e15, inf])
    assert (network.solve(), network.objective) == ("optimal", 15)
    network.upper[1] = 2
    assert network.solve() == "infeasible"


def test_a_cycle_whose_costs_cancel_but_for_rounding_is_not_unbounded():
    assert GeneralizedNetwork([0, 1, 2], [1, 2, 0], [0, 0, 0], cost=[1e9 + 0.3, -1e9, -0.3]).solve() == "optimal"


@pytest.mark.parametrize("kind", [Decimal, Fraction])
def test_decimals_and_fractions_are_numbers(kind):
    graph = nx.DiGraph([(0, 1, {"gain": kind("0.8"), "weight": kind("1.5"), "capacity": kind(12), "lower": kind(1)})])
    nx.set_node_attributes(graph, {0: kind(-10), 1: kind(8)}, "demand")
    assert generalized_network_simplex(graph) == (15, {0: {1: 10}, 1: {}})


@pytest.mark.parametrize("data", [{"weight": 10**400}, {"weight": Decimal("sNaN")}, {"gain": 1j}, {"lower": None}])
def test_what_no_float_can_hold_is_named(data):
    with pytest.raises(NetworkError, match=r"arc \(0, 1\)"):
        generalized_network_simplex(nx.DiGraph([(0, 1, data)]))


@pytest.mark.parametrize("error", [NetworkError, nx.NetworkXUnfeasible])
def test_a_negative_capacity_is_both_malformed_and_unfeasible(error):
    with pytest.raises(error, match=r"arc \(0, 1\).*capacity"):
        generalized_network_simplex(nx.DiGraph([(0, 1, {"capacity": -1})]))
