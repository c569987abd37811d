"""From a finished search to a `Result`."""

import signal
from contextlib import suppress
from dataclasses import fields, replace
from math import inf
from typing import Any

from bnb import Search, Status, Usage
from bnb.limits import stopping_on
from bnb.record.trace import finite
from lotbound.result import Result
from lotbound.running.conflict import find_conflict
from lotbound.running.subjects import RULED_OUT, Subject

_USAGE_KEYS = [field.name for field in fields(Usage)]


def report(
    subject: Subject,
    search: Search,
    usages: list[Usage],
    history: list[Any],
    settings: dict[str, Any],
    warnings: list[str],
    claim: float | None = None,
) -> Result:
    """`claim` is that of the proof, if one was written."""
    incumbent = search.incumbent
    return subject.result(
        instance=subject.given,
        status=str(search.status),
        objective=finite(search.objective),
        bound=finite(search.bound),
        gap=finite(search.gap),
        root_bound=finite(search.root_bound),
        nodes=search.nodes,
        total_nodes=search.total_nodes,
        probes=search.total_probes,
        seconds=search.clock.seconds(),
        plan=incumbent.solution if incumbent else None,
        message=_message(subject, search) + _about_proof(claim, settings),
        found_by=incumbent.source if incumbent else None,
        statistics=[{key: getattr(usage, key) for key in _USAGE_KEYS} for usage in usages],
        history=history,
        settings=settings,
        warnings=warnings,
    )


def explained(result: Result, search: Search, time_limit: float) -> Result:
    """The result of a `search` that found no plan, with a conflict. Ctrl-C ends the search for that like the limit."""
    search.status = None
    with stopping_on(search, signal.SIGINT), suppress(KeyboardInterrupt):
        conflict = find_conflict(
            result.instance, search.work_done, lambda: search.status is not None or search.clock.seconds() >= time_limit
        )
        cause = str(conflict) if conflict.limits else RULED_OUT
        result = replace(result, conflict=conflict, message=result.message.replace(RULED_OUT, cause, 1))
    search.status = Status.INFEASIBLE
    return result


def _about_proof(claim: float | None, settings: dict[str, Any]) -> str:
    if claim is None:
        return ""
    claimed = "that there is no plan" if claim == inf else f"the bound {claim:.13g}"
    return f" The proof claims {claimed}. Off for it: {', '.join(settings['off_for_proof'])}."


def _message(subject: Subject, search: Search) -> str:
    if search.status is Status.OPTIMAL:
        return f"The plan is proven to be within {100 * search.gap_limit:g}% of the optimum."
    if search.status is Status.INFEASIBLE:
        return f"No plan exists: {subject.why_infeasible()}."
    found = "with a plan that is not proven optimal" if search.incumbent else "before any plan was found"
    if not search.frontier:
        return f"The bounding could not close a node with every decision made, so the search ended {found}."
    cause = "It was interrupted" if search.status is Status.INTERRUPTED else f"The {search.status} was reached"
    return f"{cause.replace('_', ' ')} {found}."
