"""Orbital branching on identical machines (Ostrowski, Linderoth, Rossi and Smriglio 2011).

Machines are *twins* in a period if all their data there are equal. Nothing is carried over on a machine, so swapping
the work of two twins in one period turns a plan into another of the same cost.

Let a node give two twins the same ranges for every item, and branch on an item's setup on the first. A plan with that
item set up on the second but not on the first has its mirror image in the child that makes the setup. So the child
that rules it out may rule it out on the second too.
"""

import numpy as np

from bnb.jit import kernel
from bnb.node import FloatArray, IntArray
from instances import Instance


def find_twins(instance: Instance, *further: FloatArray) -> IntArray:
    """For each setup, that of the same item and period on the next twin, in a ring. Empty if there are no twins.

    `further` are a model's own data `[any, machine, period]`.
    """
    shop, (items, machines, periods) = instance.shop, instance.shape
    if machines == 1:
        return np.empty((0, periods), np.int32)
    eligible = np.broadcast_to(shop.eligible[:, :, None], instance.shape)
    parts = [part * eligible for part in (shop.setup_cost, shop.unit_cost, shop.setup_time, shop.unit_time)]
    data = np.concatenate([*parts, eligible, shop.capacity[None], *further]).reshape(-1, machines * periods).T
    rings: dict[tuple[int, bytes], list[int]] = {}
    for cell, numbers in enumerate(data):
        rings.setdefault((cell % periods, numbers.tobytes()), []).append(cell)
    following = np.arange(machines * periods, dtype=np.int32)
    for ring in (ring for ring in rings.values() if len(ring) > 1):
        following[ring] = np.roll(ring, -1)
    return np.tile(following, (items if len(rings) < len(data) else 0, 1))


@kernel
def decide(twins: IntArray, quantity: int, least: int, greatest: int, lower: IntArray, upper: IntArray) -> None:
    """Turn a node's ranges into those of its child. The other child must be searched too."""
    items, cells = twins.shape
    if quantity < twins.size and greatest == 0 and lower[quantity] < upper[quantity]:
        item, cell = divmod(quantity, cells)
        twin = twins[item, cell]
        while twin != cell:
            is_alike = True
            for first in range(0, items * cells, cells):
                is_alike &= lower[first + cell] == lower[first + twin] and upper[first + cell] == upper[first + twin]
            if is_alike:
                upper[item * cells + twin] = 0
            twin = twins[item, twin]
    lower[quantity], upper[quantity] = max(least, lower[quantity]), min(greatest, upper[quantity])
