"""The item whose lots have brackets, against a program that tries every whole amount."""

from math import inf

import numpy as np
import pytest

import lotbound
from instances import generators
from instances.generators.irregular import irregular
from relaxations.blocks.brackets import Item, cheapest_lots, make_room
from tests.oracle import optimum
from tests.support import Turns, assert_optimal


def lot_costs(brackets, top):
    amounts = np.arange(top + 1)
    fixed, rate, least, limit = brackets.T[:, :, None]
    costs = np.where((least <= amounts) & (amounts <= limit), fixed + rate * amounts, inf)
    return np.where(amounts > 0, costs.min(axis=0), 0.0)


def stock_costs(item, period, top):
    supply, (level, below, above) = np.arange(top + 1), item.charges[period].T[:, :, None]
    cost = (below * (level - supply).clip(min=0) + above * (supply - level).clip(min=0)).sum(axis=0)
    return np.where((item.least[period] <= supply) & (supply <= item.most[period]), cost, inf)


def by_whole_amounts(item, top):
    costs = np.append(0.0, np.full(top, inf))
    for period, machines in enumerate(item.lots):
        for brackets in machines:
            own = lot_costs(brackets, top)
            costs = np.array([(costs[: supply + 1] + own[supply::-1]).min() for supply in range(top + 1)])
        costs = costs + stock_costs(item, period, top)
    return costs.min()


def test_the_cost_is_that_of_whole_amounts_and_a_window_only_lowers_it():
    random, room, feasible, blurred = np.random.default_rng(0), make_room(), 0, 0
    for _ in range(2500):
        periods, machines = random.integers(1, 7), random.integers(1, 3)
        level, shape = np.cumsum(random.integers(0, 5, periods)) * 1.0, (periods, machines, 3)
        least = random.choice([0, 0, 1, 2, 3, 5], shape)
        terms = (
            random.integers(0, 9, shape),
            random.integers(-1, 4, shape),
            least,
            least + random.choice([0, 0, 1, 4], shape),
        )
        levels = np.column_stack([level, level + random.integers(0, 4, periods)])
        charges = np.dstack([levels, random.integers(0, 4, (periods, 2, 2))])
        most = np.minimum.accumulate((level + random.choice([0, 3, 20, 20], periods))[::-1])[::-1].copy()
        item = Item(np.stack(terms, axis=3) * 1.0, charges, level * (random.random(periods) < 0.6), most, 1e-12)
        best, (cost, made) = by_whole_amounts(item, top := int(most[-1])), cheapest_lots(item, room)
        assert cost == pytest.approx(best, abs=1e-9)
        if best < inf:
            whole, supply = made.T.round().astype(int), made.sum(axis=0).cumsum().round().astype(int)
            paid = sum(lot_costs(item.lots[at], top)[whole[at]] for at in np.ndindex(whole.shape))
            assert paid + sum(stock_costs(item, at, top)[supply[at]] for at in range(periods)) == pytest.approx(best)
            cost, made = cheapest_lots(item, room, window=1)
            assert cost <= best + 1e-9 if made is None else cost == pytest.approx(best, abs=1e-9)
            feasible, blurred = feasible + 1, blurred + (cost < best - 1e-9)
    assert feasible > 1500
    assert blurred > 5


@pytest.mark.parametrize("model", ["transport", "piecewise", "plant"])
def test_one_item_has_the_mips_optimum(model):
    turns = Turns()
    for seed in range(60):
        instance = irregular(model, seed, 1, 7)
        assert_optimal(lotbound.solve(instance, gap=1e-8, observers=[turns], explain=False), optimum(instance), 1e-6)
    assert turns["one-item"] > 10


@pytest.mark.parametrize("model", ["transport", "piecewise", "plant"])
def test_one_long_item_needs_no_node(model):
    result = lotbound.solve(generators.shaped(1, 200, model=model, seed=4))
    assert (result.status, result.nodes) == ("optimal", 0)
