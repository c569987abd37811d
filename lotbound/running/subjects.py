"""What `solve` and the laboratory need to know of the thing that they are given.

That is a lot-sizing instance, a `Decomposition`, or any other problem of `bnb`.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bnb import DebugSolution, Problem
from bnb.tracing.identity import Trace, trace
from heuristics.search.mending import Mending
from instances import InputError, Instance, Plan, check_plan, first_overload
from instances.errors import located, shown
from instances.files.disk import read_bytes
from instances.files.json_document import parse_document
from instances.files.json_result import FORMAT, VERSION, plan_from_dict, plan_to_dict
from instances.side.audit import values_of
from lotbound.errata import doubt_about
from lotbound.models import MODELS
from lotbound.own_presets import own_strategy
from lotbound.own_result import OwnResult, decoded, encoded, model_of_problem, name_of_problem
from lotbound.presets import Strategy, assemble
from lotbound.proving.strategy import proving
from lotbound.result import Result
from lotbound.running.debugging import DebugPlan
from lotbound.running.known_plans import known_plan
from relaxations import Decomposition

Given = Instance | Problem
RULED_OUT = "the search ruled out every choice of setups"


class Subject(ABC):
    """`given`, with a `name`, a `model`, and a `shape` of items, machines and periods."""

    given: Any
    name: str
    model: str
    shape: tuple[int, int, int]
    result: type[Result]
    watcher: type[DebugSolution]
    """The observer for `debug_plan`."""

    @abstractmethod
    def fingerprint(self) -> str:
        """A hash of all that its solutions and their costs depend on."""

    @abstractmethod
    def strategy(self, choices: dict[str, Any], proves: bool = False) -> Strategy:
        """The plug-ins for these arguments of `assemble`. With `proves`, only those that a proof can hold."""

    @abstractmethod
    def problem(self, strategy: Strategy) -> Any:
        """For one search."""

    @abstractmethod
    def known(self, source: Any, argument: str) -> tuple[Any, float | None]:
        """The solution that the user brings as `argument`, and its cost. Raises `InputError` unless it is feasible."""

    @abstractmethod
    def cost(self, solution: Any) -> float:
        """Of a feasible solution."""

    @abstractmethod
    def encode(self, solution: Any) -> Any:
        """As a checkpoint has it."""

    @abstractmethod
    def decode(self, data: Any) -> Any: ...

    @abstractmethod
    def in_result(self, solution: Any) -> dict[str, Any]:
        """As a result's file has it."""

    def traced(self) -> Trace:
        """The user's code in it."""
        return trace([])

    def overload(self) -> str | None:
        """Why there is no solution, if a count shows that."""
        return None

    def why_infeasible(self) -> str:
        return "the search ruled out every choice"

    def distrust(self, version: str | None) -> str | None:
        """Why bounds that this release has found may be wrong."""
        return None


class InstanceSubject(Subject):
    given: Instance
    result, watcher = Result, DebugPlan

    def __init__(self, given: Instance) -> None:
        self.given, self.name, self.model, self.shape = given, given.name, given.model, given.shape

    def fingerprint(self) -> str:
        return self.given.fingerprint()

    def strategy(self, choices: dict[str, Any], proves: bool = False) -> Strategy:
        assembly = partial(assemble, MODELS[self.model], **choices)
        strategy = proving(assembly) if proves else assembly()
        if self.given.is_variant and not self.given.has_links and (strategy.seeds or strategy.heuristics):
            mending = Mending()
            return replace(strategy, seeds=[*strategy.seeds, mending], heuristics=[*strategy.heuristics, mending])
        return strategy

    def problem(self, strategy: Strategy) -> Any:
        return strategy.tailor(MODELS[self.model].problem(self.given))

    def known(self, source: Any, argument: str) -> tuple[Any, float | None]:
        return known_plan(self.given, source, argument)

    def cost(self, solution: Plan) -> float:
        return check_plan(self.given, solution).cost

    def encode(self, solution: Plan) -> dict[str, Any]:
        """Variables go by their order, since a fingerprint leaves their names out."""
        own = self.given.variables
        parts = vars(solution) | {"variables": values_of(own, solution) if own else None}
        return {name: array.tolist() for name, array in parts.items() if array is not None}

    def decode(self, data: Any) -> Plan:
        if isinstance(data, dict) and isinstance(data.get("variables"), list):
            data = data | {"variables": dict(zip(self.given.variables.names, data["variables"], strict=False))}
        return plan_from_dict(self.given, data).with_flags()

    def in_result(self, solution: Plan) -> dict[str, Any]:
        return {"plan": plan_to_dict(self.given, solution)}

    def overload(self) -> str | None:
        return first_overload(self.given)

    def why_infeasible(self) -> str:
        return self.overload() or RULED_OUT

    def distrust(self, version: str | None) -> str | None:
        return doubt_about(self.model, version, self.given)


class OwnSubject(Subject):
    """Its shape is its blocks, 1, and the most whole variables of one. Without blocks, it counts as a single one."""

    result, watcher = OwnResult, DebugSolution

    def __init__(self, given: Any) -> None:
        self.given, self.name, self.model = given, name_of_problem(given), model_of_problem(given)
        self.has_blocks = isinstance(given, Decomposition)
        blocks, whole = given.grid if self.has_blocks else (1, len(given.lower))
        self.shape = blocks, 1, whole

    def traced(self) -> Trace:
        return self.given.traced if self.has_blocks else trace([self.given])

    def fingerprint(self) -> str:
        return self.traced().digest

    def strategy(self, choices: dict[str, Any], proves: bool = False) -> Strategy:
        if proves:
            raise InputError("proof: it needs a lot-sizing model, since the checker cannot follow your own code")
        return own_strategy(choices, self.has_blocks)

    def problem(self, strategy: Strategy) -> Any:
        return copy(self.given) if self.has_blocks else self.given

    def known(self, source: Any, argument: str) -> tuple[Any, float | None]:
        if source is None:
            return None, None
        with located(argument):
            if isinstance(source, str | os.PathLike):
                with located(source):
                    source = parse_document(read_bytes(source).decode(errors="replace"), FORMAT, VERSION) | {
                        "format": FORMAT
                    }
            if isinstance(source, Mapping) and source.get("format") == FORMAT:
                solution = None if source.get("solution") is None else decoded(source["solution"])
            else:
                solution = source.solution if isinstance(source, Result) else source
            if solution is None:
                raise InputError("the result holds no solution")
            if (cost := self.given.evaluate(solution)) is None:
                cause = f": {self.given.violation(solution)}" if self.has_blocks else ""
                raise InputError(f"the solution is not feasible for this problem{cause}")
        return np.array(solution, float) if self.has_blocks else solution, float(cost)

    def cost(self, solution: Any) -> float:
        return float(self.given.cost @ solution if self.has_blocks else self.given.evaluate(solution))

    def encode(self, solution: Any) -> Any:
        return encoded(solution)

    def decode(self, data: Any) -> Any:
        return decoded(data)

    def in_result(self, solution: Any) -> dict[str, Any]:
        return {"plan": None, "solution": encoded(solution)}


def is_subject(given: object) -> bool:
    return isinstance(given, Instance) or all(hasattr(given, name) for name in ("lower", "upper", "evaluate"))


def subject_of(given: object) -> Subject:
    if not is_subject(given):
        raise InputError(f"instance: expected a model's data, not {shown(given)}; lotbound.read opens a file")
    return InstanceSubject(given) if isinstance(given, Instance) else OwnSubject(given)
