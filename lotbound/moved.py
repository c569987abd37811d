"""Keep the import paths of earlier releases working, without loading Numba until one of them is used."""

from collections.abc import Mapping
from importlib.machinery import ModuleSpec

MOVED = {
    "lotbound.arguments": "lotbound.choices.arguments",
    "lotbound.debugging": "lotbound.running.debugging",
    "lotbound.factory": "lotbound.running.factory",
    "lotbound.first_answer": "lotbound.first_run.plain_python",
    "lotbound.first_compile": "lotbound.first_run.all_cores",
    "lotbound.garbage": "lotbound.running.garbage",
    "lotbound.heuristic_names": "lotbound.choices.heuristics",
    "lotbound.keeping": "lotbound.running.files",
    "lotbound.known_plans": "lotbound.running.known_plans",
    "lotbound.overloaded": "lotbound.running.overloaded",
    "lotbound.recipe": "lotbound.running.factory",
    "lotbound.reporting": "lotbound.running.reporting",
    "lotbound.search_files": "lotbound.running.files",
    "lotbound.workers": "lotbound.running.workers",
}


class LazyRedirect:
    """As `bnb.moved.Redirect`, which it imports only once an old path is asked for."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self.moved = moved

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self.moved:
            return None
        from bnb.moved import Redirect

        return Redirect(self.moved).find_spec(name)
