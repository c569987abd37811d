"""Cuts that random points break, against every plan of the tiny item that they are for."""

from itertools import product
from math import inf

import numpy as np
import pytest

from instances.models.base import remaining
from relaxations.cuts.lots import interval_cuts, lot_size_cuts
from relaxations.cuts.vehicles import spot_cuts, vehicle_cuts
from tests.relaxations.blocks.plain import TinyItems, item_costs


def assert_no_plan_breaks(cuts, demand, limit, setup, unit, above, below=None):
    """The four last arguments are the cuts' coefficients. The plan that takes most from each is found by trying all."""
    zeros, free = np.zeros(demand.shape, int), np.zeros(limit.shape, np.int32)
    prices = (np.ascontiguousarray(-part) for part in (setup, unit, above, 0 * above if below is None else below))
    never = np.full(demand.shape, inf)
    items = TinyItems(
        demand, zeros[:, 0].copy(), zeros, limit, *prices, never, free, free + 1, below is not None, False
    )
    most = -item_costs(items)[0]
    assert np.isfinite(most).sum() > 1000
    assert (most <= np.array([cut.limit for cut in cuts]) + 1e-9).all()


@pytest.mark.parametrize(("machines", "periods"), [(1, 2), (1, 5), (2, 3)])
@pytest.mark.parametrize("family", [lambda point, _, largest: lot_size_cuts(point, largest), interval_cuts])
def test_cuts_on_lots_hold_for_every_plan(machines, periods, family):
    random, count, setups = np.random.default_rng(periods), 12_000 if periods == 2 else 3000, machines * periods
    demand, limit = random.integers(0, 7, (count, periods)), random.integers(0, 11, (count, machines, periods))
    scale = np.repeat([1, 5, 1], [setups, setups, periods])
    point = random.random((count, len(scale))) * scale * (random.random((count, len(scale))) < 0.8)
    cuts = list(family(point, 1.0 * demand, 1.0 * np.minimum(limit, remaining(demand)[:, None])))
    values, item = np.zeros((len(cuts), len(scale))), [cut.variables[0] // len(scale) for cut in cuts]
    for row, cut in zip(values, cuts, strict=True):
        row[cut.variables % len(scale)] = cut.values
    setup, unit = values[:, : 2 * setups].reshape(-1, 2, machines, periods).swapaxes(0, 1)
    assert_no_plan_breaks(cuts, demand[item], limit[item], setup, unit, values[:, 2 * setups :])


@pytest.mark.parametrize("has_backlog", [False, True])
def test_cuts_on_vehicles_hold_for_every_plan(has_backlog):
    """Each of a period's three vehicles is a machine of the reference, and its setup adds to every later count."""
    random, periods, found = np.random.default_rng(0), 4, []
    for _ in range(2000):
        demand, size, space = random.integers(0, 7, periods), random.integers(2, 9), random.choice([1, 0.3])
        point = random.random((2, 4 * periods)) * (random.random((2, 4 * periods)) < 0.5)
        point[1, :periods] = np.cumsum(demand / size * random.uniform(0.8, 1.3, periods))
        for cut in vehicle_cuts(point, 1.0 * demand[None], np.array([space]), size * space, has_backlog):
            found.append((cut, demand, size, np.bincount(cut.variables, cut.values, point.size).reshape(8, periods)))
    cuts, *parts = zip(*found, strict=True)
    demand, size, values = map(np.array, parts)
    setup = np.repeat(remaining(values[:, 4])[:, None], 3, axis=1)
    limit = size[:, None, None] * np.ones(setup.shape, int)
    assert_no_plan_breaks(cuts, demand, limit, setup, 0 * setup, values[:, 2], values[:, 3] if has_backlog else None)


def test_cuts_on_spot_vehicles_hold_for_every_load():
    """Every pair of lots in a period, with as few setups and spot vehicles as it needs. More only slacken a cut."""
    random, lots, count = np.random.default_rng(0), np.array(list(product(range(13), repeat=2))), 0
    for _ in range(5000):
        space, size, contract = random.choice([0, 0.3, 1, 2], (2, 2)), random.integers(1, 7), random.integers(0, 4, 2)
        point = random.random((3, 6)) * [1, 1, 12, 12, 1, 1]
        for cut in spot_cuts(point, space, size, 1.0 * contract):
            (period,), plans = set(cut.variables % 2), np.zeros((len(lots), 3, 3, 2))
            plans[:, :2, 0, period], plans[:, :2, 1, period] = lots > 0, lots
            plans[:, 2, 2, period] = np.maximum(np.ceil(lots @ space[:, period] / size - 1e-9) - contract[period], 0)
            assert (plans.reshape(len(lots), -1)[:, cut.variables] @ cut.values <= cut.limit + 1e-8).all()
            assert point.ravel()[cut.variables] @ cut.values > cut.limit
            count += 1
    assert count > 4000
