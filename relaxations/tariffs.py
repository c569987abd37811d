"""What one machine can take in one period, and at what cost: all that the bound by periods asks of a model."""

from typing import Any, NamedTuple

import numpy as np

from bnb.node import FloatArray
from instances.decimals import margin

START, END, ENTRY, RATE = range(4)


class Tariffs(NamedTuple):
    """A machine's load is paid for by whole vehicles, or else in one of its *brackets*.

    A bracket takes a load up to `end`, for `entry + rate * max(load - start, 0)`. A plain capacity is one bracket that
    costs nothing. A load below `start` pays as if it reached it, which stands for a surplus that earns a discount
    and costs nothing to hold. Further limits, such as a machine beside the vehicles, are *side rows* with prices.
    """

    unit_load: FloatArray  # [period, machine, item]
    setup_load: FloatArray  # [period, machine, item]
    brackets: FloatArray  # [period, machine, bracket, START or END or ENTRY or RATE]
    has_flags: bool  # whether the quantities after the setups say which brackets are entered: [period, bracket - 1]
    vehicle_size: float  # if not 0, the quantities after the setups are the vehicles up to each period
    vehicle_cost: FloatArray  # [period, contract or spot]
    vehicles: FloatArray  # [period, contract or spot]: how many there are
    side_unit_load: FloatArray  # [period, row, item], as a share of the row's size
    side_setup_load: FloatArray  # [period, row, item]
    side_limit: FloatArray  # [period, row]
    first_side_row: int = 0  # among the problem's linking rows, where they go by row and then by period


def make_tariffs(unit_load: FloatArray, setup_load: Any, brackets: tuple[Any, Any, Any, Any]) -> Tariffs:
    """Loads are `[item, machine, period]`. Start, end, entry and rate are each `[bracket, machine, period]`."""
    items, machines, periods = unit_load.shape
    table = np.stack(np.broadcast_arrays(*brackets, np.zeros((1, machines, periods)))[:4]).astype(float)
    table[END] = widened(table[END], items + periods)
    loads = (by_period(np.broadcast_to(load, unit_load.shape)) for load in (unit_load, setup_load))
    no_vehicles, no_rows = np.zeros((periods, 2)), np.zeros((periods, 0, items))
    return Tariffs(
        next(loads),
        next(loads),
        by_period(table),
        False,
        0.0,
        no_vehicles,
        no_vehicles,
        no_rows,
        no_rows,
        no_rows[:, :, 0].copy(),
    )


def with_vehicles(tariffs: Tariffs, size: float, cost: FloatArray, available: FloatArray) -> Tariffs:
    """`cost` and `available` are `[contract or spot, period]`."""
    size = widened(size, sum(tariffs.unit_load.shape))
    return tariffs._replace(vehicle_size=size, vehicle_cost=by_period(cost), vehicles=by_period(available))


def with_side_rows(
    tariffs: Tariffs, unit_load: FloatArray, setup_load: FloatArray, limit: FloatArray, first_row: int = 0
) -> Tariffs:
    """Loads are `[item, row, period]`, and `limit` is `[row, period]`. All are scaled so that a limit is about 1."""
    return tariffs._replace(
        side_unit_load=by_period(unit_load),
        side_setup_load=by_period(setup_load),
        side_limit=by_period(limit + margin(1.0, sum(unit_load.shape))),
        first_side_row=int(first_row),
    )


def widened(limit: Any, terms: int) -> Any:
    """`limit` with its margin, so that a load of so many `terms` that fits exactly is not refused."""
    return limit + margin(limit, terms)


def by_period(array: Any) -> FloatArray:
    """A copy with its axes reversed, so that the data of one period lie together."""
    return np.array(np.transpose(array), float, order="C")
