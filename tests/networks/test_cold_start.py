"""The dual simplex that finds a large network's first basis."""

import copy
from collections import Counter

import numpy as np
import pytest

from experiments.bench.random_graphs import KINDS, random_graph
from experiments.bench.resolves import as_lp
from networks import GeneralizedNetwork, cold_start, from_graph, simplex
from tests.networks.test_scaling import assert_exact, badly_scaled
from tests.networks.test_simplex import assert_agrees_with_highs, random_network


def by_highs(network):
    highs = as_lp(network)
    highs.run()
    return highs.getModelStatus().name, highs.getObjectiveValue(), highs.getInfo().simplex_iteration_count


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_graph_takes_about_as_many_pivots_as_highs_and_costs_the_same(kind):
    network, _ = from_graph(random_graph(kind, 800))
    _, cost, pivots = by_highs(network)
    assert (network.solve(), network.objective) == ("optimal", pytest.approx(cost, rel=1e-9))
    assert network.pivots < 1.4 * pivots


def test_a_large_graph_without_a_flow_is_infeasible():
    network, _ = from_graph(random_graph("grid", 400))
    network.demand[:] = abs(network.demand)  # and no arc gains
    assert network.solve() == "infeasible"
    worth = network.gain * network.potential[network.head] - network.potential[network.tail]
    assert network.potential @ network.demand > worth.clip(0) @ network.upper  # Farkas's lemma


@pytest.mark.parametrize(("nodes", "decades"), [(200, 3), (1000, 2), (2000, 1)])
def test_long_cycles_of_very_unlike_gains_do_no_harm(nodes, decades):
    random, arcs = np.random.default_rng(0), 8 * nodes
    (tail, head), gain = random.integers(nodes, size=(2, arcs)), 10 ** random.uniform(-decades, decades, arcs)
    upper = random.uniform(10, 100, arcs)
    flow = upper * random.random(arcs)
    demand = np.bincount(head, gain * flow, nodes) - np.bincount(tail, flow, nodes)
    network = GeneralizedNetwork(tail, head, demand, gain=gain, cost=random.uniform(1, 100, arcs), upper=upper)
    twin, expected = copy.deepcopy(network), pytest.approx(by_highs(network)[1], rel=1e-8)
    assert (network.solve(50 * nodes), network.objective) == ("optimal", expected)
    assert (twin.solve(), twin.objective) == ("optimal", expected)


def test_any_network_may_start_that_way(monkeypatch):
    monkeypatch.setattr(simplex, "_LARGE", 1)
    statuses = Counter(assert_agrees_with_highs(random_network(seed, 40), seed) for seed in range(300))
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 10
    for seed in range(200):
        assert_exact(*badly_scaled(seed, "binary", 10**12, 10**10), seed)


def test_a_large_network_keeps_a_limit_on_pivots_and_re_solves_from_its_basis():
    network, _ = from_graph(random_graph("uniform", 400))
    limited = copy.deepcopy(network)
    assert (limited.solve(100), limited.pivots) == ("unfinished", 100)
    network.solve()
    network.pivots = 0
    assert (network.solve(), network.pivots) == ("optimal", 0)
    network.cost[:] = np.roll(network.cost, 1)
    assert (network.solve(), network.objective) == ("optimal", pytest.approx(by_highs(network)[1], rel=1e-9))


def test_a_first_solve_can_be_stopped_and_then_goes_on(monkeypatch):
    monkeypatch.setattr(cold_start, "_PIVOTS_PER_CALL", 50)
    whole, stopped = (from_graph(random_graph(next(iter(KINDS)), 800))[0] for _ in range(2))
    assert whole.solve(should_stop=lambda: False) == "optimal"
    assert whole.objective == pytest.approx(by_highs(whole)[1], rel=1e-9)
    assert stopped.solve(should_stop=lambda: True) == "unfinished"
    assert stopped.pivots == 50
    assert stopped.solve() == "optimal"
    assert stopped.objective == pytest.approx(whole.objective, rel=1e-9)
