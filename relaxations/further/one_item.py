"""A single item that knows its vehicles or its tariff is one dynamic program."""

from collections.abc import Iterator
from math import inf

import numpy as np

from bnb import Search
from bnb.node import FloatArray
from instances import Plan
from instances.decimals import margin
from relaxations.blocks.brackets import Item, cheapest_lots, make_room
from relaxations.blocks.capacitated import LEAST, LEVEL, MOST, PIECE_WORK
from relaxations.problem import LotSizing


class OneItem:
    """Before the root, take that program's cost as the search's floor. If it `plans`, offer its lots.

    Prices cannot see that a lot pays for a whole vehicle, and with one item that rounding is the whole gap.
    """

    name = "one-item"

    def __init__(self, plans: bool = True) -> None:
        self.plans = plans

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan]:
        problem = search.problem.published
        if problem.instance.shape[0] > 1 or not problem.has_carriers or problem.side:
            return
        (item, constant), room, made = _item(problem), make_room(), None
        window, cost = 4 * item.most[-1] / len(item.most), 0.0
        search.turns[self.name] += 1
        while made is None and cost < inf and not search.should_stop():
            (cost, made), window = cheapest_lots(item, room, window), 2 * window + item.trace
            if cost < inf:  # the root shows it if there is no plan
                search.raise_floor(cost + constant - margin(abs(cost) + abs(constant), 4 * len(item.most)))
        search.root_bound = search.floor if search.floor > -inf else None
        search.work += PIECE_WORK * float(room.pieces_made[0])
        if made is not None and self.plans:
            yield Plan(made, made > 0)


def _item(problem: LotSizing) -> tuple[Item, float]:
    """The item, and the cost that every plan has beside."""
    supplies, cost = problem.supplies(problem.lot_limits), problem.master.cost[0]
    marks, nothing = supplies.marks[0], np.zeros(problem.instance.shape[2])
    setup, unit, above = (problem.variables.at(cost, name).ravel() for name in ("setup", "production", "stock"))
    below = problem.variables.at(cost, "backlog").ravel() if supplies.has_below else nothing
    use, (start, end, entry, rate) = problem.load_brackets()
    idle = np.where(start == 0, entry, inf).min(axis=0)
    least, limit = _in_units(start, use[0]), np.minimum(_in_units(end, use[0], inf), supplies.limit[0, :, 0])
    limit = np.where(least <= limit + supplies.trace[0], np.maximum(limit, least), 0.0)
    terms = setup + entry - rate * start - idle, unit + rate * use[0], np.where(limit > 0, least, 0.0), limit
    lots = np.array(np.transpose(terms)[:, None], order="C")
    charges = np.array(np.transpose([marks[:, LEVEL], below, above])[:, None], order="C")
    item = Item(lots, charges, marks[:, LEAST].copy(), marks[:, MOST].copy(), float(supplies.trace[0]))
    return item, problem.offset + float(idle.sum())


def _in_units(load: FloatArray, use: FloatArray, of_nothing: float = 0.0) -> FloatArray:
    """The lot that has this load. One that takes no room has only the brackets that begin at 0."""
    return np.divide(load, use, out=np.where(load > 0, inf, of_nothing), where=use > 0)
