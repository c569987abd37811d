"""The potentials of a basis, and their refinement.

A basic arc that costs 1e10 gives the nodes below it potentials of that size, in which a saving of 0.1 is lost.
Subtracting those potentials from the costs changes no optimum, and leaves small numbers. So the simplex goes on
with the reduced costs, computed free of rounding, as its costs (Gleixner, Steffy and Wolter 2016).
"""

from networks.compensated import add, add_product
from networks.compiled import step
from networks.flows import least_nonzero
from networks.forest import ORDER, Arcs, FloatArray, Forest, list_roots, list_subtree, price_nodes
from networks.work import Work

COST_TOLERANCE = 1e-11  # relative to the terms of a reduced cost
_ORDINARY = 1e3  # if all costs are larger, it is their differences that matter
_WELL_SCALED = 1e4  # the largest potential over the smallest cost, up to which refinement is not needed


@step
def compute_potentials(arcs: Arcs, forest: Forest, work: Work, cost: FloatArray) -> float:
    """Give every node the potential at which the basic arcs cost nothing. Returns the largest magnitude."""
    roots, largest = list_roots(forest), 0.0
    for position in range(roots):
        count = list_subtree(forest, forest.links[ORDER, position], roots)
        price_nodes(arcs, forest, cost, work.potential, roots, count)
    for potential in work.potential:
        largest = max(largest, abs(potential))
    return largest


@step
def prepare_refinement(arcs: Arcs, work: Work, leniency: float) -> float:
    """If the potentials are large enough to hide a saving, put them in `spare`, and write the reduced costs.

    Returns the least saving that counts, which follows the smallest cost; or 0 if nothing can be hidden.
    """
    smallest, largest = least_nonzero(work.potential, least_nonzero(arcs.cost, _ORDINARY)), 0.0
    for potential in work.potential:
        largest = max(largest, abs(potential))
    if largest <= _WELL_SCALED * leniency * smallest:
        return 0.0
    for arc in range(len(arcs.tail)):
        total, error = add(arcs.cost[arc], 0.0, work.potential[arcs.tail[arc]])
        total, error = add_product(total, error, -arcs.gain[arc], work.potential[arcs.head[arc]])
        work.reduced_cost[arc] = total + error
    for node in range(len(work.potential)):
        work.spare[node] = work.potential[node]
    return COST_TOLERANCE * leniency * min(smallest, 1.0)


@step
def finish_refinement(work: Work) -> None:
    """Turn the potentials of the reduced costs back into those of the costs."""
    for node in range(len(work.potential)):
        work.potential[node] += work.spare[node]
