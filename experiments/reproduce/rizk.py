"""Tables 2 and 3 of Rizk, Martel and Ramudhin, "A Lagrangean relaxation algorithm for multi-item lot-sizing problems
with joint piecewise linear resource costs". HiGHS stands in for CPLEX.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge
from instances import Instance
from instances.generators import rizk

# The position in a cell and its value. For the instances that CPLEX proved, and then for the others: their share
# in %, the seconds of CPLEX and of the heuristic, and the heuristic's deviation from CPLEX's plan in %.
_PUBLISHED: dict[str, tuple[Any, ...]] = {
    "private": (0, ("private", False), (75, 181.05, 33.29, 0.06), (25, 7200, 11.28, 0.23)),
    "public": (0, ("public", False), (35, 2495.42, 15.23, 0.95), (65, 7200, 96.19, -10.46)),
    "private, limited": (0, ("private", True), (100, 63.95, 39.60, 0.00), (0, None, None, None)),
    "public, limited": (0, ("public", True), (35, 1946.83, 15.20, 1.10), (65, 7200, 98.48, -10.83)),
    "50 to 100 items": (1, 50, (62.5, 432.58, 7.70, 0.67), (37.5, 7200, 24.77, -0.31)),
    "250 to 300 items": (1, 250, (60, 1011.50, 54.66, 0.16), (40, 7200, 138.47, -16.93)),
    "30 periods": (2, 30, (85, 931.87, 12.98, 0.60), (15, 7200, 42.46, 1.07)),
    "60 periods": (2, 60, (37.5, 227.13, 70.87, 0.00), (62.5, 7200, 93.29, -11.28)),
    "variation 0.25": (3, 0.25, (61.25, 627.84, 30.79, 0.47), (38.75, 7200, 83.26, -8.58)),
    "variation 0.6": (3, 0.6, (61.25, 804.43, 30.61, 0.37), (38.75, 7200, 83.65, -9.20)),
    "low holding cost": (4, "low", (65.63, 940.78, 31.17, 0.43), (34.38, 7200, 84.31, -10.00)),
    "high holding cost": (4, "high", (56.88, 456.92, 30.16, 0.41), (43.13, 7200, 82.77, -8.01)),
    "all": (None, None, (61.25, 716.13, 30.70, 0.42), (38.75, 7200, 83.45, -8.89)),
}
_TARIFFS = tuple((fleet, limited) for limited in (False, True) for fleet in ("private", "public"))


def study(scope: Scope) -> Study:
    """64 cells of 5 instances. The paper gives CPLEX 7,200 s; the default here is 60. The quick form has 4 cells."""
    limits = Limits(time_limit=scope.seconds(60, 2))
    cells = list(product(_TARIFFS, (50, 250), (30, 60), (0.25, 0.6), ("low", "high")))
    cells = cells[::17] if scope.quick else cells
    scope.check_runs(len(cells) * 3)
    drawn = [
        (cell, _draw(cell, number, seed)) for number, cell in enumerate(cells) for seed in range(scope.sample_size(5))
    ]
    cases = {instance.name: instance for _, instance in drawn}

    def tables(runs: Sequence[Run]) -> list[Table]:
        known = knowledge(runs)
        groups = {
            name: [known[instance.name] for cell, instance in drawn if position is None or cell[position] == value]
            for name, (position, value, *_) in _PUBLISHED.items()
        }
        notes = [
            f"{len(cases)} instances. HiGHS has {limits.time_limit:g} s on the textbook formulation. "
            "The deviation is that of the heuristic's plan from HiGHS's, in %, where both have one.",
            OURS.format(limits.time_limit),
        ]
        return [_table(groups, is_proved, notes) for is_proved in (True, False)]

    jobs = plan_jobs(cases, ["heuristic"], [0], Limits()) + plan_jobs(cases, ["highs", "default"], [0], limits)
    return Study(jobs, tables)


def _draw(cell: tuple[Any, ...], number: int, seed: int) -> Instance:
    (fleet, limited), fewest, periods, variation, holding = cell
    items = int(np.random.default_rng([seed, number]).integers(fewest, fewest + 50, endpoint=True))
    return rizk(items, periods, fleet=fleet, limited=limited, variation=variation, holding=holding, seed=seed)


def _table(groups: dict[str, list[Known]], is_proved: bool, notes: list[str]) -> Table:
    rows = []
    for name, everything in groups.items():
        cases = [known for known in everything if known.runs["highs"][0].is_solved == is_proved]
        pairs = [(known.runs["heuristic"][0], known.runs["highs"][0]) for known in cases]
        ours = (
            100 * len(cases) / len(everything) if everything else None,
            mean(rival.seconds for _, rival in pairs),
            mean(run.seconds for run, _ in pairs),
            mean(above(run.objective, rival.objective) for run, rival in pairs),
        )
        both = zip(ours, _PUBLISHED[name][2 if is_proved else 3], (significant,) * 3 + (_two_places,), strict=True)
        distance = mean(above(known.runs["heuristic"][0].objective, known.bound) for known in cases)
        figures = (form(figure) for *pair, form in both for figure in pair)
        rows.append(
            [name, str(len(cases)), *figures, _two_places(distance), str(sum(known.is_proved for known in cases))]
        )
    header = [
        "instances",
        "count",
        "share %",
        "paper",
        "HiGHS s",
        "CPLEX s",
        "heuristic s",
        "paper",
        "deviation",
        "paper",
    ]
    title = "Table 2: instances that the MIP solver proved" if is_proved else "Table 3: instances that it left open"
    return Table(f"Rizk et al., {title}", [*header, "above optimum", "proved"], rows, notes=notes)


def _two_places(value: float | None) -> str:
    return fixed(value, 2)
