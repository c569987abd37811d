"""How near our runs come to Table 2 of Toledo and Armentano (2007), and what they say of its claims."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import log, nan
from statistics import StatisticsError, correlation
from typing import Any, NamedTuple

from experiments.grid.runs import Run
from experiments.report.measures import geometric_mean, mean
from experiments.report.tables import Table, fixed
from experiments.reproduce.claims import ABOVE_0, ABOVE_1, BELOW_0, BELOW_1, Claim, Estimate, difference, effect, level
from experiments.reproduce.table_2007 import LAGRANGIAN, LP, PUBLISHED, Cell, Figures, nodes_in_time

Grid = Mapping[Cell, Mapping[str, Sequence[Run]]]
"""For each of the paper's cells and each preset, a run per instance."""

NAMES = {LP: "LP", LAGRANGIAN: "Lag"}
_UNIT = ("size", "number")
_FEW = 50  # nodes; so small a tree takes less time than the heuristic before it


class _Case(NamedTuple):
    capacity: str
    setup_cost: str
    size: tuple[int, int, int]
    number: int


def figures(runs: Sequence[Run]) -> Figures:
    """A cell as the paper gives it, with the number solved scaled to ten instances."""
    solved = [run for run in runs if run.is_solved]
    seconds, nodes = mean(run.seconds for run in solved), mean(run.nodes for run in solved)
    return Figures(seconds, nodes if solved else None, 10 * len(solved) / len(runs))


def solved_in(runs: Iterable[Run]) -> int:
    return sum(run.is_solved for run in runs)


def node_ratio(grid: Grid, cell: Cell, preset: str) -> float | None:
    """Our mean nodes over the paper's."""
    ours, theirs = figures(grid[cell][preset]).nodes, PUBLISHED[cell][preset].nodes
    return ours / theirs if ours and theirs else None


def solved_table(grid: Grid) -> Table:
    groups: dict[str, list[Cell]] = {"all": list(grid)}
    for name in (
        lambda cell: cell.kind,
        lambda cell: "T, m, n = {}, {}, {}".format(*cell.size),
        lambda cell: f"{cell.machines} machines",
    ):
        for cell in grid:
            groups.setdefault(name(cell), []).append(cell)
    rows = []
    for label, cells in groups.items():
        rows.append([label, str(sum(len(grid[cell][LP]) for cell in cells))])
        for preset in NAMES:
            rows[-1].append(str(sum(solved_in(grid[cell][preset]) for cell in cells)))
            rows[-1].append(f"{sum(PUBLISHED[cell][preset].solved for cell in cells):g} of {10 * len(cells)}")
            rows[-1].append(fixed(_mean_ratio(grid, cells, preset), 2))
    header = ["cells", "of", *(text for name in NAMES.values() for text in (f"{name} solved", "paper", "nodes ratio"))]
    note = "The ratio of nodes to the paper is a geometric mean over cells."
    return Table("The fit by class and by size", header, rows, notes=[note])


def fit_table(grid: Grid) -> Table:
    """The fit as the sizes were run; and, where another cell holds the same instances, with T and n exchanged.

    A mean over the solved instances grows with the stop, so the fit is also given for earlier ones.
    """
    mirrored = {cell: grid[cell.swapped] for cell in grid if cell.swapped in grid}
    readings = {"as run": grid, "half the stop": _stopped(grid, 1 / 2), "a quarter of the stop": _stopped(grid, 1 / 4)}
    readings |= {"cells with a mirror": {cell: grid[cell] for cell in mirrored}, "T and n exchanged": mirrored}
    rows = []
    for preset, name in NAMES.items():
        for reading, own in readings.items():
            pairs = [(figures(own[cell][preset]), PUBLISHED[cell][preset]) for cell in own]
            solved = [_ranks([pair[side].solved for pair in pairs]) for side in (0, 1)]
            logs = [(log(ours.nodes), log(theirs.nodes)) for ours, theirs in pairs if ours.nodes and theirs.nodes]
            measures = _correlation(zip(*solved, strict=True)), _correlation(logs), _mean_ratio(own, own, preset)
            rows.append([name, reading, str(len(own)), *(fixed(measure, 2) for measure in measures)])
    header = ["preset", "reading", "cells", "solved: rank correlation", "log nodes: correlation", "nodes ratio"]
    return Table("The fit, cell by cell", header, rows, text_columns=2)


