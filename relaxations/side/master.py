"""Side constraints in a master: the user's variables as blocks and quantities, and the rows on named variables."""

from dataclasses import replace
from math import ceil

import numpy as np
from numpy.typing import NDArray

from bnb import Decision
from bnb.node import FloatArray, IntArray
from instances import Instance, Plan
from instances.decimals import margin
from instances.side.audit import values_of
from instances.side.data import Parts
from relaxations.blocks.amounts import amount_blocks
from relaxations.blocks.capacitated import LEAST, MOST, Supplies
from relaxations.blocks.interface import Blocks
from relaxations.master import Rows
from relaxations.quantities import Quantities, range_in_words
from relaxations.side.ranges import column_ranges
from relaxations.side.rows import Rent, SideRows
from relaxations.variables import Variables

_LEAST_BLOCKS = 12  # one for all would need many patterns, and one for each would be many to price


class Side:
    """What an instance's variables and constraints add to its decomposition.

    No variable of a block is negative, so each of the user's is counted from its `origin`.
    """

    def __init__(self, instance: Instance, is_possible: NDArray[np.bool_], narrows: bool) -> None:
        self.instance, own = instance, instance.variables
        self.least, self.greatest = column_ranges(instance, is_possible, narrows)
        self.rows = SideRows(instance, self.least, self.greatest)
        self.wholes = np.flatnonzero(own.whole)
        self.origin = np.where(own.whole, own.ends[0], self.least.variables)
        costs = own.cost * self.least.variables, own.cost * self.greatest.variables
        self.least_cost, self.dearest = float(np.minimum(*costs).sum()), float(np.abs(costs).max(axis=0).sum())
        self.offset = float(own.cost @ self.origin)
        self.quantities = slice(0)
        """Those that are whole variables."""
        self.places = np.zeros(len(own), np.intp)
        """Of the variables in the master."""

    def add_blocks(self, variables: Variables, blocks: Blocks) -> Blocks:
        """`blocks`, and further ones for the user's variables. They are no wider, so no earlier index changes."""
        own, (items, _, _), first = self.instance.variables, self.instance.shape, sum(variables.quantities)
        self.quantities = slice(first, first + len(self.wholes))
        for name, numbers in (("own_whole", self.wholes), ("own_amount", np.flatnonzero(~own.whole))):
            if numbers.size:
                width = min(ceil(numbers.size / max(items, _LEAST_BLOCKS)), variables.width)
                is_whole, unused = name == "own_whole", -numbers.size % width
                cost, limit = (
                    np.pad(part[numbers], (0, unused)).reshape(-1, width)
                    for part in (own.cost, self.greatest.variables - self.origin)
                )
                variables.add(name if is_whole else None, **{name: cost})
                variables.quantities[-1] -= unused * is_whole
                self.places[numbers], blocks = variables[name].ravel()[: numbers.size], blocks + amount_blocks(limit)
        return blocks

    def add_rows(self, variables: Variables, rows: Rows, level: FloatArray) -> None:
        """The closing stock is `level`, plus the variable `stock`, less any `backlog` or `deficit`."""
        side, nothing = self.rows, np.zeros(self.instance.shape)
        limit = side.limit - side.activity(Parts(nothing, nothing, level, self.origin))
        numbers = rows.add("constraints", limit, np.ones(len(side)))[side.row]
        places = Parts(variables["setup"], variables["production"], variables["stock"], self.places)
        rows.put(numbers, places.joined().astype(np.intp)[side.column], side.value)
        for name in filter(variables.__contains__, ("backlog", "deficit")):
            below = Parts(nothing - 1, nothing - 1, variables[name], self.origin * 0 - 1).joined().astype(np.intp)
            rows.put(numbers, below[side.column], -side.value * (below[side.column] >= 0))

    def family(self) -> Quantities:
        """The whole variables, as quantities."""
        own, wholes, origin = self.instance.variables, self.wholes, self.origin[self.wholes]

        def words(decision: Decision) -> str:
            shift = int(origin[decision.quantity])
            shifted = decision._replace(lower=decision.lower + shift, upper=decision.upper + shift)
            return f"{own.names[wholes[decision.quantity]]} = {range_in_words(shifted)}"

        return Quantities(
            self.least.variables[wholes] - origin,
            self.greatest.variables[wholes] - origin,
            period=self._periods()[wholes],
            values=lambda plan: values_of(own, plan)[wholes].round() - origin,
            words=words,
            split=lambda index, at: (("variable", int(wholes[index])), at + int(origin[index])),
        )

    def rent(self, prices: FloatArray, lower: IntArray, upper: IntArray) -> Rent:
        """What the rows charge at `prices`, within a node's ranges."""
        least, greatest = self.least.variables.copy(), self.greatest.variables.copy()
        for ends, own in ((least, lower), (greatest, upper)):
            ends[self.wholes] = own[self.quantities] + self.origin[self.wholes]
        return self.rows.rent(prices, least, greatest)

    def confine(self, supplies: Supplies) -> None:
        """Put the floors and ceilings on single stocks into the capacitated block's marks. Their rows stay too."""
        instance, marks = self.instance, supplies.marks
        reach, doubt = instance.reach, 2 * margin(instance.initial_stock[:, None], instance.shape[2])
        least = np.maximum(marks[:, :, LEAST], instance.due + reach.least.stock - doubt)
        most = np.minimum(marks[:, :, MOST], instance.due + reach.greatest.stock + doubt)
        marks[:, :, LEAST] = np.maximum.accumulate(least, 1)
        marks[:, ::-1, MOST] = np.minimum.accumulate(most[:, ::-1], 1)

    def values_at(self, point: FloatArray) -> FloatArray:
        """The user's variables. A point that has only the model's blocks gives their least values."""
        has_them = self.places.max(initial=0) < point.size
        values = self.origin + point.ravel()[self.places] if has_them else self.origin
        return values.clip(self.least.variables, self.greatest.variables)

    def completed(self, plan: Plan, point: FloatArray) -> Plan:
        """`plan` with the variables at `point`. A lot that has passed an end of its own by a margin is put on it."""
        own, reach, values = self.instance.variables, self.instance.reach, self.values_at(point)
        made = plan.production.reshape(self.instance.shape)
        within = np.minimum(np.maximum(made, reach.least.production), reach.greatest.production).clip(min=0)
        is_near = (np.abs(within - made) <= 1e-10 * np.maximum(made, self.greatest.production / 1e3)) & (made > 0)
        values = np.where(own.whole, values.round(), values) + 0.0
        variables = dict(zip(own.names, values.tolist(), strict=True)) if own else None
        return replace(
            plan, production=np.where(is_near, within, made).reshape(plan.production.shape), variables=variables
        )

    def signatures(self) -> FloatArray:
        """`[2 * item, machine, period]`: equal numbers for the setups, or the lots, that have the same terms."""
        rows, shape = self.instance.constraints, self.instance.shape
        terms: dict[int, list[tuple[int, float]]] = {}
        is_lot = rows.column < 2 * self.least.setup.size
        for column, *term in zip(*(part[is_lot].tolist() for part in (rows.column, rows.row, rows.value)), strict=True):
            terms.setdefault(column, []).append(tuple(term))
        kinds, numbers = dict[object, int](), np.zeros(2 * self.least.setup.size)
        for column, own in terms.items():
            numbers[column] = kinds.setdefault(tuple(own), len(kinds) + 1)
        return numbers.reshape(-1, *shape[1:])

    def _periods(self) -> IntArray:
        """For each variable, the mean period of the model's terms that share a constraint with it."""
        rows, periods = self.instance.constraints, self.instance.shape[2]
        is_own = rows.column >= rows.columns.first_variable
        count, total = (rows.by_row(~is_own * weight)[rows.row[is_own]] for weight in (1.0, rows.column % periods))
        number, size = rows.column[is_own] - rows.columns.first_variable, len(self.origin)
        return (np.bincount(number, total, size) / np.maximum(np.bincount(number, count, size), 1)).astype(np.int32)
