"""Random `clsp` instances with the ranges of Trigeiro's F and G files, at any size."""

import numpy as np

from instances.errors import InputError
from instances.generators.arguments import check_amount, check_dimensions, random_source
from instances.models import Clsp


def trigeiro_like(items: int = 6, periods: int = 15, *, load: float = 1.0, seed: int = 0) -> Clsp:
    """A `clsp` instance in which making each demand in its own period would use `load` of the mean capacity.

    A quarter of the demands in the first four periods are 0, which leaves room to build stock.

    >>> trigeiro_like(200, 30)
    <clsp instance 'clsp-200x30-l1-0': items=200, periods=30>
    """
    check_dimensions(items, 1, periods)
    if check_amount("load", load) == 0:
        raise InputError("load: must be above 0")
    random = random_source(seed, items, periods)
    demand = random.integers(0, 180, (items, periods), endpoint=True)
    demand[:, :4] *= random.random(demand[:, :4].shape) > 0.25
    setup_time = 10 * random.integers(1, 5, items, endpoint=True)
    return Clsp(
        name=f"clsp-{items}x{periods}-l{load:g}-{seed}",
        demand=demand,
        holding_cost=random.integers(1, 5, items, endpoint=True),
        setup_cost=200 * random.integers(1, 5, items, endpoint=True),
        setup_time=setup_time,
        capacity=np.ceil((demand.sum() + setup_time @ (demand > 0).sum(axis=1)) / periods / load),
    )
