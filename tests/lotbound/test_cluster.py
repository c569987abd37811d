"""A search outlives its Dask cluster. Each cluster here is the test's own, on loopback."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial

import pytest

import bnb
import lotbound
from bnb.workers import Team
from tests.support import assert_optimal, branching_case

NODE = """
import asyncio, sys
from pathlib import Path
from distributed import Scheduler, Worker

async def main(role, place):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    async with Scheduler(port=0, **options) if role == "scheduler" else Worker(place, nthreads=4, **options) as node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main(*sys.argv[1:]))
"""


@pytest.fixture
def nodes():
    """The scheduler's address, and the processes of it and of one worker with four threads. No nanny restarts that."""
    with ExitStack() as stack:
        addresses, processes = [""], {}
        for role in ("scheduler", "worker"):
            words = [sys.executable, "-c", NODE, role, addresses[-1]]
            process = stack.enter_context(subprocess.Popen(words, stdout=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            processes[role] = process
            addresses.append(process.stdout.readline().strip())
        yield addresses[1], processes


def sharing(is_done, in_helper=lambda: None):
    """A branching rule that waits in this process, as long as helpers can work, until `is_done(remote nodes)`."""
    leader = os.getpid()

    class Sharing(bnb.MostFractional):
        remote = 0

        def branch(self, node, relaxation, search):
            deadline, before = time.monotonic() + 300, search.nodes - self.remote
            if os.getpid() != leader:
                in_helper()
            while os.getpid() == leader and search.frontier.waiting > 1 and not is_done(self.remote):
                assert not search.should_end()
                assert time.monotonic() < deadline, "no helper has reported"
                self.remote = search.nodes - before
                time.sleep(0.01)
            return super().branch(node, relaxation, search)

    return {"branching": Sharing(), "heuristics": [], "selection": "breadth-first"}


@pytest.mark.parametrize("victim", ["worker", "scheduler"])
def test_the_leader_takes_its_nodes_back_and_goes_on_alone(tmp_path, monkeypatch, nodes, victim):
    (instance, best), (address, processes), marker = branching_case("clsp"), nodes, tmp_path / "struck"
    monkeypatch.setattr("lotbound.running.workers.Team", partial(Team, patience=1.0))
    pid = processes[victim].pid

    def strike():
        marker.touch()
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)

    options = sharing(lambda _: marker.exists(), strike)
    result = lotbound.solve(instance, scheduler=address, tree=tmp_path / "tree.jsonl", **options)
    assert marker.exists()
    assert_optimal(result, best)
    assert "helper 1" in result.warnings[0]
    assert (
        sum(node.order is not None for node in bnb.read_tree(tmp_path / "tree.jsonl").nodes.values())
        == result.total_nodes
    )


def test_several_helpers_share_the_threads_of_one_worker(nodes):
    instance, best = branching_case("clsp")
    result = lotbound.solve(instance, scheduler=nodes[0], workers=5, **sharing(lambda remote: remote > 5))
    assert_optimal(result, best)
    assert result.statistics[-1]["calls"] > 4
