"""Sums and products with their rounding errors, so that 1e12 + 0.001 - 1e12 is 0.001 (Dekker 1971)."""

from networks.compiled import step

_SPLITTER = 2.0**27 + 1


@step
def add_product(total: float, error: float, factor: float, other: float) -> tuple[float, float]:
    """Add `factor * other` to the number `total + error`, in about twice the precision of a float."""
    product = factor * other
    (high, low), (other_high, other_low) = _halves(factor), _halves(other)
    lost = ((high * other_high - product) + high * other_low + low * other_high) + low * other_low
    return add(total, error + (lost if abs(lost) <= abs(product) else 0.0), product)  # the halves overflow at 1e300


@step
def add(total: float, error: float, term: float) -> tuple[float, float]:
    """Add `term` to the number `total + error`."""
    rounded = total + term
    taken = rounded - total
    return rounded, error + ((total - (rounded - taken)) + (term - taken))


@step
def _halves(value: float) -> tuple[float, float]:
    """Two numbers of 26 bits each that sum to `value`, so that their products are exact."""
    scaled = _SPLITTER * value
    high = scaled - (scaled - value)
    return high, value - high
