"""Tables 1 to 4 of Toledo and Armentano, "A Lagrangian-based heuristic for the capacitated lot-sizing problem in
parallel machines", European Journal of Operational Research 175 (2006), 1070-1083.
"""

from collections.abc import Callable, Sequence
from itertools import product

from experiments.grid.cases import load_cases
from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Job, Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge
from instances import Instance
from instances.generators import toledo_armentano_2006

_GROUPS = {"FG": (4.4, 4.6, 4.3), "X": (2.5, 2.6, 2.5)}  # the mean, worst and best gap
_HARD_FILES = {
    "G30": (5.3, 5.8, 4.6),
    "G53": (3.1, 3.8, 2.4),
    "G57": (0.2, 0.2, 0.1),
    "G62": (2.1, 2.3, 1.6),
    "G69": (0.8, 0.8, 0.5),
    "G72": (0.1, 0.1, 0.1),
}
# By capacity, setup cost and setup time. Table 3: FEA and the means of GAP1 to GAP3. Table 4: FEA, GAP1, seconds.
_CLASSES = {
    "NLL": ((100, 1.5, 1.2, 0.3), (99, 2.0, 3.9)),
    "TLL": ((93, 3.2, 2.7, 0.4), (98, 3.4, 8.9)),
    "NHL": ((100, 15.8, 12.5, 2.9), (99, 11.7, 5.3)),
    "THL": ((99, 32.6, 29.0, 2.6), (98, 18.5, 7.8)),
    "NLH": ((100, 2.1, 1.8, 0.3), (98, 2.5, 4.9)),
    "TLH": ((73, 5.4, 4.2, 1.2), (95, 4.2, 14.4)),
    "NHH": ((100, 20.6, 17.2, 2.8), (98, 13.8, 5.9)),
    "THH": ((70, 41.7, 34.9, 4.4), (96, 23.5, 8.4)),
}
_LARGE_SIZES = tuple(product((6, 12, 25, 50), (2, 4, 6), (6, 12, 18)))

_Gap = Callable[[Run, Known], float | None]


def study(scope: Scope) -> Study:
    """The heuristic with 10 seeds per instance. In Table 4, the sample size is also the number of seeds."""
    seeds, samples, limits = (
        range(2 if scope.quick else 10),
        scope.sample_size(10),
        Limits(time_limit=scope.seconds(10, 0.2)),
    )
    sizes = _LARGE_SIZES[:15:7] if scope.quick else _LARGE_SIZES
    scope.check_runs(len(_CLASSES) * len(sizes) * (samples + 1))
    files = load_cases(scope.trigeiro) if scope.trigeiro else {}
    if scope.quick:
        files = {name: files[name] for position, name in enumerate(files) if position % 20 == 0 or name in _HARD_FILES}
    small = {code: _draw(code, [(8, 2, 4)], 2 if scope.quick else 10) for code in _CLASSES}
    large = {code: _draw(code, sizes, samples) for code in _CLASSES}
    jobs: list[Job] = []
    grids = [
        (files, seeds),
        *((cases, seeds) for cases in small.values()),
        *((cases, range(samples)) for cases in large.values()),
    ]
    for cases, own_seeds in grids:
        jobs += plan_jobs(cases, ["heuristic"], own_seeds, Limits()) + plan_jobs(cases, ["default"], [0], limits)

    def tables(runs: Sequence[Run]) -> list[Table]:
        known, note = knowledge(runs), OURS.format(limits.time_limit)
        groups = {group: [known[name] for name in files if name[0].upper() in group] for group in _GROUPS}
        hard = {name: [known[name]] for name in _HARD_FILES if name in files}
        missing = [] if files else ["Name the folder of Trigeiro's files with --trigeiro to fill in this table."]
        return [
            _files("Table 1: the gap to the Lagrangian bound", groups, _GROUPS, _gap1, [note, *missing]),
            _files("Table 2: the gap to the optimum", hard, _HARD_FILES, _gap3, [note, *missing]),
            _small({code: [known[name] for name in cases] for code, cases in small.items()}, note),
            _large({code: [known[name] for name in cases] for code, cases in large.items()}, note),
        ]

    return Study(jobs, tables)


