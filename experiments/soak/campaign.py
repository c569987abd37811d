"""Run trials on all cores, and keep count in a folder: the `lotbound-soak` format."""

import hashlib
import json
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import partial
from math import inf
from operator import index
from pathlib import Path
from time import monotonic
from typing import Any

import instances
import lotbound
from bnb.workers.executors import is_worker_lost
from experiments.grid.journal import make_folder
from experiments.soak.shrinking import shrink
from experiments.soak.trial import LONG, Trial, draw_trial
from experiments.soak.verdict import Verdict, judge
from instances.errors import InputError, located
from instances.files.disk import read_bytes, write_text
from instances.files.json_document import parse_document
from lotbound.clash import PACKAGES
from relaxations.tuning import Tuning

FORMAT, VERSION = "lotbound-soak", 1
_BATCH = 30  # trials
RAN = "ran "
"""Before a technique's name, among the counts."""

Outcome = tuple[list[str], Verdict, Trial | None]
"""What a trial is counted as, its verdict, and its smallest form if it failed."""


@dataclass
class Tally:
    """The trials from 0 up to `done`: how many there were of each kind, and the faults."""

    done: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)


class Campaign:
    """The trials of one seed and list of models. It goes on from `folder`, unless those or lotbound's code differ."""

    def __init__(
        self,
        folder: Path,
        seed: int,
        models: Sequence[str],
        is_tight: bool = False,
        verifies: bool = False,
        bounding: str | None = None,
        has_rivals: bool = True,
        has_slack: bool | None = None,
        has_variants: bool | None = False,
        has_links: bool | None = False,
    ) -> None:
        self.folder, self._has_rivals = folder, has_rivals
        self._draw = partial(draw_trial, seed, models=list(models), is_tight=is_tight, verifies=verifies)
        self._draw = partial(
            self._draw, bounding=bounding, has_slack=has_slack, has_variants=has_variants, has_links=has_links
        )
        self._path = folder / "soak.json"
        self._identity = {
            "seed": seed,
            "models": list(models),
            "tight": is_tight,
            "verify": verifies,
            "rivals": has_rivals,
        }
        self._identity |= {
            "bounding": bounding,
            "slack": has_slack,
            "variants": has_variants,
            "links": has_links,
            "code": _code_digest(),
        }
        make_folder(folder)
        self.tally = self._read() if self._path.exists() else Tally()

    def run(
        self,
        executor: Executor,
        workers: int,
        trials: int,
        seconds: float = inf,
        most_faults: float = inf,
        on_batch: Callable[[Tally], None] = lambda _: None,
    ) -> Tally:
        """Go on to `trials` in all. `seconds` count from the first batch's end, and so leave out the compiling."""
        running: deque[tuple[range, Future[list[Outcome]]]] = deque()
        upcoming, deadline, known_faults = self.tally.done, inf, len(self.tally.faults)
        while monotonic() < deadline and len(self.tally.faults) - known_faults < most_faults:
            while upcoming < trials and len(running) < 4 * workers:
                numbers = range(upcoming, upcoming := min(upcoming + _BATCH, trials))
                running.append((numbers, executor.submit(_run_batch, self._draw, numbers, self._has_rivals)))
            if not running:
                break
            self._count(*running.popleft())
            deadline = min(deadline, monotonic() + seconds)
            on_batch(self.tally)
        return self.tally

    def _count(self, numbers: range, future: Future[list[Outcome]]) -> None:
        tally = self.tally
        try:
            outcomes = future.result()
        except Exception as error:
            if not is_worker_lost(error):
                raise
            outcomes = []
            tally.faults.append(f"crash: a process died in one of the trials {numbers[0]} to {numbers[-1]}")
        for kinds, verdict, failed in outcomes:
            tally.counts.update([*kinds, verdict.status, *(RAN + name for name in verdict.techniques)])
            tally.counts.update(["compared"] * verdict.is_compared + ["proofs verified"] * verdict.is_verified)
            if failed:
                instances.write(failed.instance, path := self.folder / f"{failed.plain.name}.json")
                options = ", ".join(f"{name}={value!r}" for name, value in failed.options.items())
                options += ", proof=FILE" * failed.verifies + f", under {failed.tuning}" * (failed.tuning != Tuning())
                tally.faults.append(f"{verdict.fault}: {path} with {options}: {verdict.facts}")
        tally.done = numbers.stop
        state = self._identity | vars(tally) | {"counts": list(tally.counts.items())}
        write_text(self._path, json.dumps({"format": FORMAT, "version": VERSION} | state) + "\n")

    def _read(self) -> Tally:
        with located(self._path):
            saved: dict[str, Any] = parse_document(read_bytes(self._path).decode(errors="replace"), FORMAT, VERSION)
            if any(saved.get(key) != value for key, value in self._identity.items()):
                return Tally()
            try:
                counts = Counter({str(kind): index(count) for kind, count in saved["counts"]})
                return Tally(max(index(saved["done"]), 0), counts, list(map(str, saved["faults"])))
            except (KeyError, TypeError, ValueError):
                raise InputError("the counts are damaged; delete this file to start again") from None


def _run_batch(draw: Callable[[int], Trial], numbers: range, has_rivals: bool) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for number in numbers:
        verdict, failed = judge(trial := draw(number)._replace(has_rivals=has_rivals)), None
        if verdict.fault:
            failed, verdict = shrink(trial, verdict)
        traits = {"badly scaled": trial.is_badly_scaled, "no slack": trial.plan is not None}
        traits |= {"long": trial.plain.shape[2] >= LONG, "no heuristics": trial.options["heuristics"] == []}
        traits |= {"variants": trial.plain.is_variant}
        outcomes.append(([trial.plain.model, *filter(traits.get, traits)], verdict, failed))
    return outcomes


def _code_digest() -> str:
    """Trials that other code has passed say nothing about this code."""
    home, digest = Path(lotbound.__file__).parent.parent, hashlib.sha256()
    for package in (*PACKAGES, "lotbound", "experiments/soak"):
        for path in sorted((home / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
