"""The capacitated lot-sizing problem with setup times, on one machine."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from instances.fields import Field, FloatArray
from instances.models.base import ITEM_FIELDS, Instance, Shop


class Clsp(Instance):
    """Meet all demand on time at the least setup, production and holding cost (Trigeiro et al. 1989).

    Production and setups both use the capacity of their period. Without `capacity` there is no limit.

    >>> Clsp(demand=[[40, 0, 60], [20, 30, 10]], holding_cost=[1, 2], capacity=100).holding_cost
    array([[1., 1., 1.],
           [2., 2., 2.]])
    """

    model: ClassVar[str] = "clsp"
    fields: ClassVar[tuple[Field, ...]] = (
        *ITEM_FIELDS,
        Field("setup_cost", "it", 0),
        Field("unit_cost", "it", 0),
        Field("unit_time", "it", 1),
        Field("setup_time", "it", 0),
        Field("capacity", "t", "absent"),
    )

    unit_time: FloatArray
    setup_time: FloatArray
    capacity: FloatArray | None

    @cached_property
    def shop(self) -> Shop:
        items, _, periods = self.shape
        return Shop(
            setup_cost=self.setup_cost[:, None],
            unit_cost=self.unit_cost[:, None],
            setup_time=self.setup_time[:, None],
            unit_time=self.unit_time[:, None],
            capacity=np.broadcast_to(np.inf if self.capacity is None else self.capacity, (1, periods)),
            eligible=np.broadcast_to(True, (items, 1)),
        )
