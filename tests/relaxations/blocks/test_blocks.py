"""Each model's item program against the MIP, with its linking rows taken away."""

from math import inf

import numpy as np
import pytest

from lotbound.models import MODELS
from relaxations.lagrangian.dual import make_pricing, penalties_and_fixing
from relaxations.shortcuts import Shortcut, without_shortcuts
from tests.irregular import irregular, unlinked
from tests.oracle import optimum


def or_infinity(value):
    return inf if value is None else value


@pytest.mark.parametrize("model", MODELS)
def test_the_program_and_its_penalties_are_exact_under_fixed_setups(model):
    for seed in range(40):
        instance = unlinked(irregular(model, seed, most_items=1, most_periods=7))
        with without_shortcuts(Shortcut.SURPLUS):  # it holds for the best setups, and not for any
            problem, random = MODELS[model].problem(instance), np.random.default_rng(seed)
        lower, upper, setups = problem.lower.copy(), problem.upper.copy(), problem.setups
        upper[:setups] &= random.random(setups) > 0.2
        lower[:setups] = upper[:setups] & (random.random(setups) < 0.2)
        pricing, prices = make_pricing(problem.master), np.zeros(len(problem.master.limit))
        value, _ = penalties_and_fixing(problem.master, prices, inf, lower, upper, pricing)
        assert value == pytest.approx(or_infinity(optimum(instance, lower, upper)), abs=1e-6), seed
        free = np.flatnonzero(lower[:setups] < upper[:setups])
        for setup in random.permutation(free)[: 3 if value < inf else 0]:
            for side in (0, 1):
                least, greatest = lower.copy(), upper.copy()
                least[setup] = greatest[setup] = side
                expected = or_infinity(optimum(instance, least, greatest))
                assert pricing.penalties[side, setup] == pytest.approx(expected, abs=1e-6), seed
