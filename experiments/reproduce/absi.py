"""Tables 6 and 7 of Absi and Kedad-Sidhoum, "The multi-item capacitated lot-sizing problem with safety stocks and
demand shortage costs". Its Tables 3 to 5 have the same runs, but their rows are grouped wrongly.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.claims import ABOVE_1, BELOW_1, Claim, claims_table, difference, effect, level, like, logs
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge, proved
from heuristics import ABSI, LagrangianHeuristic
from instances import Instance, read
from instances.generators import absi_kedad_sidhoum, trigeiro_like

_TITLE = "Absi and Kedad-Sidhoum"
_FILES = {(6, 15): "G30", (12, 15): "G53", (24, 15): "G57", (6, 30): "G62", (12, 30): "G69", (24, 30): "G72"}
_STEPS = (150, 200)

# For each number of steps: Gap, Gap_LB and Gap_UB of the Lagrangian relaxation.
_PUBLISHED = {
    ("items", 6): ((8.94, 2.07, 6.87), (8.61, 1.95, 6.66)),
    ("items", 12): ((5.46, 1.49, 3.97), (5.08, 1.44, 3.65)),
    ("items", 24): ((2.87, 0.97, 1.90), (2.70, 0.93, 1.77)),
    ("periods", 15): ((4.51, 0.97, 3.54), (4.51, 0.92, 3.58)),
    ("periods", 30): ((7.01, 2.05, 4.96), (6.42, 1.95, 4.47)),
    ("factor", 1): ((3.50, 0.93, 2.57), (3.36, 0.88, 2.47)),
    ("factor", 1.5): ((4.87, 1.29, 3.58), (4.74, 1.21, 3.53)),
    ("factor", 2): ((6.58, 1.74, 4.85), (6.32, 1.69, 4.63)),
    ("factor", 3): ((8.07, 2.08, 6.00), (7.44, 1.97, 5.48)),
    ("coverage", 1): ((7.53, 1.96, 5.58), (7.15, 1.90, 5.25)),
    ("coverage", 1.5): ((5.53, 1.51, 4.02), (5.30, 1.38, 3.91)),
    ("coverage", 2): ((4.20, 1.06, 3.14), (3.95, 1.03, 2.92)),
}
_TRENDS = (
    ("More items narrow the gap", "items", 6, 24, BELOW_1),
    ("More periods widen it", "periods", 15, 30, ABOVE_1),
    ("Longer setups widen it", "factor", 1, 3, ABOVE_1),
    ("More coverage narrows it", "coverage", 1, 2, BELOW_1),
)


class _Case(NamedTuple):
    items: int
    periods: int
    factor: float
    coverage: float
    seed: int


def study(scope: Scope) -> Study:
    """6 bases by 4 setup time factors by 3 coverages, with four seeds. The quick form has 3 of these 72."""
    cells = [(*size, *rest) for size in _FILES if scope.admits(*size) for rest in product((1, 1.5, 2, 3), (1, 1.5, 2))]
    cells = cells[:5:2] if scope.quick else cells
    scope.check_runs(len(cells) * (len(_STEPS) + 1))
    bases, limits = {size: _base(size, scope) for size in _FILES}, Limits(time_limit=scope.seconds(60, 0.5))
    drawn = {
        case: absi_kedad_sidhoum(
            bases[case[:2]], setup_time_factor=case.factor, coverage=case.coverage, covers="present", seed=case.seed
        )
        for case in (_Case(*cell, seed) for cell in cells for seed in range(scope.sample_size(4)))
    }
    cases = {instance.name: instance for instance in drawn.values()}
    heuristics = {
        str(steps): {"preset": "heuristic", "heuristics": [LagrangianHeuristic(ABSI, steps=steps)]} for steps in _STEPS
    }
    source = "Trigeiro's files" if scope.trigeiro else "random stand-ins; name Trigeiro's files with --trigeiro"
    notes = [
        f"{len(cases)} instances, derived from {source}. The factor is that on setup times.",
        OURS.format(limits.time_limit),
    ]

    def tables(runs: Sequence[Run]) -> list[Table]:
        by_name = knowledge(runs)
        known = {case: by_name[instance.name] for case, instance in drawn.items()}
        verdicts = claims_table(
            _TITLE, _claims(known), "one seed, on the paper's six files and their variants", scope.quick
        )
        return [*(_gaps(known, steps, notes) for steps in _STEPS), verdicts]

    return Study(plan_jobs(cases, heuristics, [0], Limits()) + plan_jobs(cases, ["default"], [0], limits), tables)


def _base(size: tuple[int, int], scope: Scope) -> Instance:
    return read(scope.trigeiro / f"{_FILES[size]}.DAT") if scope.trigeiro else trigeiro_like(*size)


def _spread(upper: float | None, lower: float | None) -> float | None:
    """Millar and Yang's gap, which the paper uses."""
    return None if upper is None or lower is None else 200 * (upper - lower) / (upper + lower)


def _figures(known: Known, steps: int) -> list[float | None]:
    """Gap, Gap_LB, Gap_UB, and the distance above the optimum."""
    run = known.runs[str(steps)][0]
    middle = None if known.objective is None or known.bound is None else (known.objective + known.bound) / 2
    gaps = _spread(run.objective, run.bound), _spread(middle, run.bound), _spread(run.objective, middle)
    return [*gaps, above(run.objective, known.bound)]


def _gaps(known: dict[_Case, Known], steps: int, notes: list[str]) -> Table:
    rows, position = [], _STEPS.index(steps)
    for (key, value), theirs in _PUBLISHED.items():
        cases = [one for case, one in known.items() if getattr(case, key) == value]
        ours = [mean(_figures(one, steps)[part] for one in cases) for part in range(4)]
        pairs = (fixed(figure, 2) for pair in zip(ours, theirs[position], strict=False) for figure in pair)
        seconds = significant(mean(one.runs[str(steps)][0].seconds for one in cases))
        rows.append([f"{key} {value:g}", *pairs, seconds, fixed(ours[3], 2), proved(cases)])
    header = ["instances", "Gap", "paper", "Gap LB", "paper", "Gap UB", "paper", "seconds", "above optimum", "proved"]
    return Table(f"{_TITLE}, Table {6 + position}: gaps in % after {steps} steps", header, rows, notes=notes)


def _claims(known: dict[_Case, Known]) -> list[Claim]:
    gap, later = ({case: _figures(one, steps)[0] for case, one in known.items()} for steps in _STEPS)
    theirs, theirs_later = (mean(_PUBLISHED["periods", count][side][0] for count in (15, 30)) for side in (0, 1))
    unit = ("seed",)  # the six files are the paper's own, and no sample
    found = [like("The gaps are of this size", "Gap after 150 steps", theirs, level(gap, unit))]
    for words, field, before, after, expected in _TRENDS:
        change = _PUBLISHED[field, after][0][0] / _PUBLISHED[field, before][0][0]
        measure = f"Gap, {field} {after:g} over {before:g}"
        found.append(Claim(words, measure, change, effect(logs(gap), field, before, after, unit).as_ratio(), expected))
    gain = level(difference(gap, later), unit)
    return [
        *found,
        Claim("Steps past 150 gain little", "Gap, 150 less 200 steps", theirs - theirs_later, gain, (-1, 1)),
    ]
