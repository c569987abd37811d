"""The limits of an instance one by one, and the instance with some of them lifted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from instances.errors import shown
from instances.fields import BoolArray
from instances.models import Instance

_FAR = 100  # times all the amounts that the data speak of: as good as no limit, and yet finite
_MOST_NAMED = 12
_FIELDS = {
    "capacity": "the capacity",
    "shared_capacity": "the shared capacity",
    "max_stock": "the ceiling on the stock",
    "min_stock": "the floor on the stock",
    "min_lot": "the minimum lot",
    "batch_size": "the batch size",
    "segment_length": "the end of the tariff",
}
_LIFTED_TO_0 = ("min_stock", "min_lot", "batch_size")


@dataclass(frozen=True)
class Limit:
    """One entry of a field, such as `("capacity", (3,))`; or one constraint, such as `("constraints", (0,))`."""

    field: str
    index: tuple[int, ...]
    words: str
    """In the planner's labels."""


@dataclass(frozen=True)
class Conflict:
    """`limits` have no plan, even with all others lifted. If it `is_minimal`, lifting any one more gives a plan."""

    limits: tuple[Limit, ...]
    is_minimal: bool

    def __str__(self) -> str:
        count, words = len(self.limits), "; ".join(limit.words for limit in self.limits[:_MOST_NAMED])
        words += f"; and {count - _MOST_NAMED:,} more" * (count > _MOST_NAMED)
        if not self.is_minimal:
            return f"these limits cannot all hold, and the search for fewer of them was cut short: {words}"
        if count == 1:
            return f"{words} cannot hold, whatever the other limits are"
        return (
            f"these limits cannot hold together, though any {count - 1:,} of them can: {words}"
            if count > 2
            else f"these two limits cannot hold together, though each can alone: {words}"
        )


class Limits:
    """All limits of an instance, numbered. The demand, eligibility and the variables' ends always hold."""

    def __init__(self, instance: Instance) -> None:
        self.instance, values = instance, instance.values()
        self._is_limit = {name: _are_limits(name, values[name]) for name in _FIELDS if name in values}
        self._is_limit["constraints"] = np.ones(len(instance.constraints), bool)

    def __len__(self) -> int:
        return sum(int(is_limit.sum()) for is_limit in self._is_limit.values())

    def named(self, is_kept: BoolArray) -> list[Limit]:
        """The limits that are kept, with the constraints first."""
        instance, limits = self.instance, []
        axes = {field.name: field.axes for field in instance.fields}
        for name, kept in self._by_field(is_kept):
            for index in map(tuple, np.argwhere(kept).tolist()):
                if name == "constraints":
                    words = f"the constraint {shown(instance.constraints.names[index[0]])}"
                else:
                    place = (
                        "" if name == "segment_length" else instance.where(**dict(zip(axes[name], index, strict=True)))
                    )
                    words = _FIELDS[name] + f" ({place})" * bool(place)
                limits.append(Limit(name, index, words))
        return sorted(limits, key=lambda limit: limit.field != "constraints")

    def only(self, is_kept: BoolArray) -> Instance:
        """The instance with the other limits lifted. A constraint may then ask for any surplus, up to a far ceiling."""
        instance, values, far = self.instance, self.instance.values(), self._far_amount()
        shop, changes = instance.shop, dict[str, Any]()
        ample = {"capacity": (far * shop.unit_time + shop.setup_time).sum(axis=0).max(), "max_stock": np.inf}
        ample["segment_length"] = ample["capacity"]
        uses = (values[name] for name in values if name.startswith("shared_") and name.endswith("_use"))
        ample["shared_capacity"] = (far + 1) * instance.shape[1] * sum(use.sum(axis=0).max() for use in uses)
        for name, kept in self._by_field(is_kept):
            if name == "constraints":
                last, items = instance.shape[2] - 1, range(instance.shape[0] if kept.any() else 0)
                rows = [entry | {"name": str(row)} for row, entry in enumerate(instance.constraints.only(kept))]
                changes[name] = rows + [
                    {"name": f"far {i}", "terms": [[1, "stock", i, last]], "upper": far} for i in items
                ]
            else:
                lifted = 0.0 if name in _LIFTED_TO_0 else np.maximum(values[name], ample[name])
                changes[name] = np.where(self._is_limit[name] & ~kept, lifted, values[name])
        return instance.replace(**changes)

    def _by_field(self, is_kept: BoolArray) -> Iterator[tuple[str, BoolArray]]:
        first = 0
        for name, is_limit in self._is_limit.items():
            kept, stop = np.zeros(is_limit.shape, bool), first + int(is_limit.sum())
            kept[is_limit], first = is_kept[first:stop], stop
            yield name, kept

    def _far_amount(self) -> float:
        """Beyond the demand, the floors and the lots, and beyond what any one term needs to outweigh its constraint."""
        instance, rows, values = self.instance, self.instance.constraints, self.instance.values()
        own = instance.total_amounts.sum() + sum(values[name].sum() for name in _LIFTED_TO_0 if name in values)
        size = rows.columns.split(sizes := np.full(len(rows.columns), own))
        size.setup[:], size.variables[:] = 1.0, np.maximum(-instance.variables.lower, instance.variables.upper)
        size.carried[:], is_amount = 1.0, rows.columns.are_amounts(rows.column)
        ends = np.nan_to_num(np.abs([rows.lower, rows.upper]), posinf=0.0).max(axis=0)
        weight = ends + rows.by_row(np.abs(rows.value) * sizes[rows.column] * ~is_amount)
        return _FAR * float(max(own, (weight[rows.row] / np.abs(rows.value))[is_amount].max(initial=0.0)) or 1.0)


def _are_limits(name: str, array: Any) -> BoolArray:
    if name == "segment_length":
        return np.arange(len(array)) == len(array) - 1
    return np.asarray(array > 0 if name in _LIFTED_TO_0 else array < np.inf)
