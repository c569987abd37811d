"""A bill of materials with lead times: the order of its items, and how lots become stock."""

from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from instances.errors import InputError
from instances.fields import FloatArray
from instances.models.base import Instance

Indices = NDArray[np.intp]


class Bom:
    """Each unit of `parent[arc]` takes `quantity[arc]` of `component[arc]`. A cycle raises `InputError`."""

    def __init__(self, instance: Instance, matrix: FloatArray | None, lead_time: FloatArray | None) -> None:
        items, _, self._periods = instance.shape
        self.component, self.parent = np.nonzero(np.zeros((0, 0)) if matrix is None else matrix)
        self.quantity = np.empty(0) if matrix is None else matrix[self.component, self.parent]
        self.lead = np.zeros(items, int) if lead_time is None else lead_time.clip(max=self._periods).astype(int)
        self.is_component = np.bincount(self.component, minlength=items) > 0
        self._up, self._down = (_grouped(ends, items) for ends in (self.component, self.parent))
        try:
            self.order = list(TopologicalSorter({i: self.parents(i)[0].tolist() for i in range(items)}).static_order())
            """Each item comes after its parents."""
        except CycleError as error:
            chain = ", which takes ".join(instance.where(i=item) for item in error.args[1][1:])
            raise InputError(f"bom: it has a cycle: {instance.where(i=error.args[1][0])} takes {chain}") from None
        self.level = np.zeros(items, int)
        """The longest way from each item up to one that is in no other."""
        for item in self.order:
            self.level[item] = self.level[self.parents(item)[0]].max(initial=-1) + 1
        self.arrives = np.arange(self._periods) + self.lead[:, None] < self._periods
        """`[item, period]`: whether a lot that is made then arrives by the last period."""

    def parents(self, item: int) -> tuple[Indices, FloatArray]:
        """Those that take it, and how much each unit of them takes."""
        return self.parent[self._up[item]], self.quantity[self._up[item]]

    def components(self, item: int) -> tuple[Indices, FloatArray]:
        return self.component[self._down[item]], self.quantity[self._down[item]]

    def taken(self, made: FloatArray) -> FloatArray:
        """What the parents take of each item, if so much is `made[item, ...]`."""
        taken = np.zeros(made.shape)
        np.add.at(taken, self.component, (made[self.parent].T * self.quantity).T)
        return taken

    def delayed(self, values: FloatArray) -> FloatArray:
        """`values[item, period]`, each moved from the period of making to that of arrival. The first ones are 0."""
        made_in = np.arange(self._periods) - self.lead[:, None]
        return np.where(made_in >= 0, np.take_along_axis(values, made_in.clip(min=0), axis=1), 0.0)

    def advanced(self, values: FloatArray) -> FloatArray:
        """The other way. A period from which nothing arrives has the last value."""
        return np.take_along_axis(
            values, (np.arange(self._periods) + self.lead[:, None]).clip(max=self._periods - 1), 1
        )

    def exploded(self, amounts: FloatArray) -> FloatArray:
        """`amounts[item]`, and all that it takes of each item to make them."""
        total = np.array(amounts, float)
        for item in self.order:
            parents, quantity = self.parents(item)
            total[item] += quantity @ total[parents]
        return total


def _grouped(ends: Indices, items: int) -> list[Indices]:
    return np.split(np.argsort(ends, kind="stable"), np.cumsum(np.bincount(ends, minlength=items))[:-1])
