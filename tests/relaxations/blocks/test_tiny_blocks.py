"""Each block and its penalties against a reference without shortcuts, on 100,000 tiny inputs."""

from itertools import product
from math import inf

import numpy as np
import pytest
from numba import njit
from numpy.testing import assert_allclose

from relaxations.blocks.capacitated import capacitated_items, make_supplies
from relaxations.blocks.fleet import fleet_block
from relaxations.blocks.interface import cheapest_pattern, restricted_costs
from relaxations.blocks.limited import QUICK_ONLY, limited_items
from relaxations.blocks.safety_stock import guarded_items
from relaxations.blocks.segments import segment_blocks
from relaxations.blocks.surplus import with_surplus
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.blocks.zangwill import late_items
from tests.relaxations.blocks.plain import best_choices, item_costs, tiny_items

COUNT = 100_000
UNITS = [1.0, 0.37]  # whole amounts give exact ties; the others give ties that are off by rounding


@njit
def _ask(blocks, numbers, price, lower, upper, to_beat):
    costs, patterns, sides = np.empty((3, len(price))), np.zeros(price.shape), np.empty((2, *lower.shape))
    for row, block in enumerate(numbers):
        ranges = lower[row], upper[row]
        costs[0, row] = cheapest_pattern(blocks, block, price[row], *ranges, to_beat[row], patterns[row])
        costs[1, row] = cheapest_pattern(blocks, block, price[row], *ranges, inf, patterns[row])
        costs[2, row] = restricted_costs(blocks, block, price[row], *ranges, sides[0, row], sides[1, row])
    return costs, patterns, sides


def assert_exact(blocks, price, lower, upper, expected, numbers=None, has_penalties=True):
    """Returns the patterns of the blocks that have one, and which those are."""
    (least, sides), count = expected, len(price)
    lower, upper = (np.array(ends.reshape(count, -1), np.int32, order="C") for ends in (lower, upper))
    to_beat = np.where(least < inf, least, 0) + np.resize([-1, 1e-3, 5], count)
    numbers = np.arange(count) if numbers is None else numbers
    costs, patterns, found = _ask(blocks, numbers, np.ascontiguousarray(price), lower, upper, to_beat)
    assert_allclose(np.minimum(costs[0], to_beat), np.minimum(least, to_beat), rtol=1e-12, atol=1e-9)
    assert_allclose(costs[1:], [least, least], rtol=1e-12, atol=1e-9)
    is_solved = least < inf
    is_free = (lower < upper) & is_solved[:, None]
    if has_penalties:
        assert_allclose(found[:, is_free], sides[:, is_free], rtol=1e-12, atol=1e-9)
    assert (found[:, is_free] <= sides[:, is_free] + 1e-9 + 1e-12 * abs(sides[:, is_free])).all()
    patterns, quantities = patterns[is_solved], patterns[is_solved, : lower.shape[1]]
    assert_allclose((patterns * price[is_solved]).sum(axis=1), least[is_solved], rtol=1e-12, atol=1e-9)
    assert (patterns >= 0).all()
    assert ((lower[is_solved] <= quantities) & (quantities <= upper[is_solved]) & (quantities % 1 == 0)).all()
    return patterns, is_solved


def assert_items_exact(blocks, items, unit, stock_parts, has_penalties=True):
    """`stock_parts` name the prices after those of setups and production."""
    count, machines, periods = items.setup.shape
    per_unit = [getattr(items, part).reshape(count, -1) / unit for part in ("unit", *stock_parts)]
    price = np.hstack([items.setup.reshape(count, -1), *per_unit])
    patterns, solved = assert_exact(blocks, price, items.lower, items.upper, item_costs(items), None, has_penalties)
    setup, made = patterns[:, : 2 * machines * periods].reshape(-1, 2, machines, periods).swapaxes(0, 1)
    rest = patterns[:, 2 * machines * periods :].reshape(len(patterns), -1, periods).swapaxes(0, 1) / unit
    above, below, lost = (dict(zip(stock_parts, rest, strict=True)).get(part, 0) for part in ("above", "below", "lost"))
    assert (made / unit <= setup * items.limit[solved] + 1e-9).all()
    assert (lost <= items.demand[solved] + 1e-9).all()
    stock = items.opening[solved, None] + np.cumsum(made.sum(axis=1) / unit + lost - items.demand[solved], axis=1)
    assert_allclose(stock, items.level[solved] + above - below, atol=1e-9)
    assert (stock[:, -1 if items.may_be_late else 0 :] >= -1e-9).all()


