import dataclasses
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import lotbound
from experiments.soak.campaign import Campaign
from instances import InputError
from tests.oracle import optimum
from tests.support import command


def run(folder, trials, seed=0, has_slack=None, **options):
    with ThreadPoolExecutor(1) as executor:
        return Campaign(folder, seed, ["clsp"], has_slack=has_slack).run(executor, 1, trials, **options)


def test_a_wrong_bound_is_found_and_shrunk(tmp_path, monkeypatch):
    def wrong_with_three_periods(instance, solve=lotbound.solve, **options):
        result = solve(instance, **options)
        is_hit = instance.shape[2] >= 3 and result.bound
        return dataclasses.replace(result, bound=result.bound * 1.001) if is_hit else result

    monkeypatch.setattr(lotbound, "solve", wrong_with_three_periods)
    faults = run(tmp_path, 4, has_slack=True).faults
    assert faults
    for fault in faults:
        kind, path, *_ = fault.replace(" with ", ": ").split(": ")
        shrunk = lotbound.read(path)
        assert (kind, shrunk.shape) == ("wrong bound", (1, 1, 3))
        assert optimum(shrunk) is not None


def test_instances_without_slack_reach_every_technique_and_show_no_fault(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.soak.trial._LONGEST", 110)
    with ThreadPoolExecutor(1) as executor:
        tally = Campaign(tmp_path, 0, ["clsp", "parallel", "plant"], has_slack=False).run(executor, 1, 300)
    assert (tally.faults, tally.counts["compared"]) == ([], 300)
    techniques = ["windows", "periods", "network-start", "network leaves", "cuts"]
    techniques += ["plain fallback", "linear fallback", "batches fallback"]
    assert [name for name in techniques if not tally.counts[f"ran {name}"]] == []


def test_room_that_is_a_plain_difference_of_floats_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr("instances.models.base.room", lambda limit, taken: limit - taken)
    monkeypatch.setattr("experiments.soak.trial._LONGEST", 110)
    with ThreadPoolExecutor(1) as executor:
        tally = Campaign(tmp_path, 0, ["plant"], has_slack=False).run(executor, 1, 300, most_faults=1)
    assert tally.faults[0].startswith("wrong bound")


def test_variants_show_no_fault_unless_the_surplus_is_left_out(tmp_path, monkeypatch):
    def faults(folder):
        with ThreadPoolExecutor(1) as executor:
            campaign = Campaign(folder, 0, ["clsp", "transport"], has_slack=False, has_variants=True)
            return campaign.run(executor, 1, 60, most_faults=1).faults

    monkeypatch.setattr("experiments.soak.trial._LONGEST", 110)
    assert faults(tmp_path / "right") == []
    monkeypatch.setattr("relaxations.models.machines.with_surplus", lambda items, surplus: items)
    assert faults(tmp_path / "wrong")[0].startswith("wrong bound")


def test_a_soak_goes_on_where_it_stopped_unless_its_seed_differs(tmp_path):
    run(tmp_path / "parts", 4)
    assert Campaign(tmp_path / "parts", 0, ["clsp"]).tally.done == 4
    assert Campaign(tmp_path / "parts", 1, ["clsp"]).tally.done == 0
    tally = run(tmp_path / "parts", 9)
    assert tally == run(tmp_path / "whole", 9)
    assert (tally.counts["clsp"], tally.counts["badly scaled"], tally.faults) == (9, 3, [])


def test_damaged_counts_are_refused(tmp_path):
    run(tmp_path, 1)
    path = tmp_path / "soak.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"done": "many"}))
    with pytest.raises(InputError, match=r"soak\.json: the counts are damaged"):
        run(tmp_path, 2)


def test_an_unknown_model_is_refused(tmp_path):
    done = command("soak", "clps", "--out", tmp_path, module="experiments")
    assert (done.returncode, "unknown model" in done.stderr) == (2, True)
