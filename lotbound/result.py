"""What a solve returns, and the `lotbound-result` format."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from instances import Audit, Instance, Plan, check_plan
from instances.files.disk import PathLike, write_text
from instances.files.json_document import format_document
from instances.files.json_result import FORMAT, VERSION, plan_to_dict
from instances.files.writing import SEPARATORS, write_plan
from instances.lifting import Conflict
from instances.notebook.frames import Rows, plan_frame
from lotbound.notebook import result_html

if TYPE_CHECKING:  # it loads Numba
    from lotbound.prices import Prices, Root

_MOST_WORK_FOR_PRICES = 1e9  # a few seconds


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
    """How many nodes the search loop has bounded. The node limit counts these."""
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
    warnings: list[str] = field(default_factory=list, repr=False)
    """What went wrong beside the search, such as a full disk under the checkpoint."""
    total_nodes: int = 0
    """Every bounded node of the final tree, in compiled subtrees too. Compare strategies by this."""
    probes: int = 0
    """Bounds of nodes that are not in that tree: of strong branching, and in subtrees that were given up."""
    interpreted: bool = field(default=False, repr=False)
    """Whether it was solved in plain Python, so as not to wait for the compiler. `seconds` then says little."""
    conflict: Conflict | None = field(default=None, repr=False)
    """Limits that cannot hold together, if there is no plan and no simple count shows why."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "total_nodes", self.total_nodes or self.nodes)

    @property
    def solution(self) -> Any:
        """The `plan`. That of a `Decomposition` is an array with every variable, block after block."""
        return self.plan

    @cached_property
    def prices(self) -> "Prices | None":
        """What one more unit of each limit saves, with the plan's whole-number decisions held.

        `capacity` and `shared_capacity` are arrays with those fields' axes, where the instance has them. `constraints`
        has for each name what the cost falls by, per unit by which both of its ends rise. It is `None` without a plan,
        and where the plan's LP takes more than a few seconds; `lotbound.plan_prices` has no such limit.
        """
        if self.plan is None:
            return None
        from lotbound.prices import plan_prices, without_waiting

        find = partial(plan_prices, self.instance, self.plan, _MOST_WORK_FOR_PRICES)
        return without_waiting(find) if self.interpreted else find()

    @cached_property
    def root(self) -> "Root | None":
        """The root's relaxed solution and multipliers, by the exact dual with the model's own blocks and no cuts."""
        from lotbound.prices import root_relaxation

        return root_relaxation(self.instance)

    def write(self, path: PathLike) -> None:
        """Write the plan for a planner, if the suffix is `.xlsx`, `.csv` or `.tsv`; else the result as JSON."""
        if Path(path).suffix.lower() in (".xlsx", *SEPARATORS):
            summary = {key: getattr(self, key) for key in ("status", "objective", "bound", "gap")}
            write_plan(self.instance, self.plan, {"name": self.instance.name} | summary, path, self.prices)
        else:
            write_text(path, format_document(self.to_dict()))

    def audit(self) -> Audit | None:
        """The plan's cost breakdown, stock and loads."""
        return None if self.plan is None else check_plan(self.instance, self.plan)

    def to_frame(self, by: Rows = "lot") -> Any:
        """The plan as a tidy pandas table: a row per period and `lot`, `item` or `machine`. It needs pandas."""
        return plan_frame(self.instance, self.plan, by)

    def _repr_html_(self) -> str:
        return result_html(self, self.instance.name)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data."""
        prices = self.prices
        return {
            "format": FORMAT,
            "version": VERSION,
            **self._about(),
            "status": self.status,
            "message": self.message,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "root_bound": self.root_bound,
            "nodes": self.nodes,
            "total_nodes": self.total_nodes,
            "probes": self.probes,
            "seconds": self.seconds,
            "interpreted": self.interpreted,
            "found_by": self.found_by,
            **self._plan_data(),
            "prices": prices
            and {key: dict(own) if key == "constraints" else own.tolist() for key, own in prices.items()},
            "conflict": self.conflict
            and {
                "limits": [vars(one) | {"index": list(one.index)} for one in self.conflict.limits],
                "is_minimal": self.conflict.is_minimal,
            },
            "settings": dict(self.settings),
            "statistics": [dict(usage) for usage in self.statistics],
            "warnings": list(self.warnings),
            "history": [list(entry) for entry in self.history],
        }

    def _about(self) -> dict[str, Any]:
        return {"model": self.instance.model, "name": self.instance.name}

    def _plan_data(self) -> dict[str, Any]:
        return {"plan": None if self.plan is None else plan_to_dict(self.instance, self.plan)}
