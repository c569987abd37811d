from math import inf

import numpy as np
import pytest

import lotbound
from bnb import Decision, Node, Relaxation
from instances import InputError
from lotbound.models import MODELS
from relaxations import Lagrangian, LagrangianBounding
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import assert_optimal, branching_case

NAMES = ["clsp", "parallel", "safety-stock", "transport", "piecewise"]


def lagrangian_of(instance):
    return Lagrangian(MODELS[instance.model].problem(instance))


def child(quantity, least, greatest):
    return Node(1, Node(0, None, None, 0, 0, 0), Decision(quantity, least, greatest), 1, 0, 0)


@pytest.mark.parametrize("model", NAMES)
def test_values_are_bounds_slopes_are_subgradients_and_penalties_are_the_childrens_values(model):
    (instance, best), random = branching_case(model), np.random.default_rng(0)
    lagrangian = lagrangian_of(instance)
    drawn = random.normal(0, 0.01 * best, (20, lagrangian.rows))
    found = [lagrangian(prices) for prices in np.where(lagrangian.is_free, drawn, np.maximum(drawn, 0))]
    for one in found:
        assert one.value <= best * (1 + 1e-9)
        assert all(other.value <= one.value + one.subgradient @ (other.prices - one.prices) + 1e-6 for other in found)
    one, (lower, upper) = found[0], found[0].ranges
    for quantity in np.flatnonzero(lower < upper):
        least, greatest = int(lower[quantity]), int(upper[quantity])
        sides = child(quantity, least, greatest - 1), child(quantity, least + 1, greatest)
        values = np.array([lagrangian(one.prices, side).value for side in sides])
        assert (one.penalties[:, quantity] <= values + 1e-6).all()
        assert quantity >= lagrangian.problem.setups or one.penalties[:, quantity] == pytest.approx(values)


def test_a_node_without_a_pattern_has_an_infinite_value():
    lagrangian = lagrangian_of(lotbound.Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=50))
    for node in (child(0, 0, 0), child(0, 2, 5), ([1, 1], [1, 0])):
        assert lagrangian([0, 0], node).value == lagrangian([0, 0], node).penalties.min() == inf
    assert lagrangian([0, 0], ([-7, 0.5], [inf, 1])).value == pytest.approx(120)
    assert lagrangian([0, 0]).plan.production.tolist() == [[40, 0]]


@pytest.mark.parametrize(
    ("prices", "node", "cause"),
    [([0], None, "expected 2"), ([0, -1], None, "row 1"), ([np.nan, 0], None, "row 0"), ([0, 0], ([0], [1]), "node")],
)
def test_what_would_give_no_bound_is_refused(prices, node, cause):
    with pytest.raises(InputError, match=cause):
        lagrangian_of(lotbound.Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=50))(prices, node)


class OneEvaluation(LagrangianBounding):
    fixing = True

    def relax(self, ranges, prices, search):
        return self.lagrangian(prices, ranges).relaxation()


class NoBound(LagrangianBounding):
    def start(self, search):
        pass

    def relax(self, ranges, prices, search):
        return Relaxation(-inf)


@pytest.mark.parametrize("bounding", [OneEvaluation(), NoBound()])
def test_the_base_class_makes_any_weak_bound_exact(bounding):
    for seed in range(12):
        instance = irregular(NAMES[seed % 3], seed, most_items=2, most_periods=2)
        assert_optimal(lotbound.solve(instance, bounding=bounding, heuristics=[], gap=0), optimum(instance))
