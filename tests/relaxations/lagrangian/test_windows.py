import numpy as np
import pytest

import lotbound
from instances.generators import absi_kedad_sidhoum, shaped
from lotbound.models import MODELS
from relaxations.lagrangian.periods.function import PeriodDual
from relaxations.lagrangian.periods.layers import make_layers
from relaxations.lagrangian.windows import split_horizon
from relaxations.tuning import Tuning, tuned
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import Turns, assert_optimal


def by_the_plain_tree(instance):
    return lotbound.solve(instance, bounding="exact-dual", branching="most-fractional", heuristics=[], gap=0).objective


@pytest.mark.parametrize("model", ["clsp", "safety-stock"])
@pytest.mark.parametrize(("least_cost", "trials"), [(optimum, 60), (by_the_plain_tree, 500)], ids=["mip", "tree"])
def test_the_windows_never_add_up_to_more_than_the_optimum(model, least_cost, trials):
    random, reached, seed = np.random.default_rng(0), [], 0
    while len(reached) < trials:
        instance = irregular(model, seed := seed + 1, most_items=2, most_periods=6)
        periods = instance.shape[2]
        if periods < 2 or instance.capacity is None or not (best := least_cost(instance)):
            continue
        edges = sorted({0, periods, *random.integers(1, periods, 2).tolist()})
        problem = MODELS[model].problem(instance)
        dual, typical = PeriodDual(problem), best / max(instance.net_demand.sum(), 1)
        prices = dual.layer_prices(dual.first_prices(problem.lower, problem.upper))
        prices += seed % 2 * typical * random.choice([-1, 0, 0.5, 2, 9], len(prices))
        windows = split_horizon(instance, edges, make_layers(problem), prices)
        bound = sum(window.payment_bound(least_cost(window.instance)) for window in windows)
        assert bound <= best * (1 + 1e-7), seed
        reached.append(bound / best)
    assert np.quantile(reached, 0.9) > 0.99


@pytest.mark.parametrize("as_model", [lambda clsp: clsp, absi_kedad_sidhoum], ids=["clsp", "safety-stock"])
def test_windows_from_the_first_node_on_keep_every_answer(as_model):
    turns = Turns()
    for seed in range(20):
        instance = as_model(shaped(2, 9, cycle=4, load=0.85, swing=0.3, seed=seed))
        options = {"heuristics": ["dive"], "extra_bounds": ["windows"], "blocks": "uncapacitated", "gap": 1e-7}
        with tuned(Tuning(patience=0, long=16)):
            result = lotbound.solve(instance, observers=[turns], **options)
        assert_optimal(result, optimum(instance))
    assert turns["windows"] > 10


def test_windows_close_most_of_a_long_horizon_s_gap():
    instance, options = shaped(4, 40, cycle=3, load=0.85), {"bounding": "exact-dual", "node_limit": 4}
    alone = lotbound.solve(instance, heuristics=["replanning", "dive", "parts"], **options)
    with tuned(Tuning(patience=0)):
        helped = lotbound.solve(instance, heuristics=["dive"], extra_bounds=["windows"], start=alone, **options)
    assert helped.gap < alone.gap / 2
    assert helped.bound <= alone.objective
