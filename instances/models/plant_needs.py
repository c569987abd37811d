"""What the rules of `plant` ask of each item: limits on its lots, and on its *supply*, which is all made so far."""

from typing import NamedTuple

import numpy as np

from instances.decimals import Grid, greatest_count, least_count, margin
from instances.fields import BoolArray, FloatArray
from instances.models.base import Instance, fitting_lots


class Rules(NamedTuple):
    """The optional fields of `Plant`, none of them absent. Infinity stands for "never late" and for "no limit"."""

    capacity: FloatArray  # without overtime
    backlog_cost: FloatArray
    min_lot: FloatArray
    batch_size: FloatArray
    min_stock: FloatArray
    max_stock: FloatArray
    overtime_limit: FloatArray
    overtime_cost: FloatArray
    shared_capacity: FloatArray  # with no rows if there is no resource
    shared_unit_use: FloatArray
    shared_setup_use: FloatArray
    shared_stock_use: FloatArray
    carry_over: BoolArray

    @property
    def may_be_late(self) -> BoolArray:
        """Whether something may be owed at the end of `[item, period]`."""
        allowed = np.isfinite(self.backlog_cost) & (self.min_stock == 0)
        allowed[:, -1] = False
        return allowed


class Needs(NamedTuple):
    """Limits that every plan keeps, but for `useful_lot`, which some optimal plan keeps."""

    due: FloatArray  # [item, period]: the demand so far less the opening stock, so that stock = supply - due
    least: FloatArray  # of the supply; it never falls
    most: FloatArray  # of the supply, by the ceilings of this and later periods; it may be infinite
    scale: FloatArray  # the size of the terms that these three are sums of
    smallest_lot: FloatArray  # [item, machine, period]: the minimum lot in whole batches, and at least one of them
    fitting_lot: FloatArray  # the largest in whole batches that the time and the shared resources have room for
    useful_lot: FloatArray  # the smallest that covers all that can still be needed

    @property
    def level(self) -> FloatArray:
        """The least supply with which nothing is owed."""
        return np.maximum(self.least, self.due)


def find_needs(instance: Instance, rules: Rules) -> Needs:
    """The limits of an instance.

    On `useful_lot`: the supply before period t is at least `least[t - 1]`, and no period needs more than the last
    `least`. A lot that passes their difference leaves a surplus in every period from t on. It can be cut down by that
    surplus, as far as its minimum and its batches allow. Every stock then stays at or above its floor, nothing is owed,
    and no cost and no use of a resource rises. Setups are left as they are, so this holds whichever of them are fixed.
    """
    shop, opening, periods = instance.shop, instance.initial_stock[:, None], instance.shape[2]
    scale, batch = np.cumsum(instance.demand, axis=1) + opening + rules.min_stock, rules.batch_size[:, :, None]
    operands = instance.demand, opening, rules.min_stock, rules.max_stock
    grid = Grid(scale.max(axis=1, keepdims=True), periods, *operands, by_row=True)
    # Off the grid, `due` may be two margins of the opening stock from the truth. The limits yield that much.
    due, doubt, rounding = instance.due, 2 * margin(opening, periods) * ~grid.is_exact, margin(scale, periods)
    floors = grid.nearest(due + np.maximum(rules.min_stock - doubt, 0.0))
    least = never_falling(np.where(rules.may_be_late, 0.0, floors), rounding * ~grid.is_exact)
    due = np.where(rules.may_be_late, due, np.minimum(due, least))
    most = np.minimum.accumulate(grid.nearest(instance.due + rules.max_stock + doubt)[:, ::-1], axis=1)[:, ::-1]
    most = np.where((most < least) & (most + rounding[:, -1:] >= least), least, most)

    smallest = rounded_up(np.maximum(rules.min_lot, batch), batch)
    fitting = shop.largest_lots(np.full(due.shape, np.inf))
    for resource, capacity in enumerate(rules.shared_capacity):
        per_unit, per_setup = (use[:, resource, None, None] for use in (rules.shared_unit_use, rules.shared_setup_use))
        fitting = np.minimum(fitting, fitting_lots(capacity, per_setup, per_unit))
    fitting = np.where(fitting + margin(fitting) >= smallest, np.maximum(rounded_down(fitting, batch), smallest), 0.0)
    ahead = grid.nearest(least[:, -1:] - np.pad(least[:, :-1], ((0, 0), (1, 0))))
    useful = rounded_up(np.maximum(ahead[:, None], rules.min_lot), batch) * shop.eligible[:, :, None]
    return Needs(due, least, most, scale, smallest, fitting, useful)


def rounded_up(amount: FloatArray, batch: FloatArray) -> FloatArray:
    """`amount` in whole batches, where `batch` is above 0. Three batches of 0.1 are enough for 0.3."""
    return np.where(batch > 0, least_count(amount / np.where(batch > 0, batch, 1.0)) * batch, amount)


def rounded_down(amount: FloatArray, batch: FloatArray) -> FloatArray:
    """The whole batches within `amount`, where `batch` is above 0."""
    size = np.where(batch > 0, batch, 1.0)
    return np.where(batch > 0, greatest_count(amount / size) * size, amount)


def never_falling(amounts: FloatArray, rounding: FloatArray) -> FloatArray:
    """The running maximum from 0, which ignores a rise of no more than `rounding`."""
    before = np.maximum.accumulate(np.pad(amounts[:, :-1], ((0, 0), (1, 0))), axis=1)
    return np.maximum.accumulate(np.where(amounts > before + rounding, amounts, 0.0), axis=1)
