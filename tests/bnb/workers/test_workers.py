import subprocess
import sys
import time
from concurrent.futures import Executor, Future

import cloudpickle
import pytest

import bnb
from bnb.storage.packing import pack
from bnb.workers import Team
from bnb.workers.helper import Task, dismiss, work_shift
from examples.knapsack import Dantzig
from tests.bnb.knapsacks import brute_force, random_knapsack

PARENT = """
import os
from bnb.workers.executors import LocalProcesses

def as_on_windows():
    os.getppid = lambda parent=os.getppid(): parent

pool = LocalProcesses(1)
pool.submit(as_on_windows).result()
os._exit(0)
"""


def test_a_worker_does_not_outlive_its_parent():
    # The worker holds the output pipe, so this returns only once it is gone.
    assert subprocess.run([sys.executable, "-c", PARENT], capture_output=True, timeout=60, check=False).returncode == 0


def searching(seed):
    def build(lane, observers):
        rules = Dantzig(), bnb.MostFractional(), bnb.BreadthFirst()
        return bnb.Search(random_knapsack(seed), *rules, observers=observers, gap=0)

    return build


class Tardy(Executor):
    """Runs a task at once, but holds every third report back until the leader has recalled its nodes."""

    def __init__(self):
        self.count, self.held = 0, None

    def submit(self, function, *arguments):
        future, result, self.count = Future(), function(*arguments), self.count + 1
        if self.count % 3:
            future.set_result(result)
        else:
            self.held = future, result, time.monotonic() + 0.02
        return future

    def tick(self, search):
        time.sleep(0.001)
        if self.held and time.monotonic() > self.held[2]:
            self.held[0].set_result(self.held[1])
            self.held = None


@pytest.mark.parametrize("seed", range(3))
def test_a_report_that_comes_after_its_nodes_were_taken_back_is_ignored(seed):
    tardy = Tardy()
    team = Team([tardy], cloudpickle.dumps(searching(seed)), shift=0, delay=0, patience=1e-6)
    search = searching(seed)(0, [team, tardy]).run()
    assert (search.status, search.objective) == ("optimal", brute_force(random_knapsack(seed)))
    assert "taken back" in team.warnings[0]


def test_a_helper_from_before_a_recall_takes_no_task():
    first = Task("team", 1, 0, cloudpickle.dumps(searching(0)), pack([]), None, 0, 0.0, 0, None)
    assert work_shift(first)
    assert work_shift(first._replace(turn=1))
    assert work_shift(first._replace(turn=2, life=1)) is None
    dismiss("team", 1)
