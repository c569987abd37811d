"""Keep the import paths of release 0.1.0 working, without loading Numba until one of them is used."""

from collections.abc import Mapping
from importlib.machinery import ModuleSpec

MOVED = {"lotbound.keeping": "lotbound.search_files", "lotbound.recipe": "lotbound.factory"}


class LazyRedirect:
    """As `bnb.moved.Redirect`, which it imports only once an old path is asked for."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self.moved = moved

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self.moved:
            return None
        from bnb.moved import Redirect

        return Redirect(self.moved).find_spec(name)
