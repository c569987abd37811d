"""The import paths of earlier releases, and the module that now stands in the place of each."""

MOVED = {
    "heuristics.absi": "heuristics.papers.absi",
    "heuristics.dive": "heuristics.search.dive",
    "heuristics.lagrangian": "heuristics.papers.lagrangian",
    "heuristics.line": "heuristics.papers.line",
    "heuristics.molina": "heuristics.papers.molina",
    "heuristics.neighbourhoods": "heuristics.search.neighbourhoods",
    "heuristics.pace": "heuristics.papers.pace",
    "heuristics.rizk": "heuristics.papers.rizk",
    "heuristics.subtree": "heuristics.search.subtree",
    "heuristics.toledo_armentano": "heuristics.papers.toledo_armentano",
    "heuristics.toledo_armentano.feasibility": "heuristics.papers.toledo_armentano.feasibility",
    "heuristics.toledo_armentano.improvement": "heuristics.papers.toledo_armentano.improvement",
    "heuristics.toledo_armentano.smoothing": "heuristics.papers.toledo_armentano.smoothing",
    "heuristics.toledo_armentano.workshop": "heuristics.papers.toledo_armentano.workshop",
}
