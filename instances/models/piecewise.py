"""Lot sizing with a shared resource whose cost is piecewise linear, with jumps."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from instances.errors import InputError, shown
from instances.fields import Field, FloatArray
from instances.limits import MAX_SEGMENTS
from instances.models.base import ITEM_FIELDS, Instance, Shop, remaining
from instances.plan import Audit, Plan


class Tariff(NamedTuple):
    """The resource's cost in segment k is `entry_cost[k, t] + rate[k, t] * (amount - start[k])`, up to `end[k]`."""

    start: FloatArray
    end: FloatArray
    entry_cost: FloatArray
    rate: FloatArray


class Piecewise(Instance):
    """Items share one resource, such as freight, that is paid for by segments (Rizk, Martel and Ramudhin).

    Segments fill in order, and their total length is the limit. Entering one costs its fixed cost, which after the
    first may be negative, and each unit in it costs its rate. At a breakpoint the cheaper side counts, so buying more
    than is needed can pay.

    >>> discount = Piecewise(demand=[[90]], holding_cost=0, segment_length=[100, 900], segment_fixed_cost=[0, -30],
    ...                      segment_rate=[1, 0.7])
    >>> discount.resource_cost(np.array([90.0]))[0], discount.resource_cost(np.array([100.0]))[0]
    (array([90.]), array([70.]))
    """

    model: ClassVar[str] = "piecewise"
    fields: ClassVar[tuple[Field, ...]] = (
        *ITEM_FIELDS,
        Field("setup_cost", "it", 0),
        Field("unit_cost", "it", 0),
        Field("resource_use", "it", 1),
        Field("segment_length", "k"),
        Field("segment_fixed_cost", "kt", kind="signed"),
        Field("segment_rate", "kt"),
    )
    sized_by: ClassVar[Mapping[str, str]] = {"k": "segment_length"}
    shown_with_plan: ClassVar[tuple[str, ...]] = ("segment_length", "segment_fixed_cost", "segment_rate")

    resource_use: FloatArray
    segment_length: FloatArray
    segment_fixed_cost: FloatArray
    segment_rate: FloatArray

    def check_fields(self) -> None:
        if self.sizes["k"] > MAX_SEGMENTS:
            raise InputError(f"segment_length: {self.sizes['k']:,} segments are past the limit of {MAX_SEGMENTS:,}")
        if (first := self.segment_fixed_cost[0]).min() < 0:
            place = f"segment_fixed_cost, segment 1, period {first.argmin() + 1}"
            raise InputError(f"{place}: the first fixed cost must not be negative, but is {shown(float(first.min()))}")

    @cached_property
    def shop(self) -> Shop:
        """The resource stands in for a machine: its limit is the capacity."""
        return Shop(
            setup_cost=self.setup_cost[:, None],
            unit_cost=self.unit_cost[:, None],
            setup_time=np.broadcast_to(0.0, self.shape),
            unit_time=self.resource_use[:, None],
            capacity=np.broadcast_to(self.tariff.end[-1], self.shape[1:]),
            eligible=np.broadcast_to(True, self.shape[:2]),
        )

    @cached_property
    def tariff(self) -> Tariff:
        end, filling = np.cumsum(self.segment_length), self.segment_rate * self.segment_length[:, None]
        filled = np.vstack([np.zeros(self.shape[2]), np.cumsum(filling, axis=0)[:-1]])
        return Tariff(
            np.append(0.0, end[:-1]), end, np.cumsum(self.segment_fixed_cost, axis=0) + filled, self.segment_rate
        )

    @property
    def most_surplus(self) -> FloatArray:
        """The most that it can pay to buy beyond demand: enough to reach the last discount."""
        reach = (self.tariff.start[:, None] * (self.segment_fixed_cost < 0)).max(axis=0)
        return np.divide(reach, self.resource_use, out=np.zeros(self.demand.shape), where=self.resource_use > 0)

    @property
    def most_needed(self) -> FloatArray:
        return remaining(self.net_demand) + self.most_surplus

    def resource_cost(self, amount: FloatArray, tolerance: float = 0.0) -> tuple[FloatArray, FloatArray]:
        """The cost of `amount[period]`, and the number of segments that it enters."""
        start, end, entry_cost, rate = self.tariff
        amount = np.minimum(amount, end[-1])
        is_inside = (amount >= start[:, None] * (1 - tolerance)) & (amount <= end[:, None] * (1 + tolerance))
        inside = np.where(is_inside, entry_cost + rate * (amount - start[:, None]), np.inf)
        costs = np.vstack([np.where(amount <= 0, 0.0, np.inf), inside])
        return costs.min(axis=0), costs.argmin(axis=0).astype(float)

    def audit_stock(self, plan: Plan, audit: Audit, tolerance: float) -> None:
        super().audit_stock(plan, audit, tolerance)
        cost, segments = self.resource_cost(audit.series["load"], tolerance)
        audit.series |= {"segments": segments, "resource_cost": cost}
        audit.costs["resource"] = float(cost.sum())
