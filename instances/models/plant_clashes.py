"""Rules of a `plant` instance that cannot all hold, where a simple count shows it.

Each count leaves the checker's tolerance several times over, so it refutes no plan that the checker would accept.
"""

from collections.abc import Iterator

import numpy as np

from instances.fields import BoolArray, FloatArray
from instances.models.base import Instance
from instances.models.plant_needs import Needs, Rules
from instances.plan import TOLERANCE

_MARGIN = 4 * TOLERANCE


def clashes(instance: Instance, rules: Rules, needs: Needs) -> Iterator[str]:
    """The reasons in the user's labels, the plainest first."""
    slack = _MARGIN * needs.scale.max(axis=1, keepdims=True)
    yield from _of_ceilings(instance, rules, needs, slack)
    yield from _of_lots(instance, rules, needs, slack)
    yield from _of_resources(instance, rules, needs, slack)


def _of_ceilings(instance: Instance, rules: Rules, needs: Needs, slack: FloatArray) -> Iterator[str]:
    floor, ceiling, left = rules.min_stock, rules.max_stock, needs.least - needs.due
    for item, period in _earliest(floor > ceiling + slack):
        place, at = instance.where(i=item, t=period), (item, period)
        yield f"{place}: the floor on the stock, {floor[at]:.9g}, is above its ceiling, {ceiling[at]:.9g}"
    for item, period in _earliest(left > ceiling + slack):
        place, at = instance.where(i=item, t=period), (item, period)
        source = "an earlier floor" if needs.least[at] > 0 else "the opening stock"
        yield f"{place}: {left[at]:.9g} is still left of {source}, which is above the ceiling, {ceiling[at]:.9g}"


def _of_lots(instance: Instance, rules: Rules, needs: Needs, slack: FloatArray) -> Iterator[str]:
    """An item that is needed by some period must have a first lot by then."""
    shop, smallest = instance.shop, needs.smallest_lot
    is_needed, is_eligible = needs.least > slack, np.broadcast_to(shop.eligible[:, :, None], smallest.shape)
    tests = {
        "fits no machine": shop.unit_time * smallest + shop.setup_time <= shop.capacity * (1 + _MARGIN),
        "would take the stock above its ceiling": smallest * (1 - _MARGIN) <= (needs.most + slack)[:, None],
    }
    for resource, capacity in enumerate(rules.shared_capacity):
        per_unit, per_setup = (use[:, resource, None, None] for use in (rules.shared_unit_use, rules.shared_setup_use))
        fits = per_unit * smallest + per_setup <= capacity * (1 + _MARGIN) + rules.shared_stock_use[:, resource] @ slack
        tests[f"does not fit the {instance.where(r=resource)}"] = fits
    for cause, passes in tests.items():
        has_lot = np.logical_or.accumulate((passes & is_eligible).any(axis=1), axis=1)
        for item, period in _earliest(is_needed & ~has_lot & is_eligible.any(axis=1)):
            lot = smallest[item, shop.eligible[item], : period + 1].min()
            what = f"its minimum lot of {lot:.9g}" if lot else "its setup"
            yield f"{instance.where(i=item, t=period)}: it must be made by then, but {what} {cause}"


def _of_resources(instance: Instance, rules: Rules, needs: Needs, slack: FloatArray) -> Iterator[str]:
    """The stock that must be in hand fills a resource in its own period; units and first setups, by some period."""
    least = np.maximum(needs.least - slack, 0.0)
    stored = rules.shared_stock_use.T @ np.maximum(needs.least - needs.due, 0.0)
    capacity, doubt = rules.shared_capacity, (rules.shared_stock_use + rules.shared_unit_use).T @ slack
    for resource, period in _earliest(stored > capacity * (1 + _MARGIN) + doubt):
        yield (
            f"{instance.where(r=resource, t=period)} is overloaded: the stock that must be in hand takes "
            f"{stored[resource, period]:.9g} of it, and there is {capacity[resource, period]:.9g}"
        )
    taken = np.cumsum(stored, axis=1) + rules.shared_unit_use.T @ needs.least + rules.shared_setup_use.T @ (least > 0)
    for resource, period in _earliest(taken > np.cumsum(capacity * (1 + _MARGIN) + doubt, axis=1)):
        yield (
            f"{instance.where(r=resource, t=period)} is overloaded: what is due by then takes at least "
            f"{taken[resource, period]:.9g} of it, and there is {capacity[resource, : period + 1].sum():.9g}"
        )


def _earliest(faulty: BoolArray) -> list[tuple[int, int]]:
    """The `(row, period)` of a fault in the first period that has one; or nothing."""
    return [(row, period) for period, row in np.argwhere(faulty.T)[:1].tolist()]
