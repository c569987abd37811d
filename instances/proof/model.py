"""An instance of any model in whole numbers: its items, its linking rows, and the ranges of its quantities.

Only the instance's fields are read. Each number means its shortest decimal, and is multiplied by `unit`, which makes
it whole. A product of two, such as a rate times an amount, is then in `unit ** 2`, and so is every sum of money.

An item's *supply* is all that it has made, and all sales that it has lost, so far. Its stock is the supply less what is
*due*: the demand so far, less the opening stock.

Two rules set aside plans that are no better than one that is kept. They are the only ones; docs/proofs.md proves them.

1. A setup that costs nothing, uses nothing, asks for no minimum lot and can break no constraint is made.
2. No lot can be made smaller for nothing. `_item` says what follows from that.
"""

from fractions import Fraction
from itertools import accumulate, product
from math import inf, lcm
from typing import Any, NamedTuple

from instances.models import Instance
from instances.proof.side import Side, side_numbers

Quantity = tuple[str | int, ...]
Ranges = dict[Quantity, tuple[int, int]]

KNOWN_MODELS = ("clsp", "parallel", "safety-stock", "transport", "piecewise", "plant")
_FINENESS = (
    2**50
)  # A limit that is a quotient is rounded up to 1 / unit. That only weakens a bound, and by very little.


class Charge(NamedTuple):
    """What one of something costs, and what it takes of each row."""

    cost: int
    uses: tuple[tuple[int, int], ...] = ()


class Lot(NamedTuple):
    setup: Quantity
    per_setup: Charge
    per_unit: Charge
    per_batch: Charge
    smallest: int
    largest: int  # below `smallest` if the setup is impossible
    batch: int  # 0: any amount
    surplus: int  # the most of it that nobody needs, and that is bought for a discount or a constraint
    through: Charge | None = None  # of a carried setup, if it is carried on with no setup


class Period(NamedTuple):
    """One period of one item. `least`, `level` and `most` are amounts of supply."""

    lots: list[Lot]
    due: int
    least: int
    level: int
    most: int
    above: Charge  # of a unit above the level
    below: Charge  # of a unit below it: a backlog or a deficit
    losable: int
    per_loss: Charge


