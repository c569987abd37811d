"""A proof of infeasibility that a person can follow: work due against capacity available."""

import numpy as np

from instances.models import Instance
from instances.plan import TOLERANCE

_TOLERANCE = 1.01 * TOLERANCE  # the checker's, and room for the rounding of these sums


def first_overload(instance: Instance) -> str | None:
    """Name the first period by which the demand due needs more time than all machines have had.

    A clash of the model's own rules, such as a floor above its ceiling, is named first.
    Each unit is counted at the fastest rate that it could have been made at, and each item with one
    setup. `None` means only that this count shows nothing. It refutes no plan that the checker would accept.

    >>> from instances import Clsp
    >>> first_overload(Clsp(demand=[[10, 50]], holding_cost=1, setup_time=5, capacity=30))
    'period 2 is overloaded: the demand due by then needs at least 65 of capacity, and there is 60'
    """
    if clash := instance.first_clash():
        return clash
    shop, required = instance.shop, instance.required_demand
    covered = instance.initial_stock[:, None] + np.cumsum(required, axis=1)
    # The checker lets production fall short by a share of all that is needed so far, even if stock covers it.
    slack = _TOLERANCE * np.maximum(np.cumsum(instance.demand, axis=1), covered)
    least_made = np.maximum.accumulate(np.maximum(np.cumsum(required, axis=1) - slack, 0.0), axis=1)
    usable, due = shop.eligible[:, :, None], least_made > 0
    stranded = due & ~usable.any(axis=1)
    if stranded.any():
        period, item = np.argwhere(stranded.T)[0]
        return f"{instance.where(i=item, t=period)}: there is demand, but no machine is eligible"

    def least_so_far(times: np.ndarray) -> np.ndarray:
        least = np.minimum.accumulate(np.where(usable, times, np.inf).min(axis=1), axis=1)
        return np.where(due, least, 0.0)

    rates, setups = least_so_far(shop.unit_time), least_so_far(shop.setup_time).sum(axis=0)

    def time_for(amounts: np.ndarray) -> np.ndarray:
        return np.cumsum((rates * amounts).sum(axis=0)) + setups

    available = np.cumsum(shop.capacity.sum(axis=0))
    overloaded = np.flatnonzero(time_for(np.diff(least_made, prepend=0.0)) > available * (1 + _TOLERANCE))
    if not overloaded.size:
        return None
    period = overloaded[0]
    return (
        f"{instance.where(t=period)} is overloaded: the demand due by then needs at least "
        f"{time_for(required)[period]:.9g} of capacity, and there is {available[period]:.9g}"
    )
