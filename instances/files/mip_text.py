"""A formulation as free MPS, or in CPLEX's LP format.

Names are made of a role and positions counted from 1, such as `make_2_1_7`, so no label can break a file. A role that
begins with `e` gets `the_` before it, since the LP format could take that letter for an exponent. Solvers
disagree on how to state an objective's constant, so it is the cost of the column `constant`, which is fixed at 1.
"""

import re
from collections.abc import Iterable, Iterator
from math import isfinite
from typing import Any

import numpy as np

from instances.formulations.mip import Indices, Mip

_RELATIONS = {"E": "=", "L": "<=", "G": ">="}


def format_mps(mip: Mip, name: str) -> str:
    columns = _names(mip.columns, len(mip.cost))
    rows = _names(mip.rows, len(mip.row_lower))
    matrix = mip.matrix().tocsc()
    senses = list(_senses(mip))
    lines = [f"NAME {_title(name)}", "ROWS", " N cost"]
    lines += [f" {sense} {row}" for row, (sense, _) in zip(rows, senses, strict=True)]
    lines.append("COLUMNS")
    for position, (column, cost) in enumerate(zip(columns, mip.cost.tolist(), strict=True)):
        entries = [f" {column} cost {cost!r}"]
        entries += [f" {column} {rows[row]} {value!r}" for row, value in _entries(matrix, position)]
        is_whole = mip.is_whole[position]
        lines += [" marker 'MARKER' 'INTORG'"] if is_whole and not (position and mip.is_whole[position - 1]) else []
        lines += entries
        lines += (
            [" marker 'MARKER' 'INTEND'"] if is_whole and not mip.is_whole[position + 1 : position + 2].any() else []
        )
    lines += [f" constant cost {float(mip.offset)!r}", "RHS"]
    lines += [f" rhs {row} {side!r}" for row, (_, side) in zip(rows, senses, strict=True) if side]
    lines.append("BOUNDS")
    for column, lower, upper, is_whole in zip(
        columns, mip.lower.tolist(), mip.upper.tolist(), mip.is_whole, strict=True
    ):
        lines += [f" LO bound {column} {lower!r}"] if lower else []
        lines += [f" UP bound {column} {upper!r}"] if isfinite(upper) else [f" PL bound {column}"] if is_whole else []
    return "\n".join([*lines, " FX bound constant 1", "ENDATA", ""])


def format_lp(mip: Mip, name: str) -> str:
    columns, rows, matrix = _names(mip.columns, len(mip.cost)), _names(mip.rows, len(mip.row_lower)), mip.matrix()
    objective = [*zip(columns, mip.cost.tolist(), strict=True), ("constant", float(mip.offset))]
    lines = [f"\\ {_title(name)}", "Minimize", f" cost: {_sum(objective)}", "Subject To"]
    for position, (row, (sense, side)) in enumerate(zip(rows, _senses(mip), strict=True)):
        terms = [(columns[column], value) for column, value in _entries(matrix, position)] or [("constant", 0.0)]
        lines.append(f" {row}: {_sum(terms)} {_RELATIONS[sense]} {side!r}")
    lines += ["Bounds", " constant = 1"]
    for column, lower, upper in zip(columns, mip.lower.tolist(), mip.upper.tolist(), strict=True):
        if isfinite(upper) or lower:
            lines.append(f" {lower or 0!r} <= {column}" + f" <= {upper!r}" * isfinite(upper))
    lines += ["General", *(f" {columns[position]}" for position in np.flatnonzero(mip.is_whole))]
    return "\n".join([*lines, "End", ""])


def _names(groups: dict[str, Indices], count: int) -> list[str]:
    names = [""] * count
    for role, numbers in groups.items():
        for number, index in zip(numbers[numbers >= 0].tolist(), (np.argwhere(numbers >= 0) + 1).tolist(), strict=True):
            names[number] = "_".join(["the_" * role.startswith("e") + role, *map(str, index)])
    return names


def _senses(mip: Mip) -> Iterator[tuple[str, float]]:
    """No formulation has a row that is limited on two sides, other than an equation."""
    for lower, upper in zip(mip.row_lower.tolist(), mip.row_upper.tolist(), strict=True):
        yield ("E", upper) if lower == upper else ("L", upper) if isfinite(upper) else ("G", lower)


def _entries(matrix: Any, line: int) -> Iterable[tuple[int, float]]:
    span = slice(matrix.indptr[line], matrix.indptr[line + 1])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


def _sum(terms: list[tuple[str, float]]) -> str:
    """Four terms to a line, which keeps within the 255 characters that some readers allow."""
    words = [f"{'-' if value < 0 else '+'} {abs(value)!r} {column}" for column, value in terms]
    return "\n  ".join(" ".join(words[first : first + 4]) for first in range(0, len(words), 4))


def _title(name: str) -> str:
    return "lotbound_" + re.sub(r"[^A-Za-z0-9_.-]", "_", name[:60])
