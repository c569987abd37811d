from importlib import import_module

import pytest

RELEASED = {
    "checkpoint": "Checkpoint FORMAT VERSION",
    "clock": "Clock",
    "compiled": "OPTIONS bundle_kernel kernel step",
    "drafts": "remove_drafts replace_file",
    "errors": "TreeFileError check_format json_or_none",
    "executors": "LocalProcesses WorkerLostError is_worker_lost open_executor open_lanes",
    "packing": "Ledger ROW pack unpack",
    "record.tree": "FORMAT Tree TreeNode VERSION read_lines read_tree",
    "team": "Team",
    "team.helper": "Report Task work_shift",
    "team.leader": "Team",
    "unsigned": "UnsignedCompiler",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_import_path_still_works(module):
    assert set(RELEASED[module].split()) <= set(dir(import_module(f"bnb.{module}")))


def test_an_old_path_gives_the_same_class_as_the_new_one():
    assert import_module("bnb.team.leader").Team is import_module("bnb.workers").Team
