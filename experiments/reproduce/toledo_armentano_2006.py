"""Tables 1 to 4 of Toledo and Armentano, "A Lagrangian-based heuristic for the capacitated lot-sizing problem in
parallel machines", European Journal of Operational Research 175 (2006), 1070-1083.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from experiments.grid.cases import load_cases
from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.claims import (
    ABOVE_0,
    BELOW_0,
    Claim,
    claims_table,
    difference,
    effect,
    estimate,
    level,
    like,
)
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge, proved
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
_SIX_MORE_ITEMS = mean((1.0, 1.8, 2.4, 7.1, 8.9, 16.6)) - mean((2.2, 5.8, 10.4, 18.2, 31.2, 52.8))  # Tables 5 and 6
_LARGE_SIZES = tuple(product((6, 12, 25, 50), (2, 4, 6), (6, 12, 18)))

_Gap = Callable[[Run, Known], float | None]


class _Case(NamedTuple):
    capacity: Any
    setup_cost: Any
    setup_time: Any
    items: int
    machines: int
    periods: int
    seed: int

    @property
    def code(self) -> str:
        return "".join(word[0] for word in self[:3]).upper()


def study(scope: Scope) -> Study:
    """The sample size is the number of instances in each cell of Table 4, and of the heuristic's seeds throughout.

    Table 3 is cheap, and has 180 instances a class where the paper has 10.
    """
    samples, limits = scope.sample_size(10), Limits(time_limit=scope.seconds(10, 0.2))
    sizes = [size for size in (_LARGE_SIZES[:15:7] if scope.quick else _LARGE_SIZES) if scope.admits(*size)]
    scope.check_runs(len(_CLASSES) * len(sizes) * (samples + 1))
    files = load_cases(scope.trigeiro) if scope.trigeiro else {}
    if scope.quick:
        files = {name: files[name] for position, name in enumerate(files) if position % 20 == 0 or name in _HARD_FILES}
    files = {name: instance for name, instance in files.items() if scope.admits(*instance.shape)}
    small, large = _draw([(8, 2, 4)], 2 if scope.quick else 180), _draw(sizes, samples)
    cases = files | {instance.name: instance for instance in (small | large).values()}

    def tables(runs: Sequence[Run]) -> list[Table]:
        known, note = knowledge(runs), OURS.format(limits.time_limit)
        groups = {group: [known[name] for name in files if name[0].upper() in group] for group in _GROUPS}
        hard = {name: [known[name]] for name in _HARD_FILES if name in files}
        missing = [] if files else ["Name the folder of Trigeiro's files with --trigeiro to fill in this table."]
        few, many = ({case: known[instance.name] for case, instance in drawn.items()} for drawn in (small, large))
        units = "a file, or one size and seed in all classes; for an effect of size, the sizes that differ in it alone"
        return [
            _files("Table 1: the gap to the Lagrangian bound", groups, _GROUPS, _gap1, [note, *missing]),
            _files("Table 2: the gap to the optimum", hard, _HARD_FILES, _gap3, [note, *missing]),
            _small(_by_class(few), note),
            _large(_by_class(many), f"{len(sizes)} of the paper's {len(_LARGE_SIZES)} sizes. {note}"),
            claims_table("Toledo and Armentano (2006)", _claims(groups, few, many), units, scope.quick),
        ]

    jobs = plan_jobs(cases, ["heuristic"], range(samples), Limits()) + plan_jobs(cases, ["default"], [0], limits)
    return Study(jobs, tables)


def _draw(sizes: Sequence[tuple[int, ...]], samples: int) -> dict[_Case, Instance]:
    levels = product(("normal", "tight"), ("low", "high"), ("low", "high"), sizes, range(samples))
    cases = (_Case._make((*kind, *size, seed)) for *kind, size, seed in levels)
    return {case: toledo_armentano_2006(**case._asdict(), capacity_for="low") for case in cases}


def _by_class(known: dict[_Case, Known]) -> dict[str, list[Known]]:
    return {code: [one for case, one in known.items() if case.code == code] for code in _CLASSES}


def _claims(files: dict[str, list[Known]], small: dict[_Case, Known], large: dict[_Case, Known]) -> list[Claim]:
    def each(known: dict[_Case, Known], gap: _Gap) -> dict[_Case, float]:
        return {case: _over_seeds([one], gap)[0] for case, one in known.items()}

    def published(table: int, column: int, position: int) -> float:
        """The mean change from a factor's easy level to its hard one."""
        return mean((2 if code[position] in "TH" else -2) * row[table][column] for code, row in _CLASSES.items())

    found, unit = [], ("items", "machines", "periods", "seed")
    for group, cases in files.items():
        gaps = estimate(gap for one in cases if (gap := _over_seeds([one], _gap1)[0]) == gap)
        found.append(like(f"Table 1: the gap on {group} is of this size", "GAP1", _GROUPS[group][0], gaps))
    for cost in ("low", "high"):
        theirs = mean(row[0][1] for code, row in _CLASSES.items() if code[1] == cost[0].upper())
        gaps = level(each(small, _gap1), unit, setup_cost=cost)
        found.append(like(f"Table 3: the gap with {cost} setup costs is of this size", "GAP1", theirs, gaps))
    factors = (("capacity", "normal", "tight"), ("setup_cost", "low", "high"), ("setup_time", "low", "high"))
    for table, known in enumerate((small, large)):
        for position, (field, easy, hard) in enumerate(factors):
            words = f"Table {3 + table}: {hard} {field.replace('_', ' ')} widens the gap"
            change = effect(each(known, _gap1), field, easy, hard, unit)
            found.append(Claim(words, f"GAP1, {hard} less {easy}", published(table, 1, position), change, ABOVE_0))
    rest = effect(difference(each(small, _gap2), each(small, _gap3)), "setup_cost", "low", "high", unit)
    measure, theirs = "GAP2 less GAP3, high less low", published(0, 2, 1) - published(0, 3, 1)
    found.append(Claim("Table 3: high setup cost hurts the bound more than the plan", measure, theirs, rest, ABOVE_0))
    fewer = effect(each(large, _gap1), "items", 6, 12, ("machines", "periods", "seed"))
    return [
        *found,
        Claim("Tables 5 and 6: more items narrow the gap", "GAP1, 12 less 6 items", _SIX_MORE_ITEMS, fewer, BELOW_0),
    ]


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
            proved(cases),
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
                proved(cases),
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
                proved(cases),
            ]
        )
    header = ["class", "FEA", "paper", "GAP1", "paper", "seconds", "paper", "above optimum", "proved"]
    return Table("Toledo and Armentano (2006), Table 4: larger instances", header, rows, notes=[note])