def _draw(code: str, sizes: Sequence[tuple[int, ...]], samples: int) -> dict[str, Instance]:
    words = {"N": "normal", "T": "tight", "L": "low", "H": "high"}
    levels = dict(zip(("capacity", "setup_cost", "setup_time"), map(words.__getitem__, code), strict=True))
    drawn = (toledo_armentano_2006(*size, **levels, seed=seed) for size in sizes for seed in range(samples))  # type: ignore[arg-type]
    return {instance.name: instance for instance in drawn}


def _gap1(run: Run, known: Known) -> float | None:
    return above(run.objective, run.bound)


def _gap2(run: Run, known: Known) -> float | None:
    return None if run.objective is None else above(known.bound, run.bound)


def _gap3(run: Run, known: Known) -> float | None:
    return above(run.objective, known.bound)


def _over_seeds(cases: list[Known], gap: _Gap) -> list[float]:
    """The mean over the instances of each one's mean, worst and best gap."""
    gaps = [[value for run in known.runs["heuristic"] if (value := gap(run, known)) is not None] for known in cases]
    return [mean(pick(own) for own in gaps if own) for pick in (mean, max, min)]


def _feasible(cases: list[Known]) -> str:
    return fixed(mean(100.0 * (run.objective is not None) for known in cases for run in known.runs["heuristic"]), 0)


def _proved(cases: list[Known]) -> str:
    return f"{sum(known.is_proved for known in cases)} of {len(cases)}"


def _files(
    title: str,
    groups: dict[str, list[Known]],
    published: dict[str, tuple[float, float, float]],
    gap: _Gap,
    notes: list[str],
) -> Table:
    rows = [
        [
            name,
            *map(fixed, (*_over_seeds(cases, gap), *published[name], _over_seeds(cases, _gap3)[0])),
            _feasible(cases),
            _proved(cases),
        ]
        for name, cases in groups.items()
    ]
    header = [
        "files",
        "mean",
        "worst",
        "best",
        "paper mean",
        "paper worst",
        "paper best",
        "above optimum",
        "FEA",
        "proved",
    ]
    return Table(f"Toledo and Armentano (2006), {title}, in %", header, rows, notes=notes)


def _small(classes: dict[str, list[Known]], note: str) -> Table:
    rows = []
    for code, cases in classes.items():
        feasible, *theirs = _CLASSES[code][0]
        ours = (_over_seeds(cases, gap)[0] for gap in (_gap1, _gap2, _gap3))
        pairs = [fixed(figure) for pair in zip(ours, theirs, strict=True) for figure in pair]
        infeasible = sum(known.runs["default"][0].status == "infeasible" for known in cases)
        rows.append(
            [
                code,
                _feasible(cases),
                str(feasible),
                *pairs,
                *map(fixed, _over_seeds(cases, _gap3)[1:]),
                str(infeasible),
                _proved(cases),
            ]
        )
    header = [
        "class",
        "FEA",
        "paper",
        "GAP1",
        "paper",
        "GAP2",
        "paper",
        "GAP3",
        "paper",
        "GAP3 worst",
        "GAP3 best",
        "infeasible",
        "proved",
    ]
    legend = (
        "FEA is the % of runs with a plan. GAP1 is plan over bound, GAP2 optimum over bound, GAP3 plan over optimum."
    )
    return Table(
        "Toledo and Armentano (2006), Table 3: 8 items, 2 machines, 4 periods", header, rows, notes=[legend, note]
    )


def _large(classes: dict[str, list[Known]], note: str) -> Table:
    rows = []
    for code, cases in classes.items():
        feasible, gap, seconds = _CLASSES[code][1]
        own_seconds = significant(mean(run.seconds for known in cases for run in known.runs["heuristic"]))
        gaps = [fixed(_over_seeds(cases, measure)[0]) for measure in (_gap1, _gap3)]
        rows.append(
            [
                code,
                _feasible(cases),
                str(feasible),
                gaps[0],
                fixed(gap),
                own_seconds,
                fixed(seconds),
                gaps[1],
                _proved(cases),
            ]
        )
    header = ["class", "FEA", "paper", "GAP1", "paper", "seconds", "paper", "above optimum", "proved"]
    return Table("Toledo and Armentano (2006), Table 4: 6 to 50 items", header, rows, notes=[note])
