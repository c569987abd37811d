from statistics import fmean

import pytest

import lotbound
from instances.generators import toledo_armentano_2006
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.support import assert_consistent, needs_shared, references


@needs_shared
def test_the_2006_heuristic_is_within_4_percent_on_the_f_files():
    distances = []
    for instance, lower, upper in references("trigeiro"):
        if instance.name.startswith("F"):
            result = lotbound.solve(instance, preset="heuristic")
            assert_consistent(result, lower, upper)
            assert (result.status, result.nodes) == ("node_limit", 1)
            distances.append(result.objective / lower - 1)
    assert len(distances) == 35
    assert fmean(distances) < 0.04


def test_the_2006_heuristic_is_within_3_percent_on_its_small_instances():
    distances = []
    for cost in ("low", "high"):
        for time in ("low", "high"):
            for seed in range(4):
                instance = toledo_armentano_2006(setup_cost=cost, setup_time=time, seed=seed)
                result, best = lotbound.solve(instance, preset="heuristic"), optimum(instance)
                assert_consistent(result, best, best)
                distances.append(result.objective / best - 1)
    assert fmean(distances) < 0.03


def test_the_heuristic_proves_an_uncapacitated_plan_optimal():
    instance = lotbound.Clsp(demand=[[0, 20, 20, 0, 50]], holding_cost=1, setup_cost=30)
    result = lotbound.solve(instance, preset="heuristic")
    assert (result.status, result.objective) == ("optimal", 80)


def test_smoothing_counts_the_unit_cost_of_the_other_machine():
    instance = lotbound.Parallel(demand=[[15]], holding_cost=0, unit_cost=[[1, 9, 2]], capacity=[10, 10, 10])
    result = lotbound.solve(instance, preset="heuristic", heuristics=["brief-paper"])
    assert result.plan.production.ravel().tolist() == [10, 0, 5]


@needs_shared
@pytest.mark.parametrize(("prefix", "limit"), [("safety-stock", 0.04), ("transport-free", 0.05), ("piecewise", 0.015)])
def test_the_other_heuristics_come_near_the_best_known_plans_at_the_papers_sizes(prefix, limit):
    distances = []
    for instance, lower, upper in references("cases/large"):
        if instance.name.startswith(prefix):
            result = lotbound.solve(instance, preset="heuristic")
            assert_consistent(result, lower, upper)
            distances.append(max(result.objective / upper - 1, 0))
    assert fmean(distances) < limit


@pytest.mark.parametrize("model", MODELS)
def test_a_heuristic_never_overstates_its_bound(model):
    for seed in range(8):
        instance = irregular(model, seed)
        best = optimum(instance)
        assert_consistent(lotbound.solve(instance, preset="heuristic"), best, best, rounding=1e-7)
