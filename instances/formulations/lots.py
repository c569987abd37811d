"""The parts of a formulation that all models share: setups, production, capacity and stock."""

import numpy as np

from instances.fields import FloatArray
from instances.formulations.mip import Indices, Mip
from instances.models import Instance
from instances.models.base import remaining


def add_lots(
    mip: Mip, instance: Instance, needs_setup: bool, capacity: FloatArray | None = None
) -> tuple[Indices, Indices]:
    """Setups and production `[item, machine, period]` within the machines' capacity, or within `capacity`.

    With `needs_setup`, production is tied to its setup by the tightest M that demand and capacity allow.
    """
    shop = instance.shop
    usable = np.broadcast_to(shop.eligible[:, :, None], instance.shape)
    setup = mip.add_columns("setup", shop.setup_cost, 1.0, whole=True, where=usable)
    made = mip.add_columns("make", shop.unit_cost, where=usable)
    capacity = shop.capacity if capacity is None else capacity
    load = mip.add_rows("capacity", upper=capacity, where=np.isfinite(capacity))
    mip.put(load, made, shop.unit_time)
    mip.put(load, setup, shop.setup_time)
    if needs_setup:
        link = mip.add_rows("needs_setup", upper=0.0, where=usable)
        mip.put(link, made, 1.0)
        mip.put(link, setup, -shop.largest_lots(instance.most_made))
    return setup, made


def add_stock(
    mip: Mip, instance: Instance, made: Indices, cost: FloatArray | float, ceiling: FloatArray | float = np.inf
) -> tuple[Indices, Indices]:
    """Stock `[item, period]`, and the rows that balance it with production and demand."""
    stock = mip.add_columns("stock", np.broadcast_to(cost, instance.demand.shape), ceiling)
    demand = instance.demand.copy()
    demand[:, 0] = instance.due[:, 0]
    balance = mip.add_rows("balance", demand, demand)
    mip.put(balance[:, None], made, 1.0)
    mip.put(balance, stock, -1.0)
    mip.put(balance[:, 1:], stock[:, :-1], 1.0)
    return stock, balance


def add_shares(mip: Mip, setup: Indices, demand: FloatArray, unit_cost: FloatArray, allowed: np.ndarray) -> Indices:
    """The share `[item, machine, period, due]` of each demand that each setup makes (Krarup and Bilde 1977).

    `unit_cost` and `allowed` are broadcast to that shape.
    """
    due = demand[:, None, None, :]
    exists = allowed & (due > 0) & (setup >= 0)[..., None]
    share = mip.add_columns("share", unit_cost * due, where=exists)
    link = mip.add_rows("share_needs_setup", upper=0.0, where=exists)
    mip.put(link, share, 1.0)
    mip.put(link, setup[..., None], -1.0)
    return share


def add_facility_location(
    mip: Mip, instance: Instance, unit_cost: FloatArray, allowed: np.ndarray, most_surplus: FloatArray | float = 0.0
) -> None:
    """Lots that are sums of shares of the net demand, and of any surplus, which is held to the end."""
    demand = instance.net_demand
    setup, made = add_lots(mip, instance, needs_setup=False)
    share = add_shares(mip, setup, demand, unit_cost, allowed)
    served = mip.add_rows("served", 1.0, 1.0, where=demand > 0)
    mip.put(served[:, None, None, :], share, 1.0)
    lot = mip.add_rows("lot", 0.0, 0.0, where=made >= 0)
    mip.put(lot, made, -1.0)
    mip.put(lot[..., None], share, demand[:, None, None, :])
    mip.offset += float((instance.holding_cost * instance.leftover_stock).sum())
    if (most := most_surplus + instance.pushed_surplus).any():
        surplus = mip.add_columns("surplus", remaining(instance.holding_cost)[:, None], where=most > 0)
        link = mip.add_rows("surplus_needs_setup", upper=0.0, where=most > 0)
        mip.put(np.stack([lot, link]), surplus, 1.0)
        mip.put(link, setup, -most)


def carrying_cost(rate: FloatArray) -> FloatArray:
    """The sum of `rate` from `period` up to `due`, as `[item, 1, period, due]`; negative if `due` is earlier."""
    before = np.cumsum(rate, axis=1) - rate
    return before[:, None, None, :] - before[:, None, :, None]


def in_time(instance: Instance) -> np.ndarray:
    """Whether `[period, due]` is production no later than it is due."""
    return np.triu(np.ones((instance.shape[2],) * 2, dtype=bool))


def textbook(instance: Instance) -> Mip:
    """`clsp` or `parallel` with stock balances and a big M."""
    mip = Mip()
    _, made = add_lots(mip, instance, needs_setup=True)
    add_stock(mip, instance, made, instance.holding_cost)
    return mip


def facility_location(instance: Instance) -> Mip:
    """`clsp` or `parallel` in the plain facility-location form, whose LP bound is the Lagrangian dual."""
    mip = Mip()
    add_facility_location(mip, instance, carrying_cost(instance.holding_cost), in_time(instance))
    return mip
