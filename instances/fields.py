"""A model's numeric fields: their axes and defaults, and the checks that every value passes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from instances.errors import InputError, shown
from instances.limits import MAX_MAGNITUDE

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]

AXIS_NAMES = {"i": "item", "j": "machine", "t": "period", "k": "segment", "r": "resource", "p": "parent"}


@dataclass(frozen=True)
class Field:
    """One array of a model. `axes` holds a letter of `AXIS_NAMES` per dimension."""

    name: str
    axes: str
    default: float | Literal["required", "absent"] = "required"
    kind: Literal["amount", "signed", "positive", "count", "flag"] = "amount"
    may_be_blank: bool = False
    """Whether an entry, or a whole list, may be `None` (JSON's `null`, an empty cell). It is stored as infinity."""
    needs: str | None = None
    """The field without which this one means nothing."""

    def parse(self, value: object, labels: Mapping[str, object] | None = None) -> FloatArray:
        """`value` as a rectangular array of admissible numbers, with only the axes that it was given.

        `labels`, by axis, name a faulty number's place.
        """
        if isinstance(value, list | tuple):
            value = _blanks_filled(value, len(self.axes)) if self.may_be_blank else value
            self._check_lists(value, self._outline(value), ())
        elif not hasattr(value, "__array__"):
            self._check_entry(value, ())
        elif np.asarray(value).dtype.kind not in ("fiub" if self.kind == "flag" else "fiu"):
            return self.parse(np.asarray(value).tolist(), labels)
        if np.ma.is_masked(value):
            raise InputError(f"{self.name}: has masked entries")
        try:
            array = np.array(value, dtype=np.float64)
        except OverflowError:
            raise InputError(f"{self.name}: holds a number past the limit of {MAX_MAGNITUDE:g}") from None
        if array.ndim > len(self.axes):
            raise self._too_deep()
        for faulty, cause in self.faults(array):
            if faulty.any():
                index = first_index(faulty)
                raise InputError(f"{self.place(index, labels)}: {cause.format(shown(float(array[index])))}")
        return array

    def faults(self, array: FloatArray) -> Iterator[tuple[BoolArray, str]]:
        """For each rule, the entries that break it, and the cause in words, with `{}` for the value."""
        yield np.isnan(array), "must be a finite number, not NaN"
        if self.may_be_blank:
            array = np.where(array == np.inf, 0.0, array)
        yield np.isinf(array), "must be a finite number, not infinite"
        yield np.abs(array) > MAX_MAGNITUDE, f"{{}} is past the limit of {MAX_MAGNITUDE:g}"
        if self.kind != "signed":
            yield array < 0, "must not be negative, but is {}"
        if self.kind == "positive":
            yield array == 0, "must be above 0"
        if self.kind == "count":
            yield array != np.round(array), "must be a whole number, but is {}"
        if self.kind == "flag":
            yield (array != 0) & (array != 1), "must be true or false (1 or 0), but is {}"

    def expand(self, array: FloatArray, sizes: Mapping[str, int]) -> NDArray[Any]:
        """A read-only view of `array` that is constant along the trailing axes it leaves out."""
        for axis, found in zip(self.axes, array.shape, strict=False):
            if found != sizes[axis]:
                raise InputError(
                    f"{self.name}: needs one entry per {AXIS_NAMES[axis]} ({sizes[axis]}), but has {found}"
                )
        padded = array.reshape(array.shape + (1,) * (len(self.axes) - array.ndim))
        typed = padded.astype(bool) if self.kind == "flag" else padded
        return np.broadcast_to(typed, tuple(sizes[axis] for axis in self.axes))

    def place(self, index: tuple[int, ...], labels: Mapping[str, object] | None = None) -> str:
        """Where an entry is, counted from 1: `demand, item 2 ('rye'), period 3`."""
        steps = [self.name]
        for axis, at in zip(self.axes, index, strict=False):
            own = (labels or {}).get(axis)
            label = f" ({shown(own[at])})" if isinstance(own, list | tuple) and at < len(own) else ""
            steps.append(f"{AXIS_NAMES[axis]} {at + 1}{label}")
        return ", ".join(steps)

    def _too_deep(self) -> InputError:
        axes = ", ".join(AXIS_NAMES[axis] for axis in self.axes)
        expected = f"its axes are {axes}" if axes else "it is a single number"
        return InputError(f"{self.name}: lists are nested too deeply; {expected}")

    def _outline(self, value: Any) -> tuple[int, ...]:
        """The shape that the first entries promise."""
        shape: list[int] = []
        while _is_sequence(value):
            if len(shape) == len(self.axes):
                raise self._too_deep()
            shape.append(len(value))
            value = value[0] if len(value) else None
        return tuple(shape)

    def _check_lists(self, value: Any, shape: tuple[int, ...], index: tuple[int, ...]) -> None:
        if not shape:
            self._check_entry(value, index)
        elif not _is_sequence(value) or len(value) != shape[0]:
            found = f"{len(value)} entries" if _is_sequence(value) else shown(value)
            raise InputError(
                f"{self.place(index)}: ragged data: expected a list of {shape[0]} like the first, found {found}"
            )
        elif len(shape) > 1 or not set(map(type, value)) <= {int, float}:
            for at, entry in enumerate(value):
                self._check_lists(entry, shape[1:], (*index, at))

    def _check_entry(self, value: object, index: tuple[int, ...]) -> None:
        is_flag = isinstance(value, bool | np.bool_)
        if not (self.kind == "flag" if is_flag else isinstance(value, Real)):
            expected = "true or false" if self.kind == "flag" else "a number"
            cause = "ragged data: " if _is_sequence(value) else ""
            raise InputError(f"{self.place(index)}: {cause}expected {expected}, found {shown(value)}")


def first_index(mask: BoolArray) -> tuple[int, ...]:
    """The position of the first true entry."""
    return tuple(int(at) for at in np.unravel_index(np.argmax(mask), np.shape(mask)))


def compact(array: NDArray[Any], least_axes: int = 0) -> NDArray[Any]:
    """`array` without the trailing axes along which it is constant."""
    while array.ndim > least_axes and (array == array[..., :1]).all():
        array = array[..., 0]
    return array


def with_blanks(array: NDArray[Any], blank: object = None) -> Any:
    """`array` as nested lists, with `blank` in place of infinity."""
    return (
        np.where(array == np.inf, np.array(blank, object), array).tolist() if np.isinf(array).any() else array.tolist()
    )


def _blanks_filled(entries: Any, depth: int) -> list[Any]:
    """`entries` with infinity for each `None`; or a list of infinities, where its neighbours are lists."""
    filled = [_blanks_filled(one, depth - 1) if depth > 1 and _is_sequence(one) else one for one in entries]
    blank = next(([np.inf] * len(entry) for entry in filled if _is_sequence(entry)), np.inf)
    return [blank if entry is None else entry for entry in filled]


def _is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
