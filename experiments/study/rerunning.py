"""`rerun`: make a study again from its folder alone, and say where it comes out otherwise."""

import logging
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isclose
from pathlib import Path

from experiments.comparison import Comparison, grid_jobs
from experiments.grid.journal import Journal, holding, read_journal
from experiments.grid.peers import Limits
from experiments.grid.runner import OnRun, run_jobs, starting_from
from experiments.grid.runs import Run, versions
from experiments.report.measures import contradictions
from experiments.report.tables import Table
from experiments.study.inputs import Inputs
from experiments.study.record import FILE, INPUTS, Study, read_study
from experiments.study.surroundings import command_line, machine
from instances import InputError
from instances.files.disk import PathLike

_AGAIN = "made again from: "
_FIGURES = {"status": "status", "objective": "objective", "total nodes": "total_nodes"}


@dataclass(frozen=True)
class Repetition(Comparison):
    """The new runs, and for each its `earlier` one; `None` where the study had not finished that."""

    earlier: list[Run | None] = field(default_factory=list, repr=False)

    @property
    def differences(self) -> list[list[str]]:
        """The instance, strategy and seed, what differs, its earlier and its new value, and any plain cause."""
        return [row for old, new in zip(self.earlier, self.runs, strict=True) if old for row in _differences(old, new)]

    @property
    def contradictions(self) -> list[str]:
        """Among the new runs, and between them and the earlier ones."""
        before = [replace(run, strategy=f"the earlier {run.strategy}") for run in self.earlier if run]
        return list(contradictions([*self.runs, *before]))

    def tables(self, baseline: str | None = None) -> list[Table]:
        """Those of a comparison, and then the differences."""
        rows, compared = self.differences, sum(map(bool, self.earlier))
        same = compared - len({tuple(row[:3]) for row in rows})
        notes = [f"{same} of {compared} runs have the same status, objective and nodes as in the study."]
        notes += [f"The study had not finished {len(self.runs) - compared} more."] * (compared < len(self.runs))
        header = ["instance", "strategy", "seed", "figure", "earlier", "now", "cause"]
        return [*super().tables(baseline), Table("Differences from the study", header, rows, len(header), notes)]


def rerun(folder: PathLike, out: PathLike, *, workers: int = 1, on_run: OnRun | None = None) -> Repetition:
    """Do every run of the study in `folder` again, into `out`. Nothing outside that folder is read.

    This runs the folder's own code, if it has plug-ins, so use it only on a folder that you trust.
    """
    folder, out = Path(folder), Path(out)
    study, inputs = _study_in(folder), Inputs(folder)
    saved = {run.key: run for run in read_journal(folder / "runs.jsonl")}
    taken = read_study(out)
    if (
        out.resolve().is_relative_to(folder.resolve() / INPUTS)
        or out.resolve() == folder.resolve()
        or (taken and not _repeats(taken, study))
    ):
        raise InputError(f"{out}: holds another study, or this one; choose a new folder")
    if (
        study.code
        or any(strategy.pickled for strategy in study.strategies)
        or any(case.is_code for case in study.cases)
    ):
        logging.getLogger(__name__).warning("%s: running the code of the study's plug-ins, from there", folder / INPUTS)
    with inputs.importing(study.code):
        unpacked = {stored.name: inputs.unpack_case(stored) for stored in study.cases}
        strategies = {stored.label: inputs.unpack_options(stored) for stored in study.strategies}
        cases = {name: case for name, (case, _) in unpacked.items()}
        limits = Limits(study.gap, study.time_limit, study.node_limit)
        jobs = [
            starting_from(job, unpacked[job.name][1])
            for job in grid_jobs(cases, strategies, study.seeds, limits, study.verify)
        ]
        if len(jobs) != len(study.keys):
            raise InputError(f"{folder / FILE}: keys: there must be one for each run; the file is damaged")
        command = f"{command_line('rerun')}; {_AGAIN}{study.command}"
        again = replace(
            study, command=command, versions=versions(), machine=machine(workers, False), keys=[job.key for job in jobs]
        )
        with holding(out):
            Journal(out)
            _copy(folder / INPUTS, out / INPUTS)
            again.write(out)
            repetition = Repetition(
                run_jobs(jobs, out, workers, on_run=on_run),
                study.baseline,
                again,
                [saved.get(key) for key in study.keys],
            )
            repetition.save(out)
    return repetition


def _study_in(folder: Path) -> Study:
    if (study := read_study(folder)) is None:
        raise InputError(
            f"{folder}: has no {FILE}. Only compare writes one, since 0.3.0; repeat the command that made it"
        )
    return study


def _repeats(again: Study, study: Study) -> bool:
    return again.command.endswith(_AGAIN + study.command) and (again.cases, again.strategies) == (
        study.cases,
        study.strategies,
    )


def _copy(source: Path, target: Path) -> None:
    try:
        for file in (
            path
            for path in source.rglob("*")
            if path.is_file() and "__pycache__" not in path.parts[len(source.parts) :]
        ):
            (copy := target / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    except OSError as error:
        raise InputError(f"{error.filename or target}: cannot be copied: {error.strerror}") from None


def _differences(old: Run, new: Run) -> Sequence[list[str]]:
    changed = [name for name, release in new.versions.items() if old.versions.get(name, release) != release]
    cause = (
        "time limit" if "time_limit" in (old.status, new.status) else ", ".join(f"another {name}" for name in changed)
    )
    rows = []
    for name, attribute in _FIGURES.items():
        before, now = getattr(old, attribute), getattr(new, attribute)
        if before != now and not (name == "objective" and None not in (before, now) and isclose(before, now)):
            rows.append([new.instance, new.strategy, str(new.seed), name, _words(before), _words(now), cause])
    return rows


def _words(value: object) -> str:
    return "-" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
