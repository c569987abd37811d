"""Table 2 of Toledo and Armentano, "Branch-and-bound algorithms for capacitated lot-sizing in parallel machines",
Notas do ICMC, Serie Computacao 89, Universidade de Sao Paulo, 2007.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.study import Scope, Study, knowledge
from instances import Instance
from instances.generators import toledo_armentano_2007

_PRESETS = ("ta-network", "ta-lagrangian", "default")
_CLASSES = (("normal", "low"), ("tight", "low"), ("normal", "high"), ("tight", "high"))
_SIZES = (*product([4], (2, 3), (4, 6, 8)), (6, 2, 4), (6, 2, 6), (6, 3, 4))

# Capacity, setup cost, items, machines, periods: the seconds, nodes and number solved of 10, for the LP and the
# Lagrangian algorithm. The rows for 4 items, 3 machines and 8 periods are not legible in our source.
_PUBLISHED: dict[tuple[Any, ...], Any] = {
    ("normal", "low", 4, 2, 4): ((3, 826, 10), (11, 373, 10)),
    ("normal", "low", 4, 2, 6): ((191, 17332, 10), (15, 337, 10)),
    ("normal", "low", 4, 2, 8): ((396, 35439, 5), (7, 96, 10)),
    ("normal", "low", 4, 3, 4): ((8, 1676, 10), (232, 5506, 6)),
    ("normal", "low", 4, 3, 6): ((302, 28473, 6), (281, 4722, 6)),
    ("normal", "low", 6, 2, 4): ((228, 18208, 10), (57, 1094, 9)),
    ("normal", "low", 6, 2, 6): ((652, 52944, 1), (190, 2483, 8)),
    ("normal", "low", 6, 3, 4): ((565, 29311, 8), (1384, 19343, 1)),
    ("tight", "low", 4, 2, 4): ((7, 1433, 10), (32, 408, 10)),
    ("tight", "low", 4, 2, 6): ((305, 29211, 9), (386, 8590, 9)),
    ("tight", "low", 4, 2, 8): ((403, 31809, 5), (15, 247, 10)),
    ("tight", "low", 4, 3, 4): ((23, 3474, 10), (357, 8192, 4)),
    ("tight", "low", 4, 3, 6): ((297, 30397, 5), (1251, 20920, 4)),
    ("tight", "low", 6, 2, 4): ((332, 19463, 10), (116, 2292, 8)),
    ("tight", "low", 6, 2, 6): ((None, None, 0), (199, 2709, 7)),
    ("tight", "low", 6, 3, 4): ((46, 4823, 6), (None, None, 0)),
    ("normal", "high", 4, 2, 4): ((2, 469, 10), (13, 479, 10)),
    ("normal", "high", 4, 2, 6): ((39, 5396, 10), (41, 944, 10)),
    ("normal", "high", 4, 2, 8): ((325, 24596, 9), (89, 1577, 10)),
    ("normal", "high", 4, 3, 4): ((7, 1209, 10), (173, 4348, 10)),
    ("normal", "high", 4, 3, 6): ((221, 17520, 9), (364, 6214, 8)),
    ("normal", "high", 6, 2, 4): ((23, 3262, 10), (349, 6747, 9)),
    ("normal", "high", 6, 2, 6): ((538, 32946, 4), (174, 2355, 6)),
    ("normal", "high", 6, 3, 4): ((266, 19823, 10), (1142, 16131, 2)),
    ("tight", "high", 4, 2, 4): ((3, 629, 10), (22, 740, 10)),
    ("tight", "high", 4, 2, 6): ((68, 7605, 9), (76, 1801, 9)),
    ("tight", "high", 4, 2, 8): ((691, 35804, 7), (375, 6753, 10)),
    ("tight", "high", 4, 3, 4): ((14, 2183, 10), (307, 7604, 6)),
    ("tight", "high", 4, 3, 6): ((182, 14433, 8), (588, 9970, 8)),
    ("tight", "high", 6, 2, 4): ((32, 3840, 10), (518, 10314, 9)),
    ("tight", "high", 6, 2, 6): ((76, 7474, 1), (577, 7834, 2)),
    ("tight", "high", 6, 3, 4): ((202, 9647, 8), (1444, 20410, 2)),
}


class _Cell(NamedTuple):
    capacity: Any
    setup_cost: Any
    items: int
    machines: int
    periods: int


_Grid = dict[_Cell, dict[str, list[Run]]]

_GROUPS: dict[str, Callable[[_Cell], bool]] = {
    "all": lambda cell: True,
    "normal capacity": lambda cell: cell.capacity == "normal",
    "tight capacity": lambda cell: cell.capacity == "tight",
    "low setup cost": lambda cell: cell.setup_cost == "low",
    "high setup cost": lambda cell: cell.setup_cost == "high",
    "2 machines": lambda cell: cell.machines == 2,
    "3 machines": lambda cell: cell.machines == 3,
}


def study(scope: Scope) -> Study:
    """4 classes by 9 sizes by 10 instances, with the paper's stops. The quick form has 1 instance and 5,000 nodes."""
    limits = Limits(gap=0.005, time_limit=scope.seconds(1800, 10), node_limit=5_000 if scope.quick else 100_000)
    scope.check_runs(len(_CLASSES) * len(_SIZES) * len(_PRESETS))
    cases: dict[str, Instance] = {}
    names = {}
    for cell in (_Cell(*kind, *size) for kind in _CLASSES for size in _SIZES):
        draw = partial(toledo_armentano_2007, *cell[2:], capacity=cell.capacity, setup_cost=cell.setup_cost)
        drawn = {instance.name: instance for seed in range(scope.sample_size(10)) for instance in [draw(seed=seed)]}
        cases |= drawn
        names[cell] = list(drawn)

    def tables(runs: Sequence[Run]) -> list[Table]:
        found = knowledge(runs)
        grid = {
            cell: {preset: [found[name].runs[preset][0] for name in names[cell]] for preset in _PRESETS}
            for cell in names
        }
        return [_cells(grid, scope.sample_size(10), limits), _summary(grid)]

    return Study(plan_jobs(cases, _PRESETS, [0], limits), tables)


