"""Every bounding at the root: how near it comes to the best plan, and how soon."""

from collections.abc import Mapping
from typing import Any

from bnb import Node, Relaxation, Search, Status
from experiments.report.tables import Table, fixed, significant
from instances import Instance
from lotbound import Result, solve
from lotbound.plugins import BOUNDINGS

_COLUMNS: dict[str, dict[str, Any]] = {name: {"bounding": name, "blocks": "uncapacitated"} for name in BOUNDINGS}
_COLUMNS["exact-dual, capacitated"] = {"bounding": "exact-dual", "blocks": "capacitated"}


class _AtTheRoot:
    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search[Any]) -> None:
        search.stop(Status.NODE_LIMIT)


def root_table(cases: Mapping[str, Instance], time_limit: float | None) -> Table:
    """A row per instance. The default preset first finds its plan, within the `time_limit`."""
    rows = []
    for name, instance in cases.items():
        best = solve(instance, time_limit=time_limit)
        cells = [_root(best, options, time_limit) if best.plan else "no plan" for options in _COLUMNS.values()]
        rows.append([name, fixed(None if best.gap is None else 100 * best.gap, 2), *cells])
    note = (
        "The percentage by which the root's bound lies below the default's plan, and the milliseconds that it takes. "
        "Each bounding is given that plan, and no heuristic runs. `default` is the gap at which that preset ends."
    )
    return Table("The boundings at the root", ["instance", "default", *_COLUMNS], rows, notes=[note])


def _root(best: Result, options: dict[str, Any], time_limit: float | None) -> str:
    options = options | {"branching": "most-fractional", "heuristics": [], "observers": [_AtTheRoot()], "gap": 0.0}
    solve(best.instance, start=best, time_limit=time_limit and time_limit / 100, **options)  # loads the kernels
    root = solve(best.instance, start=best, time_limit=time_limit, **options)
    if root.root_bound is None or not best.objective:
        return "-"
    gap = max(best.objective - root.root_bound, 0.0) / abs(best.objective)
    return f"{fixed(100 * gap, 2)} ({'>' * (root.status == 'time_limit')}{significant(1000 * root.seconds)})"
