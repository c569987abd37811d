"""Tables 3 to 5 of Absi and Kedad-Sidhoum, "The multi-item capacitated lot-sizing problem with safety stocks and
demand shortage costs".
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge
from heuristics import ABSI, LagrangianHeuristic
from instances import Instance, read
from instances.generators import absi_kedad_sidhoum, trigeiro_like

_FILES = {(6, 15): "G30", (12, 15): "G53", (24, 15): "G57", (6, 30): "G62", (12, 30): "G69", (24, 30): "G72"}
_STEPS = (100, 150, 200, 300)

# For each number of steps: Gap, Gap_LB, Gap_UB and seconds.
_PUBLISHED = {
    ("items", 6): ((11.91, 5.87, 6.07, 50), (7.53, 3.70, 3.83, 129), (7.15, 3.66, 3.49, 225), (7.15, 3.66, 3.49, 471)),
    ("items", 12): ((6.92, 3.31, 3.62, 52), (4.20, 2.01, 2.19, 127), (3.95, 1.99, 1.96, 219), (3.93, 1.99, 1.94, 453)),
    ("items", 24): ((8.74, 4.42, 4.33, 54), (5.53, 2.74, 2.80, 138), (5.30, 2.70, 2.60, 240), (5.30, 2.70, 2.60, 495)),
    ("periods", 15): (
        (11.92, 5.91, 6.03, 50),
        (7.33, 3.56, 3.78, 134),
        (6.88, 3.52, 3.37, 236),
        (6.88, 3.52, 3.37, 493),
    ),
    ("periods", 30): (
        (6.46, 3.15, 3.32, 54),
        (4.19, 2.08, 2.11, 129),
        (4.05, 2.05, 2.00, 220),
        (4.03, 2.05, 1.99, 454),
    ),
    ("factor", 1): ((4.62, 2.20, 2.42, 33), (4.25, 2.16, 2.09, 66), (4.25, 2.16, 2.09, 108), (4.25, 2.16, 2.09, 227)),
    ("factor", 1.5): (
        (12.95, 6.46, 6.51, 72),
        (6.92, 3.32, 3.60, 197),
        (6.42, 3.28, 3.14, 347),
        (6.42, 3.28, 3.14, 715),
    ),
    ("factor", 2): ((5.06, 2.46, 2.60, 36), (4.77, 2.42, 2.34, 67), (4.76, 2.42, 2.34, 109), (4.76, 2.42, 2.34, 229)),
    ("factor", 3): ((14.19, 7.09, 7.13, 69), (7.16, 3.39, 3.77, 195), (6.47, 3.29, 3.19, 348), (6.44, 3.29, 3.16, 721)),
    ("coverage", 1): ((9.66, 4.83, 4.84, 29), (6.47, 3.19, 3.28, 72), (6.22, 3.17, 3.05, 124), (6.22, 3.17, 3.05, 260)),
    ("coverage", 1.5): (
        (8.70, 4.39, 4.32, 59),
        (5.89, 2.91, 2.98, 143),
        (5.60, 2.85, 2.75, 245),
        (5.58, 2.85, 2.73, 505),
    ),
    ("coverage", 2): (
        (9.20, 4.37, 4.85, 69),
        (4.91, 2.35, 2.57, 179),
        (4.58, 2.32, 2.25, 315),
        (4.58, 2.32, 2.25, 654),
    ),
}


class _Cell(NamedTuple):
    items: int
    periods: int
    factor: float
    coverage: float


def study(scope: Scope) -> Study:
    """6 bases by 4 setup time factors by 3 coverages. The quick form has 4 of these 72."""
    cells = [_Cell(*size, *rest) for size in _FILES for rest in product((1, 1.5, 2, 3), (1, 1.5, 2))]
    cells = [cells[position] for position in (0, 4, 20, 9)] if scope.quick else cells
    scope.check_runs(len(cells) * (len(_STEPS) + 1))
    bases, limits = {size: _base(size, scope) for size in _FILES}, Limits(time_limit=scope.seconds(60, 0.5))
    drawn = [
        (cell, absi_kedad_sidhoum(bases[cell[:2]], setup_time_factor=cell.factor, coverage=cell.coverage, seed=seed))
        for cell in cells
        for seed in range(scope.sample_size(1))
    ]
    cases = {instance.name: instance for _, instance in drawn}
    heuristics = {
        str(steps): {"preset": "heuristic", "heuristics": [LagrangianHeuristic(ABSI, steps=steps)]} for steps in _STEPS
    }
    source = "Trigeiro's files" if scope.trigeiro else "random stand-ins; name Trigeiro's files with --trigeiro"
    notes = [
        f"{len(cases)} instances, derived from {source}. The factor is that on setup times.",
        OURS.format(limits.time_limit),
    ]

    def tables(runs: Sequence[Run]) -> list[Table]:
        known = knowledge(runs)
        groups = {
            (key, value): [known[instance.name] for cell, instance in drawn if getattr(cell, key) == value]
            for key, value in _PUBLISHED
        }
        return [_gaps(3, groups, _STEPS[:2], notes), _gaps(4, groups, _STEPS[2:], notes), _seconds(groups)]

    return Study(plan_jobs(cases, heuristics, [0], Limits()) + plan_jobs(cases, ["default"], [0], limits), tables)


def _base(size: tuple[int, int], scope: Scope) -> Instance:
    return read(scope.trigeiro / f"{_FILES[size]}.DAT") if scope.trigeiro else trigeiro_like(*size)


def _spread(upper: float | None, lower: float | None) -> float | None:
    """Millar and Yang's gap, which the paper uses."""
    return None if upper is None or lower is None else 200 * (upper - lower) / (upper + lower)


def _figures(known: Known, steps: int) -> list[float | None]:
    run = known.runs[str(steps)][0]
    middle = None if known.objective is None or known.bound is None else (known.objective + known.bound) / 2
    gaps = _spread(run.objective, run.bound), _spread(middle, run.bound), _spread(run.objective, middle)
    return [*gaps, above(run.objective, known.bound)]


def _gaps(number: int, groups: dict[tuple[str, float], list[Known]], steps: Sequence[int], notes: list[str]) -> Table:
    rows = []
    for (key, value), cases in groups.items():
        rows.append([f"{key} {value:g}"])
        for count in steps:
            ours = [mean(_figures(known, count)[part] for known in cases) for part in range(4)]
            theirs = _PUBLISHED[key, value][_STEPS.index(count)]
            rows[-1] += [fixed(figure, 2) for pair in zip(ours[:3], theirs, strict=False) for figure in pair]
            rows[-1].append(fixed(ours[3], 2))
    names = ("{}: Gap", "paper", "Gap LB", "paper", "Gap UB", "paper", "above optimum")
    header = ["instances", *(name.format(count) for count in steps for name in names)]
    title = "Absi and Kedad-Sidhoum, Table {}: gaps in % after {} and {} steps".format(number, *steps)
    return Table(title, header, rows, notes=notes)


def _seconds(groups: dict[tuple[str, float], list[Known]]) -> Table:
    rows = []
    for (key, value), cases in groups.items():
        rows.append([f"{key} {value:g}"])
        for steps, theirs in zip(_STEPS, _PUBLISHED[key, value], strict=True):
            rows[-1] += [significant(mean(known.runs[str(steps)][0].seconds for known in cases)), str(theirs[3])]
        rows[-1].append(f"{sum(known.is_proved for known in cases)} of {len(cases)}")
    header = ["instances", *(name for steps in _STEPS for name in (f"{steps} steps", "paper")), "proved"]
    return Table("Absi and Kedad-Sidhoum, Table 5: seconds", header, rows)
