"""Bundles, calls that are linked at run time, and processes that share the compiling."""

import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from bnb.jit import kernel
from bnb.jit.bundle import Bundle
from bnb.jit.links import Link, Opaque, call

SLOW_TO_COMPILE = """
import os, time
from numba.core import event
from bnb.jit import kernel

@kernel
def triple(number):
    return 3 * number

class Slow(event.Listener):
    def on_start(self, _):
        print("compiled")
        time.sleep(1)

    def on_end(self, _):
        pass

event.register("numba:compile", Slow())
open(f"ready-{os.getpid()}", "w").close()
while sum(name.startswith("ready") for name in os.listdir()) < 2:
    time.sleep(0.01)
print(triple(5))
"""


class Mixed(NamedTuple):
    flags: np.ndarray
    table: np.ndarray
    small: np.int32
    is_on: bool
    share: float


@kernel
def _add_up(data, factor):
    mixed, inner = data.contents
    total = mixed.small + mixed.share * mixed.is_on + inner.contents[0]
    for row in range(len(mixed.flags)):
        total += mixed.flags[row] * mixed.table[row, 1]
    return factor * total


@kernel
def _refuse(data, factor):
    if data.contents[0] < factor:
        raise ValueError("too small")
    return factor


@kernel
def _twice(state):
    link, data = state.contents
    return call(link, 0.0, (data, 2.0))


def through_a_link(function, data):
    return _twice(Bundle((Link(function, data, 0.0), Opaque(data))))


@pytest.mark.parametrize("order", ["C", "F", "strided"])
def test_a_bundle_hands_over_every_kind_of_part(order):
    table = np.arange(12.0).reshape(3, 4)
    table = table[:, ::2] if order == "strided" else np.array(table, order=order)
    data = Bundle((Mixed(np.array([True, False, True]), table, np.int32(-7), True, 0.25), Bundle((100,))))
    expected = table[0, 1] + table[2, 1] - 7 + 0.25 + 100
    assert (_add_up(data, 1.0), through_a_link(_add_up, data)) == (expected, 2 * expected)
    copy = pickle.loads(pickle.dumps(data))
    table[0, 1] += 1
    assert (_add_up(data, 1.0), _add_up(copy, 1.0)) == (expected + 1, expected)


def test_one_caller_serves_every_link_and_passes_its_exception_on():
    assert through_a_link(_refuse, Bundle(np.array([3]))) == 2
    with pytest.raises(ValueError, match="too small"):
        through_a_link(_refuse, Bundle((1.5,)))
    assert len(_twice.signatures) == 1


def test_of_two_processes_one_compiles_a_kernel_and_the_other_waits_for_it(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "slow.py").write_text(SLOW_TO_COMPILE)
    both = [subprocess.Popen([sys.executable, "slow.py"], cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(one.communicate(timeout=100)[0].split() for one in both) == [[b"15"], [b"compiled", b"15"]]
