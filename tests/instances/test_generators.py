import numpy as np
import pytest

from instances import InputError
from instances.generators import toledo_armentano_2006, toledo_armentano_2007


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


@pytest.mark.parametrize("arguments", [{"items": 0}, {"machines": 17}, {"seed": -1}, {"capacity": "loose"}])
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        toledo_armentano_2006(**arguments)
