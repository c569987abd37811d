"""Capacitated lot sizing with lost sales and a safety stock."""

from typing import ClassVar

import numpy as np

from instances.decimals import margin
from instances.errors import InputError
from instances.fields import Field, FloatArray
from instances.limits import MAX_SAFETY_STOCK_PERIODS
from instances.models.base import remaining
from instances.models.clsp import Clsp
from instances.plan import Audit, Plan


class SafetyStock(Clsp):
    """`Clsp` where any part of a period's demand may be lost, even with stock in hand (Absi and Kedad-Sidhoum).

    Each unit that the stock is below `safety_stock` costs `deficit_cost`, and each unit above it `holding_cost`.

    >>> SafetyStock(demand=[[9, 9]], holding_cost=1, safety_stock=5, deficit_cost=4, shortage_cost=20).most_made
    array([[23., 14.]])
    """

    model: ClassVar[str] = "safety-stock"
    fields: ClassVar[tuple[Field, ...]] = (
        *Clsp.fields,
        Field("safety_stock", "it"),
        Field("deficit_cost", "it"),
        Field("shortage_cost", "it"),
    )
    loses_sales: ClassVar[bool] = True
    shown_with_plan: ClassVar[tuple[str, ...]] = ("safety_stock",)

    safety_stock: FloatArray
    deficit_cost: FloatArray
    shortage_cost: FloatArray

    def check_fields(self) -> None:
        if (periods := self.shape[2]) > MAX_SAFETY_STOCK_PERIODS:
            raise InputError(f"demand: {periods:,} periods are past this model's limit of {MAX_SAFETY_STOCK_PERIODS:,}")

    @property
    def required_demand(self) -> FloatArray:
        return np.zeros(self.demand.shape)

    @property
    def most_needed(self) -> FloatArray:
        """A lot may serve all later demand and still leave a safety stock."""
        return remaining(self.demand) + np.maximum.accumulate(self.safety_stock[:, ::-1], axis=1)[:, ::-1]

    def audit_stock(self, plan: Plan, audit: Audit, tolerance: float) -> None:
        lost = np.zeros(self.demand.shape) if plan.shortage is None else plan.shortage
        for item, period in np.argwhere(~((lost >= 0) & (lost <= self.demand * (1 + tolerance))))[:5]:
            audit.violations.append(f"{self.where(i=item, t=period)}: the shortage is not between 0 and the demand")
        stock = self.checked_stock(plan, audit, tolerance, lost=lost)
        excess = stock - self.safety_stock
        rounding = 2 * margin(self.safety_stock + np.cumsum(self.demand, axis=1), self.shape[2])
        excess[np.abs(excess) <= rounding] = 0.0
        deficit = np.maximum(-excess, 0.0) + 0.0
        audit.series |= {"deficit": deficit, "shortage": lost}
        audit.costs["holding"] = float((self.holding_cost * np.maximum(excess, 0.0)).sum())
        audit.costs["deficit"] = float((self.deficit_cost * deficit).sum())
        audit.costs["shortage"] = float((self.shortage_cost * lost).sum())
