import numpy as np

import lotbound
from heuristics.search.windows import WindowBound
from instances.generators import shaped
from relaxations.lagrangian.windows import split_horizon
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import assert_optimal

TRIALS = 120


def test_the_windows_never_add_up_to_more_than_the_optimum():
    random, reached, seed = np.random.default_rng(0), [], 0
    while len(reached) < TRIALS:
        instance = irregular("clsp", seed := seed + 1, most_items=2, most_periods=6)
        periods = instance.shape[2]
        if periods < 2 or instance.capacity is None or not (best := optimum(instance)):
            continue
        edges = sorted({0, periods, *random.integers(1, periods, 2).tolist()})
        typical = best / max(instance.net_demand.sum(), 1)
        windows = split_horizon(instance, edges, typical * random.choice([-1, 0, 0.5, 1, 2, 9], instance.demand.shape))
        bound = windows.constant + sum(map(optimum, windows.instances))
        assert bound <= best * (1 + 1e-7), seed
        reached.append(bound / best)
    assert np.quantile(reached, 0.9) > 0.99


def test_windows_from_the_first_node_on_keep_every_answer():
    for seed in range(25):
        instance = shaped(2, 9, cycle=4, load=0.85, swing=0.3, seed=seed)
        heuristics = ["dive", WindowBound(patience=0, least_periods=8)]
        result = lotbound.solve(
            instance, bounding="exact-dual", blocks="uncapacitated", heuristics=heuristics, gap=1e-7
        )
        assert_optimal(result, optimum(instance))


def test_windows_close_most_of_a_long_horizon_s_gap():
    instance, options = shaped(4, 60, cycle=3, load=0.85), {"bounding": "exact-dual", "node_limit": 4}
    alone = lotbound.solve(instance, heuristics=["replanning", "parts"], **options)
    helped = lotbound.solve(instance, heuristics=[WindowBound(patience=0)], start=alone, **options)
    assert helped.gap < alone.gap / 2
    assert helped.bound <= alone.objective
