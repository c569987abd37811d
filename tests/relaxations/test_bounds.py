import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import lotbound
from instances.formulations import formulate
from instances.generators import toledo_armentano_2006
from networks import generalized_network_simplex
from relaxations import ExactDual, Subgradient
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import assert_optimal, near, needs_shared, references, trigeiro


def lp_bound(instance, facility_location):
    mip = formulate(instance, facility_location)
    if not len(mip.cost):
        return None
    rows = LinearConstraint(mip.matrix(), mip.row_lower, mip.row_upper)
    answer = milp(mip.cost, constraints=rows, bounds=Bounds(0, mip.upper))
    return answer.fun + mip.offset if answer.status == 0 else None


def root_bound(instance, bounding):
    options = {"heuristics": [], "node_limit": 1, "gap": 0, "blocks": "uncapacitated"}
    return lotbound.solve(instance, bounding=bounding, **options).root_bound


@pytest.mark.parametrize("model", ["clsp", "parallel"])
def test_the_exact_dual_is_the_facility_location_lp_bound(model):
    for seed in range(60):
        instance = irregular(model, seed, most_items=8, most_periods=9)
        if instance.shop.eligible.any():
            assert root_bound(instance, "exact-dual") == near(lp_bound(instance, True), rel=1e-7, abs=1e-7)


def test_long_steps_reach_the_same_bound_with_many_items():
    instance = toledo_armentano_2006(120, 2, 6, capacity="tight")
    assert root_bound(instance, "exact-dual") == pytest.approx(lp_bound(instance, True), rel=1e-8)


def test_identical_items_and_machines_without_costs_do_not_cycle():
    instance = lotbound.Parallel(
        demand=np.full((12, 8), 10), holding_cost=0, unit_cost=[[0, 0, 1]] * 12, capacity=[45] * 3
    )
    assert_optimal(lotbound.solve(instance, heuristics=[], gap=0), 30 * 8)


@needs_shared
def test_the_root_bound_of_g30_is_the_published_one():
    assert lotbound.solve(trigeiro("G30")).root_bound == pytest.approx(37103.06, abs=0.005)


def test_subgradient_steps_come_near_the_dual_optimum_from_below():
    instance = toledo_armentano_2006(12, 2, 6, setup_cost="high", seed=0)
    exact, start = lp_bound(instance, True), root_bound(instance, Subgradient(steps=1))
    reached = lotbound.solve(instance, bounding="subgradient", heuristics=["paper"], node_limit=1).root_bound
    assert start + 0.8 * (exact - start) < reached <= exact * (1 + 1e-9)


def test_nodes_without_a_saved_basis_restart_from_prices():
    instance = toledo_armentano_2006(4, 2, 4, setup_cost="high", capacity="tight", seed=1)
    result = lotbound.solve(
        instance, bounding=ExactDual(basis_bytes=0), selection="breadth-first", heuristics=[], gap=0
    )
    assert result.nodes > 20
    assert_optimal(result, optimum(instance))


@pytest.mark.parametrize("model", ["clsp", "parallel", "safety-stock"])
def test_the_network_bound_is_the_textbook_lp_bound(model):
    for seed in range(40):
        instance = irregular(model, seed).replace(initial_stock=0)
        if instance.shop.eligible.any() and optimum(instance) is not None:
            expected = pytest.approx(lp_bound(instance, False), rel=1e-7, abs=1e-7)
            graph = lotbound.network_graph(instance)
            assert root_bound(instance, "network") == expected
            assert generalized_network_simplex(graph)[0] + graph.graph["offset"] == expected


@needs_shared
def test_a_degenerate_root_of_300_items_is_solved_past_the_rivals_bound():
    instance, lower, _ = next(
        case for case in references("cases/large") if case[0].name == "piecewise-private-300x60-0"
    )
    assert root_bound(instance, "exact-dual") > lower
