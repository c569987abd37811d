import signal

import numpy as np
import pytest
from numba.core.event import trigger_event

import bnb
from bnb.jit import kernel
from bnb.jit.heartbeat import listening, spend


@kernel
def work_for(rounds):
    for _ in range(rounds):
        spend(1_000_000)
    return rounds


class Choice:
    lower, upper = np.zeros(1, int), np.ones(1, int)


def search_with(bound, *observers):
    bounding = type("Bounding", (), {"bound": lambda _, node, search: bound(search)})()
    return bnb.Search(Choice(), bounding, bnb.MostFractional(), bnb.DepthFirst(), observers=observers).run()


def test_a_kernel_calls_its_listener_now_and_then():
    beats = []
    with listening(lambda: beats.append(1)):
        assert work_for(210) == 210
    assert len(beats) == 10


def test_ctrl_c_ends_a_kernel():
    with pytest.raises(KeyboardInterrupt), listening(lambda: signal.default_int_handler(signal.SIGINT, None)):
        work_for(2**62)


def test_a_time_limit_ends_a_kernel_that_would_never_return():
    search = search_with(lambda _: work_for(2**62), bnb.TimeLimit(0.01))
    assert (search.status, len(search.frontier), search.bound) == ("time_limit", 1, -np.inf)


def test_a_plain_search_leaves_compiling_out_of_its_time():
    readings = []

    def bound(search):
        with trigger_event("numba:compiler_lock"):
            readings.extend([search.clock.seconds(), search.clock.seconds()])
        return bnb.Relaxation(np.inf)

    search_with(bound)
    assert readings[0] == readings[1]
