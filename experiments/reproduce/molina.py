"""Tables 1 to 4 of Molina, Santos, Toledo and de Araujo, "An approach using Lagrangian/surrogate relaxation for
lot-sizing with transportation costs".
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.claims import (
    ABOVE_0,
    BELOW_0,
    Claim,
    Estimate,
    Sample,
    claims_table,
    difference,
    effect,
    level,
    like,
)
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge, proved
from heuristics import MOLINA, LagrangianHeuristic
from instances import Instance
from instances.generators import molina, van_norden_van_de_velde

# For each table, by group and then holding cost or capacity: the Lagrangian heuristic's Gap and seconds, and the
# Lagrangian/surrogate one's.
_PUBLISHED: dict[str, dict[tuple[int, Any], tuple[float, ...]]] = {
    "Table 1: no capacity": {
        (1, 1): (0.99, 0.08, 0.99, 0.21),
        (1, 3): (0.81, 0.09, 0.71, 0.22),
        (2, 1): (1.05, 0.08, 1.06, 0.21),
        (2, 3): (0.96, 0.08, 0.92, 0.21),
        (3, 1): (1.04, 0.09, 1.04, 0.22),
        (3, 3): (0.75, 0.11, 0.71, 0.24),
        (4, 1): (1.11, 0.09, 1.12, 0.22),
        (4, 3): (0.93, 0.10, 0.92, 0.23),
    },
    "Table 2: holding costs": {
        (3, 0): (2.75, 0.15, 2.70, 0.30),
        (3, 0.5): (1.12, 0.10, 1.07, 0.23),
        (3, 1): (1.04, 0.09, 1.04, 0.22),
        (3, 2): (0.86, 0.09, 0.86, 0.23),
        (3, 3): (0.75, 0.11, 0.71, 0.23),
        (3, 5): (0.78, 0.11, 0.72, 0.24),
        (3, 10): (0.78, 0.11, 0.59, 0.24),
    },
    "Table 3: tight capacity": {
        (1, "tight"): (30.63, 16.89, 28.69, 17.50),
        (2, "tight"): (25.82, 14.21, 24.87, 14.82),
        (3, "tight"): (31.23, 16.31, 29.47, 16.78),
        (4, "tight"): (26.48, 14.27, 25.50, 14.88),
    },
    "Table 4: normal capacity": {
        (1, "normal"): (22.12, 10.81, 21.48, 12.13),
        (2, "normal"): (22.28, 10.22, 22.13, 11.01),
        (3, "normal"): (22.92, 10.78, 22.23, 11.98),
        (4, "normal"): (22.93, 10.23, 22.76, 11.06),
    },
}
_MIXES: tuple[Any, ...] = tuple(product((1, 3), (5, 10, 50), ("low", "high")))  # holding, backlog factor, setup time
_METHODS = {"Lagrangian": replace(MOLINA, searches=0), "surrogate": MOLINA}


class _Case(NamedTuple):
    group: int
    level: Any  # the holding cost, or the capacity
    seed: int


def study(scope: Scope) -> Study:
    """100 instances per row, and 1,200 with capacity. The quick form has one, of 8 items, for every third row."""
    limits, items = Limits(time_limit=scope.seconds(10, 0.2)), 8 if scope.quick else 20
    cells = list({cell: 0 for rows in _PUBLISHED.values() for cell in rows if scope.admits(items, 12)})
    cells = cells[::-3] if scope.quick else cells
    scope.check_runs(len(cells) * (len(_METHODS) + 1))
    seeds = {cell: range(scope.sample_size(1200 if isinstance(cell[1], str) else 100)) for cell in cells}
    drawn = {case: _draw(case, items) for case in (_Case(*cell, seed) for cell in cells for seed in seeds[cell])}
    cases = {instance.name: instance for instance in drawn.values()}
    methods = {
        name: {"preset": "heuristic", "heuristics": [LagrangianHeuristic(paper)]} for name, paper in _METHODS.items()
    }

    def tables(runs: Sequence[Run]) -> list[Table]:
        by_name = knowledge(runs)
        known = {case: by_name[instance.name] for case, instance in drawn.items()}
        groups = {cell: [one for case, one in known.items() if case[:2] == cell] for cell in cells}
        verdicts = claims_table("Molina et al.", _claims(known), "one seed, whose demands all rows share", scope.quick)
        return [*(_table(title, groups, OURS.format(limits.time_limit)) for title in _PUBLISHED), verdicts]

    return Study(plan_jobs(cases, methods, [0], Limits()) + plan_jobs(cases, ["default"], [0], limits), tables)


def _draw(case: _Case, items: int) -> Instance:
    group, seed = case.group, case.seed
    if case.level not in ("normal", "tight"):
        return van_norden_van_de_velde(items, group=group, holding_cost=case.level, seed=seed)
    holding, late, time = _MIXES[(5 * seed + 3 * group) % len(_MIXES)]
    return molina(
        items, group=group, capacity=case.level, holding_cost=holding, backlog_factor=late, setup_time=time, seed=seed
    )


def _claims(known: dict[_Case, Known]) -> list[Claim]:
    """The paper's figure is the same measure, taken on the rows of its tables."""
    printed = {_Case(*cell, 0): row for rows in _PUBLISHED.values() for cell, row in rows.items()}
    theirs = _measures(*({case: row[column] for case, row in printed.items()} for column in (0, 2)))
    runs = ({case: one.runs[method][0] for case, one in known.items()} for method in _METHODS)
    ours = _measures(*({case: above(run.objective, run.bound) for case, run in own.items()} for own in runs))
    return [
        Claim(words, measure, paper.mean, own, wanted) if wanted else like(words, measure, paper.mean, own)
        for (words, measure, own, wanted), (_, _, paper, _) in zip(ours, theirs, strict=True)
    ]


