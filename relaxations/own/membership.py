"""Whether a point is a pattern of a block, of which only `cheapest` is known."""

from collections.abc import Callable
from math import inf

import numpy as np

from bnb.node import FloatArray

_NEAR = 1e-8  # of each variable's scale


def is_in_hull(
    point: FloatArray, scale: FloatArray, cheapest: Callable[[FloatArray], tuple[float, FloatArray]]
) -> bool:
    """Wolfe's (1976) method: take the mixture of the patterns so far that is nearest to `point`, and ask for a pattern
    that lies further on from there. If none does, `point` is outside. The answer is also no if it takes too long.

    >>> def corner(price):
    ...     return min(price), np.eye(2)[price.argmin()]
    >>> [is_in_hull(np.array(point), np.ones(2), corner) for point in ([0.3, 0.7], [0.3, 0.6])]
    [True, False]
    """
    from scipy.optimize import nnls

    offsets, way = np.empty((len(point), 0)), np.where(point > 0, -1.0, 1.0)
    for _ in range(100 + 20 * len(point)):
        cost, pattern = cheapest(way / scale)
        offset = (pattern - point) / scale
        if cost == inf or (offsets.size and way @ offset > _NEAR):
            return False
        offsets = np.column_stack([offsets, offset])
        # Weights that minimise |offsets @ w|^2 + (sum(w) - 1)^2 are in proportion to those of the nearest mixture.
        matrix = np.vstack([offsets, np.ones(offsets.shape[1])])
        weights = nnls(matrix, np.append(np.zeros(len(point)), 1.0), maxiter=100 * len(matrix))[0]
        nearest, offsets = offsets @ weights / weights.sum(), offsets[:, weights > 0]
        if (distance := np.linalg.norm(nearest)) <= _NEAR:
            return True
        way = nearest / distance
    return False
