"""What is wrong with our answer to a trial, if anything."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import lotbound
from bnb import Search
from experiments.soak.rivals import rival_plans
from experiments.soak.scaling import tamed
from experiments.soak.trial import SHORT, Trial
from instances import Plan, check_plan
from relaxations.models.plant import PlantRules
from relaxations.tuning import tuned

_MARGIN = 1e-7  # the checker's tolerance lets a plan cost a little less than the optimum


class Verdict(NamedTuple):
    """Our status, whether a rival had a plan to compare with, and the kind and the facts of a fault."""

    status: str
    is_compared: bool = False
    fault: str | None = None
    facts: str = ""
    is_verified: bool = False
    techniques: tuple[str, ...] = ()
    """Those that ran, of the ones that only some searches reach."""


class _Techniques:
    """An observer that notes which of those techniques a search has used."""

    used: tuple[str, ...] = ()

    def finish(self, search: Search) -> None:
        problem, used = search.problem.plain, list(search.turns)
        if problem.curves and problem.curves.outgrown[0]:
            used.append("linear fallback" if problem.has_own_rules else "plain fallback")
        if isinstance(problem, PlantRules) and problem.instance.batch_size[problem.batches.unit == 0].any():
            used.append("batches fallback")
        self.used = tuple(used)


def judge(trial: Trial) -> Verdict:
    """A checked plan below our bound is a fault. So is an error, and an end with no proof before the node limit.

    If the trial verifies, so is a proof that is refused, or that claims much less than the result.
    """
    techniques = _Techniques()
    with TemporaryDirectory() if trial.verifies else nullcontext() as folder, tuned(trial.tuning):
        verdict = _judge(trial, Path(folder, "proof.jsonl") if folder else None, techniques)
    return verdict._replace(techniques=techniques.used)


def _judge(trial: Trial, proof: Path | None, observer: object) -> Verdict:
    instance, (money, quantity, _) = trial.instance, trial.units
    try:
        result = lotbound.solve(instance, **trial.options, proof=proof, explain=False, observers=[observer])
        proved = None if proof is None else lotbound.verify(instance, proof, workers=1)
    except lotbound.ProofError as error:
        return Verdict(result.status, False, "refused proof", str(error))
    except Exception as error:
        return Verdict("error", False, "error", f"{type(error).__name__}: {error}")
    is_stuck = result.status == "interrupted" and not _is_open_by_rounding(result)
    if is_stuck or (result.status == "time_limit" and instance.shape[2] <= SHORT):
        return Verdict(result.status, False, "no proof", f"plan {result.objective}, bound {result.bound}")
    if result.plan is not None and not check_plan(instance, result.plan).feasible:
        return Verdict(result.status, False, "wrong plan", check_plan(instance, result.plan).violations[0])
    bound = inf if result.status == "infeasible" else -inf if result.bound is None else result.bound
    if proved is not None and proved + _MARGIN * (abs(proved) + money) < bound:
        return Verdict(result.status, False, "weak proof", f"it claims {proved:.10g}, and the bound is {bound:.10g}")
    is_compared = False
    for rival, plan in _known_plans(trial):
        shortage = None if plan.shortage is None else plan.shortage * quantity
        audit = check_plan(instance, replace(plan, production=plan.production * quantity, shortage=shortage))
        is_compared |= audit.feasible
        if audit.feasible and audit.cost + _MARGIN * (sum(map(abs, audit.costs.values())) + money) < bound:
            facts = f"{rival} has a plan that costs {audit.cost:.10g}, below our bound of {bound:.10g}"
            return Verdict(result.status, True, "wrong bound", facts)
    return Verdict(result.status, is_compared, is_verified=proved is not None)


def _known_plans(trial: Trial) -> Iterable[tuple[str, Plan]]:
    if trial.plan is not None:
        return [("the generator", trial.plan)]
    return rival_plans(tamed(trial.plain)) if trial.has_rivals else ()


def _is_open_by_rounding(result: lotbound.Result) -> bool:
    """Whether only that gap is left which echelon costs leave where they cancel. docs/exactness.md states it."""
    instance = result.instance
    if not instance.has_links or result.objective is None or result.bound is None:
        return False
    return bool(result.objective - result.bound <= 1e-13 * instance.holding_cost.sum(axis=1) @ instance.total_amounts)
