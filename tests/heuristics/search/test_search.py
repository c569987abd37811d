import numpy as np
import pytest

import lotbound
from heuristics.search.cut_out import Part
from heuristics.search.replanning import Replanning
from instances import check_plan
from instances.generators import shaped
from lotbound.models import MODELS
from relaxations.lagrangian.volume import Volume
from tests.irregular import irregular


@pytest.mark.parametrize("model", MODELS)
def test_what_a_part_saves_the_whole_plan_saves(model):
    saved = 0
    for seed in range(60):
        instance, random = irregular(model, seed), np.random.default_rng(seed)
        poor = lotbound.solve(instance.replace(setup_cost=0, unit_cost=0), node_limit=20, blocks="uncapacitated").plan
        if poor is None:
            continue
        (items, machines, periods), working = instance.shape, MODELS[model].working_plan(instance, poor)
        first, last = np.sort(random.integers(periods, size=2))
        chosen = [np.sort(random.permutation(size)[: random.integers(1, size + 1)]) for size in (items, machines)]
        shares_more = model in ("transport", "piecewise")
        part = Part(np.arange(items) if shares_more else chosen[0], chosen[1], np.arange(first, last + 1))
        small, present = working.cut_out(part := working.widened(part))
        before, best = check_plan(small, present), lotbound.solve(small, gap=1e-6, blocks="uncapacitated")
        assert before.feasible, seed
        working.put_back(part, best.plan)
        after, saving = check_plan(instance, working.plan()), before.cost - best.objective
        assert after.feasible, seed
        assert after.cost <= check_plan(instance, poor).cost - saving + 1e-5, seed
        saved += saving > 1e-3
    assert saved >= 5


@pytest.mark.parametrize(("model", "machines"), [("clsp", 1), ("parallel", 4), ("safety-stock", 1)])
def test_the_volume_algorithm_and_replanning_come_near_the_exact_dual(model, machines):
    instance = shaped(60, 12, machines, load=0.9, season=0.5, model=model)
    problem = MODELS[model].problem(instance)
    exact = lotbound.solve(instance, node_limit=1, heuristics=[], blocks="uncapacitated").root_bound
    volume = Volume(problem)
    first = volume.bound
    for _ in range(300):
        volume.step(np.inf)
    assert first + 0.9 * (exact - first) < volume.bound <= exact * (1 + 1e-9)
    audit = check_plan(instance, Replanning(problem, 0).repair(volume.sample, volume.prices, np.inf, lambda: False))
    assert audit.feasible
    assert audit.cost < 1.03 * exact
