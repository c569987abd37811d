"""Build an instance with variables and constraints of one's own."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from instances.errors import InputError, located, shown
from instances.limits import MAX_CONSTRAINTS, MAX_TERMS, MAX_VARIABLES
from instances.models import Instance
from instances.side.data import Columns, Constraints, Variables, added_up
from instances.side.expressions import Expression, Relation
from instances.side.parsing import check_count, check_name, checked_constraints, checked_variables


class Variant:
    """An instance of any model, to which variables and linear constraints are added. `instance` is the result.

    `setup` and `production` have the axes of the model's plan. `stock[item, period]` is the closing stock less what is
    owed. They index, broadcast and sum as NumPy's arrays do. A call that raises `InputError` adds nothing.

    >>> from instances import Clsp
    >>> model = Variant(Clsp(demand=[[10, 20, 30], [5, 5, 5]], holding_cost=1, setup_cost=40))
    >>> model.add(model.setup.sum(axis=0)[1:] <= 1, "crew")
    >>> model.instance.constraints[0]
    {'name': 'crew[0]', 'terms': [[1.0, 'setup', 0, 1], [1.0, 'setup', 1, 1]], 'upper': 1.0}
    """

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"instance: expected a model's data, not {shown(instance)}; lotbound.read opens a file")
        self._base, self._variables, rows = instance, [instance.variables], instance.constraints
        self._variable_names, self._names = dict.fromkeys(instance.variables.names), dict.fromkeys(rows.names)
        self._rows: list[tuple[Any, ...]] = [(rows.lower, rows.upper, rows.row, rows.column, rows.value)]
        self._terms, self._first_variable = len(rows.value), rows.columns.first_variable
        self._instance: Instance | None = instance
        self._arrays = {name: self._array(*place) for name, place in rows.columns.arrays.items()}
        self.setup, self.production, self.stock = (self._arrays[name] for name in ("setup", "production", "stock"))

    @property
    def carried(self) -> Expression:
        """Whether a machine starts a period set up for an item, in a `plant` with carry-over."""
        if "carried" not in self._arrays:
            raise InputError("carried: no machine of this instance has carry_over")
        return self._arrays["carried"]

    def variables(
        self,
        name: str,
        shape: int | Sequence[int] = (),
        *,
        lower: ArrayLike = 0,
        upper: ArrayLike | None = None,
        whole: ArrayLike = False,
        cost: ArrayLike = 0,
    ) -> Expression:
        """Add an array of variables, called `name[0,0]` and so on. The other arguments are broadcast to its `shape`."""
        with located(f"variable {shown(name)}"):
            sizes = tuple(np.ravel(shape).tolist())
            if not all(type(size) is int and size >= 0 for size in sizes):
                raise InputError(f"shape: expected whole numbers from 0, found {shown(shape)}")
            if upper is None:
                raise InputError("upper: a finite upper end is required, but is missing")
            check_count("variables", len(self._variable_names) + prod(sizes), MAX_VARIABLES)
            given = {"lower": lower, "upper": upper, "whole": whole, "cost": cost}
            least, greatest, is_whole, costs = (_spread(key, value, sizes) for key, value in given.items())
            names = _names(name, sizes)
        _check_new("variable", names, self._variable_names)
        self._variables.append(checked_variables(Variables(names, least, greatest, is_whole != 0, costs)))
        first, self._instance = self._first_variable + len(self._variable_names), None
        self._variable_names |= dict.fromkeys(names)
        return self._array(first, sizes)

    def add(self, relation: Relation, name: str | None = None) -> None:
        """Add a constraint for each element of `relation`, called `name[0,0]` and so on. One with no end is skipped."""
        name = f"constraint {len(self._names) + 1}" if name is None else name
        with located(f"constraint {shown(name)}"):
            if not isinstance(relation, Relation):
                raise InputError(f"expected a comparison of expressions with <=, >= or ==, found {shown(relation)}")
            if relation.expression.owner is not self:
                raise InputError("its expression belongs to another model")
            terms, lower, upper = relation.expression.terms, relation.lower.ravel(), relation.upper.ravel()
            check_count("constraints", len(self._names) + len(lower), MAX_CONSTRAINTS)
            check_count("terms", self._terms + len(terms.value), MAX_TERMS)
            names = _names(name, relation.expression.shape)
        row, column, value = terms.element, terms.column, terms.value
        if not ((lower <= upper) & (np.minimum(abs(lower), abs(upper)) < 1e29)).all() or not (abs(value) < 1e29).all():
            rows = checked_constraints(Constraints(names, lower, upper, row, column, value, self._columns()))
            rows = rows.only(np.isfinite(lower) | np.isfinite(upper))
            names = rows.names
            lower = rows.lower
            upper = rows.upper
            row = rows.row
            column = rows.column
            value = rows.value
        _check_new("constraint", names, self._names)
        self._rows.append((lower, upper, row + len(self._names), column, value))
        self._names |= dict.fromkeys(names)
        self._terms, self._instance = self._terms + len(value), None

    @property
    def instance(self) -> Instance:
        """The instance with all that has been added so far. Raises `InputError` if nothing limits a surplus."""
        if self._instance is None:
            parts = ((one.lower, one.upper, one.whole, one.cost) for one in self._variables)
            variables = Variables(tuple(self._variable_names), *map(np.concatenate, zip(*parts, strict=True)))
            lower, upper, *terms = map(np.concatenate, zip(*self._rows, strict=True))
            rows = Constraints(tuple(self._names), lower, upper, *added_up(*terms), self._columns())
            self._instance = self._base.replace(variables=variables, constraints=checked_constraints(rows))
        return self._instance

    def _columns(self) -> Columns:
        return Columns(self._base.plan_shape, tuple(self._variable_names), self._base.carries_over)

    def _array(self, first: int, shape: tuple[int, ...]) -> Expression:
        return Expression.of(self, np.arange(first, first + prod(shape)).reshape(shape))


def _names(name: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    name, indices = check_name(name), product(*(map(str, range(size)) for size in shape))
    return tuple(f"{name}[{','.join(index)}]" for index in indices) if shape else (name,)


def _check_new(kind: str, names: tuple[str, ...], known: dict[str, None]) -> None:
    for name in filter(known.__contains__, names):
        raise InputError(f"{kind} {shown(name)}: the name is repeated")


def _spread(key: str, value: ArrayLike, shape: tuple[int, ...]) -> Any:
    try:
        return np.broadcast_to(np.asarray(value, float), shape).flatten()
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{key}: expected numbers that can be broadcast to {shape}, found {shown(value)}") from None
