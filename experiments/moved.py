"""The import paths of release 0.1.0, and the module that now stands in the place of each."""

from importlib.machinery import ModuleSpec

MOVED = {
    "experiments.cases": "experiments.grid.cases",
    "experiments.journal": "experiments.grid.journal",
    "experiments.latex": "experiments.report.latex",
    "experiments.limits": "experiments.grid.limits",
    "experiments.measures": "experiments.report.measures",
    "experiments.overheads": "experiments.bench.overheads",
    "experiments.peers": "experiments.grid.peers",
    "experiments.profiles": "experiments.report.profiles",
    "experiments.resolves": "experiments.bench.resolves",
    "experiments.runner": "experiments.grid.runner",
    "experiments.runs": "experiments.grid.runs",
    "experiments.strategies": "experiments.grid.strategies",
    "experiments.summary": "experiments.report.summary",
    "experiments.tables": "experiments.report.tables",
    "experiments.tidy": "experiments.report.tidy",
}


class LazyRedirect:
    """Imports `bnb`, and with it Numba, only once an old path is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        from bnb.moved import Redirect

        return Redirect(MOVED).find_spec(name)
