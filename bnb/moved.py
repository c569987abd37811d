"""Keep the import paths of release 0.1.0 working. Each gives the module that now stands in its place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "bnb.checkpoint": "bnb.storage.checkpoint",
    "bnb.drafts": "bnb.storage.drafts",
    "bnb.executors": "bnb.workers.executors",
    "bnb.packing": "bnb.storage.packing",
    "bnb.team": "bnb.workers",
    "bnb.team.helper": "bnb.workers.helper",
    "bnb.team.leader": "bnb.workers.leader",
    "bnb.unsigned": "bnb.jit.unsigned",
}


class _Redirect:
    """A finder and loader for Python's import system."""

    def find_spec(self: Any, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def redirect_old_paths() -> None:
    """It goes first, or else `bnb.team.leader` would be found in the new folder and loaded a second time."""
    sys.meta_path.insert(0, _Redirect())
