"""Bounds and cutoffs where every cost is a multiple of one step."""

from math import ceil, isfinite

_OF_STEP, _OF_SIZE = 1e-6, 1e-10  # a bound may be too high by these shares, through rounding


def rounded_up(bound: float, step: float) -> float:
    """The least multiple of `step` that `bound` does not rule out. A step of 0 leaves it as it is.

    >>> rounded_up(4.2, 1), rounded_up(4 + 1e-12, 2), rounded_up(-4.2, 1)
    (5.0, 4.0, -4.0)
    """
    if not (step and isfinite(bound)) or 4 * _noise(bound, step) > step:
        return bound
    return float(ceil((bound - _noise(bound, step)) / step) * step)


def lowered_cutoff(cutoff: float, step: float) -> float:
    """A bound, as low as is safe, from which on `rounded_up` reaches `cutoff`."""
    if not (step and isfinite(cutoff)) or 8 * _noise(cutoff, step) > step:
        return cutoff
    return min(cutoff, (ceil(cutoff / step) - 1) * step + 2 * _noise(cutoff, step))


def _noise(cost: float, step: float) -> float:
    return _OF_STEP * step + _OF_SIZE * abs(cost)
