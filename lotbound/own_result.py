"""The result of a problem of one's own."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from bnb.node import FloatArray
from instances.errors import InputError
from instances.files.disk import PathLike
from instances.files.writing import SEPARATORS
from lotbound.notebook import result_html
from lotbound.prices import solve_master
from lotbound.result import Result
from relaxations import Decomposition


@dataclass(frozen=True, eq=False)
class OwnRoot:
    """The optimum of a decomposition's Lagrangian dual."""

    bound: float
    solution: FloatArray
    """A mixture of each block's patterns."""
    prices: FloatArray
    """What the bound falls by, per unit by which both ends of each linking row rise."""


class OwnResult(Result):
    """`instance` is a `Decomposition` or another problem of `bnb`, and `solution` is the best that was found."""

    @cached_property
    def prices(self) -> None:
        return None

    @cached_property
    def root(self) -> OwnRoot | None:  # type: ignore[override]
        """The relaxed solution and the multipliers of a `Decomposition`, if its relaxation has a solution."""
        problem: Any = self.instance
        solved = isinstance(problem, Decomposition) and solve_master(problem, problem.lower, problem.upper)
        return OwnRoot(solved[0], problem.flat(solved[2]), problem.multipliers(solved[1])) if solved else None

    def write(self, path: PathLike) -> None:
        """Write the result as JSON."""
        if Path(path).suffix.lower() in (".xlsx", *SEPARATORS):
            _refuse(f"{path}: a planner's table")
        super().write(path)

    def audit(self) -> NoReturn:
        _refuse("audit")

    def to_frame(self, by: object = "lot") -> NoReturn:
        _refuse("to_frame")

    def _repr_html_(self) -> str:
        return result_html(self, name_of_problem(self.instance), has_plan=False)

    def _about(self) -> dict[str, Any]:
        return {"model": model_of_problem(self.instance), "name": name_of_problem(self.instance)}

    def _plan_data(self) -> dict[str, Any]:
        return {"plan": None, "solution": None if self.solution is None else encoded(self.solution)}


def name_of_problem(problem: object) -> str:
    return name if isinstance(name := getattr(problem, "name", ""), str) and name else type(problem).__name__


def model_of_problem(problem: object) -> str:
    return "decomposition" if isinstance(problem, Decomposition) else "own"


def encoded(solution: Any) -> Any:
    """A solution as JSON data. An array of floats is a list, and another array also names its type.

    >>> [decoded(encoded(one)) for one in (np.ones(2), np.ones(1, bool), {"tour": [2, 1]})]
    [array([1., 1.]), array([ True]), {'tour': [2, 1]}]
    """
    if isinstance(solution, np.ndarray):
        return (
            solution.tolist() if solution.dtype == float else {"array": solution.tolist(), "type": solution.dtype.name}
        )
    return {"data": _plain(solution)}


def decoded(data: Any) -> Any:
    try:
        if isinstance(data, list):
            return np.array(data, float)
        return data["data"] if "data" in data else np.array(data["array"], data["type"])
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError("solution: it is damaged") from None


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _plain(one) for key, one in value.items()}
    if isinstance(value, str | int | float | None):
        return value
    raise InputError(
        f"a solution can be stored only as an array or as JSON data, but this has a {type(value).__name__}"
    )


def _refuse(what: str) -> NoReturn:
    raise InputError(f"{what} needs a lot-sizing model; this result has a `solution` of your own problem")
