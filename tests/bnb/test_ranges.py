"""The problem here is the whole number nearest to `target`, so each optimum is plain to see."""

from math import inf, nan

import numpy as np
import pytest

import bnb


class Nearest:
    def __init__(self, target, lower, upper):
        self.target, self.lower, self.upper = target, [0, lower], [0, upper]

    def evaluate(self, solution):
        return abs(solution - self.target) + 1


class Clip:
    """It gives no values, so the fallback rule halves the range. `narrow` gives the relaxation's own ranges."""

    def __init__(self, narrow=None):
        self.narrow = narrow

    def bound(self, node, search):
        lower, upper = (int(ends[1]) for ends in search.ranges(node))
        if lower > upper:
            return bnb.Relaxation(inf)
        nearest = min(max(search.problem.target, lower), upper)
        relaxation = bnb.Relaxation(search.problem.evaluate(nearest), solution=lower if lower == upper else None)
        if self.narrow:
            relaxation.lower, relaxation.upper = np.array([0, self.narrow[0]]), np.array([0, self.narrow[1]])
        return relaxation


class Rule:
    def __init__(self, branch):
        self.branch = branch


def run(problem, bounding=None, rule=None, **options):
    rule = rule or bnb.MostFractional()
    return bnb.Search(problem, bounding or Clip(), rule, bnb.BestBound(), **{"gap": 0} | options).run()


@pytest.mark.parametrize(
    ("target", "lower", "upper", "best"),
    [
        (0, 0.5, 7.5, 1),
        (0, -7.5, -0.5, -1),
        (9, 0, 0.1 * 3 / 0.1 - 1e-12, 3),
        (2**31 - 2.25, 2**31 - 100, 2**31 - 1, 2**31 - 2),
        (-(2**31) - 5, -(2**31), 2**31 - 1, -(2**31)),
    ],
)
def test_fractional_ends_move_inwards_and_all_32_bits_can_be_used(target, lower, upper, best):
    search = run(Nearest(target, lower, upper))
    assert (search.status, search.incumbent.solution) == ("optimal", best)


def test_a_range_without_a_whole_number_is_infeasible():
    assert run(Nearest(0, 0.2, 0.8)).status == "infeasible"
    assert run(Nearest(0, 0, 5), Clip((0.2, 0.8))).status == "infeasible"


@pytest.mark.parametrize(
    "ends", [(0, inf), (-inf, 0), (0, 2**31), (-(2**31) - 1, 0), (0, 1e18), (0, 10**400), (nan, 1), (0, nan)]
)
def test_a_problems_end_that_the_tree_cannot_hold_is_refused(ends):
    with pytest.raises(ValueError, match="quantity 1: the problem gives the"):
        run(Nearest(0, *ends))


@pytest.mark.parametrize(("ends", "best"), [((-inf, inf), 3), ((-(2**40), 2**32 + 1), 3), ((4.5, 1e300), 5)])
def test_a_relaxations_ends_only_narrow_its_node(ends, best):
    assert run(Nearest(3.25, -9, 9), Clip(ends)).incumbent.solution == best


def test_nan_from_a_plug_in_is_refused():
    probing = Rule(lambda node, relaxation, search: search.probe(node, relaxation, bnb.Decision(1, nan, 3)))
    for options in ({"bounding": Clip((nan, 3))}, {"rule": Rule(lambda *_: bnb.Split(1, nan))}, {"rule": probing}):
        with pytest.raises(ValueError, match=r"quantity 1: .*NaN"):
            run(Nearest(3.25, -9, 9), **options)


@pytest.mark.parametrize(("at", "bounds"), [(2.5, (-inf, -inf)), (inf, (-inf, inf)), (-(2**40), (inf, -inf))])
@pytest.mark.parametrize("target", [-9, 9])
def test_a_split_may_be_anywhere_and_the_bound_of_an_empty_side_prunes_nothing(at, bounds, target):
    search = run(Nearest(target, -9, 9), rule=Rule(lambda *_: bnb.Split(1, at, bounds)))
    assert (search.status, search.incumbent.solution) == ("optimal", target)


def test_a_probe_takes_any_ends():
    found = []

    def branch(node, relaxation, search):
        for ends in ((4.5, inf), (-inf, -0.5), (2**32, 2**33), (0.2, 0.8)):
            found.append(search.probe(node, relaxation, bnb.Decision(1, *ends)))

    run(Nearest(3, -9, 9), rule=Rule(branch))
    assert found[:4] == [3, 5, inf, inf]


def test_a_checkpoint_keeps_ends_of_32_bits(tmp_path):
    problem = Nearest(2**31 - 2.25, -(2**31), 2**31 - 1)
    for limits in ([bnb.NodeLimit(9)], []):
        search = run(problem, observers=[bnb.Checkpoint(tmp_path / "saved", "nearest", int, int), *limits])
    assert (search.status, search.incumbent.solution) == ("optimal", 2**31 - 2)


@pytest.mark.parametrize("gap", [1, 1.5, 3, 1e308])
def test_a_gap_above_1_is_still_proved_when_a_better_solution_comes_later(gap):
    class Loose(Clip):
        def bound(self, node, search):
            relaxation = super().bound(node, search)
            relaxation.bound -= 40 * (relaxation.solution is None)
            return relaxation

    class Improving:
        def seed(self, search):
            return [100, 3]

    search = run(Nearest(3, 0, 100), Loose(), seeds=[Improving()], gap=gap)
    assert (search.status, search.objective) == ("optimal", 1)
    assert search.gap <= gap
