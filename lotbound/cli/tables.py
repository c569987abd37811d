"""An instance, a result and a plan, printed for a person."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from rich import box
from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from instances import Audit, Instance, Plan
from instances.fields import AXIS_NAMES
from instances.text import printable
from lotbound.cli.console import number, out, percent, say
from lotbound.result import Result

_MOST_ROWS = 60
_WIDEST_LABEL = 32
_Row = tuple[str, np.ndarray]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """A table whose first columns are text and whose others are numbers. No number is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for position, heading in enumerate(header):
        table.add_column(Text(printable(heading)), justify="left" if position < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    say("")
    say(title, style="bold")
    table.width = out.measure(table, options=out.options.update_width(10**6)).maximum
    out.print(table, crop=False)


def print_result(result: Result, statistics: bool) -> None:
    say(f"{result.instance.name}: {result.status}", style="bold")
    say(result.message)
    figures = f"objective {number(result.objective)}  bound {number(result.bound)}  gap {percent(result.gap)}  "
    in_all = f" ({result.total_nodes:,} with subtrees)" if result.total_nodes > result.nodes else ""
    effort = f"nodes {result.nodes:,}{in_all}  seconds {result.seconds:.3f}"
    say(effort if result.status == "infeasible" else figures + effort)
    if result.plan is not None and (audit := result.audit()):
        _print_plan(result.instance, result.plan, audit)
        _print_prices(result.instance, result.prices)
        print_costs(audit)
    if statistics:
        rows = (
            (one["role"], one["name"], f"{one['calls']:,}", f"{one['seconds']:.3f}", str(one["solutions"]))
            for one in result.statistics
        )
        print_table("Plug-ins", ("role", "name", "calls", "seconds", "plans"), rows, text_columns=2)


def print_costs(audit: Audit) -> None:
    costs = [*audit.costs.items(), ("total", audit.cost)]
    print_table("Cost breakdown", ("kind", "cost"), ((kind, number(cost)) for kind, cost in costs))


def size_in_words(instance: Instance) -> str:
    """Such as `6 items, 15 periods`."""
    sizes = ((instance.sizes[axis], AXIS_NAMES[axis]) for axis in instance.plan_axes)
    return ", ".join(f"{size:,} {name}{'' if size == 1 else 's'}" for size, name in sizes)


def _print_plan(instance: Instance, plan: Plan, audit: Audit) -> None:
    _print_by_period(instance, "Production", "item", _lots(instance, plan))
    marks = {"Setups without a lot": (plan.setup > 0) & (plan.production == 0), "Setups carried in": plan.carried}
    for title, is_marked in marks.items():
        if is_marked is not None and is_marked.any():
            marked = (row for row in _lots(instance, Plan(1.0 * is_marked, is_marked)) if row[1].any())
            _print_by_period(instance, title, "item", marked)
    _print_by_name("Variables that are not 0", "variable", plan.variables or {})
    totals = list(_loads(instance, audit))
    for name, series in audit.series.items():
        if name != "load" and series.ndim == 1:
            totals.append((name.replace("_", " "), series))
        elif instance.axes_of(name, series) == "it" and (name == "stock" or series.any()):
            rows = ((instance.label("i", item), row) for item, row in enumerate(series))
            if name == "taken":
                name, rows = "taken by parents", (row for row in rows if row[1].any())
            _print_by_period(instance, name.capitalize(), "item", rows)
    if totals:
        _print_by_period(instance, "Per period", "", iter(totals))


def _print_prices(instance: Instance, prices: Mapping[str, Any] | None) -> None:
    if prices is None:
        return say("The prices are left out, since the plan's LP was not solved in a few seconds.")
    capacity = np.reshape(prices.get("capacity", ()), (-1, instance.shape[2]))
    rows = [
        (_named(instance, "j", at) if "j" in instance.plan_axes else "capacity", row) for at, row in enumerate(capacity)
    ]
    rows += [(_named(instance, "r", at), row) for at, row in enumerate(prices.get("shared_capacity", ()))]
    if rows := [(label, row) for label, row in rows if row.any()]:
        _print_by_period(instance, "Prices: what one more unit of capacity saves", "", iter(rows))
    return _print_by_name(
        "Prices: what it saves to raise a constraint's ends by one", "constraint", prices["constraints"]
    )


def _print_by_name(title: str, kind: str, values: Mapping[str, float]) -> None:
    """Those that are not 0."""
    if names := [name for name, value in values.items() if value]:
        print_table(title, (kind, "value"), ((_clipped(name), number(values[name])) for name in names[:_MOST_ROWS]))
    if len(names) > _MOST_ROWS:
        say(f"... and {len(names) - _MOST_ROWS:,} more rows; --out writes them all")


def _lots(instance: Instance, plan: Plan) -> Iterator[_Row]:
    for item, lots in enumerate(plan.production.reshape(instance.shape)):
        for machine, row in enumerate(lots):
            if "j" not in instance.plan_axes:
                yield instance.label("i", item), row
            elif row.any():
                yield f"{instance.label('i', item)} on {_named(instance, 'j', machine)}", row


def _loads(instance: Instance, audit: Audit) -> Iterator[_Row]:
    """Each machine's load and overtime, and each shared resource's load, beside their limits."""
    limits = instance.limits()
    arrays = audit.series | limits
    for machine in range(instance.shape[1] if "capacity" in limits else 0):
        suffix = f" of {instance.label('j', machine)}" if "j" in instance.plan_axes else ""
        for name in ("load", "capacity", "overtime"):
            if name in arrays:
                yield name + suffix, arrays[name].reshape(instance.shape[1:])[machine]
    for resource, capacity in enumerate(limits.get("shared_capacity", ())):
        yield f"load of {_named(instance, 'r', resource)}", arrays["shared_load"][resource]
        yield f"capacity of {_named(instance, 'r', resource)}", capacity


def _named(instance: Instance, axis: str, index: int) -> str:
    """Its label, with the word for its axis unless the label is a word itself."""
    label = instance.label(axis, index)
    return label if len(label) > 3 else f"{AXIS_NAMES[axis]} {label}"


def _print_by_period(instance: Instance, title: str, corner: str, rows: Iterator[_Row]) -> None:
    """One table, or several with as many periods each as the terminal is wide."""
    shown = list(islice(rows, _MOST_ROWS))
    labels = [corner, *(_clipped(label) for label, _ in shown)]
    columns = [
        [_clipped(instance.label("t", period)), *(_amount(row[period]) for _, row in shown)]
        for period in range(instance.shape[2])
    ]
    groups, room = list[list[list[str]]](), 0
    for column in columns:
        width = max(map(cell_len, column)) + 2
        if width > room:
            groups.append([])
            room = out.width - max(map(cell_len, labels))
        groups[-1].append(column)
        room -= width
    for position, group in enumerate(groups):
        header, *body = zip(labels, *group, strict=True)
        print_table(f"{title}, continued" if position else title, header, body)
    if left_out := sum(1 for _ in rows):
        say(f"... and {left_out:,} more rows; --out writes them all")


def _amount(value: float) -> str:
    if value == 0:
        return "."
    return number(round(value, 1) if abs(value) >= 100 else float(f"{value:.3g}"))


def _clipped(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _WIDEST_LABEL else text[: _WIDEST_LABEL - 13] + "..." + text[-10:]
