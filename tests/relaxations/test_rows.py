"""Further rows on named variables, and the shortcuts that ask their locks."""

import numpy as np
import pytest

import bnb
from instances import Clsp
from lotbound.models import MODELS as SOLVERS
from relaxations import ExactDual
from relaxations.master import Rows, locks
from tests.irregular import MODELS
from tests.support import branching_case


def with_a_row_on_setups(instance, coefficients, limit):
    problem = SOLVERS["clsp"].problem(instance)
    rows = Rows.of(problem.master)
    rows.put(rows.add("mine", np.array([limit], float), np.ones(1)), problem.variables["setup"], coefficients)
    return problem.with_rows(rows)


def solve(problem):
    return bnb.Search(problem, ExactDual(), bnb.MostFractional(), bnb.BestBound(), gap=0).run()


def test_a_free_setup_is_not_made_where_a_row_limits_it():
    """With two of three free setups, one period's demand is held for one period."""
    instance = Clsp(demand=[[4, 4, 4]], holding_cost=1)
    problem = with_a_row_on_setups(instance, [1, 1, 1], 2)
    assert (problem.plain.lower.tolist(), problem.lower.tolist()) == ([1, 1, 1], [0, 0, 0])
    assert solve(problem).objective == pytest.approx(4)
    assert with_a_row_on_setups(instance, [0, 1, 1], 1).lower.tolist() == [1, 0, 0]


def test_a_useless_setup_is_made_and_kept_where_a_row_needs_it():
    problem = with_a_row_on_setups(Clsp(demand=[[4, 0, 0]], holding_cost=1, setup_cost=10), [0, 0, -1], -1)
    assert (problem.plain.upper.tolist(), problem.upper.tolist()) == ([1, 0, 0], [1, 0, 1])
    search = solve(problem)
    assert (search.objective, search.incumbent.solution.setup.tolist()) == (20, [[True, False, True]])


@pytest.mark.parametrize("model", MODELS)
def test_names_locks_and_costs_agree_with_the_instance(model):
    instance = branching_case(model)[0]
    problem = SOLVERS[model].problem(instance)
    variables, cost, (down, up) = problem.variables, problem.master.cost, locks(problem.master)
    assert (cost.flat[variables["setup"]] == instance.shop.setup_cost).all()
    assert (variables.at(cost, "stock") == instance.holding_cost).all()
    assert variables.at(up, "production").any()
    assert not variables.at(down, "setup").any()
    assert sum(map(len, problem.row_sizes().values())) == len(problem.master.limit)
