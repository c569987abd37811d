"""The feasibility phase: backward and forward shifts out of overloaded periods (sections 4.1 to 4.3)."""

from math import inf

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from heuristics.papers.toledo_armentano.workshop import (
    TIGHT,
    Place,
    Workshop,
    cost_change,
    movable,
    move,
    time_freed,
    time_taken,
    worst_load,
)

_MOST_ARRIVALS = 2  # of one item at one machine while a period is relieved: the guard against cycling


@portable_kernel
def relieve(state: Bundle, first: int, stop: int, way: int, stretch: float, weight: float) -> float:
    """Relieve the periods `range(first, stop, way)`, by shifts in that same direction.

    Capacities are multiplied by `stretch`, and `weight` is the penalty weight. Returns `worst_load`.
    """
    (shop,) = state.contents
    for period in range(first, stop, way):
        _relieve_period(shop, period, way, stretch, weight)
    return worst_load(shop)


@step
def _relieve_period(shop: Workshop, period: int, way: int, stretch: float, weight: float) -> None:
    machines, items = shop.arrivals.shape
    for machine in range(machines):
        for item in range(items):
            shop.arrivals[machine, item] = 0
    has_moved = True
    while has_moved:  # a shift to another machine can overload one that was already relieved
        has_moved = False
        for machine in range(machines):
            while _excess(shop, (machine, period), stretch) > TIGHT * shop.size[period, machine]:
                item, target, amount = _best_shift(shop, (machine, period), way, stretch, weight)
                if item < 0:
                    break
                move(shop, item, (machine, period), target, amount)
                shop.arrivals[target[0], item] += 1
                has_moved = True


@step
def _excess(shop: Workshop, place: Place, stretch: float) -> float:
    """The paper's delta: negative where there is slack."""
    return shop.load[place[1], place[0]] - stretch * shop.capacity[place[1], place[0]]


@step
def _best_shift(shop: Workshop, source: Place, way: int, stretch: float, weight: float) -> tuple[int, Place, float]:
    """The item, target and amount that minimise criterion (5). Targets reach to the item's next lot that way."""
    periods, machines, items = shop.made.shape
    excess, size = _excess(shop, source, stretch), shop.size[source[1], source[0]]
    per_cost = shop.made.size / shop.cost[0] if shop.cost[0] > 0 else 0.0
    best, best_shift = inf, (-1, source, 0.0)
    for item in range(items):
        here = source[1], source[0], item
        period, has_met_lot = source[1], shop.made[here] == 0
        while 0 <= period < periods and not has_met_lot:
            most = movable(shop, item, source, period)
            if most == 0:
                break
            needed = excess / shop.unit_time[here]
            amount = most if needed >= most * (1 - TIGHT) else needed
            freed = time_freed(shop, item, source, amount)
            for machine in range(machines):
                target = machine, period
                has_met_lot |= period != source[1] and shop.made[period, machine, item] > 0
                is_allowed = shop.eligible[machine, item] and shop.arrivals[machine, item] < _MOST_ARRIVALS
                if is_allowed and freed > 0 and target != source:
                    before = _excess(shop, target, stretch)
                    added = max(before + time_taken(shop, item, target, amount), 0.0) - max(before, 0.0)
                    penalty = max(excess - freed, 0.0) / size + added / shop.size[period, machine]
                    variation = cost_change(shop, item, source, target, amount) * per_cost
                    score = (variation + weight * penalty) * size / freed
                    if score < best:
                        best, best_shift = score, (item, target, amount)
            period += way
    return best_shift
