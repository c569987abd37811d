"""Table 2 of Toledo and Armentano, "Branch-and-bound algorithms for capacitated lot-sizing in parallel machines",
Notas do ICMC, Serie Computacao 89, Universidade de Sao Paulo, 2007.
"""

from collections.abc import Sequence
from math import log, prod

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Job, Run
from experiments.report.measures import group, mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.claims import claims_table, estimate
from experiments.reproduce.fit_2007 import NAMES, Grid, claims, figures, fit_table, node_ratio, solved_in, solved_table
from experiments.reproduce.readings import OPEN, RULED_OUT
from experiments.reproduce.study import Scope, Study, knowledge
from experiments.reproduce.table_2007 import GAP, LAGRANGIAN, MOST_NODES, PUBLISHED, feasible_instances, nodes_in_time

_TITLE = "Toledo and Armentano (2007)"
_ABLATION_NODES = 5_000
_QUICK_SETUPS = 48


def study(scope: Scope, is_swapped: bool = False) -> Study:
    """The 32 legible cells, with ten feasible instances each. The quick form has one, in the 16 smallest.

    It keeps the paper's stops, since an earlier one would favour the algorithm with fewer and dearer nodes.
    If `is_swapped`, the sizes are read as Table 1 heads them: items, machines, periods.
    """
    cells = [cell for cell in PUBLISHED if scope.admits(*cell.size)]
    cells = [cell for cell in cells if prod(cell.size) <= _QUICK_SETUPS or not scope.quick]
    scope.check_runs(len(cells) * (len(NAMES) + 1))
    samples, jobs, names = scope.sample_size(10), list[Job](), {}
    for cell in cells:
        cases = {one.name: one for one in feasible_instances(cell.swapped if is_swapped else cell, samples)}
        names[cell] = list(cases)
        for preset in (*NAMES, "default"):
            nodes = MOST_NODES if preset == "default" else nodes_in_time(preset, cell.size)
            jobs += plan_jobs(cases, [preset], [0], Limits(GAP, scope.time_limit, nodes))

    def tables(runs: Sequence[Run]) -> list[Table]:
        found = knowledge(runs)
        grid = {
            cell: group((run for name in names[cell] for own in found[name].runs.values() for run in own), "strategy")
            for cell in cells
        }
        units = "one size and place in its cells, since the four classes share their random numbers"
        fit = [] if scope.quick else [fit_table(grid)]  # one instance says nothing of its cell
        verdicts = claims_table(_TITLE, claims(grid), units, scope.quick)
        return [_cells(grid, samples, is_swapped), solved_table(grid), *fit, verdicts]

    return Study(jobs, tables)


def ablation(scope: Scope) -> Study:
    """`ta-lagrangian` with one change at a time, on the cells where the paper solves all ten in under 1,000 nodes."""
    printed = {cell: row[LAGRANGIAN] for cell, row in PUBLISHED.items() if scope.admits(*cell.size)}
    cells = {cell: row.nodes for cell, row in printed.items() if row.solved == 10 and (row.nodes or 0) < 1000}
    changes = {name: {"preset": LAGRANGIAN} | change for name, change in (OPEN | RULED_OUT).items()}
    scope.check_runs(len(cells) * len(changes))
    cases = {one.name: one for cell in cells for one in feasible_instances(cell, scope.sample_size(10))}
    limits = Limits(GAP, scope.time_limit, _ABLATION_NODES)

    def tables(runs: Sequence[Run]) -> list[Table]:
        rows, by_change = [], group(runs, "strategy")
        plain = {run.instance: run.nodes or 1 for run in by_change.get("the preset", ())}
        for name, own in by_change.items():
            logs: dict[str, list[float]] = {}
            for run in own:  # the classes of one size and seed share their random numbers
                logs.setdefault(run.instance.split("-", 2)[2], []).append(log((run.nodes or 1) / plain[run.instance]))
            ratio = estimate(map(mean, logs.values())).as_ratio()
            nodes = mean(run.nodes for run in own)
            rows.append(
                [name, "allows" if name in OPEN else "rules out", f"{sum(run.is_solved for run in own)} of {len(own)}"]
            )
            rows[-1] += [fixed(nodes, 0), fixed(nodes / mean(cells.values()), 1), str(ratio)]
        note = (
            f"A run stops at {limits.node_limit:,} nodes and then counts with those, so the means are too low. The "
            f"paper's mean on these {len(cells)} cells is {fixed(mean(cells.values()), 0)}. The last column is the "
            "geometric mean of each instance's ratio, with its 95% interval."
        )
        header = ["change", "the text", "solved", "mean nodes", "over the paper's", "over the preset's"]
        return [Table(f"{_TITLE}: other readings of the Lagrangian algorithm", header, rows, 2, [note])]

    return Study(plan_jobs(cases, changes, [0], limits), tables)


def _cells(grid: Grid, samples: int, is_swapped: bool) -> Table:
    rows = []
    for cell, runs in grid.items():
        rows.append([cell.kind, *map(str, cell.size)])
        for preset in NAMES:
            ours, theirs = figures(runs[preset]), PUBLISHED[cell][preset]
            rows[-1] += [
                significant(ours.seconds),
                fixed(theirs.seconds, 0),
                fixed(ours.nodes, 0),
                fixed(theirs.nodes, 0),
            ]
            rows[-1] += [fixed(node_ratio(grid, cell, preset), 2), str(solved_in(runs[preset])), f"{theirs.solved:g}"]
        default = figures(runs["default"])
        rows[-1] += [significant(default.seconds), str(solved_in(runs["default"]))]
    columns = ("{} s", "paper", "{} NN", "paper", "ratio", "{} NO", "paper")
    header = [
        "C/S",
        *("nmT" if is_swapped else "Tmn"),
        *(one.format(name) for name in NAMES.values() for one in columns),
    ]
    note = (
        f"{samples} feasible instances per cell, to a gap of 0.5% within 100,000 nodes, or as many as the paper's runs "
        f"did in their 1,800 s. NO is the number solved: of {samples} for us, and of 10 for the paper; "
        "seconds (s) and nodes (NN) are means over those. LP is ta-network and Lag is ta-lagrangian."
    )
    return Table(f"{_TITLE}, Table 2", [*header, "default s", "default NO"], rows, notes=[note])
