"""The item that carries its setup over, against every chain of setups."""

from itertools import product

import numpy as np
import pytest

from relaxations.blocks import carry_over

PERIODS = 3


def chains():
    """Each choice of paid and carried setups in which a carried one follows another setup."""
    for paid, carried in product(product((0, 1), repeat=PERIODS), repeat=2):
        if not carried[0] and all(paid[t] or carried[t] for t in range(PERIODS - 1) if carried[t + 1]):
            yield np.array(paid + carried)


def costs_of(chain, demand, prices):
    """For each row of `prices`, with each demand from its cheapest period."""
    paid, carried = chain.reshape(2, PERIODS)
    through = carried * (1 - paid) * np.append(carried[1:], 0)
    _, _, on_paid, on_carried, holding, passing = prices.reshape(len(prices), 6, PERIODS).transpose(1, 0, 2)
    rate = np.where(paid | carried, np.where(through, on_carried, on_paid), np.inf)
    cost, cheapest = prices[:, : 2 * PERIODS] @ chain + passing @ through, np.full(len(prices), np.inf)
    for period in range(PERIODS):
        cheapest = np.minimum(cheapest, rate[:, period])
        cost += np.where(demand[:, period] > 0, cheapest, 0) * demand[:, period]
        cheapest += holding[:, period]
    return cost


def test_the_cheapest_pattern_and_the_penalties_are_those_of_enumeration():
    random, count, choices = np.random.default_rng(0), 5000, np.array(list(chains()))
    demand, prices = random.choice([0, 0, 1, 2.5], (count, PERIODS)), 1.0 * random.integers(-3, 5, (count, 6 * PERIODS))
    lower = (random.random((count, 2 * PERIODS)) < 0.1).astype(np.int32)
    upper = lower | (random.random(lower.shape) < 0.85)
    is_inside = ((lower[:, None] <= choices) & (choices <= upper[:, None])).all(axis=2)
    costs = np.where(is_inside, np.column_stack([costs_of(chain, demand, prices) for chain in choices]), np.inf)
    size, lots = PERIODS + 1, 2 * PERIODS + 1
    room = (np.zeros(shape) for shape in ((size, 8), (size, lots), (size, 2, lots), (2, 2, lots)))
    items, pattern, sides = (
        carry_over._Items(demand, 5 * PERIODS, *room),
        np.zeros(6 * PERIODS),
        np.zeros((2, 2 * PERIODS)),
    )
    assert 0.05 < np.isinf(costs.min(axis=1)).mean() < 0.5
    for item, best in enumerate(costs.min(axis=1)):
        given = items, item, prices[item], lower[item], upper[item]
        assert carry_over._cheapest(*given, np.inf, pattern) == best == carry_over._restricted(*given, *sides)
        if best < np.inf:
            assert prices[item] @ pattern == pytest.approx(best)
            for value, side in enumerate(sides):
                assert (side == np.where(value == choices.T, costs[item], np.inf).min(axis=1)).all()
