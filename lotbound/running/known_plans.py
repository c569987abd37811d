"""A plan that the user brings to a search: to start from, or to debug with."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from instances import InputError, Instance, Plan, check_plan
from instances.errors import located, shown
from instances.files.json_result import plan_from_dict
from instances.files.plan_file import read_plan_file
from lotbound.result import Result

PlanSource: TypeAlias = Result | Plan | Mapping[str, Any] | str | os.PathLike[str]
"""A result, its plan, its JSON data, or the path of its JSON file, workbook or table."""


def known_plan(instance: Instance, source: PlanSource | None, argument: str) -> tuple[Plan | None, float | None]:
    """A copy of the plan in `source`, and its cost by the checker. Raises `InputError` unless it is feasible.

    Nothing else in a result is believed, so it may come from another solver, or from an instance with other costs.
    """
    if source is None:
        return None, None
    with located(argument):
        if not isinstance(source, str | os.PathLike):
            return _checked(instance, source)
        data = read_plan_file(instance, source)
        with located(source):
            return _checked(instance, data)


def _checked(instance: Instance, source: object) -> tuple[Plan, float]:
    plan = plan_from_dict(instance, _plan_data(source))
    audit = check_plan(instance, plan)
    if not audit.feasible:
        raise InputError(f"the plan is not feasible for this instance: {audit.violations[0]}")
    return plan.with_flags(), audit.cost


def _plan_data(source: object) -> object:
    """As in a result's file, so that every source passes the same checks."""
    if isinstance(source, Result):
        source = {"plan": source.plan, "status": source.status}
    if isinstance(source, Plan):
        source = {"plan": source}
    if not isinstance(source, Mapping):
        raise InputError(f"expected a result, a plan or the path of a result file, not {shown(source)}")
    if (plan := source.get("plan")) is None:
        raise InputError(f"the result holds no plan; its status is {shown(source.get('status'))}")
    if not isinstance(plan, Plan):
        return plan
    arrays = {name: np.asarray(array, object).tolist() for name, array in vars(plan).items() if array is not None}
    return arrays | {"variables": plan.variables}
