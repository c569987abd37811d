import pytest

import lotbound
from lotbound.models import MODELS as SOLVERS
from relaxations import ExactDual
from relaxations.cuts.rounds import cut_root
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.support import Turns, assert_optimal, branching_case


@pytest.mark.parametrize("model", MODELS)
def test_cuts_from_the_first_node_on_keep_the_optimum(model):
    turns = Turns()
    for instance in [branching_case(model)[0], *(irregular(model, seed) for seed in range(200, 240))]:
        bounding = ExactDual(cuts=True, cuts_after=1)
        result = lotbound.solve(instance, bounding=bounding, heuristics=[], gap=0, observers=[turns])
        assert_optimal(result, optimum(instance))
    assert turns["cuts"] or model == "plant"  # whose blocks know all that its cuts could say


@pytest.mark.parametrize("model", ["parallel", "transport"])
def test_cuts_raise_the_root_bound_but_not_past_the_optimum(model):
    instance, best = branching_case(model)
    problem = SOLVERS[model].problem(instance)
    root = cut_root(problem, problem.ceiling, lambda: False)
    assert root.plain_bound * (1 + 1e-6) < root.bound <= best * (1 + 1e-9)
