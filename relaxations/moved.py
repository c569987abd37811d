"""The import paths of release 0.1.0, and the module that now stands in the place of each."""

MOVED = {
    "relaxations.ascent": "relaxations.lagrangian.ascent",
    "relaxations.bundle": "bnb.jit.bundle",
    "relaxations.convergence": "relaxations.lagrangian.convergence",
    "relaxations.counts": "relaxations.branching.counts",
    "relaxations.exact_dual": "relaxations.lagrangian.exact_dual",
    "relaxations.feasible_first": "relaxations.branching.feasible_first",
    "relaxations.look_ahead": "relaxations.branching.look_ahead",
    "relaxations.subgradient": "relaxations.lagrangian.subgradient",
    "relaxations.surrogate": "relaxations.lagrangian.surrogate",
    "relaxations.vectors": "bnb.jit.vectors",
}
