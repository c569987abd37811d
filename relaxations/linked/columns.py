"""A plan's setups, lots and stocks, as sums of the master's variables."""

from typing import Any

import numpy as np

from bnb.node import FloatArray
from instances import Plant
from instances.side.data import Parts
from relaxations.linked.lanes import CARRIED, PAID, Lanes
from relaxations.master import Rows
from relaxations.side.master import Side
from relaxations.variables import Variables


class PlanColumns:
    """Rows and costs are declared on `numbers`, which are the columns of the instance's constraints, and on `owed`.

    A block's `stock` less its `backlog` is its supply above its level. So an item's own stock is that, a lead time
    earlier, less the same of its parents, and plus a constant.
    """

    def __init__(
        self, instance: Plant, lanes: Lanes, variables: Variables, level: FloatArray, side: Side | None
    ) -> None:
        from scipy.sparse import csr_array

        columns, bom = instance.constraints.columns, instance.structure
        self.numbers = numbers = columns.split(np.arange(len(columns)))
        self.owed = len(columns) + np.arange(level.size).reshape(level.shape)
        setups, lots = (lanes.by_machine(variables[name], -1) for name in ("setup", "production"))
        terms: list[tuple[Any, Any, Any]] = [(numbers.setup, setups[PAID], 1.0), (numbers.production, lots, 1.0)]
        terms += [(numbers.carried, setups[CARRIED], 1.0)] if instance.carries_over else []
        terms += [(numbers.variables, side.places, 1.0)] if side else []
        for name, sign in (("stock", 1.0), ("backlog", -1.0))[: 1 + ("backlog" in variables)]:
            arrived = (bom.delayed((variables[name] + 1).astype(np.float64)) - 1).astype(np.intp)
            terms += [(numbers.stock, arrived, sign), (self.owed, arrived, float(sign < 0))]
            terms += [(numbers.stock[bom.component], variables[name][bom.parent], -sign * bom.quantity[:, None])]
        row, column, value = _flat(terms)
        size = len(columns) + level.size, len(variables.quantities) * variables.width
        self._matrix = csr_array((value, (row, column)), size)
        stock, nothing = bom.delayed(level) - bom.taken(level) - instance.due, np.zeros(instance.shape)
        parts = Parts(nothing, nothing, stock, side.origin if side else (), nothing if instance.carries_over else ())
        is_early = np.arange(level.shape[1]) < bom.lead[:, None]  # nothing has arrived
        self._constant = np.append(parts.joined(), np.maximum(-stock, 0.0) * (is_early & instance.rules.may_be_late))

    def put(self, rows: Rows, *terms: tuple[Any, Any, Any]) -> None:
        """As `Rows.put`, on these columns. The constants go into the rows' limits, and a row of -1 is none."""
        given = self._given(len(rows.limit), terms)
        product = (given @ self._matrix).tocoo()
        rows.put(product.row.astype(np.intp), product.col.astype(np.intp), product.data)
        rows.limit -= given @ self._constant

    def cost(self, *terms: tuple[Any, Any]) -> tuple[FloatArray, float]:
        """What these columns at these costs come to for each variable, and as a constant."""
        given = self._given(1, [(0, *term) for term in terms])
        return (given @ self._matrix).toarray()[0], float((given @ self._constant)[0])

    def _given(self, rows: int, terms: Any) -> Any:
        row, column, value = _flat(terms)
        return type(self._matrix)((value, (row, column)), (rows, len(self._constant)))


def _flat(terms: Any) -> list[Any]:
    """The rows, columns and values of arrays that are broadcast against each other."""
    kept = []
    for term in terms:
        row, column, value = np.broadcast_arrays(*term)
        is_kept = (row >= 0) & (column >= 0) & (value != 0)
        kept.append((row[is_kept], column[is_kept], value[is_kept].astype(float)))
    return [np.concatenate(part) for part in zip(*kept, strict=True)]
