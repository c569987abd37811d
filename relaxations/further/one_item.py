"""A single item that knows its vehicles, its tariff or its overtime is one dynamic program."""

from collections.abc import Iterator
from math import inf

import numpy as np

from bnb import Search
from bnb.node import FloatArray
from instances import Plan
from instances.decimals import margin
from instances.models.base import fitting_lots
from relaxations.blocks.brackets import Item, cheapest_lots, make_room
from relaxations.blocks.capacitated import LEAST, LEVEL, MOST, PIECE_WORK
from relaxations.problem import LotSizing


class OneItem:
    """Before the root, take that program's cost as the search's floor. If it `plans`, offer its lots.

    Prices cannot see that a lot pays for a whole vehicle, and with one item that rounding is the whole gap. The program
    leaves out batches, and what lots and stock take together of a resource. The floor is then only a bound.
    """

    name = "one-item"

    def __init__(self, plans: bool = True) -> None:
        self.plans = plans

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan]:
        problem = search.problem.published
        if problem.instance.shape[0] > 1 or problem.side or (brackets := problem.load_brackets()) is None:
            return
        (item, constant), room, made = _item(problem, *brackets), make_room(), None
        window, cost = 4 * item.most[-1] / len(item.most), 0.0
        search.turns[self.name] += 1
        while made is None and cost < inf and not search.should_stop():
            (cost, made), window = cheapest_lots(item, room, window), 2 * window + item.trace
            if cost < inf:  # the root shows it if there is no plan
                search.raise_floor(cost + constant - margin(abs(cost) + abs(constant), 4 * item.lots[..., 0, 0].size))
                search.root_bound = search.floor
        search.work += PIECE_WORK * float(room.pieces_made[0])
        if made is not None and self.plans:
            made = made.reshape(problem.instance.plan_shape)
            yield Plan(made, made > 0)


def _item(problem: LotSizing, load: FloatArray, brackets: FloatArray) -> tuple[Item, float]:
    """The item, and the cost that every plan has beside."""
    supplies, cost = problem.supplies(problem.lot_limits), problem.master.cost[0]
    marks, trace = supplies.marks[0], float(supplies.trace[0])
    setup, unit, above = (problem.variables.at(cost, name) for name in ("setup", "production", "stock"))
    below = problem.variables.at(cost, "backlog") if supplies.has_below else 0 * above
    (per_setup, per_unit), (start, end, entry, rate) = load[:, 0], brackets
    idle = np.where(start == 0, entry, inf).min(axis=0)
    least = np.maximum(_least_lots(start - per_setup, per_unit), supplies.smallest[0, :, :-1].T)
    limit = np.minimum(fitting_lots(end, per_setup, per_unit), supplies.limit[0, :, :-1].T)
    limit = np.where(least <= limit + trace, np.maximum(limit, least), 0.0)
    terms = (
        setup + entry + rate * (per_setup - start) - idle,
        unit + rate * per_unit,
        np.where(limit > 0, least, 0),
        limit,
    )
    lots = np.array(np.transpose(terms), order="C")
    charges = np.array(np.transpose([marks[:, LEVEL], below, above])[:, None], order="C")
    item = Item(lots, charges, marks[:, LEAST].copy(), marks[:, MOST].copy(), trace)
    return item, problem.offset + float(idle.sum())


def _least_lots(load: FloatArray, per_unit: FloatArray) -> FloatArray:
    """Those that have this load. A lot that takes no room has none above 0."""
    return np.divide(load, per_unit, out=np.where(load > 0, inf, 0.0), where=per_unit > 0)
