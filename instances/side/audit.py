"""The checker's part for side constraints, from their definition alone."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from instances.errors import shown
from instances.fields import FloatArray
from instances.plan import Audit, Plan
from instances.side.data import Constraints, Parts, Variables

_MOST_LISTED = 5  # violations of one kind


def audit_side(instance: Any, plan: Plan, audit: Audit, tolerance: float) -> None:
    """A constraint may be passed by the share `tolerance` of the sum of its terms' sizes."""
    variables: Variables = instance.variables
    constraints: Constraints = instance.constraints
    if faults := _unusable(variables, plan.variables):
        audit.violations += faults[:_MOST_LISTED]
        return
    parts, scale = parts_of(instance, plan), scales_of(instance)
    value = parts.variables
    slack = tolerance * (np.abs(value) + scale.variables) * ~variables.whole
    is_outside = ~((value >= variables.lower - slack) & (value <= variables.upper + slack))
    for number in np.flatnonzero(is_outside | (variables.whole & (value != value.round())))[:_MOST_LISTED]:
        ends = f"between {variables.lower[number]:.9g} and {variables.upper[number]:.9g}"
        audit.violations.append(
            f"variable {shown(variables.names[number])}: {value[number]:.9g} is not "
            + (ends if is_outside[number] else "a whole number")
        )
    if variables:
        audit.costs["variables"] = float(variables.cost @ value)
    activity, sizes = constraints.activity(parts), (np.abs(parts.joined()) + scale.joined())[constraints.column]
    slack = tolerance * constraints.by_row(np.abs(constraints.value) * sizes)
    is_low, is_high = activity < constraints.lower - slack, activity > constraints.upper + slack
    for row in np.flatnonzero(is_low | is_high)[:_MOST_LISTED]:
        side, end = (
            ("below its lower", constraints.lower[row]) if is_low[row] else ("above its upper", constraints.upper[row])
        )
        audit.violations.append(
            f"constraint {shown(constraints.names[row])}: {activity[row]:.9g} is {side} end {end:.9g} "
            f"by {abs(activity[row] - end):.3g}"
        )


def parts_of(instance: Any, plan: Plan) -> Parts:
    """The value of each column in a plan."""
    setup, production = (np.reshape(array, instance.shape) for array in (plan.setup, plan.production))
    lost = plan.shortage if instance.loses_sales and plan.shortage is not None else 0.0
    carried = () if not instance.carries_over else 0 * setup if plan.carried is None else plan.carried
    return Parts(
        setup, production, instance.closing_stock(production, lost), values_of(instance.variables, plan), carried
    )


def values_of(variables: Variables, plan: Plan) -> FloatArray:
    """A plan's variables in their order. One that it lacks has its least value."""
    given = plan.variables or {}
    return np.array(list(map(given.get, variables.names, variables.ends[0].tolist())), float)


def scales_of(instance: Any) -> Parts:
    """The size that each column has for the tolerance, beside its own value. A whole number has none.

    An item's amounts are differences of its supply and its demand so far, and have the rounding of those.
    """
    variables, amounts = instance.variables, instance.total_amounts
    amounts = np.where(amounts > 0, amounts, amounts.max() or 1.0)
    lots, stock = np.broadcast_to(amounts[:, None, None], instance.shape), amounts[:, None] + 0 * instance.demand
    own = np.minimum(variables.upper - variables.lower, 1.0) + 1e-6 * np.abs(variables.lower)
    nothing = np.zeros(instance.shape)
    return Parts(nothing, lots, stock, own * ~variables.whole, nothing if instance.carries_over else ())


def _unusable(variables: Variables, given: object) -> list[str]:
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        return [f"variables: expected a value for each name, found {shown(given)}"]
    faults = [f"variable {shown(name)}: the instance has no such variable" for name in given.keys() - variables.names]
    unset = (
        name for name in variables.names if type(one := given.get(name)) is not float and not isinstance(one, Real)
    )
    return [f"variable {shown(name)}: the plan gives it no value" for name in unset] + sorted(faults)
