"""Side constraints as scaled rows with an upper limit each, and what they charge at prices."""

from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray, IntArray
from instances import Instance
from instances.decimals import margin
from instances.models.base import remaining
from instances.plan import ROW_TOLERANCE
from instances.side.audit import scales_of
from instances.side.data import Parts
from relaxations.side.ranges import activity_ranges


class Rent(NamedTuple):
    """What the rows charge a plan at some prices. The stock's share is put on the supplies that it is made of."""

    setup: FloatArray  # [item, machine, period]
    production: FloatArray
    lost: FloatArray  # [item, period]
    constant: float
    """With the cheapest values of the user's variables, and their cost."""
    variables: FloatArray
    """Those values."""


class SideRows:
    """A row `sum of value * column <= limit` for each end of each constraint, in the columns of the instance.

    Row r is `sign[r] / size[r]` times the constraint `of[r]`. Each limit has the margin of its sum. So at any prices a
    bound gives up more than their rounding, though they be huge and their terms cancel.
    """

    def __init__(self, instance: Instance, least: Parts, greatest: Parts) -> None:
        self._instance, self.least, self.greatest = instance, least, greatest
        rows = instance.constraints
        small, large = activity_ranges(rows, least.joined(), greatest.joined())
        # The blocks enforce only the ranges of setups and variables. A row on those alone may hold anyway.
        has_amounts = rows.by_row(rows.columns.are_amounts(rows.column)) > 0
        ends, most = np.array([rows.upper, -rows.lower]), np.array([rows.by_row(large), -rows.by_row(small)])
        is_needed = np.isfinite(ends) & (has_amounts | (most > ends))
        side, self.of = np.nonzero(is_needed)
        self.sign, end = 1.0 - 2 * side, ends[is_needed]
        self.size = self._sizes(np.abs(end))
        rounding = margin(rows.by_row(np.maximum(-small, large)), np.bincount(rows.row, minlength=len(rows)))
        self.limit = end / self.size + np.minimum(rounding[self.of] / self.size, ROW_TOLERANCE / 10)
        side, terms = np.nonzero(is_needed[:, rows.row])
        self.row = (np.cumsum(is_needed) - 1).reshape(ends.shape)[side, rows.row[terms]]
        self.column, self.value = rows.column[terms], rows.value[terms] * (self.sign / self.size)[self.row]

    def __len__(self) -> int:
        return len(self.limit)

    def activity(self, parts: Parts) -> FloatArray:
        return np.bincount(self.row, self.value * parts.joined()[self.column], len(self)).astype(float)

    def by_constraint(self, prices: FloatArray) -> FloatArray:
        """From the rows' prices: what a unit saves, by which both ends of each constraint rise."""
        return np.bincount(self.of, prices * self.sign / self.size, len(self._instance.constraints)).astype(float)

    def rent(self, prices: FloatArray, least: FloatArray, greatest: FloatArray) -> Rent:
        """At `prices` from 0, with the variables between `least` and `greatest`."""
        instance, columns = self._instance, self._instance.constraints.columns
        rent = columns.split(np.bincount(self.column, self.value * prices[self.row], len(columns)).astype(float))
        supply, cost = remaining(rent.stock), instance.variables.cost + rent.variables
        values = np.where(cost < 0, greatest, least)
        terms = np.array([cost @ values, -np.vdot(rent.stock, instance.due), -prices @ self.limit])
        constant = float(terms.sum() - margin(np.abs(terms).sum()))
        return Rent(rent.setup, rent.production + supply[:, None], supply, constant, values)

    def slope(
        self, setup: FloatArray | IntArray, production: FloatArray, lost: FloatArray | float, rent: Rent
    ) -> FloatArray:
        """By how much a relaxed solution passes each limit."""
        stock = np.cumsum(production.sum(axis=1) + lost, axis=1) - self._instance.due
        return self.activity(Parts(setup, production, stock, rent.variables)) - self.limit

    def _sizes(self, end: FloatArray) -> FloatArray:
        """A typical activity that is never far above the checker's size of the row, however large a big M is."""
        instance, rows = self._instance, self._instance.constraints
        scale, weight = scales_of(instance), np.abs(rows.value)
        typical = scale._replace(production=scale.production / instance.shape[2], stock=scale.stock / instance.shape[2])
        size = np.maximum(np.sqrt(rows.by_row((weight * typical.joined()[rows.column]) ** 2))[self.of], end)
        finest = np.full(len(rows), np.inf)
        np.minimum.at(finest, rows.row, weight)
        return np.where(size > 0, size, np.nan_to_num(finest[self.of], posinf=1.0))
