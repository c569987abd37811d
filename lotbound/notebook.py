"""A result, as a notebook shows it."""

from typing import Any

from instances.notebook.fields import array_html
from instances.notebook.frames import ITEM_SERIES
from instances.notebook.markup import facts, folded, note, section, table

_USAGE = ("role", "name", "calls", "seconds", "solutions")


def result_html(result: Any, title: str, has_plan: bool = True) -> str:
    """A `Result`'s figures and its production by period, and, folded, the stock, the loads and the time spent."""
    instance = result.instance
    figures = {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": None if result.gap is None else f"{result.gap:.4%}",
        "root bound": result.root_bound,
        "nodes": result.total_nodes,
        "seconds": round(result.seconds, 3),
        "found by": result.found_by,
    }
    parts = [note(result.message), *(note(f"Warning: {words}") for words in result.warnings), facts(figures)]
    if has_plan and result.plan and (audit := result.audit()):
        axes = instance.plan_axes
        arrays = {"production": (result.plan.production, axes)}
        arrays |= {} if result.plan.carried is None else {"carried": (1.0 * result.plan.carried, axes)}
        arrays |= {name: (audit.series[name], "it") for name in ITEM_SERIES if name in audit.series}
        for name in filter(("load", "overtime", "shared_load").__contains__, audit.series):
            arrays[name] = audit.series[name], instance.axes_of(name, audit.series[name])
        for name, (array, own_axes) in arrays.items():
            # Rounded, so that a remainder such as 1e-13 shows as the 0 that it means.
            parts.append(folded(name, array_html(instance, name, array.round(9), own_axes), name == "production"))
        if own := [(name, value) for name, value in (result.plan.variables or {}).items() if value]:
            parts.append(
                folded("variables", table(("variable", "value"), len(own), lambda row, at: own[row][at], names=1))
            )
        parts.append(folded("costs", facts(audit.costs)))
    usages = [[(usage | {"seconds": round(usage["seconds"], 3)})[key] for key in _USAGE] for usage in result.statistics]
    parts.append(folded("plug-ins", table(_USAGE, len(usages), lambda row, column: usages[row][column], names=2)))
    return section(title or "Result", parts)
