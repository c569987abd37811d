"""Checks on the arguments that all generators take."""

from numbers import Integral, Real

import numpy as np

from instances.errors import InputError, shown, unknown
from instances.limits import check_size


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse anything but a whole number from `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}: must be a whole number from {least}, not {shown(value)}")


def check_amount(name: str, value: float) -> float:
    """Return `value` if it is a finite number from 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value < np.inf:
        raise InputError(f"{name}: must be a finite number from 0, not {shown(value)}")
    return value


def check_dimensions(items: int, machines: int, periods: int, most_machines: int = 1) -> None:
    """Refuse a size that cannot be generated."""
    for name, value in (("items", items), ("machines", machines), ("periods", periods)):
        check_whole(name, value, 1)
    if machines > most_machines:
        raise InputError(f"machines: the paper's capacity formula holds for at most {most_machines}")
    check_size(items, machines, periods)


def factor(name: str, level: str, **factors: float) -> float:
    """The factor that a named level stands for."""
    if level not in factors:
        raise unknown(f"{name} level", level, factors)
    return factors[level]


def random_source(seed: int, *shape: int) -> np.random.Generator:
    """Random numbers that differ from size to size as well as from seed to seed."""
    check_whole("seed", seed, 0)
    return np.random.default_rng([seed, *shape])
