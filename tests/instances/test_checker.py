import numpy as np
import pytest

from instances import Clsp, Parallel, Plan, check_plan, first_overload
from tests.irregular import irregular
from tests.oracle import optimum

INSTANCE = Clsp(
    demand=[[10, 20]], holding_cost=2, setup_cost=50, unit_cost=1, setup_time=5, capacity=[31, 20], initial_stock=4
)


def audit(production, setup, instance=INSTANCE):
    return check_plan(instance, Plan(np.array(production, float), np.array(setup)))


def test_costs_stock_and_load_follow_the_definition():
    found = audit([[16, 10]], [[1, 1]])
    assert found.feasible
    assert found.costs == {"setup": 100, "production": 26, "holding": 20}
    assert (found.series["stock"].tolist(), found.series["load"].tolist()) == ([[10, 0]], [21, 15])


def test_an_unused_setup_is_paid_and_takes_its_time():
    found = audit([[26, 0]], [[1, 1]])
    assert (found.costs["setup"], found.series["load"][1]) == (100, 5)


@pytest.mark.parametrize(
    ("production", "setup", "fault"),
    [
        ([[16, 10]], [[1, 0]], "item 1, period 2: there is production without a setup"),
        ([[6, 20]], [[1, 1]], "period 2: the load 25 is over the capacity 20"),
        ([[16, 9.999]], [[1, 1]], "item 1, period 2: demand is short by 0.001"),
        ([[26, -0.5]], [[1, 0]], "negative"),
        ([[26, np.nan]], [[1, 0]], "not finite"),
        ([[16, 10]], [[1, 0.5]], "neither 0 nor 1"),
        ([[26]], [[1]], "shape"),
    ],
)
def test_each_broken_constraint_is_named(production, setup, fault):
    assert any(fault in violation for violation in audit(production, setup).violations)


def test_an_ineligible_machine_is_refused():
    instance = Parallel(demand=[[1]], holding_cost=0, capacity=[5, 5], eligible=[[True, False]])
    assert audit([[[1], [0]]], [[[1], [0]]], instance).feasible
    assert "not eligible" in audit([[[0], [1]]], [[[0], [1]]], instance).violations[0]


def test_the_first_overloaded_period_is_named_by_its_label():
    instance = Clsp(demand=[[5, 20, 90]], holding_cost=1, capacity=10, periods=["Jan", "Feb", "Mar"])
    assert first_overload(instance).startswith("period Feb is overloaded")


@pytest.mark.parametrize("model", ["clsp", "parallel"])
def test_an_overload_is_reported_only_of_an_infeasible_instance(model):
    overloaded = [instance for seed in range(150) if first_overload(instance := irregular(model, seed))]
    assert len(overloaded) > 5
    assert all(optimum(instance) is None for instance in overloaded)
