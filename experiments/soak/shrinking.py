"""Make a faulty trial as small and plain as it can be with the same kind of fault."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from experiments.soak.trial import Trial
from experiments.soak.verdict import Verdict, judge
from instances import InputError, Instance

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
    for change in _changes(trial.plain):
        with suppress(InputError):  # fields that no longer fit together
            yield trial._replace(plain=trial.plain.replace(**change))
    if trial.units != (1, 1, 1):
        yield trial._replace(units=(1.0, 1.0, 1.0))
    for name in sorted(trial.options.keys() - {"gap", "node_limit", "time_limit"}):
        yield trial._replace(options={key: value for key, value in trial.options.items() if key != name})


def _changes(instance: Instance) -> Iterator[dict[str, Any]]:
    """Without one item, period, machine or segment; then with a field of zeros, or of whole numbers."""
    values = instance.values()
    fields = [field for field in instance.fields if field.name in values]
    for axis, size in instance.sizes.items():
        along = [field for field in fields if axis in field.axes]
        for index in reversed(range(size if size > 1 else 0)):
            yield {field.name: np.delete(values[field.name], index, field.axes.index(axis)) for field in along}
    for field in fields:
        value = np.asarray(values[field.name], dtype=float)
        for plainer in (np.zeros(value.shape), value.round()):
            if not np.array_equal(plainer, value):
                yield {field.name: plainer}