def _measures(plain: Sample, surrogate: Sample) -> list[tuple[str, str, Estimate, tuple[float, float] | None]]:
    unit, gain, method = ("seed",), difference(surrogate, plain), "Gap, surrogate less Lagrangian"
    first_table = {case: gap for case, gap in plain.items() if case.level in (1, 3)}
    uncapacitated = {case: gap for case, gap in gain.items() if not isinstance(case.level, str)}
    return [
        ("Without capacity, the gap is of this size", "Gap in Table 1", level(first_table, unit), None),
        ("With normal capacity too", "Gap in Table 4", level(plain, unit, level="normal"), None),
        ("With tight capacity too", "Gap in Table 3", level(plain, unit, level="tight"), None),
        (
            "Tight capacity widens it",
            "Gap, tight less normal",
            effect(plain, "level", "normal", "tight", unit),
            ABOVE_0,
        ),
        ("It is widest with no holding cost", "Gap, h = 1 less h = 0", effect(plain, "level", 0, 1, unit), BELOW_0),
        ("It falls further as that cost rises", "Gap, h = 3 less h = 1", effect(plain, "level", 1, 3, unit), BELOW_0),
        ("Without capacity, the surrogate is slightly better", method, level(uncapacitated, unit), BELOW_0),
        ("With tight capacity, it is better", method, level(gain, unit, level="tight"), BELOW_0),
    ]


def _table(title: str, groups: dict[tuple[int, Any], list[Known]], note: str) -> Table:
    rows = []
    for (group, kind), theirs in _PUBLISHED[title].items():
        if cases := groups.get((group, kind)):
            rows.append([f"group {group}" + ("" if isinstance(kind, str) else f", h = {kind:g}")])
            for method, gap, seconds in zip(_METHODS, theirs[::2], theirs[1::2], strict=True):
                runs = [(known.runs[method][0], known) for known in cases]
                rows[-1] += [fixed(mean(above(run.objective, run.bound) for run, _ in runs), 2), fixed(gap, 2)]
                rows[-1] += [significant(mean(run.seconds for run, _ in runs)), fixed(seconds, 2)]
                rows[-1].append(fixed(mean(above(run.objective, known.bound) for run, known in runs), 2))
            planned = sum(all(known.runs[method][0].objective is not None for method in _METHODS) for known in cases)
            rows[-1] += [str(planned), proved(cases)]
    names = ("{} Gap", "paper", "seconds", "paper", "above optimum")
    header = ["instances", *(name.format(method) for method in _METHODS for name in names), "with a plan", "proved"]
    return Table(f"Molina et al., {title}", header, rows, notes=["Gap is 100 (UB - LB) / LB.", note])
