"""Tables 2 and 3 of Rizk, Martel and Ramudhin, "A Lagrangean relaxation algorithm for multi-item lot-sizing problems
with joint piecewise linear resource costs". HiGHS stands in for CPLEX.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from experiments.grid.peers import Limits
from experiments.grid.runner import plan_jobs
from experiments.grid.runs import Run
from experiments.report.measures import mean
from experiments.report.tables import Table, fixed, significant
from experiments.reproduce.claims import ABOVE_1, BELOW_0, Claim, claims_table, difference, level
from experiments.reproduce.study import OURS, Known, Scope, Study, above, knowledge, proved
from heuristics import RIZK, LagrangianHeuristic
from heuristics.papers.rizk import RizkPerturbation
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
_AS_PUBLISHED = replace(RIZK, make_repair=partial(RizkPerturbation, bundles=False))
_METHODS = {"as published": _AS_PUBLISHED, "with bundles": RIZK}


class _Case(NamedTuple):
    tariff: tuple[Any, bool]
    fewest: int
    periods: int
    variation: float
    holding: Any
    seed: int


def study(scope: Scope) -> Study:
    """64 cells of 5 instances. The paper gives CPLEX 7,200 s; the default here is 60. The quick form has 4 cells."""
    limits = Limits(time_limit=scope.seconds(60, 2))
    cells = list(product(_TARIFFS, (50, 250), (30, 60), (0.25, 0.6), ("low", "high")))
    cells = [cell for cell in (cells[::17] if scope.quick else cells) if scope.admits(cell[1] + 50, cell[2])]
    scope.check_runs(len(cells) * (len(_METHODS) + 2))
    drawn = {
        case: _draw(case) for case in (_Case(*cell, seed) for cell in cells for seed in range(scope.sample_size(5)))
    }
    cases = {instance.name: instance for instance in drawn.values()}
    methods = {
        name: {"preset": "heuristic", "heuristics": [LagrangianHeuristic(paper)]} for name, paper in _METHODS.items()
    }

    def tables(runs: Sequence[Run]) -> list[Table]:
        by_name = knowledge(runs)
        known = {case: by_name[instance.name] for case, instance in drawn.items()}
        groups = {
            name: [one for case, one in known.items() if position is None or case[position] == value]
            for name, (position, value, *_) in _PUBLISHED.items()
        }
        notes = [
            f"{len(cases)} instances. HiGHS has {limits.time_limit:g} s on the textbook formulation. "
            "The deviation is that of the heuristic's plan from HiGHS's, in %, where both have one. "
            "The heuristic runs as published, and then with our own moves of bundles.",
            OURS.format(limits.time_limit),
        ]
        verdicts = claims_table(
            "Rizk et al.", _claims(known), "one set of demands, under all four tariffs", scope.quick
        )
        return [*(_table(groups, is_proved, notes) for is_proved in (True, False)), verdicts]

    return Study(plan_jobs(cases, methods, [0], Limits()) + plan_jobs(cases, ["highs", "default"], [0], limits), tables)


def _draw(case: _Case) -> Instance:
    """The tariffs of a cell and seed have the same demands."""
    facts = [case.seed, case.fewest, case.periods, int(100 * case.variation), case.holding == "high"]
    random, (fleet, limited) = np.random.default_rng(facts), case.tariff
    items, seed = int(random.integers(case.fewest, case.fewest + 50, endpoint=True)), int(random.integers(10**6))
    return rizk(
        items, case.periods, fleet=fleet, limited=limited, variation=case.variation, holding=case.holding, seed=seed
    )


def _deviation(known: Known, method: str) -> float | None:
    return above(known.runs[method][0].objective, known.runs["highs"][0].objective)


def _distance(known: Known, method: str) -> float | None:
    return above(known.runs[method][0].objective, known.bound)


def _claims(known: dict[_Case, Known]) -> list[Claim]:
    unit, (*_, closed, left_open) = _Case._fields[1:], _PUBLISHED["all"]
    rival = {case: one.runs["highs"][0] for case, one in known.items()}
    plain, bundled = ({case: _distance(one, method) for case, one in known.items()} for method in _METHODS)
    ahead = {case: _deviation(one, "as published") for case, one in known.items() if not rival[case].is_solved}
    seconds = {case: (rival[case].seconds, one.runs["as published"][0].seconds) for case, one in known.items()}
    quicker = level({case: log(mip / own) for case, (mip, own) in seconds.items() if mip and own}, unit).as_ratio()
    solved = {case: 100.0 * run.is_solved for case, run in rival.items()}
    harder = {
        case: share - solved[other]
        for case, share in solved.items()
        if case.tariff[0] == "public" and (other := case._replace(tariff=("private", case.tariff[1]))) in solved
    }
    shares = [row[2][0] for row in list(_PUBLISHED.values())[:4]]
    theirs = mean(shares[1::2]) - mean(shares[::2])
    return [
        Claim(
            "The heuristic is near the optimum",
            "% above it, or above our bound",
            closed[3],
            level(plain, unit),
            (-inf, 1),
        ),
        Claim(
            "It is quicker than the MIP solver",
            "seconds, solver over heuristic",
            closed[1] / closed[2],
            quicker,
            ABOVE_1,
        ),
        Claim(
            "It beats the solver's plan where that has no proof", "deviation", left_open[3], level(ahead, unit), BELOW_0
        ),
        Claim(
            "Public fleets are harder for the solver",
            "% proved, public less private",
            theirs,
            level(harder, unit),
            BELOW_0,
        ),
        Claim(
            "Our own: bundles improve the plan",
            "% above the optimum, with less without",
            None,
            level(difference(bundled, plain), unit),
            BELOW_0,
        ),
    ]


def _table(groups: dict[str, list[Known]], is_proved: bool, notes: list[str]) -> Table:
    rows = []
    for name, everything in groups.items():
        cases = [known for known in everything if known.runs["highs"][0].is_solved == is_proved]
        ours = (
            100 * len(cases) / len(everything) if everything else None,
            *(mean(known.runs[method][0].seconds for known in cases) for method in ("highs", "as published")),
            mean(_deviation(known, "as published") for known in cases),
        )
        both = zip(ours, _PUBLISHED[name][2 if is_proved else 3], (significant,) * 3 + (_two_places,), strict=True)
        rows.append([name, *(form(figure) for *pair, form in both for figure in pair)])
        rows[-1].append(_two_places(mean(_deviation(known, "with bundles") for known in cases)))
        rows[-1] += [
            *(_two_places(mean(_distance(known, method) for known in cases)) for method in _METHODS),
            proved(cases),
        ]
    header = ["instances", "share %", "paper", "HiGHS s", "CPLEX s", "heuristic s", "paper", "deviation", "paper"]
    header += ["with bundles", "above optimum", "with bundles", "proved"]
    title = "Table 2: instances that the MIP solver proved" if is_proved else "Table 3: instances that it left open"
    return Table(f"Rizk et al., {title}", header, rows, notes=notes)


def _two_places(value: float | None) -> str:
    return fixed(value, 2)
