"""`lotbound check`."""

from math import isclose
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from instances import InputError, check_plan, read
from instances.errors import located, shown
from instances.files.json_result import plan_from_dict
from instances.files.plan_file import read_plan_file
from instances.plan import TOLERANCE
from lotbound.cli.console import number, say
from lotbound.cli.reading import Decimal, Encoding, SheetName
from lotbound.cli.tables import print_costs

_COST_TOLERANCE = 1e-6


def check(
    instance_file: Annotated[Path, Argument(metavar="INSTANCE")],
    result_file: Annotated[
        Path, Argument(metavar="RESULT", help="As `solve --out` writes it. A workbook or CSV file may be edited.")
    ],
    tolerance: Annotated[float, Option(help="The relative slack on capacity and demand.")] = TOLERANCE,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Check a plan's feasibility and cost, with no use of the solver. Exit status 1 if it is rejected."""
    if not 0 <= tolerance < 1:
        raise InputError(f"tolerance: must be from 0 to below 1, not {shown(tolerance)}")
    instance = read(instance_file, encoding=encoding, decimal=decimal, sheet=sheet)
    result = read_plan_file(instance, result_file)
    if result.get("plan") is None:
        say(f"rejected: {result_file} holds no plan; its status is {shown(result.get('status'))}")
        raise typer.Exit(1)
    with located(result_file):
        audit = check_plan(instance, plan_from_dict(instance, result["plan"]), tolerance)
        faults = audit.violations or _false_claims(result, audit.cost)
    for fault in faults:
        say(f"rejected: {fault}")
    if faults:
        raise typer.Exit(1)
    say(f"The plan is feasible, and costs {number(audit.cost)}.")
    print_costs(audit)


def _false_claims(result: dict[str, Any], cost: float) -> list[str]:
    objective, bound = result.get("objective"), result.get("bound")
    for name, value in (("objective", objective), ("bound", bound)):
        if value is not None and (type(value) not in (int, float) or value != value):
            raise InputError(f"{name}: expected a number or null, found {shown(value)}")
    faults = []
    if objective is not None and not isclose(objective, cost, rel_tol=_COST_TOLERANCE):
        faults.append(f"the plan costs {number(cost)}, but the objective says {number(objective)}")
    if bound is not None and bound > cost + _COST_TOLERANCE * abs(cost):
        faults.append(f"the plan costs {number(cost)}, which is below the bound {number(bound)}")
    return faults
