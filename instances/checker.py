"""The plan checker: feasibility and cost from the model's definition, with no use of the solver."""

import numpy as np

from instances.fields import BoolArray
from instances.models import Instance
from instances.plan import TOLERANCE, Audit, Plan
from instances.side.audit import audit_side

_MOST_LISTED = 5  # violations of one kind


def check_plan(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Audit:
    """Price `plan` and list the constraints that it breaks, in O(items x machines x periods).

    A load may pass its capacity, and cumulative production fall short of cumulative demand, by the
    fraction `tolerance`.

    >>> from instances import Clsp
    >>> instance = Clsp(demand=[[10, 20]], holding_cost=1, setup_cost=50, capacity=25)
    >>> audit = check_plan(instance, Plan(np.array([[30.0, 0.0]]), np.array([[True, False]])))
    >>> audit.cost, audit.violations
    (70.0, ['period 1: the load 30 is over the capacity 25 by 5'])
    """
    audit = Audit()
    for name, array in (("production", plan.production), ("setup", plan.setup)):
        if np.shape(array) != instance.plan_shape:
            audit.violations.append(f"{name} has the shape {np.shape(array)}, not {instance.plan_shape}")
    if plan.shortage is not None and np.shape(plan.shortage) != instance.demand.shape:
        audit.violations.append(f"shortage has the shape {np.shape(plan.shortage)}, not {instance.demand.shape}")
    if plan.carried is not None and np.shape(plan.carried) != instance.plan_shape:
        audit.violations.append(f"carried has the shape {np.shape(plan.carried)}, not {instance.plan_shape}")
    elif plan.carried is not None and not instance.carries_over and np.any(plan.carried):
        audit.violations.append("a setup is carried over, but no machine of this instance keeps one")
    if audit.feasible:
        _check_lots(instance, plan, audit)
        _check_capacity(instance, plan, audit, tolerance)
        instance.audit_stock(plan, audit, tolerance)
        if instance.is_variant:
            audit_side(instance, plan, audit, tolerance)
    return audit


def _check_lots(instance: Instance, plan: Plan, audit: Audit) -> None:
    shop = instance.shop
    production, setup = plan.production.reshape(instance.shape), plan.setup.reshape(instance.shape)
    carried = np.reshape(plan.carried, instance.shape) if instance.carries_over and plan.carried is not None else 0
    faults: dict[str, BoolArray] = {
        "production is negative or not finite": ~((production >= 0) & (production < np.inf)),
        "the setup is neither 0 nor 1": (setup != 0) & (setup != 1),
        "there is production without a setup": (production > 0) & (setup == 0) & (carried == 0),
        "the item is not eligible for this machine": (setup != 0) & ~shop.eligible[:, :, None],
    }
    for cause, faulty in faults.items():
        if faulty.any():
            for item, machine, period in np.argwhere(faulty)[:_MOST_LISTED]:
                audit.violations.append(f"{instance.where(i=item, j=machine, t=period)}: {cause}")
    audit.costs["setup"] = float((shop.setup_cost * setup).sum())
    audit.costs["production"] = float((shop.unit_cost * production).sum())


def _check_capacity(instance: Instance, plan: Plan, audit: Audit, tolerance: float) -> None:
    shop = instance.shop
    production, setup = plan.production.reshape(instance.shape), plan.setup.reshape(instance.shape)
    load = (shop.unit_time * production + shop.setup_time * setup).sum(axis=0)
    is_over = load > shop.capacity * (1 + tolerance)
    for machine, period in np.argwhere(is_over)[:_MOST_LISTED] if is_over.any() else ():
        used, capacity = load[machine, period], shop.capacity[machine, period]
        audit.violations.append(
            f"{instance.where(j=machine, t=period)}: "
            f"the load {used:.6g} is over the capacity {capacity:.6g} by {used - capacity:.3g}"
        )
    audit.series["load"] = load.reshape(instance.plan_shape[1:])
