"""The variables and constraints of one's own, in whole numbers. Only the lists of the instance's file are read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from instances.models import Instance

Column = tuple[str | int, ...]
"""`("setup", i, j, t)`, `("production", i, j, t)`, `("stock", i, t)` or `("variable", k)`."""
Uses = tuple[tuple[int, int], ...]


def side_numbers(instance: Instance) -> Iterator[float]:
    """Every number in those lists."""
    variables, constraints = instance.variables, instance.constraints
    for array in (
        variables.lower,
        variables.upper,
        variables.cost,
        constraints.lower,
        constraints.upper,
        constraints.value,
    ):
        yield from (number for number in array.tolist() if abs(number) < inf)


class Side:
    """`whole` has each number times `unit`. The constraints are the rows from `first_row` on."""

    def __init__(self, instance: Instance, whole: Mapping[float, int], unit: int, first_row: int) -> None:
        self._unit, numbers = unit, {name: k for k, name in enumerate(instance.variables.names)}
        self.ends: dict[int, tuple[int | None, int | None]] = {}
        """The lower and the upper end of each row."""
        self._uses: dict[Column, list[tuple[int, int]]] = defaultdict(list)
        self._alone: dict[Column, list[tuple[int, int]]] = defaultdict(list)
        for row, constraint in enumerate(instance.constraints, start=first_row):
            self.ends[row] = whole.get(constraint.get("lower", inf)), whole.get(constraint.get("upper", inf))
            for value, name, *indices in constraint["terms"]:
                if name in ("setup", "production") and len(indices) == 2:  # a model with one machine has no axis for it
                    indices.insert(1, 0)
                column = (name, *indices) if indices else ("variable", numbers[name])
                self._uses[column].append((row, whole[value]))
                if len(constraint["terms"]) == 1:
                    self._alone[column].append((row, whole[value]))
        self.variables: list[dict[str, Any]] = [
            {key: whole[variable[key]] for key in ("lower", "upper", "cost")} | {"whole": variable["whole"]}
            for variable in instance.variables
        ]

    def uses(self, *column: str | int) -> Uses:
        """What a unit of a column takes of each row."""
        return tuple(self._uses.get(column, ()))

    def is_held(self, way: int, *column: str | int) -> bool:
        """Whether moving a column up (`way` is 1) or down (-1) can break a constraint."""
        return any(self.ends[row][way * value > 0] is not None for row, value in self.uses(*column))

    def greatest(self, *column: str | int, way: int = 1) -> int | None:
        """The most that `way` times a column can be, by the constraints that have no other term. It is rounded up."""
        limits = ((self.ends[row][way * value > 0], way * value) for row, value in self._alone.get(column, ()))
        return min((-(-end * self._unit // value) for end, value in limits if end is not None), default=None)

    def whole_range(self, least: int, greatest: int, *column: str | int) -> tuple[int, int]:
        """The whole numbers from `least` to `greatest`, both times `unit`, that those constraints leave to a column."""
        above, below = self.greatest(*column), self.greatest(*column, way=-1)
        least = max(least, least if below is None else -below)
        greatest = min(greatest, greatest if above is None else above)
        return -(-least // self._unit), greatest // self._unit
