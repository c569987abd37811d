"""Capacitated lot sizing on unrelated parallel machines."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from instances.fields import BoolArray, Field, FloatArray
from instances.models.base import ITEM_FIELDS, Instance, Shop


class Parallel(Instance):
    """`Clsp` with several machines, each with its own costs, times and capacity (Toledo and Armentano 2006).

    The length of `capacity` is the number of machines.

    >>> Parallel(demand=[[40, 0, 60]], holding_cost=1, setup_cost=[[90, 50]], capacity=[80, 30]).shape
    (1, 2, 3)
    """

    model: ClassVar[str] = "parallel"
    fields: ClassVar[tuple[Field, ...]] = (
        *ITEM_FIELDS,
        Field("setup_cost", "ijt", 0),
        Field("unit_cost", "ijt", 0),
        Field("unit_time", "ijt", 1),
        Field("setup_time", "ijt", 0),
        Field("capacity", "jt"),
        Field("eligible", "ij", 1, kind="flag"),
    )
    plan_axes: ClassVar[str] = "ijt"
    sized_by: ClassVar[Mapping[str, str]] = {"j": "capacity"}

    unit_time: FloatArray
    setup_time: FloatArray
    capacity: FloatArray
    eligible: BoolArray

    @cached_property
    def shop(self) -> Shop:
        return Shop(self.setup_cost, self.unit_cost, self.setup_time, self.unit_time, self.capacity, self.eligible)
