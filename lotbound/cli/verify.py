"""`lotbound verify`."""

from math import inf
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer
from typer import Argument, Option

from instances import Instance, check_plan, read
from instances.errors import located, shown
from instances.files.json_result import plan_from_dict
from instances.files.plan_file import read_plan_file
from instances.plan import TOLERANCE, Plan
from instances.proof import ProofError
from instances.proof import verify as verify_proof
from instances.violation import largest_violation
from lotbound.cli.console import err, percent, say
from lotbound.cli.reading import Decimal, Encoding, SheetName


def verify(
    instance_file: Annotated[Path, Argument(metavar="INSTANCE")],
    proof_file: Annotated[Path, Argument(metavar="PROOF", help="As `solve --proof` writes it.")],
    plan: Annotated[
        Path | None, Option(metavar="RESULT", help="Check the plan in this result too, and give its gap.")
    ] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Processes. By default one per core.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Check a proof in exact arithmetic, with no use of the solver. Exit status 1 if it does not hold."""
    instance = read(instance_file, encoding=encoding, decimal=decimal, sheet=sheet)
    checked_plan, progress = None if plan is None else _feasible_plan(instance, plan), _Progress()
    try:
        bound = verify_proof(instance, proof_file, workers=workers, progress=progress)
    except ProofError as error:
        say(f"rejected: {proof_file}, {error}")
        raise typer.Exit(1) from None
    proved = "the instance is infeasible: no plan exists" if bound == inf else f"no plan costs less than {bound!r}"
    say(f"The proof holds: {proved}. Leaves checked: {progress.leaves:,}.")
    if checked_plan:
        _report_plan(instance, checked_plan, bound)


def _feasible_plan(instance: Instance, path: Path) -> Plan:
    """It comes first, since it takes no time."""
    result = read_plan_file(instance, path)
    if result.get("plan") is None:
        say(f"rejected: {path} holds no plan; its status is {shown(result.get('status'))}")
        raise typer.Exit(1)
    with located(path):
        plan = plan_from_dict(instance, result["plan"])
    for violation in (violations := check_plan(instance, plan).violations):
        say(f"rejected: {path}: {violation}")
    if violations:
        raise typer.Exit(1)
    return plan


def _report_plan(instance: Instance, plan: Plan, bound: float) -> None:
    cost, violation = check_plan(instance, plan).cost, largest_violation(instance, plan)
    say(
        f"The plan costs {cost:.13g}. Its largest violation is {violation:.2g}, relative, and {TOLERANCE:g} is allowed."
    )
    if violation:
        say("It holds only within that tolerance. The proof speaks of plans that hold exactly.")
    if cost < bound:
        say("It is below the proved bound, so it owes its cost or its feasibility to that tolerance.")
    elif cost or not bound:
        say(f"It is within {percent((cost - bound) / abs(cost) if cost else 0.0)} of the optimum.")


class _Progress:
    """A line on standard error, now and then."""

    def __init__(self) -> None:
        self.leaves, self._due = 0, monotonic() + 1

    def __call__(self, leaves: int, share: float) -> None:
        self.leaves = leaves
        if monotonic() >= self._due:
            self._due = monotonic() + 5
            say(f"{leaves:,} leaves checked, {share:.0%} of the file read", err)
