"""The checker's part for `plant`: each rule's faults, costs and series, from its definition alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from instances.fields import BoolArray, FloatArray
from instances.models.base import Instance
from instances.models.bom import Bom
from instances.models.plant_needs import Rules
from instances.plan import Audit, Plan

_MOST_LISTED = 5  # violations of one kind
_NO_OVERTIME = 1e-10  # a load that passes the capacity by this share is an LP's rounding


def audit_links(instance: Instance, rules: Rules, bom: Bom, plan: Plan, audit: Audit) -> FloatArray:
    """Lead times and carry-over. Returns all that parents take of each `[item, 1]`, which widens its tolerance."""
    report, made, is_set_up = partial(_report, instance, audit), plan.production, plan.setup != 0
    report("ijt", (made > 0) & ~bom.arrives[:, None], lambda _: "the lot would arrive after the last period")
    taken = bom.taken(made.sum(axis=1))
    audit.series |= {"taken": taken} if bom.component.size else {}
    if instance.carries_over and plan.carried is not None:
        carried = np.asarray(plan.carried) != 0
        report("ijt", carried & (plan.carried != 1), lambda _: "carried is neither 0 nor 1")
        report("ijt", carried & ~rules.carry_over[:, None], lambda _: "this machine does not carry a setup over")
        report("jt", carried.sum(axis=0) > 1, lambda _: "it starts set up for more than one item")
        is_left = np.pad((is_set_up | (carried & ~is_set_up.any(axis=0)))[:, :, :-1], ((0, 0), (0, 0), (1, 0)))
        report("ijt", carried & ~is_left, lambda _: "the period before does not leave this setup to be carried over")
    return np.asarray(taken.sum(axis=1, keepdims=True))


def audit_rules(
    instance: Instance, rules: Rules, plan: Plan, audit: Audit, tolerance: float, so_far: FloatArray
) -> None:
    """Add to an `audit` that already has the machines' load. The tolerance on stock is a share of `so_far`."""
    report = partial(_report, instance, audit)
    made, least, batch = plan.production, rules.min_lot, rules.batch_size
    is_small = (plan.setup != 0) & (made < least * (1 - tolerance))
    report("ijt", is_small, lambda at: f"the lot {made[at]:.6g} is below the minimum lot {least[at]:.6g}")
    if batch.any():
        count = np.divide(made, batch[:, :, None], out=np.zeros(made.shape), where=batch[:, :, None] > 0)
        is_broken = np.abs(count - count.round()) > np.minimum(tolerance * np.maximum(count, 1.0), 0.01)
        report("ijt", is_broken, lambda at: f"the lot {made[at]:.9g} is not whole batches of {batch[at[:2]]:.6g}")

    stock = instance.checked_stock(plan, audit, tolerance, may_be_late=rules.may_be_late, so_far=so_far)
    held, floor, ceiling = audit.series["stock"], rules.min_stock, rules.max_stock
    slack = tolerance * (so_far + floor)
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


def _report(instance: Instance, audit: Audit, axes: str, faulty: BoolArray, cause: Callable[[Any], str]) -> None:
    for index in map(tuple, np.argwhere(faulty)[:_MOST_LISTED] if faulty.any() else ()):
        audit.violations.append(f"{instance.where(**dict(zip(axes, index, strict=True)))}: {cause(index)}")


def _shared_load(rules: Rules, plan: Plan, held: FloatArray) -> FloatArray:
    """What the lots, the setups and the stock in hand take of each `[resource, period]`."""
    by_lots = rules.shared_unit_use.T @ plan.production.sum(axis=1) + rules.shared_setup_use.T @ plan.setup.sum(axis=1)
    return np.asarray(by_lots + rules.shared_stock_use.T @ held)
