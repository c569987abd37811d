import pytest

from experiments.grid.peers import PEERS, Limits
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.support import near


@pytest.mark.parametrize("model", MODELS)
def test_every_rival_reaches_the_optimum_from_our_formulation(model):
    for seed in range(15):
        instance = irregular(model, seed, most_items=3, most_periods=5)
        expected = optimum(instance)
        for name, peer in PEERS.items():
            answer = peer.solve(instance, Limits(gap=0), 0)
            assert answer.status == ("infeasible" if expected is None else "optimal"), (name, seed)
            assert answer.objective == near(expected, rel=1e-6, abs=1e-4), (name, seed)
