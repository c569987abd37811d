"""What a solve returns, and the `lotbound-result` format."""

from dataclasses import dataclass, field
from typing import Any

from instances import Audit, Instance, Plan, check_plan
from instances.files.json_result import FORMAT, VERSION, plan_to_dict


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a search. `bound` is never above the true optimum, whatever the status."""

    instance: Instance = field(repr=False)
    status: str
    """`optimal`, `infeasible`, `time_limit`, `node_limit` or `interrupted`."""
    objective: float | None
    bound: float | None
    gap: float | None
    root_bound: float | None
    """The bound of the root's relaxation, before any fixing."""
    nodes: int
    seconds: float
    """For heuristics and search, without reading and compiling."""
    plan: Plan | None = field(repr=False)
    message: str = field(repr=False)
    """The status in words."""
    found_by: str | None = field(repr=False)
    """The plug-in that found the plan."""
    statistics: list[dict[str, Any]] = field(repr=False)
    """For each plug-in: `role`, `name`, `calls`, `seconds`, and the `solutions` that it found."""
    history: list[tuple[float, int, float | None, float | None]] = field(repr=False)
    """Seconds, nodes, objective and bound, at each new plan and as the bound rose."""
    settings: dict[str, Any] = field(repr=False)

    def audit(self) -> Audit | None:
        """The plan's cost breakdown, stock and loads."""
        return None if self.plan is None else check_plan(self.instance, self.plan)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data."""
        instance = self.instance
        return {
            "format": FORMAT,
            "version": VERSION,
            "model": instance.model,
            "name": instance.name,
            "status": self.status,
            "message": self.message,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "root_bound": self.root_bound,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "found_by": self.found_by,
            "plan": None if self.plan is None else plan_to_dict(instance, self.plan),
            "settings": dict(self.settings),
            "statistics": [dict(usage) for usage in self.statistics],
            "history": [list(entry) for entry in self.history],
        }
