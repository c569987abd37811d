"""The blocks of `plant` against a program that tries every whole amount, on many thousands of tiny items.

With whole data and the setups fixed, an item without batches is a network flow, so whole amounts reach its optimum.
"""

from math import inf
from typing import NamedTuple

import numpy as np
import pytest
from numba import njit
from numpy.testing import assert_allclose

from relaxations.blocks.batches import batched_items, make_batches
from relaxations.blocks.capacitated import capacitated_items, make_supplies
from relaxations.blocks.plant import never_overshoots, plant_items
from relaxations.blocks.zangwill import late_items
from tests.relaxations.blocks.plain import tiny_items
from tests.relaxations.blocks.test_tiny_blocks import _ask, assert_exact

COUNT = 6000  # of each shape
SHAPES = [(1, 1), (1, 4), (1, 7), (2, 3), (3, 3)]


class Rules(NamedTuple):
    least: np.ndarray  # [item, period]: of the supply
    level: np.ndarray
    most: np.ndarray
    smallest: np.ndarray  # [item, machine, period]
    limit: np.ndarray
    batch: np.ndarray  # [item, machine]


def tiny_rules(random, items):
    """Each rule is on for some of the items. An item has batches on all of its machines, or on none."""
    count, machines, periods = cube = items.setup.shape

    def for_some(share, values):
        return values * (random.random((count,) + (1,) * (values.ndim - 1)) < share)

    level, is_late = np.cumsum(items.demand, axis=1), for_some(0.5, random.random((count, periods)) < 0.8)
    is_late[:, -1] = False
    batch = for_some(0.35, random.integers(1, 5, (count, machines)))
    smallest = for_some(0.4, random.integers(0, 6, cube)) // np.maximum(batch, 1)[..., None]
    smallest = smallest * np.maximum(batch, 1)[..., None]
    surplus = random.integers(0, 7, count) * (
        smallest.any(axis=(1, 2)) | batch.any(axis=1) | (random.random(count) < 0.2)
    )
    ceiling = level + 100 - for_some(0.4, 100 - random.integers(0, 9, (count, periods)))
    most = np.minimum(np.minimum.accumulate(ceiling[:, ::-1], axis=1)[:, ::-1], (level[:, -1] + surplus)[:, None])
    limit = 100 - for_some(0.6, 100 - random.integers(0, 11, cube))
    return Rules(np.maximum.accumulate(level * ~is_late, axis=1), level, most, smallest, limit, batch)


@njit(cache=True)
def _least_cost(items, rules, item, lower, upper):
    cost = np.full(rules.most[item, -1] + 1, inf)
    cost[0] = 0.0
    for period in range(lower.shape[1]):
        for machine in range(len(lower)):
            at = item, machine, period
            for supply in range(len(cost) - 1, -1, -1):
                best = inf if lower[machine, period] else cost[supply]
                for lot in range(rules.smallest[at], min(supply, rules.limit[at]) + 1):
                    if upper[machine, period] and lot % max(rules.batch[item, machine], 1) == 0:
                        best = min(best, cost[supply - lot] + items.setup[at] + items.unit[at] * lot)
                cost[supply] = best
        for supply in range(len(cost)):
            stock = supply - rules.level[item, period]
            cost[supply] += stock * (items.above[item, period] if stock > 0 else -items.below[item, period])
            if not rules.least[item, period] <= supply <= rules.most[item, period]:
                cost[supply] = inf
    return cost.min()


@njit(cache=True)
def least_costs(items, rules):
    """As `plain.item_costs`."""
    count, machines, periods = items.setup.shape
    costs, sides = np.empty(count), np.full((2, count, machines * periods), np.nan)
    for item in range(count):
        costs[item] = _least_cost(items, rules, item, items.lower[item], items.upper[item])
        for side in range(2):
            for machine, period in zip(*np.nonzero(items.lower[item] < items.upper[item])):  # noqa: B905
                lower, upper = items.lower[item].copy(), items.upper[item].copy()
                lower[machine, period] = upper[machine, period] = side
                sides[side, item, machine * periods + period] = _least_cost(items, rules, item, lower, upper)
    return costs, sides


def draw(seed, shape, unit, count=COUNT, **options):
    random = np.random.default_rng(seed)
    items = tiny_items(random, count, *shape)
    rules = tiny_rules(random, items)
    least, level, most, smallest, limit, batch = (unit * part for part in rules)
    supplies = make_supplies(least, level, most, limit, True, smallest=smallest, **options)
    per_unit = [part.reshape(count, -1) / unit for part in (items.unit, items.above, items.below)]
    price = np.hstack([items.setup.reshape(count, -1), *per_unit])
    return items, rules, supplies, make_batches(supplies, batch, 1000), price


