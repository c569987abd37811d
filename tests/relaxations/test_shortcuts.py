"""No answer depends on a shortcut."""

from itertools import product
from math import inf

import numpy as np
import pytest

import lotbound
from instances import MODELS
from relaxations import ExactDual, LotSizing, NetworkBound
from relaxations.lagrangian.dual import fix_by_penalty
from relaxations.shortcuts import Shortcut
from tests.irregular import irregular
from tests.relaxations.blocks.plain import best_choices
from tests.support import SHARED, assert_optimal, needs_shared


def with_generous_lots(model):
    generous = {"most_made": property(lambda self: 2 * model.most_made.fget(self) + 10)}
    if hasattr(model, "most_surplus"):
        generous["most_surplus"] = property(lambda self: 2 * model.most_surplus.fget(self) + 10)
    return type(model.__name__, (model,), generous)


@pytest.mark.parametrize("model", MODELS)
def test_tiny_instances_have_the_same_optimum_without_any_shortcut(model, monkeypatch):
    generous = with_generous_lots(MODELS[model])
    for seed in range(1000, 1150 if model == "plant" else 1350):
        instance, options = irregular(model, seed, most_items=2, most_periods=3), {"gap": 0, "heuristics": []}
        with monkeypatch.context() as patch:
            patch.setattr(LotSizing, "shortcuts", Shortcut(0))
            plain = lotbound.solve(generous(**instance.values()), fixing=False, cuts=False, **options)
        assert plain.status in ("optimal", "infeasible"), seed
        bounding = ExactDual(cuts=True, cuts_after=1) if seed % 2 else NetworkBound()
        assert_optimal(lotbound.solve(instance, bounding=bounding, **options), plain.objective)


def test_fixing_cuts_away_only_what_costs_the_cutoff_and_bounds_it():
    random, choices = np.random.default_rng(0), np.array(list(product(range(3), repeat=3)))
    costs, lower = random.integers(0, 40, (10_000, len(choices))), random.integers(0, 2, (10_000, 3), np.int32)
    upper = (
        lower
        + random.integers(0, 2, lower.shape, np.int32)
        + (lower == 0) * random.integers(0, 2, lower.shape, np.int32)
    )
    penalties, fixed = best_choices(choices, costs, lower, upper)[1], 0
    for row, cutoff in enumerate(random.integers(1, 15, len(costs))):
        was_inside = ((lower[row] <= choices) & (choices <= upper[row])).all(axis=1)
        discarded = fix_by_penalty(penalties[:, row], cutoff, lower[row], upper[row])
        is_lost = was_inside & ~((lower[row] <= choices) & (choices <= upper[row])).all(axis=1)
        assert cutoff <= discarded == min(costs[row, is_lost], default=inf)
        fixed += is_lost.any()
    assert fixed > 1000


@needs_shared
@pytest.mark.parametrize("bounding", ["exact-dual", "subgradient", "network"])
def test_the_inputs_that_release_0_1_0_got_wrong_have_their_optima(bounding):
    lines = [line.split(",") for line in (SHARED / "faults/expected.txt").read_text().splitlines()[1:]]
    assert len(lines) >= 8
    for name, best in lines:
        result = lotbound.solve(lotbound.read(SHARED / "faults" / name), bounding=bounding, gap=1e-7)
        assert_optimal(result, float(best), rounding=1e-4)
