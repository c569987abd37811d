import lotbound
from bnb import Status
from instances.generators import shaped
from relaxations.tuning import Tuning, tuned
from tests.oracle import optimum
from tests.support import assert_optimal

ONLY_A_DIVE = {"heuristics": ["dive"]}


def test_the_floor_keeps_every_answer():
    used = 0
    for seed in range(30):
        instance = shaped(2, 4, 3, cycle=12, load=0.8, swing=0.3, seed=seed)
        with tuned(Tuning(large=0)):
            result = lotbound.solve(
                instance, extra_bounds=["network-start"], blocks="capacitated", gap=1e-7, **ONLY_A_DIVE
            )
        assert_optimal(result, optimum(instance))
        used += any(row["name"] == "network-start" and row["solutions"] for row in result.statistics)
    assert used > 15


def test_many_full_lots_get_a_narrow_gap_before_the_root():
    class StopAtThePlan:
        def incumbent_found(self, incumbent, search):
            search.stop(Status.INTERRUPTED)

    result = lotbound.solve(shaped(2, 60, 12, cycle=10), observers=[StopAtThePlan()])
    assert result.nodes == 0
    assert result.gap < 0.05
