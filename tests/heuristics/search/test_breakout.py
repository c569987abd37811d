"""A first plan on crowded machines."""

import numpy as np
import pytest

import lotbound
from heuristics.search.fined_items import FinedItems
from instances import check_plan
from instances.generators.irregular import irregular
from lotbound.models import MODELS
from tests.support import SHARED, needs_shared


@pytest.mark.parametrize("model", ["clsp", "parallel", "transport", "plant"])
def test_lots_that_overload_nothing_are_a_plan(model):
    found = 0
    for seed in range(80):
        problem = MODELS[model].problem(irregular(model, seed))
        items = FinedItems(problem, np.random.default_rng(seed))
        for item in 3 * [*range(len(items.made))]:
            items.replan(item, np.where(items.is_over, 3.0, 1.0))
        if plan := items.plan():
            assert check_plan(problem.instance, plan).violations == []
            found += 1
    assert found > 25


@needs_shared
@pytest.mark.parametrize("name", ["crowded-0", "crowded-7"])
def test_a_crowded_plant_gets_its_first_plan_from_it(name):
    class FirstPlan:
        def incumbent_found(self, incumbent, search):
            search.stop("node_limit")

    instance = lotbound.read(SHARED / f"cases/crowded/{name}.json")
    assert lotbound.solve(instance, observers=[FirstPlan()], node_limit=300).found_by == "breakout"
