"""What carries the items' production: a fleet of whole vehicles, or the segments of a tariff.

Each adds its quantities to the model's ranges. Its `cheapest` gives `None` if a leaf's ranges leave it no choice.
"""

from itertools import accumulate

from instances.proof.items import Price
from instances.proof.model import Charge, Model, Ranges, rounded_up


class Fleet:
    """Containers, or the trucks of a tariff whose segments are alike. A quantity counts the vehicles up to a period.

    A period has as many vehicles as its load needs: that load over their size, rounded up.
    """

    def __init__(self, model: Model) -> None:
        get, unit = model.get, model.unit
        size = (get("segment_length", 0) or get("container_size")) * unit
        self._offers = []
        for t in range(model.periods):
            needed, space = rounded_up(_largest_load(model, t), size), ((model.row("space", t), -size),)
            if model.has_trucks:
                kinds = [(get("segment_fixed_cost", 0, t), min(len(get("segment_length")), needed))]
            else:
                contract = min(get("contract_containers") // unit, needed)
                kinds = [(get("contract_rate"), contract), (get("spot_rate"), needed - contract)]
            self._offers.append([(Charge(cost * unit, space), count) for cost, count in kinds])

        # By each period the least supply has been carried, each unit in at least the least space that it ever took.
        # In all, at most the largest supply is carried, and no period has more than one vehicle that is not full.
        carried, everything = [0] * model.periods, 0
        for i, item in enumerate(model.items):
            space_taken = [get("resource_use", i, t, absent=unit) for t in range(model.periods)]
            everything += max(space_taken) * item[-1].most
            for t, least_space in enumerate(accumulate(space_taken, min)):
                carried[t] += least_space * (item[t].least - (item[t - 1].least if t else 0))
        for t, so_far in enumerate(accumulate(carried)):
            model.ranges["vehicles", t] = rounded_up(so_far, size), rounded_up(everything, size) + t

    def cheapest(self, price: Price, ranges: Ranges) -> int | None:
        """The least cost of n vehicles so far is convex in n: `cost` for `count`, and then the `spare` in order."""
        cost = count = 0
        spare: list[tuple[int, int]] = []
        for t, offers in enumerate(self._offers):
            least, most = ranges["vehicles", t]
            offered, spare = sorted(spare + [(price(charge), number) for charge, number in offers]), []
            reach = count
            for rate, number in offered:
                allowed = max(min(number, most - reach), 0)
                taken = max(min(allowed, least - count), 0)
                cost, count, reach = cost + rate * taken, count + taken, reach + allowed
                if taken < allowed:
                    spare.append((rate, allowed - taken))
            if not least <= count <= most:
                return None
        return cost + sum(rate * number for rate, number in spare if rate < 0)


class Tariff:
    """A quantity counts the segments that a period enters. Within a segment the cost is linear, so an end is best."""

    def __init__(self, model: Model) -> None:
        get, unit = model.get, model.unit
        self._corners = []
        for t in range(model.periods):
            row, most = model.row("resource", t), rounded_up(_largest_load(model, t), unit)
            corners, start, cost = [(0, Charge(0))], 0, 0
            for k, length in enumerate(get("segment_length")):
                cost, rate = cost + get("segment_fixed_cost", k, t) * unit, get("segment_rate", k, t)
                for filled in (0, min(length, most - start)) if start <= most else ():
                    corners.append((k + 1, Charge(cost + rate * filled, ((row, -(start + filled) * unit),))))
                start, cost = start + length, cost + rate * length
            self._corners.append(corners)
            model.ranges["segments", t] = 0, len(get("segment_length"))

    def cheapest(self, price: Price, ranges: Ranges) -> int | None:
        total = 0
        for t, corners in enumerate(self._corners):
            least, most = ranges["segments", t]
            if not (costs := [price(charge) for entered, charge in corners if least <= entered <= most]):
                return None
            total += min(costs)
        return total


def _largest_load(model: Model, t: int) -> int:
    """Of all items together, in `unit ** 2`."""
    lots = (max(item[t].lots[0].largest, 0) for item in model.items)
    return sum(model.get("resource_use", i, t, absent=model.unit) * lot for i, lot in enumerate(lots))
