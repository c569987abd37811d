"""The number of setups in each period, as further quantities to branch on.

Forbid one item's setup, and the relaxation gives its place to another item at almost no cost. "At most three setups in
this period, or at least four" moves the bound about twice as far, and the tree shrinks exponentially with that.
"""

from typing import Protocol, runtime_checkable

import numpy as np

from bnb.capabilities import offers, parts_of
from bnb.node import IntArray
from relaxations.master import Rows
from relaxations.problem import LotSizing
from relaxations.quantities import Quantities, range_in_words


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
    has_choice &= not problem.instance.has_links or "capacity" in problem.row_sizes()
    return counted(problem) if has_choice and items > 1 and machines == 1 else problem


def counted(problem: LotSizing) -> LotSizing:
    """`problem` with a count per period after its quantities. Each is a row, which only the exact dual takes."""
    instance, periods = problem.instance, problem.instance.shape[2]
    is_paid = problem.by_setup(np.ones(instance.shape)).reshape(problem.variables["setup"].shape)

    def by_period(values: IntArray) -> IntArray:
        return (values[: problem.setups] * (is_paid.ravel() > 0)).reshape(-1, periods).sum(axis=0)

    least, most = by_period(problem.lower), by_period(problem.upper)
    rows = Rows.of(problem.master)
    rows.put(rows.add_sums("count", len(problem.lower), most), problem.variables["setup"], is_paid)
    counts = Quantities(
        least,
        most,
        period=np.arange(periods),
        values=lambda plan: by_period(problem.quantities(plan)),
        words=lambda decision: f"{range_in_words(decision)} setups in {instance.where(t=decision.quantity)}",
        split=lambda period, at: (("count", period), at),
    )
    return problem.with_rows(rows, counts)
