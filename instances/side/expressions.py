"""Arrays of linear expressions, which index, broadcast and sum as NumPy's arrays do."""

from math import prod
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from instances.errors import InputError, shown
from instances.fields import FloatArray
from instances.limits import MAX_TERMS
from instances.side.data import Indices
from instances.side.parsing import check_count

Axes = int | tuple[int, ...] | None


class Terms(NamedTuple):
    """The terms of all elements, one element after the other."""

    start: Indices  # element e has the terms from start[e] up to start[e + 1]
    column: Indices
    value: FloatArray

    @property
    def element(self) -> Indices:
        """Of each term."""
        return np.repeat(np.arange(len(self.start) - 1), self.start[1:] - self.start[:-1])


class Expression:
    """An array of sums of `coefficient * variable`, plus constants. Only the terms that exist take memory.

    It has `+`, `-`, `*`, `/` and `@` with numbers and arrays. `<=`, `>=`, `==` and `between` give a `Relation`.
    """

    __array_ufunc__ = None  # so that `array * expression` comes here

    def __init__(
        self, owner: object, terms: Terms | None, constant: FloatArray, columns: Indices | None = None
    ) -> None:
        """Either `terms`, or for an array of plain variables their `columns`."""
        self.owner, self.constant, self._terms, self._columns = owner, constant, terms, columns

    @classmethod
    def of(cls, owner: object, columns: Indices) -> "Expression":
        """An array of variables."""
        return cls(owner, None, np.broadcast_to(0.0, columns.shape), columns)

    @property
    def terms(self) -> Terms:
        if self._terms is None:
            self._terms = Terms(np.arange(self.size + 1), np.ravel(self._columns), np.ones(self.size))  # type: ignore[arg-type]
        return self._terms

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def ndim(self) -> int:
        return self.constant.ndim

    @property
    def size(self) -> int:
        return self.constant.size

    @property
    def T(self) -> "Expression":
        return self.transpose()

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, key: Any) -> "Expression":
        try:
            return self._rearranged(lambda array: array[key])
        except IndexError as error:
            raise _BadIndexError(f"an expression of the shape {self.shape}: {error}") from None

    def reshape(self, *shape: Any, order: Any = "C") -> "Expression":
        return self._rearranged(lambda array: array.reshape(*shape, order=order))

    def ravel(self) -> "Expression":
        return self.reshape(-1)

    def transpose(self, *axes: Any) -> "Expression":
        return self._rearranged(lambda array: array.transpose(*axes))

    def sum(self, axis: Axes = None, dtype: None = None, out: None = None, keepdims: bool = False) -> "Expression":
        constant = np.asarray(self.constant.sum(axis, keepdims=keepdims))
        if constant.size == 1:
            return Expression(self.owner, self.terms._replace(start=self.terms.start[[0, -1]]), constant)
        summed = range(self.ndim) if axis is None else np.atleast_1d(axis).tolist()
        elements = np.moveaxis(self._elements(), summed, range(-len(summed), 0))
        return self._gathered(
            elements.ravel(), np.arange(constant.size + 1) * (self.size // max(constant.size, 1)), constant
        )

    def mean(self, axis: Axes = None, dtype: None = None, out: None = None, keepdims: bool = False) -> "Expression":
        total = self.sum(axis, keepdims=keepdims)
        return total * (total.size / self.size)

    def cumsum(self, axis: int | None = None, dtype: None = None, out: None = None) -> "Expression":
        if axis is None:
            return self.ravel().cumsum(0)
        check_count("terms", len(self.terms.value) * (self.shape[axis] + 1) // 2, MAX_TERMS)
        elements, stride = self._elements().ravel(), prod(self.shape[axis:][1:])
        counts = elements // stride % self.shape[axis] + 1
        start = np.append(0, np.cumsum(counts))
        back = np.arange(start[-1]) - np.repeat(start[:-1], counts)
        return self._gathered(np.repeat(elements, counts) - stride * back, start, self.constant.cumsum(axis))

    def __add__(self, other: "Expression | ArrayLike") -> "Expression":
        if not isinstance(other, Expression):
            spread = self._broadcast(numbers := _numbers(other))
            return Expression(self.owner, spread.terms, np.asarray(spread.constant + numbers))
        if other.owner is not self.owner:
            raise InputError("these expressions belong to two different models")
        left, right = self._broadcast(other.constant), other._broadcast(self.constant)
        ours, theirs = left.terms, right.terms
        check_count("terms", len(ours.value) + len(theirs.value), MAX_TERMS)
        order = slice(None) if left.size == 1 else np.append(ours.element, theirs.element).argsort(kind="stable")
        column, value = np.concatenate((ours.column, theirs.column)), np.concatenate((ours.value, theirs.value))
        terms = Terms(ours.start + theirs.start, column[order], value[order])
        return Expression(self.owner, terms, np.asarray(left.constant + right.constant))

    def __mul__(self, other: ArrayLike) -> "Expression":
        factor = _numbers(other)
        terms = (spread := self._broadcast(factor)).terms
        each = np.broadcast_to(factor, spread.shape).ravel()[terms.element] if factor.ndim else factor
        constant = np.where(spread.constant == 0, 0.0, factor) * spread.constant  # a NaN stays with its term
        return Expression(self.owner, terms._replace(value=terms.value * each), np.asarray(constant))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return Expression(self.owner, self.terms._replace(value=-self.terms.value), np.asarray(-self.constant))

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: "Expression | ArrayLike") -> "Expression":
        return self + (-other if isinstance(other, Expression) else -_numbers(other))

    def __rsub__(self, other: ArrayLike) -> "Expression":
        return -self + other

    def __truediv__(self, other: ArrayLike) -> "Expression":
        with np.errstate(divide="ignore"):
            return self * (1 / _numbers(other))

    def __matmul__(self, other: ArrayLike) -> "Expression":
        matrix = _numbers(other)
        _check_aligned(self.shape, matrix.shape)
        if matrix.ndim == 1:
            return (self * matrix).sum(-1)
        return (self[..., None] * (matrix[..., None, :, :] if self.ndim > 1 else matrix)).sum(-2)

    def __rmatmul__(self, other: ArrayLike) -> "Expression":
        matrix = _numbers(other)
        _check_aligned(matrix.shape, self.shape)
        if self.ndim == 1:
            return (self * matrix).sum(-1)
        return ((self[..., None, :, :] if matrix.ndim > 1 else self) * matrix[..., None]).sum(-2)

    def __le__(self, other: "Expression | ArrayLike") -> "Relation":
        return (self - other).between(upper=0) if isinstance(other, Expression) else self.between(upper=other)

    def __ge__(self, other: "Expression | ArrayLike") -> "Relation":
        return (self - other).between(lower=0) if isinstance(other, Expression) else self.between(lower=other)

    def __eq__(self, other: Any) -> "Relation":  # type: ignore[override]
        return (self - other).between(0, 0) if isinstance(other, Expression) else self.between(other, other)

    def between(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> "Relation":
        """The constraints `lower <= self <= upper`."""
        least, greatest = _numbers(lower), _numbers(upper)
        spread = self._broadcast(least)._broadcast(greatest)
        return Relation(spread, np.asarray(least - spread.constant), np.asarray(greatest - spread.constant))

    def __lt__(self, other: object) -> NoReturn:
        raise InputError("a constraint is written with <=, >= or ==; it cannot have <, > or !=")

    __gt__ = __ne__ = __lt__
    __hash__ = None  # type: ignore[assignment]

    def __pow__(self, other: object) -> NoReturn:
        raise InputError(_NOT_LINEAR)

    __rtruediv__ = __pow__

    def __bool__(self) -> NoReturn:
        raise InputError("an expression has no truth value before it is solved")

    def __repr__(self) -> str:
        return f"<Expression of the shape {self.shape}>"

    def _elements(self) -> Indices:
        return np.arange(self.size).reshape(self.shape)

    def _rearranged(self, move: Any) -> "Expression":
        """`move` takes an array to its new arrangement."""
        if self._columns is not None:
            return Expression.of(self.owner, np.asarray(move(self._columns)))
        elements = np.ravel(move(self._elements()))
        return self._gathered(elements, np.arange(elements.size + 1), np.asarray(move(self.constant)))

    def _broadcast(self, other: FloatArray) -> "Expression":
        if not other.ndim or other.shape == self.shape:
            return self
        try:
            shape = np.broadcast_shapes(self.shape, other.shape)
        except ValueError:
            raise InputError(f"the shapes {self.shape} and {other.shape} cannot be broadcast together") from None
        check_count("terms", prod(shape), max(MAX_TERMS, self.size))
        return self._rearranged(lambda array: np.broadcast_to(array, shape))

    def _gathered(self, elements: Indices, start: Indices, constant: FloatArray) -> "Expression":
        """The new element e is the sum of the `elements` from `start[e]` up to `start[e + 1]`."""
        terms = self.terms
        first = terms.start[elements]
        counts = terms.start[elements + 1] - first
        before = np.append(0, np.cumsum(counts))
        check_count("terms", int(before[-1]), max(MAX_TERMS, len(terms.value)))
        taken = np.repeat(first - before[:-1], counts) + np.arange(before[-1])
        return Expression(self.owner, Terms(before[start], terms.column[taken], terms.value[taken]), constant)


class Relation:
    """An array of constraints `lower <= terms <= upper`, for `Variant.add`."""

    def __init__(self, expression: Expression, lower: FloatArray, upper: FloatArray) -> None:
        self.expression, self.lower, self.upper = expression, lower, upper

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a constraint has no truth value, so a chain such as 0 <= x <= 5 would lose half of itself; "
            "write x.between(0, 5), or add the two sides one by one"
        )

    def __le__(self, other: object) -> NoReturn:
        self.__bool__()

    __ge__ = __le__

    def __repr__(self) -> str:
        return f"<Relation of the shape {self.expression.shape}>"


class _BadIndexError(InputError, IndexError):
    """It ends a loop over an expression too."""


_NOT_LINEAR = "a product or a quotient of two variables is not linear"


def _numbers(given: object) -> FloatArray:
    if isinstance(given, Expression):
        raise InputError(_NOT_LINEAR)
    if isinstance(given, list | tuple) and any(isinstance(one, Expression) for one in given):
        raise InputError("a list of expressions is no array; add them up with sum, or index one expression")
    try:
        if (array := np.asarray(given)).dtype.kind in "fiub" or (given is not None and array.dtype.kind == "O"):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"expected numbers, found {shown(given)}")


def _check_aligned(left: tuple[int, ...], right: tuple[int, ...]) -> None:
    if not left or not right or left[-1] != right[-2:][0]:
        raise InputError(f"the shapes {left} and {right} do not fit a matrix product")
