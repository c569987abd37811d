"""What is wrong with our answer to a trial, if anything."""

from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import lotbound
from experiments.soak.rivals import rival_plans
from experiments.soak.scaling import tamed
from experiments.soak.trial import Trial
from instances import Plan, check_plan

_MARGIN = 1e-7  # the checker's tolerance lets a plan cost a little less than the optimum


class Verdict(NamedTuple):
    """Our status, whether a rival had a plan to compare with, and the kind and the facts of a fault."""

    status: str
    is_compared: bool = False
    fault: str | None = None
    facts: str = ""
    is_verified: bool = False


def judge(trial: Trial) -> Verdict:
    """A checked plan below our bound is a fault. So is an error, and an end with no proof before the node limit.

    If the trial verifies, so is a proof that is refused, or that claims much less than the result.
    """
    if not trial.verifies:
        return _judge(trial, None)
    with TemporaryDirectory() as folder:
        return _judge(trial, Path(folder, "proof.jsonl"))


def _judge(trial: Trial, proof: Path | None) -> Verdict:
    instance, (money, quantity, _) = trial.instance, trial.units
    try:
        result = lotbound.solve(instance, **trial.options, proof=proof)
        proved = None if proof is None else lotbound.verify(instance, proof, workers=1)
    except lotbound.ProofError as error:
        return Verdict(result.status, False, "refused proof", str(error))
    except Exception as error:
        return Verdict("error", False, "error", f"{type(error).__name__}: {error}")
    if result.status in ("interrupted", "time_limit"):
        return Verdict(result.status, False, "no proof", f"plan {result.objective}, bound {result.bound}")
    if result.plan is not None and not check_plan(instance, result.plan).feasible:
        return Verdict(result.status, False, "wrong plan", check_plan(instance, result.plan).violations[0])
    bound = inf if result.status == "infeasible" else -inf if result.bound is None else result.bound
    if proved is not None and proved + _MARGIN * (abs(proved) + money) < bound:
        return Verdict(result.status, False, "weak proof", f"it claims {proved:.10g}, and the bound is {bound:.10g}")
    is_compared = False
    for rival, plan in rival_plans(tamed(trial.plain)) if trial.has_rivals else ():
        shortage = None if plan.shortage is None else plan.shortage * quantity
        audit = check_plan(instance, Plan(plan.production * quantity, plan.setup, shortage))
        is_compared |= audit.feasible
        if audit.feasible and audit.cost + _MARGIN * (sum(map(abs, audit.costs.values())) + money) < bound:
            facts = f"{rival} has a plan that costs {audit.cost:.10g}, below our bound of {bound:.10g}"
            return Verdict(result.status, True, "wrong bound", facts)
    return Verdict(result.status, is_compared, is_verified=proved is not None)
