"""The means of a comparison, in all and by class. A trial is one instance with one seed."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from experiments.grid.runs import FAILED, Run
from experiments.report.censoring import SHIFTS, Censored
from experiments.report.measures import caveats, group, mean, trials
from experiments.report.paired import significance_table
from experiments.report.tables import Table, fixed, significant

__all__ = ["class_tables", "significance_table", "summary_table"]

_Figure = Callable[[list[Run]], str]


def summary_table(runs: Sequence[Run]) -> Table:
    censored, everything = Censored(runs), trials(runs)
    solved = [trial for trial in everything if all(run.is_solved for run in trial.values())]
    proofs, *means = _figures(censored).values()
    rows = []
    for label, own in group(runs, "strategy").items():
        common = [trial[label] for trial in everything]
        rows.append(
            [
                label,
                proofs(own),
                str(sum(run.status in FAILED for run in own)),
                *(figure(common) for figure in means),
                significant(mean(map(censored.primal_dual_integral, common))),
                fixed(censored.mean_probes(common), 0),
                significant(mean(map(censored.primal_integral, common))),
                fixed(censored.mean((trial[label] for trial in solved), "nodes"), 0),
            ]
        )
    notes = [
        f"Seconds, total nodes and probes are geometric means over {len(everything)} trials, shifted by "
        f"{SHIFTS['seconds']:g} s and {SHIFTS['nodes']:g} nodes. "
        f"The last column has the {len(solved)} that all solved. "
        "Total nodes include those of compiled subtrees, and probes are bounds outside the final tree. "
        "The root gap is the mean distance from the best plan that any run found. "
        "The integrals are mean areas, in seconds: under the gap, and under the incumbent's distance from that plan."
    ]
    notes += [f"{censored.note()} Its integrals go on until then."] * (len(solved) < len(everything))
    header = ["strategy", "solved", "failed", "seconds", "total nodes", "root gap %", "primal-dual integral"]
    header += ["probes", "primal integral", "nodes, all solved"]
    return Table("Summary", header, rows, notes=[*notes, *caveats(runs)])


def class_tables(runs: Sequence[Run]) -> list[Table]:
    """For each figure, a row for each value of each argument that the families vary, and a column per strategy."""
    classes: dict[str, dict[str, list[dict[str, Run]]]] = defaultdict(lambda: defaultdict(list))
    for trial in trials(runs):
        for key, value in next(iter(trial.values())).classes.items():
            classes[key][value].append(trial)
    varied = {
        f"{key}={value}": own for key, values in classes.items() if len(values) > 1 for value, own in values.items()
    }
    labels, tables = list(group(runs, "strategy")), []
    for name, figure in _figures(Censored(runs)).items() if varied else ():
        rows = [
            [words, *(figure([trial[label] for trial in own]) for label in labels)] for words, own in varied.items()
        ]
        tables.append(Table(f"By class: {name}", ["class", *labels], rows))
    return tables


def _figures(censored: Censored) -> dict[str, _Figure]:
    return {
        "solved": lambda runs: f"{sum(run.is_solved for run in runs)} of {len(runs)}",
        "seconds": lambda runs: significant(censored.mean(runs, "seconds")),
        "total nodes": lambda runs: fixed(censored.mean(runs, "nodes"), 0),
        "root gap %": lambda runs: fixed(mean(map(censored.root_gap, runs)), 2),
    }
