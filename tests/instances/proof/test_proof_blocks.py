"""The checker's blocks against plain enumeration, and its bounds against the MIP solver."""

import random
from fractions import Fraction
from itertools import accumulate, product
from math import inf

import pytest

import instances
from instances.proof.carriers import Fleet
from instances.proof.items import with_any_lots, with_every_rule
from instances.proof.leaf import Lagrangian
from instances.proof.model import Charge, Lot, Period
from instances.proof.tree import Leaf
from tests.irregular import irregular
from tests.oracle import optimum


def cost_of(charge):
    return charge.cost


def tiny_item(draw, is_plain):
    """An item with whole data, and ranges for its setups. A plain one has only demand, and perhaps backlog."""
    periods, machines, number = draw.randint(1, 4), draw.randint(1, 2), draw.randint
    due = list(accumulate((number(0, 1) * number(0, 4) for _ in range(periods)), initial=-number(0, 1) * number(0, 5)))
    item, ranges, least = [], {}, 0
    for t in range(periods):
        lots = []
        for j in range(machines):
            ranges[j, t] = draw.choice([(0, 1), (0, 1), (0, 1), (0, 0), (1, 1)])
            batch = 0 if is_plain else number(0, 1) * number(1, 3)
            sizes = (0, 16) if is_plain else (number(0, 1) * number(0, 3) * (batch or 1), number(-1, 9))
            charges = Charge(number(-3, 12)), Charge(number(0 if is_plain else -3, 5)), Charge(number(-2, 2))
            lots.append(Lot((j, t), *charges, *sizes, batch, 0))
        level = due[t + 1] + (not is_plain) * number(0, 1) * number(0, 3)
        if t == periods - 1 or draw.random() < 0.5:
            least = max(least, due[t + 1] + (not is_plain) * number(0, 1))
        most, losable = (16, 0) if is_plain else (number(6, 16), number(0, 1) * number(0, 3))
        above, below, loss = (Charge(number(0, 4)) for _ in range(3))
        item.append(Period(lots, due[t + 1], least, level, most, above, below, losable, loss))
    return item, ranges


def by_enumeration(item, ranges):
    def step(costs, options):
        after = {}
        for (supply, cost), (amount, extra) in product(costs.items(), options):
            after[supply + amount] = min(after.get(supply + amount, inf), cost + extra)
        return after

    costs = {0: 0}
    for period in item:
        for lot in period.lots:
            must, may = ranges[lot.setup]
            options = [] if must else [(0, 0)]
            for amount in range(lot.smallest, lot.largest + 1, lot.batch or 1) if may else ():
                for_batches = lot.batch and lot.per_batch.cost * amount // lot.batch
                options.append((amount, lot.per_setup.cost + lot.per_unit.cost * amount + for_batches))
            costs = step(costs, options)
        costs = step(costs, [(lost, lost * period.per_loss.cost) for lost in range(period.losable + 1)])
        costs = {
            supply: cost + max(period.above.cost * (supply - period.level), period.below.cost * (period.level - supply))
            for supply, cost in costs.items()
            if period.least <= supply <= period.most
        }
    return min(costs.values(), default=None)


@pytest.mark.parametrize(("program", "is_plain"), [(with_every_rule, False), (with_any_lots, True)])
def test_an_items_program_finds_what_trying_every_amount_finds(program, is_plain):
    draw, feasible = random.Random(0), 0
    for number in range(4000):
        item, ranges = tiny_item(draw, is_plain)
        best = by_enumeration(item, ranges)
        assert program(item, cost_of, ranges) == best, number
        assert best is None or with_every_rule(item, cost_of, ranges, splits_batches=True) <= best, number
        feasible += best is not None
    assert 2000 < feasible < 4000


def test_the_fleet_finds_what_trying_every_count_finds():
    draw, fleet, feasible = random.Random(0), Fleet.__new__(Fleet), 0
    for _ in range(3000):
        fleet._offers = [[(Charge(draw.randint(-4, 6)), draw.randint(0, 2)) for _ in range(2)] for _ in range(3)]
        ranges = {("vehicles", t): (draw.randint(0, 2 * t + 1), draw.randint(t, 8)) for t in range(3)}
        offers = [offer for period in fleet._offers for offer in period]
        costs = [
            sum(charge.cost * count for (charge, _), count in zip(offers, counts, strict=True))
            for counts in product(*(range(most + 1) for _, most in offers))
            if all(least <= sum(counts[: 2 * t + 2]) <= most for (_, t), (least, most) in ranges.items())
        ]
        assert fleet.cheapest(cost_of, ranges) == min(costs, default=None)
        feasible += bool(costs)
    assert 500 < feasible < 3000


@pytest.mark.parametrize("model", instances.MODELS)
def test_no_prices_on_either_side_of_a_branching_bound_a_plan_away(model):
    """With one item and no price, the item's block is nearly the whole problem. So most of those bounds are tight."""
    draw, tight = random.Random(0), 0
    for seed in range(40):
        instance = irregular(model, seed, most_items=2, most_periods=4)
        if (best := optimum(instance)) is None:
            continue
        lagrangian = Lagrangian(instance)
        rows, ranges = lagrangian.model.rows, lagrangian.model.ranges
        signs = [-1 if name in ("count", "batches", "resource") else 0 for name in rows for _ in rows[name]]
        for size in (0, 0, 0.3, 1, 3, 10, 100):
            quantity = draw.choice(list(ranges))
            least, most = ranges[quantity]
            at, prices = draw.randint(least, most), [draw.uniform(sign, 1) * size for sign in signs]
            sides = [{quantity: (least, at)}, {quantity: (at + 1, most)}]
            bounds, rays = ([lagrangian.bound(Leaf(0, side, prices, ray)) for side in sides] for ray in (False, True))
            bound = min(bound for bound in bounds if bound is not None)
            assert bound <= best + 1e-6 * (1 + abs(best)), seed
            assert min(ray for ray in rays if ray is not None) <= 0, seed
            tight += bound > best - 1e-6 * (1 + abs(best))
    assert tight >= 5


def test_a_number_means_its_shortest_decimal():
    """In binary floats, 100 * 1.1 is above 110."""
    for capacity, bound in ((110, Fraction(7, 10)), (109.99999999999, None)):
        instance = instances.Clsp(demand=[[100]], holding_cost=0, unit_cost=0.007, unit_time=1.1, capacity=capacity)
        assert Lagrangian(instance).bound(Leaf(0, {}, [0.0, 0.0], False)) == bound
