"""`compare` and `soak` with a proof in each run."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import experiments
from experiments.soak.campaign import Campaign
from instances import InputError
from relaxations import ExactDual
from tests.support import branching_case


class Boastful(ExactDual):
    """Its bounds are too high by 5%, which no other run need show."""

    def bound(self, node, search):
        relaxation = super().bound(node, search)
        relaxation.bound *= 1.05
        return relaxation


def test_compare_verifies_each_run_and_flags_a_wrong_bound():
    instance, best = branching_case("clsp")
    with ThreadPoolExecutor(1) as executor:
        strategies = {"true": "default", "false": {"bounding": Boastful()}}
        grid = experiments.compare(instance, strategies, verify=True, executor=executor)
    true, false = grid.runs
    assert (true.verified, false.verified, false.status) == (True, False, "optimal")
    assert best * (1 - 1e-4) <= true.proved_bound <= best
    assert any("false (seed 0) has no proof of its bound: line" in text for text in grid.contradictions)


def test_compare_refuses_a_strategy_without_proofs_before_any_run(tmp_path):
    with pytest.raises(InputError, match="strategy 'ta-network': proof"):
        experiments.compare(branching_case("clsp")[0], ["default", "ta-network"], verify=True, out=tmp_path / "runs")
    assert not (tmp_path / "runs").exists()


def test_the_soak_counts_proofs_and_finds_a_refused_one(tmp_path, monkeypatch):
    def run(name, trials):
        with ThreadPoolExecutor(1) as executor:
            return Campaign(tmp_path / name, 0, ["clsp"], verifies=True).run(executor, 1, trials)

    tally = run("sound", 12)
    assert (tally.counts["proofs verified"], tally.faults) == (12, [])
    monkeypatch.setattr("lotbound.proving.wording.rounded_down", lambda claim: claim + 1)
    monkeypatch.setattr("experiments.soak.shrinking._MOST_ATTEMPTS", 0)
    assert any(fault.startswith("refused proof") for fault in run("forged", 4).faults)
