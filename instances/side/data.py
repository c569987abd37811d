"""The variables and the constraints of an instance. Each is a list in the form of the JSON file, kept as arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from functools import cached_property
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.fields import BoolArray, FloatArray

Indices = NDArray[np.intp]
Entry = dict[str, Any]


class Parts(NamedTuple):
    """Something for each column. `stock` is `[item, period]`, and the model's others are `[item, machine, period]`."""

    setup: Any
    production: Any
    stock: Any
    variables: Any
    carried: Any = ()
    """Only with carry-over. Its columns come before the variables."""

    def joined(self) -> FloatArray:
        return np.concatenate([*self[:3], self.carried, self.variables], axis=None, dtype=float)


@dataclass(frozen=True)
class Columns:
    """All that a term can name, numbered in the order of `Parts`."""

    plan_shape: tuple[int, ...]
    names: tuple[str, ...] = ()
    """Of the user's variables."""
    has_carried: bool = False

    @cached_property
    def arrays(self) -> dict[str, tuple[int, tuple[int, ...]]]:
        """The first column and the shape of each of the model's arrays."""
        shape, lots = self.plan_shape, prod(self.plan_shape)
        arrays = {"setup": (0, shape), "production": (lots, shape), "stock": (2 * lots, (shape[0], shape[-1]))}
        return arrays | ({"carried": (self._amounts.stop, shape)} if self.has_carried else {})

    @property
    def _amounts(self) -> range:
        lots = prod(self.plan_shape)
        return range(lots, 2 * lots + self.plan_shape[0] * self.plan_shape[-1])

    def are_amounts(self, column: Indices) -> BoolArray:
        """Which are lots or stocks."""
        return (column >= self._amounts.start) & (column < self._amounts.stop)

    @cached_property
    def first_variable(self) -> int:
        return sum(prod(shape) for _, shape in self.arrays.values())

    def __len__(self) -> int:
        return self.first_variable + len(self.names)

    def split(self, array: NDArray[Any]) -> Parts:
        """Views of `array[column]`."""
        items, periods, lots = self.plan_shape[0], self.plan_shape[-1], prod(self.plan_shape)
        setup, production = array[: 2 * lots].reshape(2, items, -1, periods)
        stock, carried = array[2 * lots : self._amounts.stop], array[self._amounts.stop : self.first_variable]
        carried = carried.reshape(setup.shape) if self.has_carried else carried
        return Parts(setup, production, stock.reshape(items, periods), array[self.first_variable :], carried)

    def term(self, column: int) -> list[Any]:
        """The name and the indices of a column."""
        if column >= self.first_variable:
            return [self.names[column - self.first_variable]]
        name = next(name for name, (first, _) in reversed(self.arrays.items()) if column >= first)
        first, shape = self.arrays[name]
        rest, indices = column - first, []
        for size in reversed(shape):
            rest, index = divmod(rest, size)
            indices.append(index)
        return [name, *reversed(indices)]


@dataclass(frozen=True, eq=False, repr=False)
class _Listed(Sequence[Entry]):
    """Named things with two ends each. It cannot be changed; `+` gives a list, which `Instance.replace` takes."""

    names: tuple[str, ...]
    lower: FloatArray
    upper: FloatArray

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def entry(self, number: int) -> Entry:
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, position: Any) -> Any:
        numbers = range(len(self))[position]
        return [self.entry(number) for number in numbers] if isinstance(numbers, range) else self.entry(numbers)

    def __add__(self, more: Iterable[Entry]) -> list[Entry]:
        return [*self, *more]

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return isinstance(other, list | tuple) and list(self) == list(other)
        pairs = ((getattr(self, one.name), getattr(other, one.name)) for one in fields(self))
        return all(np.array_equal(*pair) if isinstance(pair[0], np.ndarray) else pair[0] == pair[1] for pair in pairs)

    def __repr__(self) -> str:
        return f"<{len(self):,} {type(self).__name__.lower()}>"

    def numbers(self) -> bytes:
        """All but the names, for a fingerprint."""
        arrays = (getattr(self, one.name) for one in fields(self))
        return b"".join((one.astype("<f8") + 0.0).tobytes() for one in arrays if isinstance(one, np.ndarray))


@dataclass(frozen=True, eq=False, repr=False)
class Variables(_Listed):
    """The variables of one's own."""

    whole: BoolArray
    cost: FloatArray

    def entry(self, number: int) -> Entry:
        return {"name": self.names[number]} | {
            key: getattr(self, key)[number].item() for key in ("lower", "upper", "whole", "cost")
        }

    @property
    def ends(self) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest value of each. Those of a whole variable are whole."""
        lower, upper = np.ceil(self.lower), np.floor(self.upper)
        return np.where(self.whole, lower, self.lower), np.where(self.whole, upper, self.upper)


@dataclass(frozen=True, eq=False, repr=False)
class Constraints(_Listed):
    """`lower <= sum of value * column <= upper` in each row. Terms are sorted, and none is repeated or 0."""

    row: Indices
    column: Indices
    value: FloatArray
    columns: Columns

    def entry(self, number: int) -> Entry:
        span = slice(*self._starts[number : number + 2])
        pairs = zip(self.value[span].tolist(), self.column[span].tolist(), strict=True)
        ends = {"lower": float(self.lower[number]), "upper": float(self.upper[number])}
        terms = [[value, *self.columns.term(column)] for value, column in pairs]
        return {"name": self.names[number], "terms": terms} | {key: end for key, end in ends.items() if abs(end) < inf}

    @cached_property
    def _starts(self) -> list[int]:
        return list(np.searchsorted(self.row, np.arange(len(self) + 1)).tolist())

    def by_row(self, per_term: NDArray[Any]) -> FloatArray:
        """The sum over each constraint's terms."""
        return np.bincount(self.row, per_term, len(self)).astype(float)

    def activity(self, parts: Parts) -> FloatArray:
        """Each constraint's value."""
        return self.by_row(self.value * parts.joined()[self.column])

    def only(self, is_kept: BoolArray) -> "Constraints":
        """Some of the constraints."""
        names, terms = tuple(np.array(self.names, object)[is_kept]), is_kept[self.row]
        row = (np.cumsum(is_kept) - 1)[self.row[terms]]
        ends = self.lower[is_kept], self.upper[is_kept]
        return Constraints(names, *ends, row, self.column[terms], self.value[terms], self.columns)


def added_up(row: Indices, column: Indices, value: FloatArray) -> tuple[Indices, Indices, FloatArray]:
    """Terms in any order, as `Constraints` has them. Repeated ones add up in decimals, so 0.3 - 0.1 - 0.2 is none."""
    order = np.lexsort((column, row))
    row, column, value = row[order], column[order], value[order]
    first = np.flatnonzero(np.diff(row, prepend=-1) | np.diff(column, prepend=-1))
    total, stop = value[first], np.append(first[1:], len(row))
    for number in np.flatnonzero(stop - first > 1) if len(row) else ():
        total[number] = sum(Decimal(repr(part)) for part in value[first[number] : stop[number]].tolist())
    return row[first][total != 0], column[first][total != 0], total[total != 0]
