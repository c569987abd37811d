import json
from importlib import import_module

import pytest

from tests.support import RELEASES

RELEASED = [pair for folder in RELEASES.values() for pair in json.loads((folder / "modules.json").read_text()).items()]
"""Each module of each release, with the public functions and classes that it defined."""


@pytest.mark.parametrize(("module", "names"), RELEASED)
def test_a_released_import_path_still_works(module, names):
    assert [name for name in names.split() if not hasattr(import_module(module), name)] == []


def test_an_old_path_gives_the_same_class_as_the_new_one():
    assert import_module("bnb.team.leader").Team is import_module("bnb.workers").Team
    assert import_module("lotbound.recipe").Recipe is import_module("lotbound.running.factory").SearchFactory
    assert import_module("lotbound.keeping").keeping is import_module("lotbound.running.files").open_search_files
