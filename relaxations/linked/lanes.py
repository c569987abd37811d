"""The ways in which each item can be made. A block has variables only for those."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

PAID, CARRIED = range(2)


class Lanes:
    """A *lane* is a machine with a paid setup, or with a carried one. An item's paid lanes come first.

    Items with fewer than the most have further lanes that are not used.
    """

    def __init__(self, eligible: NDArray[np.bool_], carry_over: NDArray[np.bool_]) -> None:
        exists = np.hstack([eligible, eligible & carry_over])
        order = np.argsort(~exists, axis=1, kind="stable")[:, : max(exists.sum(axis=1).max(), 1)]
        self.kind, self.machine = np.divmod(order, eligible.shape[1])
        self.item = np.indices(order.shape)[0]
        self.is_used = np.take_along_axis(exists, order, axis=1)
        self.is_paid, self.is_carried = (self.is_used & (self.kind == kind) for kind in (PAID, CARRIED))
        self.number = np.full((2, *eligible.shape), -1)
        """`[paid or carried, item, machine]`: the lane, or -1."""
        self.number[self._places] = np.nonzero(self.is_used)[1]

    def of(self, paid: Any, carried: Any) -> Any:
        """`[item, lane, period]`, from two arrays `[item, machine, period]`. It is 0 where a lane is not used."""
        both = np.stack(np.broadcast_arrays(paid, carried))[self.kind, self.item, self.machine]
        return np.where(self.is_used[:, :, None], both, np.zeros(1, both.dtype))

    def by_machine(self, values: NDArray[Any], absent: Any = 0) -> NDArray[Any]:
        """The other way: `[paid or carried, item, machine, period]`."""
        both = np.full((*self.number.shape, values.shape[2]), absent, values.dtype)
        both[self._places] = values[self.is_used]
        return both

    @property
    def _places(self) -> tuple[Any, ...]:
        return tuple(part[self.is_used] for part in (self.kind, self.item, self.machine))
