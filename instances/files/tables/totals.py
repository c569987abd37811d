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
    named = [row for row, name in enumerate(names) if name and forced(name) is None and mentions_total(name)]
    plain = np.ones(len(names), dtype=bool)
    plain[named] = False
    total, totals = demand[plain].sum(axis=0), []
    escape = _escape(kind)
    for previous, row, following in zip([-1, *named], named, [*named[1:], len(names)], strict=False):
        sums = (total, total + extra, demand[previous + 1 : row].sum(axis=0), demand[row + 1 : following].sum(axis=0))
        is_exact = is_total(names[row])
        if is_exact:
            is_sum = any(_agree(demand[row], one) for one in (*sums, total / max(plain.sum(), 1)))
        else:  # Dim Sum is an item, even with the demand of its neighbour
            sizes = (plain.sum(), plain.sum(), row - previous - 1, following - row - 1)
            is_sum = demand[row].any() and any(
                size > 1 and _agree(demand[row], one) for one, size in zip(sums, sizes, strict=True)
            )
        if is_sum:
            totals.append(row)
        elif is_exact or kind == "period":
            raise InputError(f"{place(row)}: {shown(names[row])} is named like a total, but is not the sum; {escape}")
    if not trust:
        rest = np.delete(np.arange(len(names)), totals).tolist()
        check_unnamed_totals(demand[rest], [names[row] for row in rest], kind, lambda at: place(rest[at]))
    return totals


def check_unnamed_totals(demand: FloatArray, names: Sequence[str], kind: str, place: Callable[[int], str]) -> None:
    """Refuse a row with an ordinary name that is the sum of others."""
    for row in _hidden_totals(demand):
        if forced(names[row]) is None:
            cause = f"is the sum of other {kind}s, so it looks like a total"
            raise InputError(f"{place(row)}: {shown(names[row])} {cause}; {_escape(kind)}")


def _escape(kind: str) -> str:
    return f"remove it, or if it is a true {kind}, write {kind}: before its name"


def _hidden_totals(demand: FloatArray) -> list[int]:
    """The rows that are the sum of all others, or of two or more just above or just below."""
    is_used, entries = demand.any(axis=1), (demand > 0).sum(axis=1)
    if is_used.sum() <= 2:
        return []
    halves = np.isclose(2 * demand, demand.sum(axis=0), rtol=1e-9, atol=0).all(axis=1) & (entries > 1)
    found = np.flatnonzero(halves).tolist()
    # One random mixture of each row stands for it, so that runs of rows are found by their cumulative sums.
    mixed = demand @ np.random.default_rng(0).uniform(1, 2, demand.shape[1])
    ends, used = np.append(0.0, np.cumsum(mixed)), np.append(0, np.cumsum(is_used))
    for row in np.flatnonzero((entries > 2) & (np.ptp(demand, axis=1) > 0)).tolist():
        for near, far in ((row, ends[row] - mixed[row]), (row + 1, ends[row + 1] + mixed[row])):
            other = min(int(np.searchsorted(ends, far - 1e-12 * ends[-1])), len(demand))
            if abs(ends[other] - far) <= 1e-12 * ends[-1] and abs(used[other] - used[near]) > 1:
                run = demand[min(near, other) : max(near, other)]
                found += [row] if np.allclose(run.sum(axis=0), demand[row], rtol=1e-9, atol=0) else []
    return found


def _agree(shown_total: FloatArray, true_total: FloatArray) -> bool:
    """A spreadsheet saves totals as it shows them, which may be rounded."""
    return bool(np.allclose(shown_total, true_total, rtol=1e-3, atol=0.5 * (true_total.max(initial=0) >= 10)))
