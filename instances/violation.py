"""How much of the plan checker's tolerance a plan needs."""

from math import isclose, sqrt

from instances.checker import check_plan
from instances.models import Instance
from instances.plan import TOLERANCE, Plan

_SMALLEST = 1e-17  # below the spacing of floats


def largest_violation(instance: Instance, plan: Plan) -> float:
    """The least relative tolerance, to 1%, at which a feasible plan passes with the same cost.

    >>> import numpy as np
    >>> from instances import Clsp
    >>> instance = Clsp(demand=[[1000]], holding_cost=1, capacity=1000)
    >>> f"{largest_violation(instance, Plan(np.array([[1000.000002]]), np.array([[True]]))):.0e}"
    '2e-09'
    """
    cost = check_plan(instance, plan).cost

    def passes(tolerance: float) -> bool:
        audit = check_plan(instance, plan, tolerance)
        return audit.feasible and isclose(audit.cost, cost, rel_tol=TOLERANCE)

    if passes(0.0):
        return 0.0
    too_little, enough = _SMALLEST, TOLERANCE
    while enough > 1.01 * too_little:
        middle = sqrt(too_little * enough)
        too_little, enough = (too_little, middle) if passes(middle) else (middle, enough)
    return enough
