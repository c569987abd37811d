"""Make a faulty trial as small and plain as it can be with the same kind of fault."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from experiments.soak.trial import LONG, Trial
from experiments.soak.verdict import Verdict, judge
from instances import InputError, Instance, Plan
from relaxations.tuning import Tuning

_MOST_ATTEMPTS = 400


def shrink(trial: Trial, verdict: Verdict) -> tuple[Trial, Verdict]:
    """Take the first simpler trial that still fails, again and again."""
    attempts = 0
    while True:
        for simpler in _simpler(trial):
            if (attempts := attempts + 1) > _MOST_ATTEMPTS:
                return trial, verdict
            if (found := judge(simpler)).fault == verdict.fault:
                trial, verdict = simpler, found
                break
        else:
            return trial, verdict


def _simpler(trial: Trial) -> Iterator[Trial]:
    for change, plan in _changes(trial.plain, trial.plan) if trial.plain.shape[2] < LONG else ():
        with suppress(InputError):  # fields that no longer fit together
            yield trial._replace(plain=trial.plain.replace(**change), plan=plan)
    if trial.tuning != Tuning():
        yield trial._replace(tuning=Tuning())
    if trial.units != (1, 1, 1):
        yield trial._replace(units=(1.0, 1.0, 1.0))
    for name in sorted(trial.options.keys() - {"gap", "node_limit", "time_limit"}):
        yield trial._replace(options={key: value for key, value in trial.options.items() if key != name})


def _changes(instance: Instance, plan: Plan | None) -> Iterator[tuple[dict[str, Any], Plan | None]]:
    """Without one constraint, item, period, machine or segment; then with a field of zeros, or of whole numbers."""
    values = instance.values()
    for row in range(len(instance.constraints)):
        yield {"constraints": instance.constraints.only(np.arange(len(instance.constraints)) != row)}, plan
    fields = [field for field in instance.fields if field.name in values]
    for axis, size in instance.sizes.items():
        along = [field for field in fields if axis in field.axes]
        for index in reversed(range(size if size > 1 and axis != "p" else 0)):
            change = {field.name: np.delete(values[field.name], index, field.axes.index(axis)) for field in along}
            change |= {"bom": np.delete(change["bom"], index, 1)} if axis == "i" and "bom" in change else {}
            yield change, plan and _without(plan, instance.plan_axes, axis, index)
    for field in fields:
        value = np.asarray(values[field.name], dtype=float)
        for plainer in (np.zeros(value.shape), value.round()):
            if not np.array_equal(plainer, value):
                yield {field.name: plainer}, plan


def _without(plan: Plan, axes: str, axis: str, index: int) -> Plan:
    """If that no longer fits the instance, it refutes no bound."""
    if axis not in axes:
        return plan
    arrays = {name: array for name, array in vars(plan).items() if isinstance(array, np.ndarray)}
    return replace(plan, **{name: np.delete(array, index, axes.index(axis)) for name, array in arrays.items()})  # type: ignore[arg-type]
