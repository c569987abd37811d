"""Rows and columns of totals, which must never be taken for demand."""

from collections.abc import Callable, Sequence

import numpy as np

from instances.errors import InputError, shown
from instances.fields import FloatArray
from instances.files.tables.names import forced, is_total, mentions_total


def find_totals(
    demand: FloatArray,
    names: Sequence[str],
    kind: str,
    place: Callable[[int], str],
    trust: bool,
    extra: FloatArray | float = 0.0,
) -> list[int]:
    """The rows of `demand` that are named as totals, and are. Raises `InputError` where name and numbers disagree.

    With `trust`, a row with an ordinary name is not suspected even if it happens to be the sum of the others.
    A total may take in `extra`, as one that is dragged over the capacity's row does.
    """
    named = [row for row, name in enumerate(names) if forced(name) is None and mentions_total(name)]
    plain = np.ones(len(names), dtype=bool)
    plain[named] = False
    total, totals = demand[plain].sum(axis=0), []
    escape = f"remove it, or if it is a true {kind}, write {kind}: before its name"
    for previous, row, following in zip([-1, *named], named, [*named[1:], len(names)], strict=False):
        sums = (total, total + extra, demand[previous + 1 : row].sum(axis=0), demand[row + 1 : following].sum(axis=0))
        is_sum = any(_agree(demand[row], one) for one in (*sums, total / max(plain.sum(), 1)))
        if is_sum and (is_total(names[row]) or demand[row].any()):
            totals.append(row)
        elif is_total(names[row]) or kind == "period":
            raise InputError(f"{place(row)}: {shown(names[row])} is named like a total, but is not the sum; {escape}")
    rest = np.delete(np.arange(len(names)), totals)
    if not trust and (demand[rest] > 0).any(axis=1).sum() > 2:
        halves = np.isclose(2 * demand[rest], demand[rest].sum(axis=0), rtol=1e-9, atol=0).all(axis=1)
        for row in rest[halves & ((demand[rest] > 0).sum(axis=1) > 1)]:
            if forced(names[row]) is None:
                cause = f"{shown(names[row])} is the sum of all other {kind}s, so it looks like a total"
                raise InputError(f"{place(row)}: {cause}; {escape}")
    return totals


def _agree(shown_total: FloatArray, true_total: FloatArray) -> bool:
    """A spreadsheet saves totals as it shows them, which may be rounded."""
    return bool(np.allclose(shown_total, true_total, rtol=1e-3, atol=0.5 * (true_total.max(initial=0) >= 10)))