def batches(shapes, **options):
    shapes = list(product(shapes, UNITS))
    for seed, (shape, unit) in enumerate(shapes):
        yield tiny_items(np.random.default_rng(seed), -(-COUNT // len(shapes)), *shape, **options), unit


ONE_MACHINE = [(1, periods) for periods in (1, 2, 3, 4, 6)]


@pytest.mark.parametrize("stops_early", [True, False])
def test_wagner_and_whitins_program_is_exact(stops_early):
    for items, unit in batches([(1, 1), (1, 3), (1, 6), (2, 2), (2, 4), (3, 3)]):
        assert_items_exact(on_time_items(items.demand * unit, stops_early), items, unit, ["above"])


@pytest.mark.parametrize("stops_early", [True, False])
def test_zangwills_program_is_exact(stops_early):
    for items, unit in batches(ONE_MACHINE, may_be_late=True):
        blocks = late_items(items.demand * unit, True, 1, stops_early)
        assert_items_exact(blocks, items, unit, ["above", "below"])


def guarded_blocks(items, unit, stops_early):
    return guarded_items(items.demand * unit, items.level * unit, items.opening * unit, stops_early)


@pytest.mark.parametrize("stops_early", [True, False])
def test_the_safety_stock_program_is_exact(stops_early):
    for items, unit in batches(ONE_MACHINE, guarded=True):
        assert_items_exact(guarded_blocks(items, unit, stops_early), items, unit, ["above", "below", "lost"])


def forbidding(items, random):
    """Some prices are 1e8 to 1e10."""

    def some_huge(price):
        return np.where(random.random(price.shape) < 0.1, 10.0 ** random.integers(8, 11, price.shape), abs(price))

    return items._replace(
        **{part: some_huge(getattr(items, part)) for part in ("setup", "unit", "above", "below", "lost")}
    )


def test_huge_prices_that_are_not_paid_cost_the_safety_stock_program_no_precision():
    for items, unit in batches([(1, 2), (1, 4)], guarded=True):
        items = forbidding(items, np.random.default_rng(0))
        assert_items_exact(guarded_blocks(items, unit, True), items, unit, ["above", "below", "lost"])


@pytest.mark.parametrize("stops_early", [True, False])
def test_an_item_that_may_buy_a_surplus_is_exact(stops_early):
    for items, unit in batches([(1, 1), (1, 3), (1, 5)]):
        count, periods = items.demand.shape
        surplus, setup = np.random.default_rng(1).integers(0, 4, (count, periods)), items.setup[:, 0]
        held = np.hstack([np.zeros((count, 1)), np.cumsum(items.above, axis=1)])
        rate = items.unit[:, 0, :, None] + held[:, None] - held[:, :-1, None]  # [item, made, used or left]
        choices, costs = np.array(list(product((0, 1), repeat=periods))), []
        for choice in choices:
            can_serve = np.triu(np.ones((periods, periods + 1))) * choice[:, None] > 0
            served = np.where(items.demand > 0, np.where(can_serve, rate, inf).min(axis=1)[:, :-1], 0) * items.demand
            costs.append((setup + surplus * np.minimum(rate[:, :, -1], 0)) @ choice + served.sum(axis=1))
        lower, upper = items.lower[:, 0], items.upper[:, 0]
        blocks = with_surplus(on_time_items(items.demand * unit, stops_early), surplus[:, None] * unit)
        price = np.hstack([setup, items.unit[:, 0] / unit, items.above / unit])
        assert_exact(blocks, price, lower, upper, best_choices(choices, np.transpose(costs), lower, upper))


def test_a_periods_segments_are_exact():
    for seed in range(100):
        random, count = np.random.default_rng(seed), COUNT // 100
        length = random.integers(0, 4, segments := 1 + seed % 5).astype(float)
        drawn = tiny_items(random, count, 1, segments)
        fixed, rate, lower, upper = drawn.setup[:, 0] - 5, drawn.unit[:, 0] - 1, drawn.lower[:, 0], drawn.upper[:, 0]
        entered = np.tri(segments + 1, segments, -1)
        choices, filled = np.vstack([entered, entered[1:]]), np.vstack([entered, entered[:-1]]) * length
        expected = best_choices(choices, fixed @ choices.T + rate @ filled.T, lower, upper)
        blocks = segment_blocks(length, count)
        assert_exact(blocks, np.hstack([fixed, rate]), lower, upper, expected)


def test_the_fleet_is_exact_and_its_penalties_are_valid():
    for seed in range(200):
        random, count, periods = np.random.default_rng(seed), COUNT // 200, 1 + seed % 3
        available = random.integers(0, 3, (2, periods))
        taken = np.array(list(product(*map(range, available.ravel() + 1))))
        counts = np.cumsum(taken.reshape(-1, 2, periods).sum(axis=1), axis=1)
        price = random.uniform(-4, 6, (count, 3 * periods)).round(seed % 2 * 5)
        lower = random.integers(0, counts[-1] + 2, (count, periods)) * (random.random((count, periods)) < 0.6)
        upper = lower + random.integers(0, counts[-1] + 2, (count, periods))
        expected = best_choices(counts, price @ np.hstack([counts, taken]).T, lower, upper)
        blocks = fleet_block(available)
        assert_exact(blocks, price, lower, upper, expected, np.zeros(count, int), has_penalties=False)


def supplies_of(items, unit, **options):
    """Any model's items for the general block, with no window."""
    due, periods = np.cumsum(items.demand, axis=1) - items.opening[:, None], items.demand.shape[1]
    least = np.where(items.may_be_late & (np.arange(periods) < periods - 1), 0, np.maximum(due, 0))
    surplus = (items.level.max(axis=1) + items.opening + 1) * items.may_end_with_stock
    most = items.demand.sum(axis=1) - items.opening + surplus
    lost = items.demand * unit if items.may_end_with_stock else None
    has_below = items.may_be_late or items.may_end_with_stock
    marks = least * unit, (due + items.level) * unit, most[:, None] * unit
    supplies = make_supplies(*marks, items.limit * unit, has_below, lost, **options)
    supplies.window[:] = inf
    return supplies


def limited_blocks(items, unit):
    return capacitated_items(supplies_of(items, unit))


KINDS = {
    "plain": ({}, ["above"]),
    "backlog": ({"may_be_late": True}, ["above", "below"]),
    "safety stock": ({"guarded": True}, ["above", "below", "lost"]),
}
SHAPES = [(1, 1), (1, 3), (1, 6), (2, 2), (2, 4), (3, 3)]


@pytest.mark.parametrize(("options", "parts"), KINDS.values(), ids=KINDS)
def test_the_capacitated_program_is_exact(options, parts):
    for items, unit in batches(SHAPES, is_limited=True, **options):
        assert_items_exact(limited_blocks(items, unit), items, unit, parts)


def test_huge_prices_that_are_not_paid_cost_the_capacitated_program_no_precision():
    for items, unit in batches([(1, 4), (2, 3)], guarded=True, is_limited=True):
        items = forbidding(items, np.random.default_rng(0))
        assert_items_exact(limited_blocks(items, unit), items, unit, ["above", "below", "lost"])


@pytest.mark.parametrize(("options", "parts"), KINDS.values(), ids=KINDS)
def test_a_narrow_window_keeps_the_cost_exact_and_the_penalties_valid(options, parts):
    for seed, shape in enumerate([(1, 12), (3, 6)]):
        items = tiny_items(random := np.random.default_rng(seed), 6000, *shape, is_limited=True, **options)
        supplies = supplies_of(items, UNITS[seed])
        supplies.centre[::2] += random.uniform(-10, 10, supplies.centre[::2].shape)
        supplies.window[:] = supplies.least_window[:] = 0.3
        assert_items_exact(capacitated_items(supplies), items, UNITS[seed], parts, has_penalties=False)


@pytest.mark.parametrize("most_pieces", [4, 100])
def test_the_plain_program_answers_first_and_for_an_item_that_outgrows_its_room(most_pieces):
    items = tiny_items(np.random.default_rng(0), COUNT // 4, 2, 4, is_limited=True)
    blocks = limited_items(
        on_time_items(items.demand * 1.0, True), supplies_of(items, 1.0, most_pieces=most_pieces), True, True
    )
    price = np.hstack([part.reshape(len(part), -1) for part in (items.setup, items.unit, items.above)])
    ranges = (ends.reshape(len(price), -1) for ends in (items.lower, items.upper))
    _ask(blocks, np.arange(len(price)), price, *ranges, np.full(len(price), inf))
    is_limited = blocks.parts[0][1].contents.way != QUICK_ONLY
    assert is_limited.all() == (most_pieces == 100)
    items = items._replace(limit=np.where(is_limited[:, None, None], items.limit, 10**6))
    assert_items_exact(blocks, items, 1.0, ["above"], has_penalties=False)