class Model:
    """The exact data. `rows` has the numbers of each family of linking rows, and `ranges` those of the root."""

    def __init__(self, instance: Instance) -> None:
        self._read(instance)
        items, self.machines, self.periods = instance.shape
        self.resources = len(self._fields.get("shared_capacity", ()))
        lengths = self._fields.get("segment_length")
        tariff = [self._fields[f"segment_{name}"] for name in ("length", "fixed_cost", "rate")] if lengths else []
        self.has_trucks = bool(lengths and lengths[0] and all(one == part[0] for part in tariff for one in part))
        """Whether the segments of a tariff are all alike. Its cost is then one per vehicle and one per unit."""
        cells = product(range(items), range(self.machines))
        batched = (cell for cell in cells if self.get("batch_size", *cell) and self.get("eligible", *cell))
        self._batched = {cell: number for number, cell in enumerate(batched)}
        self._number_rows(
            capacity=self.machines * ("capacity" in self._fields),
            shared=self.resources,
            space=self.has_trucks or "container_size" in self._fields,
            resource=bool(lengths) and not self.has_trucks,
            count=1,
            batches=len(self._batched),
            **self._further_rows(instance),
        )
        self.side = side = Side(instance, self._whole, self.unit, self.row_count)
        if side.ends:
            self.rows["constraints"] = range(self.row_count, self.row_count + len(side.ends))
            self.row_count += len(side.ends)
        self.ranges: Ranges = {
            ("variable", k): side.whole_range(variable["lower"], variable["upper"], "variable", k)
            for k, variable in enumerate(side.variables)
            if variable["whole"]
        }
        self.options: list[Charge] = []
        """Of further variables from 0 to 1."""
        self.items, self.constant = self._items(items)
        self.counted: dict[int, Quantity] = {}
        """For each row that only adds up a quantity, that quantity."""
        for t in range(self.periods):
            ends = [self.ranges[lot.setup] for item in self.items for lot in item[t].lots[: self.machines]]
            self.ranges["count", t] = sum(least for least, _ in ends), sum(greatest for _, greatest in ends)
            self.counted[self.row("count", t)] = "count", t
        for (i, j), number in self._batched.items():
            size = self.get("batch_size", i, j)
            largest = (max(0, *(lot.largest for lot in period.lots if lot.setup[2] == j)) for period in self.items[i])
            fitting = accumulate(amount // size for amount in largest)
            for t, most in enumerate(fitting):
                self.ranges["batches", i, j, t] = 0, min(most, max(self.items[i][t].most, 0) // size)
                self.counted[self.row("batches", t, number)] = "batches", i, j, t

    def get(self, name: str, *index: int, absent: Any = 0) -> Any:
        """An entry of a field, times `unit`. It is `absent` if the field is, or if the entry is blank."""
        value = self._fields.get(name)
        for position in index:
            value = None if value is None else value[position]
        return absent if value is None else value

    def _read(self, instance: Instance) -> None:
        arrays = {field.name: getattr(instance, field.name) for field in instance.fields}
        lists = {name: _as_lists(array) for name, array in arrays.items() if array is not None}
        for field in instance.fields:  # a model with one machine has no axis for it
            if field.name in lists and "j" not in field.axes:
                if field.name in ("setup_cost", "unit_cost", "setup_time", "unit_time"):
                    lists[field.name] = [[row] for row in lists[field.name]]
                elif field.name == "capacity":
                    lists[field.name] = [lists[field.name]]
        numbers = {*_flat(list(lists.values())), *side_numbers(instance)}
        exact = {number: Fraction(repr(number)) for number in numbers - {inf}}
        self.unit = lcm(*(number.denominator for number in exact.values())) ** self._factors(instance) * _FINENESS
        self._whole = whole = {number: int(fraction * self.unit) for number, fraction in exact.items()}
        self._fields: dict[str, Any] = {name: _looked_up(nested, whole) for name, nested in lists.items()}

    def _factors(self, instance: Instance) -> int:
        """The most numbers of the instance that are multiplied with each other."""
        return 2

    def _further_rows(self, instance: Instance) -> dict[str, int]:
        return {}

    def _carries(self, j: int) -> bool:
        return bool(self.get("carry_over", j))

    def _items(self, count: int) -> tuple[list[list[Period]], Charge]:
        """Also the constant: a stock at its level counts in the constraints."""
        items = [self._item(i) for i in range(count)]
        stocks = ((i, t, period.level - period.due) for i, item in enumerate(items) for t, period in enumerate(item))
        return items, Charge(
            0, tuple((row, use * held) for i, t, held in stocks for row, use in self.side.uses("stock", i, t))
        )

    def _number_rows(self, **per_period: int) -> None:
        self.rows: dict[str, range] = {}
        self.row_count = 0
        for name, count in per_period.items():
            if count:
                self.rows[name] = range(self.row_count, self.row_count + count * self.periods)
                self.row_count = self.rows[name].stop

    def row(self, name: str, t: int, which: int = 0) -> int:
        return self.rows[name][which * self.periods + t]

    def _item(self, i: int) -> list[Period]:
        """A supply of `enough` is at or above the level and the floor of every period.

        So a lot that takes the supply past it could be smaller for nothing, unless it is as small as it may be, or
        helps to reach a discount. That limits each lot, and the supply at the end.

        A lot is *pushed* if a constraint can break as it or a later stock falls. Its surplus is limited only by what
        every plan keeps. And where a constraint holds a lot or a setup up, all minimum lots may be surplus together.
        """
        get, times = self.get, range(self.periods)
        due = [so_far - get("initial_stock", i) for so_far in accumulate(get("demand", i))]
        level = [due[t] + get("safety_stock", i, t) for t in times]
        floors = (0 if self._may_be_late(i, t) else due[t] + get("min_stock", i, t) for t in times)
        before, *least = accumulate(floors, max, initial=0)  # the supply never falls
        enough = max(least[-1], *level)
        side, tops = self.side, [self._ceiling(i, t) for t in times]
        supplies = [*accumulate((inf if tops[t] is None else tops[t] + due[t] for t in reversed(times)), min)][::-1]
        is_held_up = [*accumulate((side.is_held(-1, "stock", i, t) for t in reversed(times)), max)][::-1]
        floors = (0 if (top := side.greatest("stock", i, t, way=-1)) is None else due[t] - top for t in times)
        by_constraints, lots, is_pushed = [*accumulate(floors, max)], [], False
        for t in times:
            pushed = [is_held_up[t] or side.is_held(-1, "production", i, j, t) for j in range(self.machines)]
            needed = enough - (least[t - 1] if t else before)
            reach = min(supplies[t], inf if tops[-1] is None else tops[-1])
            lots.append([self._lot(i, j, t, needed, max(reach, 0) if pushed[j] else 0) for j in range(self.machines)])
            is_pushed |= any(pushed)
        possible = [lot for period in lots for lot in period if max(lot.smallest, lot.batch) <= lot.largest]
        smallest = [max(lot.smallest, lot.batch) for lot in possible]
        is_held = is_pushed or any(side.is_held(-1, *lot.setup) for lot in possible)
        last = enough + sum(lot.surplus for lot in possible) + (sum(smallest) if is_held else max(smallest, default=0))
        last += sum(get("demand", i)) if is_pushed and "shortage_cost" in self._fields else 0
        return [
            Period(
                lots=lots[t],
                due=due[t],
                least=max(least[t], by_constraints[t]),
                level=level[t],
                most=int(min(supplies[t], last)),
                above=Charge(
                    get("holding_cost", i, t), self._shared("shared_stock_use", i, t) + side.uses("stock", i, t)
                ),
                below=Charge(
                    get("backlog_cost", i, t) + get("deficit_cost", i, t),
                    tuple((row, -use) for row, use in side.uses("stock", i, t)),
                ),
                losable=get("demand", i, t) if "shortage_cost" in self._fields else 0,
                per_loss=Charge(get("shortage_cost", i, t)),
            )
            for t in times
        ]

    def _ceiling(self, i: int, t: int) -> int | None:
        """On the stock: the model's own, or that of a constraint on it alone."""
        tops = self.get("max_stock", i, t, absent=None), self.side.greatest("stock", i, t)
        return min((top for top in tops if top is not None), default=None)

    def _may_be_late(self, i: int, t: int) -> bool:
        has_price = self.get("backlog_cost", i, t, absent=None) is not None
        return has_price and t < self.periods - 1 and self.get("min_stock", i, t) == 0

    def _lot(self, i: int, j: int, t: int, needed: int, pushed: float) -> Lot:
        """`needed` would bring even the least supply before this period up to enough.

        `pushed` is what the ceilings allow of a surplus that a constraint asks for: 0 if none does.
        """
        get, unit, batch = self.get, self.unit, self.get("batch_size", i, j)
        setup_uses, unit_uses = self._shared("shared_setup_use", i, t), self._shared("shared_unit_use", i, t)
        unit_cost, surplus = get("unit_cost", i, j, t), 0
        if "capacity" in self.rows:
            row, times = self.row("capacity", t, j), (get("setup_time", i, j, t), get("unit_time", i, j, t))
            setup_uses, unit_uses = (*setup_uses, (row, times[0])), (*unit_uses, (row, times[1]))
        if "container_size" in self._fields:
            unit_uses += ((self.row("space", t), unit),)
        if "segment_length" in self._fields:
            use, starts = get("resource_use", i, t), [*accumulate(get("segment_length"), initial=0)]
            unit_uses += ((self.row("space" if self.has_trucks else "resource", t), use),)
            unit_cost += use * get("segment_rate", 0, t) // unit if self.has_trucks else 0  # `unit` makes this exact
            starts.pop()
            discounts = [start for k, start in enumerate(starts) if get("segment_fixed_cost", k, t) < 0]
            surplus = rounded_up(max(discounts, default=0) * unit, use) if use else 0

        side, setup, setup_cost = self.side, ("setup", i, j, t), get("setup_cost", i, j, t)
        is_eligible, fitting = get("eligible", i, j, absent=1) > 0, self._fitting(i, j, t)
        asked = int(max(min(pushed, fitting), 0))  # an instance in which it is infinite is refused
        smallest, largest = get("min_lot", i, j, t), max(needed, surplus, get("min_lot", i, j, t))
        if batch:
            smallest, largest = rounded_up(smallest, batch) * batch, rounded_up(largest, batch) * batch
        largest, surplus = int(min(largest + asked, fitting)), surplus + asked

        is_free = setup_cost == smallest == 0 and not any(use for _, use in setup_uses) and not side.is_held(1, *setup)
        is_needed = (side.greatest("production", i, j, t, way=-1) or 0) < 0
        self.ranges[setup] = side.whole_range(
            unit * (not self._carries(j) and (is_needed or (is_eligible and is_free))), unit * is_eligible, *setup
        )
        setup_uses, unit_uses = setup_uses + side.uses(*setup), unit_uses + side.uses("production", i, j, t)
        later = range(t, self.periods) if (i, j) in self._batched else ()
        per_batch = Charge(0, tuple((self.row("batches", until, self._batched[i, j]), unit**2) for until in later))
        setup_uses += ((self.row("count", t), unit),)
        per_setup = Charge(setup_cost * unit, tuple((row, use * unit) for row, use in setup_uses))
        return Lot(setup, per_setup, Charge(unit_cost, unit_uses), per_batch, smallest, largest, batch, surplus)

    def _fitting(self, i: int, j: int, t: int, is_paid: bool = True) -> float:
        """The largest lot that there is room for beside its setup; -1 if there is none."""
        get, batch, own_end = self.get, self.get("batch_size", i, j), self.side.greatest("production", i, j, t)
        limits = [  # for each resource: what there is, what the setup takes, and what a unit takes
            (get("shared_capacity", r, t), get("shared_setup_use", i, r), get("shared_unit_use", i, r))
            for r in range(self.resources)
        ]
        if "capacity" in self.rows:
            time = get("capacity", j, t) + get("overtime_limit", j, t)
            limits.append((time, get("setup_time", i, j, t), get("unit_time", i, j, t)))
        if "segment_length" in self._fields:
            limits.append((sum(get("segment_length")), 0, get("resource_use", i, t)))
        fitting = (inf if own_end is None else max(own_end, -1)) if get("eligible", i, j, absent=1) else -1
        for there_is, per_setup, per_unit in limits:
            if (left := there_is - per_setup * is_paid) < 0:
                fitting = -1
            elif per_unit:
                fitting = min(fitting, rounded_up(left * self.unit, per_unit))
        return fitting // batch * batch if batch and 0 < fitting < inf else fitting

    def _shared(self, name: str, i: int, t: int) -> tuple[tuple[int, int], ...]:
        return tuple((self.row("shared", t, r), self.get(name, i, r)) for r in range(self.resources))


def rounded_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def _as_lists(array: Any) -> Any:
    return array.astype(float).tolist() if hasattr(array, "astype") else float(array)


def _flat(nested: Any) -> list[float]:
    return [number for part in nested for number in _flat(part)] if isinstance(nested, list) else [nested]


def _looked_up(nested: Any, whole: dict[float, int]) -> Any:
    """A blank, which an instance stores as infinity, becomes `None`."""
    return [_looked_up(part, whole) for part in nested] if isinstance(nested, list) else whole.get(nested)
