"""From the ranges that a problem or a plug-in gives to the whole 32-bit numbers that the tree keeps.

A fractional end moves inwards, which loses no whole number. NaN is refused. So is an end of the problem's own that is
infinite or past 32 bits; in a relaxation or a decision, such an end only fails to narrow the range.
"""

from typing import Any

import numpy as np

from bnb.node import INTEGRALITY, Decision, FloatArray, IntArray, Relaxation

LEAST, GREATEST = -(2**31), 2**31 - 1


def are_whole(lower: Any, upper: Any) -> bool:
    """Whether these are 32-bit arrays already."""
    return type(lower) is type(upper) is np.ndarray and lower.dtype == upper.dtype == np.int32


def problem_ranges(lower: Any, upper: Any) -> tuple[IntArray, IntArray]:
    """A problem's ranges, as new arrays. Raises `ValueError` for an end that the tree cannot hold.

    >>> [ends.tolist() for ends in problem_ranges([0.5, -2.5], [3.5, -1])]
    [[1, -2], [3, -1]]
    """
    if are_whole(lower, upper) and lower.shape == upper.shape:
        return lower.copy(), upper.copy()
    least, greatest = _inwards(lower, upper, np.size(lower), "the problem")
    for side, ends in (("lower", least), ("upper", greatest)):
        for quantity in np.flatnonzero((ends < LEAST) | (ends > GREATEST))[:1]:
            raise ValueError(
                f"quantity {quantity}: the problem gives the {side} end {ends[quantity]:.15g}, "
                f"but a range must lie within {LEAST:,} and {GREATEST:,}"
            )
    return least.astype(np.int32), greatest.astype(np.int32)


def narrowed(own: tuple[IntArray, IntArray], lower: Any, upper: Any, giver: str) -> tuple[IntArray, IntArray] | None:
    """What `lower` and `upper` leave of a node's `own` ranges. `None` if some quantity has no value left."""
    least, greatest = _inwards(lower, upper, len(own[0]), giver)
    least, greatest = np.maximum(least, own[0]), np.minimum(greatest, own[1])
    return None if (least > greatest).any() else (least.astype(np.int32), greatest.astype(np.int32))


def make_whole(relaxation: Relaxation, own: tuple[IntArray, IntArray], giver: str) -> None:
    """Give `relaxation` whole ranges within its node's `own`, and an infinite bound if nothing is left of them."""
    left = narrowed(own, relaxation.lower, own[1] if relaxation.upper is None else relaxation.upper, giver)
    relaxation.lower, relaxation.upper = left or own
    if left is None:
        relaxation.bound = np.inf


def whole_decision(decision: Decision, lower: IntArray, upper: IntArray) -> Decision | None:
    """`decision` with whole ends, inside these ranges. `None` if it leaves its quantity no value."""
    quantity, least, greatest = decision
    if not 0 <= quantity < len(lower):
        raise ValueError(f"quantity {quantity}: a decision names it, but the problem has {len(lower)} quantities")
    if type(least) is not int or type(greatest) is not int:
        (least,), (greatest,) = _inwards([least], [greatest], 1, "a decision", quantity)
    least, greatest = max(least, int(lower[quantity])), min(greatest, int(upper[quantity]))
    return None if least > greatest else Decision(quantity, int(least), int(greatest))


def _inwards(lower: Any, upper: Any, count: int, giver: str, first: int = 0) -> tuple[FloatArray, FloatArray]:
    both = []
    for side, given in (("lower", lower), ("upper", upper)):
        try:
            ends = np.asarray(given, np.float64)
        except OverflowError:  # an integer past the largest float
            ends = np.clip(np.asarray(given, object), -1e308, 1e308).astype(np.float64)
        if ends.shape != (count,):
            raise ValueError(f"{giver} must give one {side} end per quantity ({count}), not the shape {ends.shape}")
        for quantity in np.flatnonzero(np.isnan(ends))[:1]:
            raise ValueError(f"quantity {first + quantity}: {giver} gives the {side} end NaN")
        both.append(ends)
    return np.ceil(both[0] - INTEGRALITY), np.floor(both[1] + INTEGRALITY)
