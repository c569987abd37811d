"""The import paths of earlier releases, and the module that now stands in the place of each."""

MOVED = {
    "experiments.cases": "experiments.grid.cases",
    "experiments.grid.identity": "bnb.tracing.identity",
    "experiments.grid.sources": "bnb.tracing.sources",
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