def _cells(grid: _Grid, samples: int, limits: Limits) -> Table:
    rows = []
    for cell, runs in grid.items():
        row = [f"{cell.capacity[0]}/{cell.setup_cost[0]}".upper(), *map(str, cell[2:])]
        for preset, published in zip(_PRESETS, (*_PUBLISHED.get(cell, [(None,) * 3] * 2), ()), strict=True):
            solved = [run for run in runs[preset] if run.status == "optimal"]
            row += [significant(mean(run.seconds for run in solved)), fixed(mean(run.nodes for run in solved), 0)]
            row += [str(len(solved)), *(fixed(figure, 0) for figure in published)]
        rows.append([*row, str(sum(run.status == "infeasible" for run in runs["default"]))])
    ours, theirs = ("s", "NN", "NO"), ("paper s", "paper NN", "paper NO")
    header = [
        "C/S",
        "n",
        "m",
        "T",
        *(f"LP {name}" for name in ours),
        *theirs,
        *(f"Lag {name}" for name in ours),
        *theirs,
    ]
    note = (
        f"{samples} instances per cell (the paper has 10), to a gap of 0.5% within {limits.node_limit:,} nodes and "
        f"{limits.time_limit:g} s. NO is the number solved; seconds (s) and nodes (NN) are means over those. "
        "LP is ta-network and Lag is ta-lagrangian. Instances that are proved infeasible are counted apart."
    )
    return Table(
        "Toledo and Armentano (2007), Table 2",
        [*header, *(f"default {name}" for name in ours), "infeasible"],
        rows,
        notes=[note],
    )


def _summary(grid: _Grid) -> Table:
    """Over the published cells alone."""
    rows = []
    for name, belongs in _GROUPS.items():
        cells = [cell for cell in grid if cell in _PUBLISHED and belongs(cell)]
        runs = [[run for cell in cells for run in grid[cell][preset]] for preset in _PRESETS]
        both = [pair for pair in zip(*runs[:2], strict=True) if all(run.status == "optimal" for run in pair)]
        rows.append(
            [
                name,
                str(len(runs[0])),
                *(str(sum(run.is_solved for run in own)) for own in runs),
                *(f"{sum(_PUBLISHED[cell][side][2] for cell in cells)} of {10 * len(cells)}" for side in (0, 1)),
                *(fixed(mean(pair[side].nodes for pair in both), 0) for side in (0, 1)),
                significant(sum(run.seconds or 0 for run in runs[2])),
            ]
        )
    header = ["instances", "count", "LP closed", "Lag closed", "default closed", "paper LP", "paper Lag"]
    note = "Closed means proved optimal or infeasible. Nodes are means over the instances that both presets solved."
    return Table("The 32 published cells", [*header, "LP nodes", "Lag nodes", "default s, in all"], rows, notes=[note])
