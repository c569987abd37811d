"""Our own programs for one item, as blocks that mix with a user's."""

from functools import partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bnb.jit import kernel
from bnb.node import FloatArray, IntArray
from instances.errors import InputError, located, shown
from relaxations.blocks.capacitated import make_supplies
from relaxations.blocks.interface import Blocks, cheapest_pattern, restricted_costs
from relaxations.blocks.limited import limited_items
from relaxations.blocks.safety_stock import guarded_items
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.blocks.zangwill import late_items
from relaxations.own.block import Block, numbers

_Data = tuple[Blocks, Any]  # one block, and whether its program has fallen back on a relaxation
_ARGUMENTS = {"production": "unit_cost", "stock": "holding_cost"}


class ItemBlock(Block):
    """One item that meets its `demand`, and ends with no stock. Each other number is one, or one for each period.

    Its variables are the setups, the production and the closing stock, each for all periods. With a `backlog_cost` the
    backlog follows. With a `shortage_cost` sales may be lost; the stock is then that above the `safety_stock`, and the
    deficit below it and the shortage follow. No lot passes `largest_lot`.

    The programs are those of Wagner and Whitin, of Zangwill, for safety stocks, and for capacitated lots.

    >>> import lotbound, relaxations
    >>> item = ItemBlock([20, 0, 20], setup_cost=30, holding_cost=0.5)
    >>> lotbound.solve(relaxations.Decomposition([item])).solution.reshape(3, -1)
    array([[ 1.,  0.,  0.],
           [40.,  0.,  0.],
           [20., 20.,  0.]])
    """

    def __init__(
        self,
        demand: ArrayLike,
        setup_cost: ArrayLike = 0,
        holding_cost: ArrayLike = 0,
        unit_cost: ArrayLike = 0,
        *,
        backlog_cost: ArrayLike | None = None,
        shortage_cost: ArrayLike | None = None,
        safety_stock: ArrayLike = 0,
        deficit_cost: ArrayLike = 0,
        largest_lot: ArrayLike | None = None,
        name: str | None = None,
    ) -> None:
        with located(f"block {shown(name)}" if name else "the block of an item"):
            needed = numbers("demand", demand, None, 0.0)
            periods, costs = len(needed), {"setup": setup_cost, "production": unit_cost, "stock": holding_cost}
            safety = numbers("safety_stock", safety_stock, periods, 0.0)
            limit = None if largest_lot is None else numbers("largest_lot", largest_lot, periods, 0.0)
            if shortage_cost is not None and backlog_cost is None:
                costs |= {"deficit": deficit_cost, "shortage": shortage_cost}
            elif shortage_cost is not None or safety.any():
                raise InputError("a safety_stock needs a shortage_cost, and that cannot go with a backlog_cost")
            elif backlog_cost is not None:
                costs |= {"backlog": backlog_cost}
            cost = np.concatenate(
                [numbers(_ARGUMENTS.get(key, f"{key}_cost"), one, periods, 0.0) for key, one in costs.items()]
            )
        upper = np.repeat([1.0, needed.sum() + safety.max()], [periods, len(cost) - periods])
        names = [f"{key}[{period}]" for key in costs for period in range(periods)]
        data = _program(needed[None], safety[None], limit, list(costs))
        super().__init__(cost, _cheapest, data, upper, periods, penalties=_penalties, name=name, names=names)
        # Stock above and below a level could both be rewarded without end, and with lost sales so could the lots.
        self.only_limited[(1 if "shortage" in costs else 2) * periods :] = len(costs) > 3
        own = dict(zip(costs, cost.reshape(-1, periods).tolist(), strict=True))
        self._arguments = {_ARGUMENTS.get(key, f"{key}_cost"): one for key, one in own.items()}
        self._arguments |= {"demand": needed.tolist(), "safety_stock": safety.tolist()}
        self._arguments |= {} if limit is None else {"largest_lot": limit.tolist()}

    def identity(self) -> object:
        return self._arguments

    def __reduce__(self) -> tuple[Any, ...]:
        """By its arguments, so that a stored one opens whatever becomes of the programs."""
        return partial(ItemBlock, name=self.name, **self._arguments), ()


def _program(demand: FloatArray, safety: FloatArray, limit: FloatArray | None, parts: list[str]) -> _Data:
    due = np.cumsum(demand, axis=1)
    least, lost = due, None
    if "shortage" in parts:
        blocks, lost = guarded_items(demand, safety, np.zeros(1), stops_early=True), demand
    elif "backlog" in parts:
        may_be_late = np.arange(due.size) < due.size - 1
        blocks, least = late_items(demand, may_be_late, 1, stops_early=True), due * ~may_be_late
    else:
        blocks = on_time_items(demand, stops_early=True)
    if limit is None:
        return blocks, np.zeros(1, bool)
    level = due + safety
    supplies = make_supplies(least, level, level.max(keepdims=True), limit[None, None], len(parts) > 3, lost)
    return limited_items(blocks, supplies, True, falls_back_on_quick=False), supplies.is_linear


@kernel
def _cheapest(data: _Data, price: FloatArray, lower: IntArray, upper: IntArray, pattern: FloatArray) -> float:
    cost = cheapest_pattern(data[0], 0, price, lower, upper, inf, pattern)
    if data[1][0]:
        raise RuntimeError("the program of an ItemBlock has outgrown its room; give its largest_lot as rows instead")
    return cost


@kernel
def _penalties(
    data: _Data, price: FloatArray, lower: IntArray, upper: IntArray, lowered: FloatArray, raised: FloatArray
) -> float:
    return restricted_costs(data[0], 0, price, lower, upper, lowered, raised)
