"""Array operations for kernels. NumPy's own would allocate, and take much longer to compile."""

from bnb.jit import step
from bnb.node import FloatArray


@step
def fill(out: FloatArray, value: float) -> None:
    flat = out.flat
    for index in range(out.size):
        flat[index] = value


@step
def copy(source: FloatArray, out: FloatArray) -> None:
    source_flat, flat = source.flat, out.flat
    for index in range(out.size):
        flat[index] = source_flat[index]


@step
def add_scaled(source: FloatArray, factor: float, out: FloatArray) -> None:
    source_flat, flat = source.flat, out.flat
    for index in range(out.size):
        flat[index] += factor * source_flat[index]


@step
def dot(left: FloatArray, right: FloatArray) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@step
def dot_difference(plus: FloatArray, minus: FloatArray, right: FloatArray) -> float:
    """`(plus - minus) @ right`. What the two have in common cancels exactly."""
    total = 0.0
    for index in range(len(plus)):
        total += (plus[index] - minus[index]) * right[index]
    return total


@step
def greatest(values: FloatArray, least: float) -> float:
    """The greatest of `values` and `least`."""
    for index in range(len(values)):
        least = max(least, values[index])
    return least