def without_quick_programs(supplies, batches):
    return capacitated_items(supplies).replaced(batches.unit > 0, batched_items(batches, supplies))


def assert_keeps_the_rules(patterns, rules, unit):
    count, machines, periods = cube = rules.limit.shape
    setup, made, stock = np.split(patterns, [machines * periods, 2 * machines * periods], axis=1)
    setup, made, batch = setup.reshape(cube), made.reshape(cube) / unit, rules.batch[:, :, None]
    supply, stock = np.cumsum(made.sum(axis=1), axis=1), stock.reshape(count, 2, periods) / unit
    assert ((setup * rules.smallest - 1e-9 <= made) & (made <= setup * rules.limit + 1e-9)).all()
    assert ((rules.least - 1e-9 <= supply) & (supply <= rules.most + 1e-9)).all()
    assert_allclose(stock[:, 0] - stock[:, 1], supply - rules.level, atol=1e-9)
    assert_allclose(made * (batch > 0), (made / np.maximum(batch, 1)).round() * batch, atol=1e-9)


@pytest.mark.parametrize("window", [inf, 0.3])
@pytest.mark.parametrize("unit", [1.0, 0.37])
def test_every_program_is_exact_and_its_penalties_are_valid(unit, window):
    for seed, shape in enumerate(SHAPES):
        items, rules, supplies, batches, price = draw([seed, unit < 1, window < 1], shape, unit)
        is_late = (rules.least < rules.level).any(axis=1)
        assert {*is_late[never_overshoots(supplies, batches)]} == {False, shape[1] > 1}
        assert (batches.unit > 0).mean() > 0.25
        supplies.window[:] = supplies.least_window[:] = window
        blocks = plant_items(supplies, batches, True)
        expected = least_costs(items, rules)
        patterns, is_solved = assert_exact(blocks, price, items.lower, items.upper, expected, has_penalties=False)
        assert 0.4 < is_solved.mean() < 0.95
        assert_keeps_the_rules(patterns, Rules._make(part[is_solved] for part in rules), unit)
        if window == inf:  # and without the quick programs' penalties, which are a relaxation's
            assert_exact(without_quick_programs(supplies, batches), price, items.lower, items.upper, expected)


def test_an_item_that_outgrows_its_room_keeps_a_valid_bound_that_is_exact_once_its_setups_are_decided():
    items, rules, supplies, batches, price = draw(0, (2, 3), 0.37, most_pieces=4)
    ranges = [ends.reshape(COUNT, -1) for ends in (items.lower, items.upper)]
    _ask(plant_items(supplies, batches, True), np.arange(COUNT), price, *ranges, np.full(COUNT, inf))
    assert 0.05 < supplies.is_linear.mean() < 0.9
    items, rules, supplies, batches, price = draw(0, (2, 3), 0.37)
    supplies.is_linear[:], blocks = batches.unit == 0, without_quick_programs(supplies, batches)
    costs, patterns, sides = _ask(blocks, np.arange(COUNT), price, *ranges, np.full(COUNT, inf))
    least, least_sides = least_costs(items, rules)
    is_solved = costs[1] < inf
    assert (costs[1:] <= least + 1e-9).all()
    assert not (sides[:, is_solved] > least_sides[:, is_solved] + 1e-9).any()
    assert_allclose((patterns * price).sum(axis=1)[is_solved], costs[1, is_solved], atol=1e-9)
    items = items._replace(lower=items.upper)
    patterns, is_solved = assert_exact(blocks, price, items.lower, items.upper, least_costs(items, rules))
    assert_keeps_the_rules(patterns, Rules._make(part[is_solved] for part in rules), 0.37)


@pytest.mark.parametrize("stops_early", [True, False])
def test_zangwills_program_is_exact_on_parallel_machines_with_some_periods_on_time(stops_early):
    for seed, shape in enumerate(SHAPES):
        items, rules, _, _, price = draw(seed, shape, unit := 0.37 if seed % 2 else 1.0)
        nothing = {"smallest": 0 * rules.smallest, "limit": 0 * rules.limit + 100, "batch": 0 * rules.batch}
        rules = rules._replace(most=0 * rules.level + rules.level[:, -1:], **nothing)
        blocks = late_items(items.demand * unit, rules.least < rules.level, shape[0], stops_early)
        patterns, is_solved = assert_exact(blocks, price, items.lower, items.upper, least_costs(items, rules))
        assert_keeps_the_rules(patterns, Rules._make(part[is_solved] for part in rules), unit)
