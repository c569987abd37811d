"""Rows with ranges, and the probing of whole subtrees, against an LP and a MIP solver."""

from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import lotbound
from bnb import MostFractional
from bnb.branching.history import History
from heuristics import Neighbourhoods
from instances.formulations import formulate
from instances.generators import trigeiro_like
from lotbound.models import MODELS
from relaxations import LookAhead
from relaxations.branching.counts import counted
from relaxations.simplex import DualSimplex, descent
from relaxations.simplex.iteration import WITH_FIXING, WITH_POINT
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import assert_optimal, branching_case


def lp_bound_with_counts(instance, least, greatest):
    mip, (items, _, periods) = formulate(instance, True), instance.shape
    counts = np.zeros((periods, len(mip.cost)))
    counts[:, : items * periods] = np.tile(np.eye(periods), items)
    rows = [LinearConstraint(mip.matrix(), mip.row_lower, mip.row_upper), LinearConstraint(counts, least, greatest)]
    answer = milp(mip.cost, constraints=rows, bounds=Bounds(0, mip.upper))
    return answer.fun + mip.offset if answer.status == 0 else inf


def test_ranges_on_counts_give_the_lp_bound_from_a_basis_and_from_prices():
    raised = 0
    for seed in range(25):
        instance, random = trigeiro_like(5, 7, load=0.85, seed=seed), np.random.default_rng(seed)
        problem = counted(MODELS["clsp"].problem(instance))
        warm, cold, first, bounds = DualSimplex(problem), DualSimplex(problem), problem.setups, []
        warm.start_from(None, problem.lower, problem.upper)
        lower, upper = warm.basis.lower, warm.basis.upper
        while len(bounds) < 7 and inf not in bounds:
            bounds.append(lp_bound_with_counts(instance, lower[first:], upper[first:]))
            cold.start_from(warm.basis.prices * random.random(), lower, upper)
            for simplex in (warm, cold):
                bound = problem.trimmed(simplex.solve(problem.ceiling, WITH_POINT, lambda: False).bound)
                assert bound == pytest.approx(bounds[-1], rel=1e-8), seed
            count = first + random.integers(7)
            at = np.clip(round(warm.values[count]) + random.integers(-1, 2), lower[count], upper[count])
            warm.narrow(count, *[(at, 5), (0, at), (at, at)][random.integers(3)])
        raised += bounds[0] < bounds[-1] < inf
    assert raised > 5


@pytest.mark.parametrize("branching", ["setup-counts", "look-ahead"])
def test_counts_and_look_ahead_prove_the_optimum_of_tight_instances(branching):
    decisions, probed = set(), []

    class Watcher:
        def node_closed(self, node, search):
            decisions.add(node.decision and node.decision.quantity >= search.problem.setups)

        def finish(self, search):
            probed.append(isinstance(search.branching, LookAhead) and search.branching.nodes > 0)

    for seed in range(8):
        instance = trigeiro_like(4, 8, load=0.95, seed=seed)
        best = optimum(instance)
        for heuristics in (None, []):
            options = {"branching": branching, "heuristics": heuristics, "observers": [Watcher()]}
            assert_optimal(lotbound.solve(instance, gap=0, **options), best)
    assert True in decisions
    assert any(probed) == (branching == "look-ahead")


def test_a_plug_in_sees_the_same_capacity_prices_with_and_without_counts():
    seen = []

    class Watcher:
        def node_bounded(self, node, relaxation, search):
            seen.append(search.problem.capacity_prices(relaxation.prices))

    for branching in ("reliability", "setup-counts"):
        lotbound.solve(branching_case("clsp")[0], branching=branching, observers=[Watcher()], node_limit=1)
    assert seen[0].max() > 0
    assert seen[1] == pytest.approx(seen[0])


def test_a_rules_own_history_of_another_size_is_not_handed_to_a_kernel():
    class Rule(MostFractional):
        history = History(1)

    (instance, best), neighbourhoods = branching_case("clsp"), Neighbourhoods(first=1)
    assert_optimal(lotbound.solve(instance, branching=Rule(), heuristics=["dive", neighbourhoods]), best)
    assert len(neighbourhoods._history.weights) == instance.setup_cost.size


def descend(instance, most_nodes, history=True, pivots_per_call=None):
    """The bound of a descent from the root, and the cost of its best plan."""
    problem = MODELS[instance.model].problem(instance)
    problem = counted(problem) if instance.shape[1] == 1 else problem
    simplex = DualSimplex(problem)
    simplex.start_from(None, problem.lower, problem.upper)
    simplex.pivots_per_call = pivots_per_call or simplex.pivots_per_call
    search, below = SimpleNamespace(problem=problem, cutoff=inf, should_stop=lambda: False), descent.Descent(simplex)
    best = inf
    for plan in below.plans(History(len(problem.lower)) if history else None, WITH_FIXING, most_nodes, search):
        best = problem.evaluate(plan)
        search.cutoff = best - 1e-9 * abs(best)
    return below.bound, best


@pytest.mark.parametrize("model", MODELS)
def test_a_whole_descent_finds_and_proves_the_optimum(model):
    instance, best = branching_case(model)
    assert descend(instance, 10**5) == pytest.approx((best, best), rel=1e-6)
    for seed in range(15):
        instance = irregular(model, seed, most_items=3, most_periods=5)
        expected = inf if (best := optimum(instance)) is None else best
        for options in ({}, {"history": False}, {"pivots_per_call": 2}):
            assert descend(instance, 10**5, **options) == pytest.approx((expected, expected), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("bases", [2, 64])
def test_a_descent_that_is_cut_short_or_forgets_bases_keeps_a_valid_bound(model, bases, monkeypatch):
    monkeypatch.setattr(descent, "_MOST_BASES", bases)
    instance, best = branching_case(model)
    bounds = [descend(instance, most_nodes)[0] for most_nodes in (*range(30), 10**5)]
    assert max(bounds) <= best * (1 + 1e-7)
    assert -inf < bounds[1] < best * (1 - 1e-6)
