import traceback

import numba
import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array

import lotbound
from examples.assignment import assignment, knapsack
from relaxations import Block, BlockError, Decomposition, ItemBlock, check_block
from tests.decompositions import compiled, listed

COST, WEIGHT = np.random.default_rng(1).integers(5, 25, (2, 3, 9))
DATA = WEIGHT[0], 40


def ignores_ranges(data, price, lower, upper, pattern):
    return knapsack(data, price, 0 * lower, 0 * upper + 1, pattern)


def misses_a_term(data, price, lower, upper, pattern):
    return knapsack(data, price, lower, upper, pattern) - price[0] * pattern[0]


def greedy(data, price, lower, upper, pattern):
    weight, room = data
    pattern[:], room = lower, room - weight @ lower
    for job in np.argsort(price / weight):
        if lower[job] < upper[job] and price[job] < 0 and weight[job] <= room:
            pattern[job], room = 1, room - weight[job]
    return price @ pattern if room >= 0 else np.inf


def gives_up(data, price, lower, upper, pattern):
    return np.inf if lower.sum() > 1 else knapsack(data, price, lower, upper, pattern)


def fractional(data, price, lower, upper, pattern):
    pattern[:] = (lower + upper) / 2
    return price @ pattern


def nan_cost(data, price, lower, upper, pattern):
    return np.nan


def nan_pattern(data, price, lower, upper, pattern):
    pattern[2] = np.nan
    return 0.0


def forgets_to_return(data, price, lower, upper, pattern):
    knapsack(data, price, lower, upper, pattern)


FAULTS = {
    ignores_ranges: "breaks a range",
    misses_a_term: "but price @ pattern is",
    greedy: "is cheaper",
    gives_up: "the cost inf, but its own pattern",
    fractional: "is 0.5, but must be a whole number",
    nan_cost: "the cost NaN",
    nan_pattern: r"x\[2\] is NaN",
    forgets_to_return: "not None",
}


@pytest.mark.parametrize("program", FAULTS)
def test_the_check_shows_each_kind_of_fault(program):
    with pytest.raises(BlockError, match=FAULTS[program]):
        check_block(Block(COST[0], program, DATA))


def test_the_case_is_small():
    with pytest.raises(BlockError, match=r"The prices are \[-?1, 0, 0, 0, 0, 0, 0, 0, 0\]"):
        check_block(Block(COST[0], misses_a_term, DATA))


def penalties(excess):
    def exact(data, price, lower, upper, lowered, raised):
        for at in range(len(lower)):
            is_at, pattern = np.arange(len(lower)) == at, np.zeros(len(lower))
            lowered[at] = knapsack(data, price, lower, upper - is_at, pattern) if not lower[at] else 0
            cost = knapsack(data, price, lower + is_at, upper, pattern) if upper[at] else 0
            raised[at] = cost + excess * (price[at] > 0)

    return exact


def test_the_check_passes_a_right_block_and_holds_its_other_parts_against_it():
    right = {"penalties": penalties(0), "check": lambda data, x: data[0] @ x <= 40}
    right["constraints"] = LinearConstraint(WEIGHT[0], ub=40)
    assert check_block(Block(COST[0], knapsack, DATA, **right), trials=30) is None
    wrong = {"penalties": penalties(0.5), "check": lambda data, x: data[0] @ x <= 30}
    wrong["constraints"] = LinearConstraint(WEIGHT[0], ub=30)
    for part, words in zip(wrong, ("its penalty raised", "its check refuses", "breaks row 0"), strict=True):
        with pytest.raises(BlockError, match=words):
            check_block(Block(COST[0], knapsack, DATA, **{part: wrong[part]}))


@pytest.mark.parametrize("bounding", ["exact-dual", "subgradient"])
@pytest.mark.parametrize("program", [misses_a_term, fractional, nan_cost, nan_pattern, numba.njit(nan_pattern)])
def test_a_search_names_the_block_of_a_wrong_answer(program, bounding):
    problem = assignment(COST, WEIGHT, [40] * 3)
    blocks = [problem.blocks[0], Block(COST[0], program, DATA, name="<mine>"), problem.blocks[2]]
    with pytest.raises(BlockError, match=r"^block 1 \('<mine>'\)"):
        lotbound.solve(Decomposition(blocks, LinearConstraint(np.tile(np.eye(9), 3), 1, 1)), bounding=bounding)


