import numpy as np
import pytest

from instances import Clsp, InputError
from instances.generators import absi_kedad_sidhoum, toledo_armentano_2006, toledo_armentano_2007


def lot_for_lot(instance):
    items, machines, periods = instance.shape
    cells = np.ndindex(items, machines, periods)
    load = sum(
        instance.demand[i, t] / machines * instance.unit_time[i, j, t] + instance.setup_time[i, j, t]
        for i, j, t in cells
    )
    return load / (machines * periods)


def test_the_seed_decides_the_instance():
    assert toledo_armentano_2006(seed=1) == toledo_armentano_2006(seed=1)
    assert toledo_armentano_2006(seed=1).fingerprint() != toledo_armentano_2006(seed=2).fingerprint()


def test_data_fill_the_papers_intervals():
    instance = toledo_armentano_2006(500, 4, 12, setup_cost="high", setup_time="high")
    intervals = {
        "unit_cost": (1.5, 2.5),
        "setup_cost": (50, 950),
        "holding_cost": (0.2, 0.4),
        "unit_time": (1, 5),
        "setup_time": (15, 75),
        "demand": (0, 180),
    }
    for name, (low, high) in intervals.items():
        values, margin = getattr(instance, name), 0.02 * (high - low)
        assert low <= values.min() < low + margin
        assert high - margin < values.max() <= high


@pytest.mark.parametrize(
    ("generator", "capacity", "share"),
    [
        (toledo_armentano_2006, "normal", 0.97),
        (toledo_armentano_2006, "tight", 0.97 * 0.9),
        (toledo_armentano_2007, "normal", 1.1),
        (toledo_armentano_2007, "tight", 0.99),
    ],
)
def test_capacity_follows_each_papers_formula(generator, capacity, share):
    instance = generator(6, 3, 4, capacity=capacity)
    assert instance.capacity == pytest.approx(share * lot_for_lot(instance), abs=0.005)


def test_high_setup_times_can_keep_the_capacity_of_the_low_ones():
    low, high = (toledo_armentano_2006(setup_time=time, capacity_for="low") for time in ("low", "high"))
    assert low == toledo_armentano_2006()
    assert high.setup_time == pytest.approx(1.5 * low.setup_time)
    assert (high.capacity == low.capacity).all()
    assert high.name != toledo_armentano_2006(setup_time="high").name


def test_a_safety_stock_can_cover_the_demand_from_the_present_period_on():
    base = Clsp(demand=[[10, 20, 40]], holding_cost=1, capacity=30)
    assert absi_kedad_sidhoum(base, coverage=1.5, covers="present").safety_stock.tolist() == [[20, 40, 40]]
    with pytest.raises(InputError, match="covers"):
        absi_kedad_sidhoum(base, covers="last")


@pytest.mark.parametrize(
    "arguments", [{"items": 0}, {"machines": 17}, {"capacity_for": "high"}, {"seed": -1}, {"capacity": "loose"}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        toledo_armentano_2006(**arguments)
