"""The checker's part for `plant`: each rule's faults, costs and series, from its definition alone."""

from collections.abc import Callable

import numpy as np

from instances.fields import BoolArray, FloatArray
from instances.models.base import Instance
from instances.models.plant_needs import Rules
from instances.plan import Audit, Plan

_MOST_LISTED = 5  # violations of one kind
_NO_OVERTIME = 1e-10  # a load that passes the capacity by this share is an LP's rounding


def audit_rules(instance: Instance, rules: Rules, plan: Plan, audit: Audit, tolerance: float) -> None:
    """Add to an `audit` that already has the machines' load."""

    def report(axes: str, faulty: BoolArray, cause: Callable[[tuple[int, ...]], str]) -> None:
        for index in map(tuple, np.argwhere(faulty)[:_MOST_LISTED] if faulty.any() else ()):
            audit.violations.append(f"{instance.where(**dict(zip(axes, index, strict=True)))}: {cause(index)}")

    made, least, batch = plan.production, rules.min_lot, rules.batch_size
    is_small = (plan.setup != 0) & (made < least * (1 - tolerance))
    report("ijt", is_small, lambda at: f"the lot {made[at]:.6g} is below the minimum lot {least[at]:.6g}")
    if batch.any():
        count = np.divide(made, batch[:, :, None], out=np.zeros(made.shape), where=batch[:, :, None] > 0)
        is_broken = np.abs(count - count.round()) > np.minimum(tolerance * np.maximum(count, 1.0), 0.01)
        report("ijt", is_broken, lambda at: f"the lot {made[at]:.9g} is not whole batches of {batch[at[:2]]:.6g}")

    stock = instance.checked_stock(plan, audit, tolerance, may_be_late=rules.may_be_late)
    held, floor, ceiling = audit.series["stock"], rules.min_stock, rules.max_stock
    slack = tolerance * (np.cumsum(instance.demand, axis=1) + floor)
    is_low, is_high = (stock >= 0) & (stock < floor - slack), held > ceiling * (1 + tolerance) + slack
    report("it", is_low, lambda at: f"the stock {held[at]:.6g} is below the floor {floor[at]:.6g}")
    report("it", is_high, lambda at: f"the stock {held[at]:.6g} is above the ceiling {ceiling[at]:.6g}")
    audit.costs["holding"] = float((instance.holding_cost * held).sum())

    if np.isfinite(rules.backlog_cost).any():
        audit.series["backlog"] = owed = np.maximum(-stock, 0.0) + 0.0
        audit.costs["backlog"] = float((np.where(rules.may_be_late, rules.backlog_cost, 0.0) * owed).sum())
    if rules.overtime_limit.any():
        beyond = audit.series["load"] - rules.capacity
        audit.series["overtime"] = overtime = np.where(beyond > _NO_OVERTIME * rules.capacity, beyond, 0.0)
        audit.costs["overtime"] = float((rules.overtime_cost * overtime).sum())
    if rules.shared_capacity.size:
        audit.series["shared_load"] = load = _shared_load(rules, plan, held)
        limit = rules.shared_capacity
        is_over = load > limit * (1 + tolerance) + rules.shared_stock_use.T @ (slack * (held > 0))
        report("rt", is_over, lambda at: f"the load {load[at]:.6g} is over the shared capacity {limit[at]:.6g}")


def _shared_load(rules: Rules, plan: Plan, held: FloatArray) -> FloatArray:
    """What the lots, the setups and the stock in hand take of each `[resource, period]`."""
    by_lots = rules.shared_unit_use.T @ plan.production.sum(axis=1) + rules.shared_setup_use.T @ plan.setup.sum(axis=1)
    return np.asarray(by_lots + rules.shared_stock_use.T @ held)
