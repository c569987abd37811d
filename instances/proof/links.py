"""A `plant` with a bill of materials, lead times or carry-over, in whole numbers.

An item's supply is all that it has made so far, whether or not that has arrived. Its own stock is a sum of supplies, so
what a stock is charged goes to the supplies of the item and of its parents.
"""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import TopologicalSorter
from itertools import accumulate, product
from math import inf
from operator import add
from typing import Any

from instances.models import Instance
from instances.proof.model import Charge, Lot, Model, Period, rounded_up
from instances.proof.side import Uses

ROWS = ("floor", "ceiling", "one_carried", "quiet", "no_setup", "carried_from", "carried_through", "busy")


def model_of(instance: Instance) -> Model:
    arrays = (getattr(instance, name, None) for name in ("bom", "lead_time", "carry_over"))
    return (LinkedModel if any(array is not None and array.any() for array in arrays) else Model)(instance)


class LinkedModel(Model):
    def __init__(self, instance: Instance) -> None:
        bom, count = getattr(instance, "bom", None), instance.shape[0]
        self._parents: list[list[int]] = [[] if bom is None else bom[i].nonzero()[0].tolist() for i in range(count)]
        self._components: list[list[int]] = [
            [] if bom is None else bom[:, k].nonzero()[0].tolist() for k in range(count)
        ]
        self._order = list(TopologicalSorter(dict(enumerate(self._parents))).static_order())
        super().__init__(instance)

    def _factors(self, instance: Instance) -> int:
        depth: dict[int, int] = {}
        for i in self._order:
            depth[i] = max((depth[k] + 1 for k in self._parents[i]), default=0)
        return 2 + max(depth.values())

    def _further_rows(self, instance: Instance) -> dict[str, int]:
        items, machines, _ = instance.shape
        carries, has_capacity = any(map(self._carries, range(machines))), "capacity" in self._fields
        machines *= carries
        counts = [items] * 2 + [machines] * 2 + [items * machines] * 3 + [machines * has_capacity]
        return dict(zip(ROWS, counts, strict=True))

    def _may_be_late(self, i: int, t: int) -> bool:
        return not self._parents[i] and super()._may_be_late(i, t)

    def _items(self, count: int) -> tuple[list[list[Period]], Charge]:
        get, times, unit = self.get, range(self.periods), self.unit
        self._lead = [min(get("lead_time", i) // unit, self.periods) for i in range(count)]
        self._due = [
            [so_far - get("initial_stock", i) for so_far in accumulate(get("demand", i))] for i in range(count)
        ]
        least: dict[int, list[int]] = {}
        level: dict[int, list[int]] = {}
        for i in self._order:
            due, arrivals = self._due[i], [self._arrival(i, t) for t in times]
            asked = [due[t] + get("min_stock", i, t) + self._taken(i, lambda k, t=t: least[k][t]) for t in times]
            least[i] = [*accumulate((0 if self._may_be_late(i, t) else asked[t] for t in arrivals), max, initial=0)][1:]
            level[i] = [max(one, due[t] * self._may_be_late(i, t)) for one, t in zip(least[i], arrivals, strict=True)]
        most, constants = self._most(least), []
        for i, t in product(range(count), times):
            arrived = level[i][t - self._lead[i]] if t >= self._lead[i] else 0
            stock = arrived - self._taken(i, lambda k, t=t: level[k][t]) - self._due[i][t]
            constants += [(self._stock(i, t), stock), (self._limits(i, t), unit)]
            constants += [(self._owed(i, t), max(-stock, 0))] if self._may_be_late(i, t) else []
        for j, t in product(filter(self._carries, range(self.machines)), times):
            rows = [self.row("no_setup", t, i * self.machines + j) for i in range(count)]
            self.options.append(Charge(0, ((self.row("quiet", t, j), -(unit**2)), *((row, unit**2) for row in rows))))
            constants.append((Charge(0, tuple((row, -unit) for row in (self.row("one_carried", t, j), *rows))), unit))
        return [self._linked_item(i, least[i], level[i], most[i]) for i in range(count)], _sum(constants, 1)

    def _arrival(self, i: int, t: int) -> int:
        """Of a lot that is made in period t; or the last period."""
        return min(t + self._lead[i], self.periods - 1)

    def _taken(self, i: int, made: Any) -> Any:
        """What the parents take of item i, if `made(k)` is made of each. It is rounded up."""
        amounts = [(self.get("bom", i, k), made(k)) for k in self._parents[i]]
        return (
            inf if any(one == inf for _, one in amounts) else rounded_up(sum(b * one for b, one in amounts), self.unit)
        )

    def _stock(self, i: int, t: int) -> Charge:
        """Of a unit of the closing stock less what is owed."""
        uses = self._shared("shared_stock_use", i, t) + self.side.uses("stock", i, t)
        uses += () if self._may_be_late(i, t) else ((self.row("floor", t, i), -self.unit),)
        uses += () if self.get("max_stock", i, t, absent=None) is None else ((self.row("ceiling", t, i), self.unit),)
        return Charge(self.get("holding_cost", i, t), uses)

    def _limits(self, i: int, t: int) -> Charge:
        floor, ceiling = self.get("min_stock", i, t), self.get("max_stock", i, t)
        return Charge(0, ((self.row("floor", t, i), floor), (self.row("ceiling", t, i), -ceiling)))

    def _owed(self, i: int, t: int) -> Charge:
        """It makes up for what `_stock` gives back below 0, too."""
        cost = self.get("holding_cost", i, t) + self.get("backlog_cost", i, t)
        return Charge(cost, self._shared("shared_stock_use", i, t))

    def _linked_item(self, i: int, least: list[int], level: list[int], most: int) -> list[Period]:
        unit, periods, most = self.unit, [], max(most, least[-1])
        for t in range(self.periods):
            arrives, arrival = t + self._lead[i] < self.periods, self._arrival(i, t)
            above = [(self._stock(c, t), -self.get("bom", c, i)) for c in self._components[i]]
            above += [(self._stock(i, arrival), unit)] * arrives
            below = [(charge, -times) for charge, times in above] + [(self._owed(i, arrival), unit)] * arrives
            ceilings = {u: self.get("max_stock", i, u, absent=None) for u in range(arrival, self.periods)}
            tops = [top + self._due[i][u] for u, top in ceilings.items() if top is not None and not self._parents[i]]
            needed = (most - (least[t - 1] if t else 0)) * arrives
            lots = [self._lot(i, j, t, needed, 0) for j in range(self.machines)]
            for j in filter(self._carries, range(self.machines)):
                lots[j], carried = self._with_carry_over(lots[j], needed, i, j, t)
                lots.append(carried)
            lots = [lot if arrives else lot._replace(largest=min(lot.largest, 0)) for lot in lots]
            lots = [lot._replace(surplus=(most - level[-1]) * (lot.largest > 0)) for lot in lots]
            marks = level[t], least[t], level[t], min([most, *tops])
            periods.append(Period(lots, *marks, _sum(above, unit), _sum(below, unit), 0, Charge(0)))
        return periods

    def _with_carry_over(self, paid: Lot, needed: int, i: int, j: int, t: int) -> tuple[Lot, Lot]:
        """The paid lot with its terms in the rows of carry-over, and the lot on the carried setup."""
        one, cell, setup = self.unit**2, i * self.machines + j, ("carried", i, j, t)
        may = t > 0 and self.get("eligible", i, j) > 0
        hands_on = self.row("carried_from", t, cell)  # the next period's carried setup is at most these two
        self.ranges[setup] = self.side.whole_range(0, self.unit * may, *setup)
        uses = [(row, use * self.unit) for row, use in self.side.uses(*setup)]
        uses += [(self.row("one_carried", t, j), one), (self.row("carried_through", t, cell), -one)]
        uses += [(self.row("carried_from", t - 1, cell), one)] if t else []
        through: Uses = (hands_on, -one), (self.row("quiet", t, j), one), (self.row("carried_through", t, cell), one)
        largest = int(min(needed, self._fitting(i, j, t, is_paid=False)))
        carried = paid._replace(setup=setup, per_setup=Charge(0, tuple(uses)), smallest=0, largest=largest)
        own: Uses = (*paid.per_setup.uses, (hands_on, -one), (self.row("no_setup", t, cell), one))
        if "busy" in self.rows:  # a setup that is carried through takes all regular time, and its lot takes none
            busy = self.row("busy", t, j)
            through += ((busy, self.get("capacity", j, t) * self.unit),)
            own += ((busy, self.get("setup_time", i, j, t) * self.unit),)
            paid = paid._replace(
                per_unit=paid.per_unit._replace(uses=(*paid.per_unit.uses, (busy, self.get("unit_time", i, j, t))))
            )
        passes = may and t < self.periods - 1
        return paid._replace(per_setup=paid.per_setup._replace(uses=own)), carried._replace(
            through=Charge(0, through) if passes else None
        )

    def _most(self, least: dict[int, list[int]]) -> dict[int, int]:
        """The limit on each item's supply that docs/models/levels.md proves, under "How much is made"."""
        get, side, unit, times = self.get, self.side, self.unit, range(self.periods)
        cells, items = list(product(range(self.machines), times)), range(len(self._order))
        fits = [{cell: fit for cell in cells if (fit := self._room(i, *cell)) > 0} for i in items]
        held = [[*accumulate(get("holding_cost", i)[::-1], initial=0)][::-1] for i in items]
        waste = [{(j, t): get("unit_cost", i, j, t) + held[i][t + self._lead[i]] for j, t in fits[i]} for i in items]
        is_limited = [
            any(get("max_stock", i, t, absent=None) is not None or side.is_held(1, "stock", i, t) for t in times)
            or any(use for _, use in self._shared("shared_stock_use", i, 0))
            for i in items
        ]
        hard, pushed, overshoot, minimum_lots = (dict[int, Any]() for _ in range(4))
        for i in self._order:
            top = self._ceiling(i, times[-1])
            last = inf if top is None else _total([top, self._due[i][-1], self._taken(i, hard.get)])
            hard[i] = min(_total(fits[i].values()), max(last, 0))
            is_held_up = [*accumulate((side.is_held(-1, "stock", i, t) for t in reversed(times)), max)][::-1]
            own = [
                fit
                for (j, t), fit in fits[i].items()
                if is_held_up[t + self._lead[i]] or side.is_held(-1, "production", i, j, t)
            ]
            smallest = {
                cell: self._smallest(i, *cell) * (self._fitting(i, *cell) >= self._smallest(i, *cell))
                for cell in fits[i]
            }
            lumps = [max(amount, get("batch_size", i, j)) for (j, _), amount in smallest.items()]
            is_held = own or any(side.is_held(-1, name, i, *cell) for name in ("setup", "carried") for cell in cells)
            pushed[i], minimum_lots[i] = min(_total(own), hard[i]), sum(smallest.values())
            overshoot[i] = _total([pushed[i], sum(lumps) if is_held else max(lumps, default=0)])

        prefix, fixed, edges, remainders, blocked, spare, most = (dict[int, Any]() for _ in range(7))
        batch = [
            max(get("batch_size", i, j) * (get("eligible", i, j) > 0) for j in range(self.machines)) for i in items
        ]
        for k in reversed(self._order):
            below = [(i, get("bom", i, k)) for i in self._components[k]]
            further = (max([0, *(_over(unit, spare[i][t], b) for i, b in below)]) for t in times)
            room = accumulate(
                (_total(fits[k].get((j, t), 0) for j in range(self.machines)) for t in times), lambda *two: _total(two)
            )
            made_by = [0] * self._lead[k] + [*accumulate(map(min, map(add, least[k], further), room), max)]
            taken = [self._taken(k, {parent: least[parent][t] for parent in self._parents[k]}.get) for t in times]
            prefix[k], spare[k] = made_by[-1], [made_by[t] - self._due[k][t] - taken[t] for t in times]
            inherited = (_over(unit, _total([fixed[i], *get("min_stock", i)]), b) for i, b in below)
            fixed[k] = _total([minimum_lots[k], pushed[k], *inherited])
            edges[k] = len(fits[k]) + 1 + sum(edges[i] + self.periods for i, _ in below)
            left = (inf if batch[i] and is_limited[i] else batch[i] * held[i][0] for i, _ in below)
            remainders[k] = _total([*left, *(remainders[i] for i, _ in below)])
            cut = _over(1, remainders[k], min(waste[k].values())) if remainders[k] and fits[k] else 0
            blocked[k] = inf if cut == inf else _total([fixed[k], edges[k] * (batch[k] + cut)])
        for k in self._order:
            enough = max(max(self._due[k][t] + get("min_stock", k, t) for t in times) + self._taken(k, most.get), 0)
            saved = [sum(get("bom", i, k) * held[i][t] for i in self._components[k]) for t in times]
            converts = any(is_limited[i] for i in self._components[k]) or any(
                cost * unit < saved[t] for (_, t), cost in waste[k].items()
            )
            most[k] = min(_total([max(enough, prefix[k]), blocked[k]] if converts else [enough, overshoot[k]]), hard[k])
        return most  # an instance in which one is infinite is refused

    def _smallest(self, i: int, j: int, t: int) -> int:
        least, batch = self.get("min_lot", i, j, t), self.get("batch_size", i, j)
        return int(rounded_up(least, batch) * batch if batch else least)

    def _room(self, i: int, j: int, t: int) -> float:
        """The largest lot, on a paid or a carried setup."""
        if t + self._lead[i] >= self.periods:
            return 0
        paid = self._fitting(i, j, t)
        return (
            self._fitting(i, j, t, is_paid=False)
            if t and self._carries(j)
            else paid * (paid >= self._smallest(i, j, t))
        )


def _sum(charges: Iterable[tuple[Charge, int]], unit: int) -> Charge:
    """Each charge so many times, over `unit`. That is exact."""
    cost, uses = 0, defaultdict[int, int](int)
    for charge, times in charges:
        cost += charge.cost * times // unit
        for row, use in charge.uses:
            uses[row] += use * times // unit
    return Charge(cost, tuple((row, use) for row, use in uses.items() if use))


def _total(amounts: Iterable[Any]) -> Any:
    """A sum that may be infinite. The whole numbers can be too large to add to a float."""
    return inf if inf in (given := list(amounts)) else sum(given)


def _over(unit: int, amount: Any, divisor: int) -> Any:
    return inf if amount == inf or not divisor else rounded_up(amount * unit, divisor)
