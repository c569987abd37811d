"""The plan inside a `lotbound-result` file."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.errors import InputError, located, shown
from instances.fields import Field
from instances.files.disk import PathLike, read_bytes
from instances.files.encodings import decode
from instances.files.json_document import parse_document
from instances.limits import MAX_MAGNITUDE
from instances.models import Instance
from instances.plan import Plan

FORMAT, VERSION = "lotbound-result", 1


def read_result(path: PathLike) -> dict[str, Any]:
    """The data of a result file."""
    with located(path):
        return parse_document(decode(read_bytes(path))[0], FORMAT, VERSION)


def plan_to_dict(instance: Instance, plan: Plan) -> dict[str, Any]:
    """The decisions, what follows from them, and the labels that are needed to read them."""
    audit = check_plan(instance, plan)
    arrays = {"production": plan.production, "setup": plan.setup.astype(int), **audit.series}
    if instance.carries_over:
        arrays["carried"] = np.zeros(instance.shape, int) if plan.carried is None else plan.carried.astype(int)
    arrays |= {"demand": instance.demand} | instance.limits()
    values = instance.values()
    arrays |= {name: np.asarray(values[name]) for name in instance.shown_with_plan if name in values}
    labels = {key: list(getattr(instance, key)) for key in instance.labelled if getattr(instance, key)}
    own = {"variables": {name: float(value) for name, value in plan.variables.items()}} if plan.variables else {}
    return {key: array.tolist() for key, array in arrays.items()} | {"costs": audit.costs} | labels | own


def plan_from_dict(instance: Instance, data: object) -> Plan:
    """The decisions in `data`. Whether they are feasible, or even of the right shape, is the checker's to say."""
    if not isinstance(data, dict):
        raise InputError(f"plan: expected an object, found {shown(data)}")

    def array(name: str, axes: str) -> Any:
        if data.get(name) is None:
            raise InputError(f"plan: {name}: this field is required, but is missing")
        with located("plan"):
            return Field(name, axes, kind="signed").parse(
                _flags_as_numbers(data[name]) if name in ("setup", "carried") else data[name]
            )

    shortage = array("shortage", "it") if instance.loses_sales else None
    production, setup = array("production", instance.plan_axes), array("setup", instance.plan_axes)
    carried = None if data.get("carried") is None else array("carried", instance.plan_axes)
    return Plan(production, setup, shortage, _variables(data.get("variables")) if instance.variables else None, carried)


def _variables(given: object) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"plan: variables: expected an object with a value for each name, found {shown(given)}")
    for name, value in given.items():
        if not isinstance(value, Real) or not abs(float(value)) <= MAX_MAGNITUDE:
            raise InputError(f"plan: variable {shown(name)}: expected a finite number, found {shown(value)}")
    return {name: float(value) for name, value in given.items()}


def _flags_as_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [_flags_as_numbers(entry) for entry in value]
    return int(value) if isinstance(value, bool) else value
