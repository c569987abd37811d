"""Cuts on all items together, from the whole vehicles that carry them (Pochet and Wolsey's constant capacities)."""

from collections.abc import Iterator

import numpy as np

from bnb.node import FloatArray
from instances.decimals import least_count
from relaxations.cuts.cut import LEAST_VIOLATION, Cut


def vehicle_cuts(
    point: FloatArray, demand: FloatArray, space: FloatArray, size: float, has_backlog: bool
) -> Iterator[Cut]:
    """For each first period, the most violated rounding of: stock before + vehicles in the interval >= its demand.

    In vehicles, let an interval's demand be n - 1 + f, with n whole and 0 < f <= 1, and let it have z vehicles.
    Then the stock before it, plus any backlog after it, is at least f (n - z). Without backlog, intervals with the
    same start share that stock, and their inequalities mix (Guenluek and Pochet 2001).
    """
    (items, periods), width = demand.shape, point.shape[1]
    weight, item_start = space / size, width * np.arange(items)
    due, counts = weight @ demand, np.append(0.0, point[items, :periods])
    stock = np.append(0.0, weight @ point[:items, 2 * periods : 3 * periods])
    late = weight @ point[:items, 3 * periods : 4 * periods] if has_backlog else np.zeros(periods)
    for first in range(periods):
        total = np.cumsum(due[first:])
        whole = least_count(total, items + periods)
        fraction, missing = np.minimum(total - whole + 1, 1.0), whole - (counts[first + 1 :] - counts[first])
        for ends in _single(fraction * missing - late[first:]) if has_backlog else _mixed(fraction, missing):
            steps = np.diff(fraction[ends], prepend=0.0)
            scale = max(steps.sum(), 0.05)
            violation = (steps @ missing[ends] - stock[first] - late[first + ends].sum()) / scale
            if violation > LEAST_VIOLATION:
                terms = [(width * items + first + ends, -steps)]
                if first:
                    terms += [
                        ([width * items + first - 1], [steps.sum()]),
                        (item_start + 2 * periods + first - 1, -weight),
                    ]
                if has_backlog:
                    terms += [(item_start + 3 * periods + first + ends[0], -weight)]
                variables, values = (np.concatenate(part) for part in zip(*terms, strict=True))
                yield Cut(variables, values / scale, -float(steps @ whole[ends]) / scale, violation * scale**0.5)


def spot_cuts(point: FloatArray, space: FloatArray, size: float, contract: FloatArray) -> Iterator[Cut]:
    """A lot that alone overfills its period's `contract` vehicles needs spot ones for the rest: a flow cover.

    In vehicles, let K be the contract's. For any set of items, the sum of (lot - K * setup) is at most the spot
    vehicles. If none of them is set up the sum is 0, and otherwise it is at most the period's load less K.
    """
    (items, periods), width = space.shape, point.shape[1]
    weight = space / size
    excess = weight * point[:items, periods : 2 * periods] - contract * point[:items, :periods]
    scale = np.maximum(contract, 1.0)
    violation = (np.maximum(excess, 0.0).sum(axis=0) - point[items, 2 * periods : 3 * periods]) / scale
    for period in np.flatnonzero(violation > LEAST_VIOLATION):
        chosen = np.flatnonzero(excess[:, period] > 0)
        setups = width * chosen + period
        variables = np.concatenate([setups, setups + periods, [width * items + 2 * periods + period]])
        values = np.concatenate([np.full(len(chosen), -contract[period]), weight[chosen, period], [-1.0]])
        yield Cut(variables, values / scale[period], 0.0, violation[period])


def _single(violation: FloatArray) -> Iterator[np.ndarray]:
    yield from np.argsort(-violation)[:2, None]


def _mixed(fraction: FloatArray, missing: FloatArray) -> Iterator[np.ndarray]:
    """The ends, by rising fraction, that each miss more vehicles than any with a greater one."""
    order = np.argsort(-fraction, kind="stable")
    record = np.maximum.accumulate(np.append(1e-9, missing[order]))[:-1]
    ends = order[missing[order] > record + 1e-9][::-1]
    if ends.size:
        yield ends
