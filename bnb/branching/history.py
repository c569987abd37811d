"""Pseudo-costs, which predict how much a branching will raise the bound (Benichou et al. 1971).

A quantity's pseudo-cost on one side is the mean rise of the bound per unit that its relaxed value was moved that way.
At a value with the fraction f, the expected gains are f * (the down pseudo-cost) and (1 - f) * (the up one). A quantity
that has not been observed on a side takes the mean of all quantities.
"""

from math import floor, inf
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from bnb.capabilities import offers
from bnb.jit import kernel, step
from bnb.node import INTEGRALITY, FloatArray, IntArray, Relaxation

DOWN, UP = 0, 1


class Tables(NamedTuple):
    """A `History`, as kernels take it."""

    gains: FloatArray  # [quantity, side]
    counts: FloatArray  # [quantity, side]
    weights: FloatArray  # [quantity]


class History:
    """Sums and counts of the observed gains, per quantity and side. The last row pools all quantities.

    A quantity's score is multiplied by its entry in `weights`.
    """

    def __init__(self, quantities: int) -> None:
        self.gains = np.zeros((quantities + 1, 2))
        self.counts = np.zeros((quantities + 1, 2))
        self.weights = np.ones(quantities)
        self._candidates = np.empty((quantities, 5))

    @property
    def tables(self) -> Tables:
        return Tables(self.gains, self.counts, self.weights)

    def copy(self) -> "History":
        """An independent history with the same observations."""
        twin = History(len(self._candidates))
        twin.gains[:], twin.counts[:], twin.weights[:] = self.gains, self.counts, self.weights
        return twin

    def record(self, quantity: int, shift: float, gain: float) -> None:
        """Moving `quantity` by `shift` raised the bound by `gain`."""
        record_gain(self.gains, self.counts, quantity, float(shift), float(gain))

    def rank(self, relaxation: Relaxation, trusted: float) -> tuple[list[list[float]], float]:
        """The candidates for branching, best first, and the expected cost of rounding them all.

        Each fractional quantity has a row: its score, its number, its expected down and up gain, and how often its
        rarer side was observed. Of those with at least `trusted` observations only the best is listed, since no other
        can win. The cost of rounding is the sum of each fractional quantity's lesser gain.
        """
        if relaxation.values is None:
            return [], 0.0
        values = np.ascontiguousarray(relaxation.values, np.float64)
        lower, upper = np.asarray(relaxation.lower, np.int32), np.asarray(relaxation.upper, np.int32)
        if not len(values) == len(lower) == len(upper) == len(self._candidates):
            raise ValueError(f"a relaxation needs one value and range per quantity ({len(self._candidates)})")
        found, rounding = score_candidates(
            self.gains, self.counts, self.weights, values, lower, upper, float(trusted), self._candidates
        )
        return sorted(self._candidates[:found].tolist(), reverse=True), rounding


@runtime_checkable
class Learning(Protocol):
    """A branching rule that keeps pseudo-costs. Workers, heuristics and subtree solvers then start from them."""

    @property
    def history(self) -> History | None: ...


def history_of(rule: object) -> History | None:
    """A branching rule's pseudo-costs, if it keeps any and has been started."""
    return rule.history if offers(rule, Learning) and isinstance(rule.history, History) else None


@step
def product_score(down: float, up: float) -> float:
    """Score a candidate by the product of its children's gains (Achterberg 2007).

    The lesser gain counts as at least a millionth of the greater, so that a gain of 0 does not hide the other.
    """
    larger = max(down, up)
    return larger * max(min(down, up), 1e-6 * larger)


@kernel
def record_gain(gains: FloatArray, counts: FloatArray, quantity: int, shift: float, gain: float) -> None:
    """`History.record`, for kernels."""
    if abs(shift) > 1e-6 and gain < inf:
        side = UP if shift > 0 else DOWN
        for row in (quantity, len(gains) - 1):
            gains[row, side] += max(gain, 0.0) / abs(shift)
            counts[row, side] += 1


@step
def _mean_gain(gains: FloatArray, counts: FloatArray, quantity: int, side: int) -> float:
    row = quantity if counts[quantity, side] else len(gains) - 1
    return gains[row, side] / counts[row, side] if counts[row, side] else 0.0


@kernel
def score_candidates(
    gains: FloatArray,
    counts: FloatArray,
    weights: FloatArray,
    values: FloatArray,
    lower: IntArray,
    upper: IntArray,
    trusted: float,
    out: FloatArray,
) -> tuple[int, float]:
    """Write the rows of `History.rank` to `out`, unsorted. Returns their number, and the sum of the lesser gains."""
    found, best_trusted, rounding = 0, -1, 0.0
    for quantity in range(len(values)):
        fraction = values[quantity] - floor(values[quantity])
        if INTEGRALITY < fraction < 1 - INTEGRALITY and lower[quantity] < upper[quantity]:
            down = fraction * _mean_gain(gains, counts, quantity, DOWN)
            up = (1 - fraction) * _mean_gain(gains, counts, quantity, UP)
            # With no gain to go by, the negative score ranks by fractionality.
            score = weights[quantity] * product_score(down, up) if down + up > 0 else -abs(fraction - 0.5)
            observations, row = min(counts[quantity, DOWN], counts[quantity, UP]), found
            rounding += min(down, up)
            if observations >= trusted:
                if best_trusted >= 0 and score < out[best_trusted, 0]:
                    continue
                row = best_trusted = found if best_trusted < 0 else best_trusted
            out[row, 0], out[row, 1], out[row, 2], out[row, 3], out[row, 4] = score, quantity, down, up, observations
            found += row == found
    return found, rounding