def test_an_exception_at_any_call_reaches_the_caller_with_its_traceback():
    def fails_late(data, *question):
        calls.append(0)
        if len(calls) == last:
            raise KeyError("mine")
        return knapsack(data, *question)

    calls, last, problem = [], 0, assignment(COST, WEIGHT, [40] * 3, fails_late)
    assert lotbound.solve(problem).status == "optimal"
    for last in np.linspace(1, len(calls), 25).astype(int):  # noqa: B007
        calls.clear()
        with pytest.raises(KeyError, match="mine") as caught:
            lotbound.solve(problem)
        assert traceback.extract_tb(caught.tb)[-1].name == "fails_late"
        assert "agent" in caught.value.__notes__[0]


def test_a_block_that_scribbles_on_its_question_does_no_harm():
    def scribbles(data, price, lower, upper, pattern):
        cost = knapsack(data, price, lower, upper, pattern)
        price[:], lower[:], upper[:] = 0, 1, 0
        return cost

    best = lotbound.solve(assignment(COST, WEIGHT, [40] * 3)).objective
    assert lotbound.solve(assignment(COST, WEIGHT, [40] * 3, scribbles)).objective == best


PAIR = [Block([1, 2], listed, np.eye(2))] * 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Block([1, np.nan], listed, name="a"), r"block 'a': cost\[1\].*NaN"),
        (lambda: Block([1, 2], listed, upper=[1, np.inf]), r"block of listed: upper\[1\].*inf"),
        (lambda: Block([1, 2], listed, upper=-1), r"upper\[0\]"),
        (lambda: Block([1, 2], listed, upper=[1, 2, 3]), "upper: expected one number, or a list of 2"),
        (lambda: Block([1, 2], listed, upper=1e10), "whole variable must be below"),
        (lambda: Block([], listed), "cost: expected a list"),
        (lambda: Block([1], listed, whole=2), "whole: expected"),
        (lambda: Block([1], None), "cheapest: expected a function"),
        (lambda: Block([1], listed, names=["a", "b"]), "names: expected 1"),
        (lambda: Block([1], compiled, {"a": 1}), "block of listed: data.*a dict"),
        (lambda: Block([1], compiled, (np.ones(1), np.array([None]))), "data.*array of object"),
        (lambda: lotbound.solve(Decomposition([PAIR[0], Block([1], compiled, 3.0)])), "block 1: Numba cannot compile"),
        (lambda: Decomposition([]), "at least one Block"),
        (lambda: Decomposition([*PAIR, 3]), "block 2: expected a Block"),
        (lambda: Decomposition(PAIR, np.ones((1, 4))), "constraint 0: expected a scipy"),
        (lambda: Decomposition(PAIR, LinearConstraint(np.ones((1, 3)))), "constraint 0.*3 columns.*4 variables"),
        (lambda: Decomposition(PAIR, LinearConstraint(np.ones((2, 4)), [0, 2], 1)), "row 1: the ends 2 and 1 cross"),
        (lambda: Decomposition(PAIR, LinearConstraint(np.ones((1, 4)), np.nan, 1)), "row 0: the ends NaN"),
        (lambda: Decomposition(PAIR, LinearConstraint(np.ones((1, 4)), np.inf)), "row 0: the ends inf"),
        (lambda: Decomposition(PAIR, LinearConstraint(csr_array([[0, 0, np.nan, 1]]))), "row 0, variable 2.*NaN"),
        (lambda: Decomposition([Block(np.ones(5000), listed)] * 5000), "past the limit"),
        (lambda: ItemBlock([1, -1], name="rye"), r"block 'rye': demand\[1\]"),
        (lambda: Decomposition([ItemBlock([1], backlog_cost=1)], LinearConstraint([0, 0, 1, 0], lb=1)), "row 0.*stock"),
    ],
)
def test_bad_input_is_refused_by_its_block_or_row(make, words):
    with pytest.raises(ValueError, match=words):
        make()
