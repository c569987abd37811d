"""The number of setups in each period, as further quantities to branch on.

Forbid one item's setup, and the relaxation gives its place to another item at almost no cost. "At most three setups in
this period, or at least four" moves the bound about twice as far, and the tree shrinks exponentially with that.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from bnb import Decision
from bnb.capabilities import offers, parts_of
from bnb.node import FloatArray, IntArray
from instances import Plan
from relaxations.cuts.cut import Cut
from relaxations.master import Rows
from relaxations.network.blueprint import Blueprint
from relaxations.problem import LotSizing, range_in_words


@runtime_checkable
class UsesCounts(Protocol):
    """A branching rule that, if `uses_counts`, gets the counts as quantities after all others."""

    uses_counts: bool


def asks_for_counts(rule: object) -> bool:
    """What a branching rule says, or else the first of its parts that says anything."""
    return next((bool(part.uses_counts) for part in parts_of(rule) if offers(part, UsesCounts)), False)


def with_counts(problem: LotSizing) -> LotSizing:
    """`problem` with counts, if they can pay for their rows. On parallel machines they measure worse."""
    items, machines, _ = problem.instance.shape
    has_choice = (problem.lower < problem.upper)[: problem.setups].any()
    return Counted(problem) if has_choice and items > 1 and machines == 1 else problem


class Counted(LotSizing):
    """`plain` with a count per period after its quantities. Each is a linking row, which a node confines to a range.

    Only the exact dual takes such rows.
    """

    def __init__(self, plain: LotSizing) -> None:
        super().__init__(plain.instance)
        self._plain, self.essential = plain, len(plain.lower)
        self.ceiling, self.least_cost = plain.ceiling, plain.least_cost
        self.rounding, self.effort, self.curves = plain.rounding, plain.effort, plain.curves
        self.lower, self.upper = self._extended(plain.lower), self._extended(plain.upper)

        (items, _, periods), master = plain.instance.shape, plain.master
        rows, period = Rows.of(master), np.arange(periods)
        counts = rows.add(self.upper[self.essential :].astype(float), np.ones(periods))
        rows.quantity[counts] = self.essential + period
        rows.put(counts, master.cost.shape[1] * np.arange(items)[:, None] + period, 1.0)
        self.master = rows.master(master.blocks, master.cost, np.diff(master.first), master.offset)

    @property
    def plain(self) -> LotSizing:
        return self._plain

    @cached_property
    def period_of(self) -> IntArray:
        return np.append(self._plain.period_of, np.arange(self.instance.shape[2], dtype=np.int32))

    def plan(self, point: FloatArray) -> Plan:
        return self._plain.plan(point)

    def network(self) -> Blueprint:
        return self._plain.network()

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        return self._plain.cuts(point)

    def capacity_prices(self, prices: FloatArray | None) -> FloatArray | float:
        return self._plain.capacity_prices(prices)

    def row_sizes(self) -> dict[str, FloatArray]:
        return self._plain.row_sizes() | {"count": np.ones(self.instance.shape[2])}

    def name_split(self, quantity: int, at: int) -> tuple[tuple[str | int, ...], int]:
        period = quantity - self.essential
        return self._plain.name_split(quantity, at) if period < 0 else (("count", period), at)

    def describe(self, decision: Decision) -> str:
        if decision.quantity < self.essential:
            return self._plain.describe(decision)
        return f"{range_in_words(decision)} setups in {self.instance.where(t=decision.quantity - self.essential)}"

    def quantities(self, plan: Plan) -> IntArray:
        return self._extended(self._plain.quantities(plan))

    def _extended(self, values: IntArray) -> IntArray:
        counts = values[: self.setups].reshape(self.instance.shape[0], -1).sum(axis=0, dtype=np.int32)
        return np.append(values, counts)
