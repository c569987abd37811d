"""The improvement phase: fill slack with shifts that lower the cost (section 4.4)."""

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from heuristics.papers.toledo_armentano.workshop import TIGHT, Place, Workshop, cost_change, movable, move, time_taken


@portable_kernel
def fill_slack(state: Bundle, first: int, stop: int, way: int) -> float:
    """Fill the periods `range(first, stop, way)`, from later ones if `way` is -1 and else from earlier ones.

    Returns the plan's cost.
    """
    (shop,) = state.contents
    periods, machines, _ = shop.made.shape
    for period in range(first, stop, way):
        for machine in range(machines):
            has_moved = True
            while has_moved:
                has_moved = False
                for origin in range(periods - 1 if way < 0 else 0, period + way, way):
                    has_moved |= _draw_from(shop, origin, (machine, period))
    return shop.cost[0]


@step
def _draw_from(shop: Workshop, origin: int, target: Place) -> bool:
    """Make every shift from the period `origin` to `target` that fits and pays, by formulas (6) and (7)."""
    _, machines, items = shop.made.shape
    capacity, has_moved = shop.capacity[target[1], target[0]], False
    for machine in range(machines):
        source = machine, origin
        for item in range(items):
            if shop.made[origin, machine, item] == 0 or source == target or not shop.eligible[target[0], item]:
                continue
            room = capacity - shop.load[target[1], target[0]] - time_taken(shop, item, target, 0.0)
            amount = movable(shop, item, source, target[1]) if room >= 0 else 0.0
            unit_time = shop.unit_time[target[1], target[0], item]
            if amount * unit_time > room + TIGHT * capacity / 2:
                amount = room / unit_time if room > TIGHT * capacity else 0.0
            # A saving of under a millionth is not worth another scan, and could go on without end.
            if amount > 0 and cost_change(shop, item, source, target, amount) < -1e-6 * abs(shop.cost[0]) / items:
                move(shop, item, source, target, amount)
                has_moved = True
    return has_moved
