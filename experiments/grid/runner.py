"""The one runner: instances by strategies by seeds, through an executor, saved as they finish."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

import lotbound
from bnb.workers.executors import is_worker_lost, open_executor
from experiments.grid.journal import Journal, holding
from experiments.grid.limits import MAX_RUNS, check_runs
from experiments.grid.peers import Limits
from experiments.grid.plans import BestPlans
from experiments.grid.runs import FAILED, Gauge, Job, Run, perform_with_plan, row_of, with_primal_integrals
from experiments.grid.strategies import Strategy, parse_strategy
from instances import InputError, Instance, Plan
from instances.errors import located, shown
from instances.generators.arguments import check_whole
from lotbound.own_result import encoded
from lotbound.running.subjects import subject_of
from lotbound.running.workers import connecting
from lotbound.solving import checked_limits

Choice = str | Mapping[str, Any]
Strategies = Sequence[Choice] | Mapping[str, Choice]
OnRun = Callable[[Run | None, int, int], None]
"""Gets the run that has just finished (`None` at the start), how many are done, and how many there are."""


def plan_jobs(
    cases: Mapping[str, Any],
    strategies: Strategies,
    seeds: Iterable[int],
    limits: Limits,
    gauge: Gauge | None = None,
) -> list[Job]:
    """The grid. Whatever is wrong with it is reported here, before any run starts."""
    parsed, seeds = _parse_all(strategies), take_seeds(seeds)
    check_runs(len(cases) * len(parsed) * len(seeds))
    for seed in seeds:
        checked_limits(*limits, seed=seed)
    plain = checked_limits(*limits)
    limits = Limits(*(plain[name] for name in Limits._fields))
    identities = [strategy.identity() for strategy in parsed]
    jobs = []
    for name, instance in cases.items():
        content = _content(name, instance, parsed)
        for strategy, identity in zip(parsed, identities, strict=True):
            for seed in map(int, seeds):
                key = _key(content, identity, seed, limits, lotbound.__version__, getattr(gauge, "__name__", None))
                jobs.append(Job(key, name, instance, strategy, seed, limits, gauge=gauge))
    return jobs


def _content(name: str, instance: Any, strategies: list[Strategy]) -> str:
    """The fingerprint. A problem of one's own must suit each strategy, and is new each time if its code is opaque."""
    subject = subject_of(instance)
    if isinstance(instance, Instance):
        return subject.fingerprint()
    for strategy in strategies:
        with located(f"{shown(name)}, strategy {shown(strategy.label)}"):
            strategy.peer.mip(instance) if strategy.peer else subject.strategy(dict(strategy.options))
    if doubt := subject.traced().doubt:
        logging.getLogger(__name__).warning("%s: no saved run is reused, as %s", shown(name), doubt)
    return uuid4().hex if doubt else subject.fingerprint()


def starting_from(job: Job, plan: Any) -> Job:
    """`job`, begun from `plan`. That makes it another run."""
    if plan is None:
        return job
    facts = (plan.production.tolist(), plan.setup.astype(int).tolist()) if isinstance(plan, Plan) else (encoded(plan),)
    return replace(job, start=plan, key=_key(job.key, *facts))


def with_verification(job: Job) -> Job:
    """`job`, with a proof that is then checked. That makes it another run. A rival's stays as it is."""
    return job if job.strategy.peer else replace(job, verifies=True, key=_key(job.key, "verified"))


def _key(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:24]


def take_seeds(seeds: Iterable[int]) -> list[int]:
    """The distinct seeds. No more are drawn than the limit allows, so an endless supply is refused too."""
    taken = list(islice(seeds, MAX_RUNS + 1))
    if not taken:
        raise InputError("seeds: none were given")
    check_runs(len(taken))
    return list(dict.fromkeys(taken))


def count_strategies(strategies: Strategies) -> int:
    """How many there are, as far as can be told without using them up."""
    return len(strategies) if isinstance(strategies, Sized) and not isinstance(strategies, str) else 1


def run_jobs(
    jobs: Sequence[Job],
    folder: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_run: OnRun | None = None,
    plans: BestPlans | None = None,
) -> list[Run]:
    """A row per job, in the jobs' order. Runs that `folder` holds are not done again, unless they failed.

    `plans` is offered the plan of each new run.
    """
    check_whole("workers", workers, 1)
    check_runs(len(jobs))
    with ExitStack() as stack:
        stack.enter_context(holding(folder))
        journal = Journal(folder) if folder else None
        done = {key: run for key, run in (journal.runs if journal else {}).items() if run.status not in FAILED}
        waiting = {job.key: job for job in jobs if job.key not in done}
        report = on_run or (lambda *_: None)
        report(None, len(jobs) - len(waiting), len(jobs))
        if waiting:
            with connecting(scheduler):
                pool = executor or stack.enter_context(open_executor(workers, scheduler))
            for finished, (run, plan) in enumerate(_finishing(pool, list(waiting.values())), start=1):
                done[run.key] = run
                if plans and plan is not None and run.model != "own":
                    plans.offer(waiting[run.key].instance, plan)
                if journal:
                    journal.append(run)
                report(run, len(jobs) - len(waiting) + finished, len(jobs))
    return with_primal_integrals(
        [replace(done[job.key], instance=job.name, strategy=job.strategy.label, classes=job.classes) for job in jobs]
    )


def _finishing(executor: Executor, jobs: list[Job]) -> Iterator[tuple[Run, Plan | None]]:
    futures = {executor.submit(perform_with_plan, job): job for job in jobs}
    try:
        for future in as_completed(futures):
            job = futures.pop(future)  # which lets go of its plan
            try:
                yield future.result()
            except Exception as error:
                status = "crashed" if is_worker_lost(error) else "error"
                yield row_of(job, status, message=f"{type(error).__name__}: {error}"), None
    finally:
        for future in futures:
            future.cancel()


def _parse_all(strategies: Strategies) -> list[Strategy]:
    if isinstance(strategies, Mapping):
        parsed = [parse_strategy(choice, label) for label, choice in strategies.items()]
    else:
        parsed = [parse_strategy(choice) for choice in ([strategies] if isinstance(strategies, str) else strategies)]
        labels = [strategy.label for strategy in parsed]  # two objects of one class are told apart by their arguments
        parsed = [
            replace(one, label=one.in_words()) if labels.count(one.label) > 1 and not one.is_plain else one
            for one in parsed
        ]
    labels = [strategy.label for strategy in parsed]
    if not labels:
        raise InputError("strategies: none were given")
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"strategies: two are called {shown(label)}; give one a label")
    return parsed


def all_cores() -> int:
    """The number of cores that this process may use."""
    from loky import cpu_count

    return int(cpu_count())
