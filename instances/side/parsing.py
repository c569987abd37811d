"""Check the lists `variables` and `constraints`. An error names the constraint and the term."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from math import inf
from numbers import Integral, Real
from typing import Any

import numpy as np

from instances.errors import InputError, shown, unknown
from instances.fields import AXIS_NAMES
from instances.limits import MAX_CONSTRAINTS, MAX_MAGNITUDE, MAX_TERMS, MAX_VARIABLES, MAX_WHOLE
from instances.side.data import Columns, Constraints, Variables, added_up

_RESERVED = ("setup", "production", "stock", "carried")
_NO_VARIABLES = Variables((), np.empty(0), np.empty(0), np.empty(0, bool), np.empty(0))


def parse_variables(given: object) -> Variables:
    """`given` is a list as in the JSON file, or the variables of an instance."""
    if given is None or isinstance(given, Variables):
        return given or _NO_VARIABLES
    names, numbers = [], []
    for name, entry in _entries("variable", given, ("lower", "upper", "whole", "cost"), MAX_VARIABLES):
        try:
            if entry.get("upper") is None:
                raise InputError("upper: a finite upper end is required, but is missing")
            if (whole := entry.get("whole", False)) not in (False, True):
                raise InputError(f"whole: expected true or false, found {shown(whole)}")
            lower, upper, cost = (_number(key, entry.get(key, 0)) for key in ("lower", "upper", "cost"))
        except InputError as error:
            raise InputError(f"variable {shown(name)}: {error}") from None
        names.append(name)
        numbers.append((lower, upper, whole, cost))
    lowers, uppers, wholes, costs = np.array(numbers, float).reshape(-1, 4).T.copy()
    return checked_variables(Variables(tuple(names), lowers, uppers, wholes > 0, costs))


def checked_variables(variables: Variables) -> Variables:
    """`variables`, if their names and numbers fit together."""
    names, (least, greatest) = variables.names, variables.ends
    _check_distinct("variable", names)
    for name in set(_RESERVED).intersection(names):
        raise InputError(f"variable {shown(name)}: the model has this name already; choose another")
    for key in ("lower", "upper", "cost"):
        for number in np.flatnonzero(~(np.abs(getattr(variables, key)) <= MAX_MAGNITUDE))[:1]:
            _number(f"variable {shown(names[number])}: {key}", getattr(variables, key)[number].item())
    _check_ends("variable", variables)
    faults = {
        "no whole number lies between its ends": least > greatest,
        f"a whole variable's ends are past the limit of {MAX_WHOLE:,}": variables.whole
        & (np.maximum(-least, greatest) > MAX_WHOLE),
    }
    for cause, faulty in faults.items():
        if faulty.any():
            raise InputError(f"variable {shown(names[faulty.argmax()])}: {cause}")
    return variables


def parse_constraints(given: object, columns: Columns) -> Constraints:
    """`given` is a list as in the JSON file, or the constraints of an instance, which may have other `columns`."""
    if isinstance(given, Constraints) and given.columns == columns:
        return given
    if given is None:
        return Constraints(
            (), np.empty(0), np.empty(0), np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), columns
        )
    variables = {name: columns.first_variable + number for number, name in enumerate(columns.names)}
    names, ends, counts, found = [], [], [], list[tuple[float, int]]()
    for name, entry in _entries("constraint", given, ("terms", "lower", "upper"), MAX_CONSTRAINTS):
        terms, first, place = entry.get("terms"), len(found), ""
        try:
            if not isinstance(terms, list | tuple):
                raise InputError(f"terms: expected a list of terms, found {shown(terms)}")
            if entry.get("lower") is None and entry.get("upper") is None:
                raise InputError("needs lower, upper or both")
            ends.append([_end(key, entry.get(key), absent) for key, absent in (("lower", -inf), ("upper", inf))])
            check_count("terms", first + len(terms), MAX_TERMS)
            place = ", term {}"
            for term in terms:
                found.append(_term(term, columns, variables))
        except InputError as error:
            raise InputError(f"constraint {shown(name)}{place.format(len(found) - first + 1)}: {error}") from None
        names.append(name)
        counts.append(len(terms))
    (value, column), (lower, upper) = (np.array(pairs, float).reshape(-1, 2).T.copy() for pairs in (found, ends))
    row = np.repeat(np.arange(len(names)), counts)
    terms = added_up(row, column.astype(np.intp), value)
    return checked_constraints(Constraints(tuple(names), lower, upper, *terms, columns))


def checked_constraints(constraints: Constraints) -> Constraints:
    """`constraints`, if their names and numbers fit together."""
    names = constraints.names
    _check_distinct("constraint", names)
    for term in np.flatnonzero(~(np.abs(constraints.value) <= MAX_MAGNITUDE))[:1]:
        name, *indices = constraints.columns.term(int(constraints.column[term]))
        place = f"constraint {shown(names[constraints.row[term]])}, the term {shown(name)}{indices or ''}"
        _number(f"{place}: coefficient", constraints.value[term].item())
    for key, absent in (("lower", -inf), ("upper", inf)):
        ends = getattr(constraints, key)
        for number in np.flatnonzero(~(np.abs(ends) <= MAX_MAGNITUDE) & (ends != absent))[:1]:
            _number(f"constraint {shown(names[number])}: {key}", ends[number].item())
    _check_ends("constraint", constraints)
    return constraints


def check_count(kind: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {kind} are past the limit of {most:,}")


def check_name(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"name: expected text that is not empty, found {shown(name)}")
    if not name.isascii() and any("\ud800" <= character <= "\udfff" for character in name):
        raise InputError(f"name: {shown(name)} is not valid Unicode")
    return str(name)


def _entries(kind: str, given: object, keys: tuple[str, ...], most: int) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """A constraint without a name is called by its number."""
    if isinstance(given, str | bytes) or not isinstance(given, Sequence):
        raise InputError(f"{kind}s: expected a list of objects, found {shown(given)}")
    check_count(f"{kind}s", len(given), most)
    known = {"name", *keys}
    for number, entry in enumerate(given, start=1):
        place: object = number
        try:
            if not isinstance(entry, Mapping):
                raise InputError(f"expected an object, found {shown(entry)}")
            place = name = check_name(entry.get("name", None if kind == "variable" else f"constraint {number}"))
            for key in entry.keys() - known:
                raise unknown("field", key, ("name", *keys))
        except InputError as error:
            raise InputError(f"{kind} {shown(place)}: {error}") from None
        yield name, entry


def _term(term: object, columns: Columns, variables: Mapping[str, int]) -> tuple[float, int]:
    """Its coefficient and its column."""
    if not isinstance(term, list | tuple) or len(term) < 2 or not isinstance(term[1], str):
        raise InputError('expected a coefficient, a name and any indices, as in [2.5, "stock", 0, 3]')
    value, name, *indices = term
    first, shape = columns.arrays.get(name) or (variables.get(name, -1), ())
    if first < 0:
        raise unknown("name", name, [*columns.arrays, *get_close_matches(name[:100], columns.names[:1000], 3, 0.0)])
    if len(indices) != len(shape):
        if any(isinstance(index, str) and (index in variables or index in _RESERVED) for index in indices):
            raise InputError("a product of two variables is not linear")
        axes = ", ".join(AXIS_NAMES[axis] for axis in _axes(shape))
        raise InputError(f"{shown(name)} takes {len(shape)} indices{axes and f' ({axes})'}, but has {len(indices)}")
    column = 0
    for axis, index, size in zip(_axes(shape), indices, shape, strict=True):
        is_whole = type(index) is int or (isinstance(index, Integral) and not isinstance(index, bool))
        if not ((is_whole or (isinstance(index, float) and index.is_integer())) and 0 <= index < size):
            raise InputError(
                f"{name}: the {AXIS_NAMES[axis]} must be an index from 0 to {size - 1}, not {shown(index)}"
            )
        column = column * size + int(index)
    return _number("coefficient", value), first + column


def _axes(shape: tuple[int, ...]) -> str:
    return ("", "", "it", "ijt")[len(shape)]


def _number(key: str, value: Any) -> float:
    if type(value) not in (int, float) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{key}: expected a number, found {shown(value)}")
    if not abs(value) <= MAX_MAGNITUDE:
        if value != value or abs(value) == inf:
            raise InputError(f"{key}: must be a finite number, not {'NaN' if value != value else 'infinite'}")
        raise InputError(f"{key}: {shown(value)} is past the limit of {MAX_MAGNITUDE:g}")
    return float(value)


def _end(key: str, value: object, absent: float) -> float:
    return absent if value is None or (isinstance(value, float) and value == absent) else _number(key, value)


def _check_distinct(kind: str, names: tuple[str, ...]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"{kind} {shown(Counter(names).most_common(1)[0][0])}: the name is repeated")


def _check_ends(kind: str, listed: Variables | Constraints) -> None:
    for number in np.flatnonzero(listed.lower > listed.upper)[:1]:
        lower, upper = shown(listed.lower[number].item()), shown(listed.upper[number].item())
        raise InputError(f"{kind} {shown(listed.names[number])}: its ends are crossed: lower {lower}, upper {upper}")
