from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

from instances import Clsp, Plan
from instances.decimals import ample_count, greatest_count, least_count, margin, room, total, uncovered
from instances.violation import largest_violation


def exact(number):
    return Fraction(repr(float(number)))


@pytest.mark.parametrize("periods", [1, 3, 40, 1100])
def test_what_a_stock_leaves_uncovered_is_the_decimal(periods):
    random = np.random.default_rng(periods)
    tenths = random.integers(0, 10 ** random.integers(1, 7, (40, 1)), (40, periods))
    opening = tenths[:, : (periods + 1) // 2].sum(axis=1) + random.integers(0, 2, 40)
    assert (uncovered(tenths / 10, opening / 10) == (tenths.cumsum(axis=1) - opening[:, None]) / 10).all()


def test_with_long_decimals_no_more_is_asked_for_than_is_due():
    demand = np.random.default_rng(0).uniform(0, 1e4, (300, 30))
    opening = demand[:, :20].sum(axis=1)
    for row, stock, found in zip(demand, opening, uncovered(demand, opening), strict=True):
        due = [so_far - exact(stock) for so_far in accumulate(map(exact, row))]
        assert found[19] == 0
        assert all(
            max(true, 0) - 3 * margin(stock, 30) <= max(one, 0) <= max(true, 0)
            for one, true in zip(found, due, strict=True)
        )


@pytest.mark.parametrize("unit", [1, 1e-6, 1 / 3])
def test_the_room_is_never_less_than_in_decimals(unit):
    random = np.random.default_rng(0)
    setup, overtime = random.integers(0, 20_000, 5000), random.integers(0, 9, 5000)
    capacity = (setup + random.integers(-2, 3, 5000) - overtime).clip(min=0)
    numbers = [array / 10 * unit for array in (capacity, overtime, setup)]
    for left, regular, extra, taken in zip(room(total(*numbers[:2]), numbers[2]), *numbers, strict=True):
        true = exact(regular) + exact(extra) - exact(taken)
        assert left == float(true) or unit != 1 or left >= taken
        assert abs(left - true) <= 2 * margin(regular + extra)
        assert left >= 0 or true < 0


def test_counts_of_tenths_are_those_of_whole_numbers():
    amount, size = np.meshgrid(np.arange(400), np.arange(1, 60))
    assert (least_count(amount / 10 / (size / 10)) == -(-amount // size)).all()
    assert (greatest_count(amount / 10 / (size / 10)) == amount // size).all()
    assert all((ample_count(amount[0] / 10, one / 10) >= -(-amount[0] // one)).all() for one in size[:, 0])


@pytest.mark.parametrize(("unit_time", "lot", "violation"), [(0.1, 7.0, 0), (0.07000000000000002, 10.0, 2e-16 / 0.7)])
def test_a_violation_is_measured_in_decimals(unit_time, lot, violation):
    instance = Clsp(demand=[[lot]], holding_cost=1, unit_time=unit_time, capacity=0.7)
    found = largest_violation(instance, Plan(np.array([[lot]]), np.array([[True]])))
    assert found == pytest.approx(violation, rel=1e-9, abs=0)