def claims(grid: Grid) -> list[Claim]:
    """Those of the paper's section 5. Its own figure is the same measure, taken on the cells of its table."""
    ours = {
        preset: {
            _Case(*cell[:2], cell.size, number): Figures(run.seconds, run.nodes, 10 * run.is_solved)
            for cell in grid
            for number, run in enumerate(grid[cell][preset])
        }
        for preset in NAMES
    }
    theirs = {preset: {_Case(*cell[:2], cell.size, 0): PUBLISHED[cell][preset] for cell in grid} for preset in NAMES}
    pairs = zip(_measures(ours), _measures(theirs), strict=True)
    return [Claim(words, measure, paper[2].mean, own, wanted) for (words, measure, own, wanted), paper in pairs]


def _measures(runs: Mapping[str, Mapping[_Case, Figures]]) -> list[tuple[str, str, Estimate, tuple[float, float]]]:
    def each(preset: str, value: Callable[[Any], float], only_solved: bool = False) -> dict[_Case, float]:
        return {case: value(one) for case, one in runs[preset].items() if one.solved or not only_solved}

    solved = {preset: each(preset, lambda one: 10.0 * one.solved) for preset in NAMES}
    nodes = {preset: each(preset, lambda one: log(max(one.nodes, 1)), True) for preset in NAMES}
    pace = {
        preset: {
            case: log(one.seconds / one.nodes)
            for case, one in own.items()
            if one.seconds and one.nodes and one.nodes > _FEW
        }
        for preset, own in runs.items()
    }
    lead, points = difference(solved[LP], solved[LAGRANGIAN]), "% solved, LP less Lag"
    by_machines = {m: level({case: lead[case] for case in lead if case.size[1] == m}, _UNIT) for m in (2, 3)}
    fewer, slower = (level(difference(own[LAGRANGIAN], own[LP]), _UNIT).as_ratio() for own in (nodes, pace))
    found = [
        ("LP solves more", points, level(lead, _UNIT), ABOVE_0),
        ("With high setup costs, LP is superior", points, level(lead, _UNIT, setup_cost="high"), ABOVE_0),
        ("With low ones, the two are similar", points, level(lead, _UNIT, setup_cost="low"), (-10.0, 10.0)),
        ("LP is better with two machines", points, by_machines[2], ABOVE_0),
        ("Lag is better with three", points, by_machines[3], BELOW_0),
        ("Lag needs fewer nodes", "nodes, Lag over LP, where both solve", fewer, BELOW_1),
        ("A Lag node takes longer", "time a node, Lag over LP", slower, ABOVE_1),
    ]
    for preset, name in NAMES.items():
        tighter = effect(solved[preset], "capacity", "normal", "tight", _UNIT)
        found.append((f"Tight capacity is harder for {name}", "% solved, tight less normal", tighter, BELOW_0))
    for preset, name in NAMES.items():
        # These three sizes have equally many setups: half as many again as the smallest, each in another way.
        own = solved[preset]
        others = {
            case: mean(own.get(case._replace(size=size)) for size in ((6, 2, 4), (4, 2, 6)))
            for case in own
            if case.size == (4, 3, 4)
        }
        measure = "% solved, size 4, 3, 4 less sizes 6, 2, 4 and 4, 2, 6"
        found.append((f"Machines matter most for {name}", measure, level(difference(own, others), _UNIT), BELOW_0))
    return found


def _stopped(grid: Grid, share: float) -> Grid:
    """The same runs, had they been allowed only this share of the nodes."""

    def cut(run: Run, most: float) -> Run:
        return replace(run, status="node_limit") if (run.nodes or 0) > most else run

    return {
        cell: {preset: [cut(run, share * nodes_in_time(preset, cell.size)) for run in runs[preset]] for preset in NAMES}
        for cell, runs in grid.items()
    }


def _mean_ratio(grid: Grid, cells: Iterable[Cell], preset: str) -> float:
    return geometric_mean(filter(None, (node_ratio(grid, cell, preset) for cell in cells)))


def _ranks(values: Sequence[float]) -> list[float]:
    """Ties share their mean rank."""
    return [sum((other < value) + (other == value) / 2 for other in values) for value in values]


def _correlation(pairs: Iterable[tuple[float, ...]]) -> float:
    first, second = list(zip(*pairs, strict=True)) or ((), ())
    try:
        return correlation(first, second)
    except StatisticsError:  # too few cells, or all alike
        return nan
