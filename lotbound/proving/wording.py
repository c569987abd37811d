"""The solver's branchings and scaled prices, in the words and units of a proof."""

import json
from decimal import ROUND_FLOOR, Context
from math import inf

import numpy as np

from instances import Instance
from instances.decimals import ROUNDING
from instances.proof.lines import FORMAT, MAX_MAGNITUDE, VERSION
from lotbound.proving.witness import Witness
from relaxations import LotSizing

# The checker's bound is exact and ours is not, so a leaf claims less: by a share of its bound, and of the terms that
# cancel in it, which are the rows' rent, the discounts, and the amounts behind each item's stock.
_OF_THE_BOUND = 1e-11
_FINEST_STOCK = (
    1e-6  # the share of an item's amounts that a stock is taken to reach, unless the data show a smaller one
)
_CLAIM_DIGITS = Context(prec=13, rounding=ROUND_FLOOR)


def header(instance: Instance, claim: float) -> str:
    """The first line. An infinite claim says that there is no plan."""
    fields = {"format": FORMAT, "version": VERSION, "model": instance.model, "fingerprint": instance.fingerprint()}
    return json.dumps(fields | {"bound": None if claim == inf else rounded_down(claim)}) + "\n"


def rounded_down(claim: float) -> float:
    return float(_CLAIM_DIGITS.create_decimal(repr(claim))) + 0.0


def _rounding_of_stock(problem: LotSizing) -> tuple[float, float]:
    """What rounding can add to the cost of the items' stock: in all, and as a share of the costs that are paid.

    A stock is a supply less the demand so far, and has the rounding of those however small it is. The second limit
    keeps a forbidding cost that nobody pays from counting.
    """
    instance, (items, machines, periods) = problem.instance, problem.instance.shape
    if instance.has_links:  # the echelon costs cancel, so a cost counts whether or not it is paid
        rates = np.abs(problem.master.cost[:items, problem.setups // items :]).sum(axis=1)
        return float((2 + periods) * np.spacing(instance.total_amounts) @ rates), 1.0
    values = instance.values()
    levels = (instance.due + values[name] for name in ("safety_stock", "min_stock") if name in values)
    lots = (values[name].reshape(items, -1) for name in ("min_lot", "batch_size") if name in values)
    marks = np.sort(np.hstack([np.zeros((items, 1)), instance.due, *levels, *lots]), axis=1)
    size = np.maximum(np.abs(marks).max(axis=1), instance.initial_stock) + 1e-300
    rounding, gaps = (2 + periods) * np.spacing(size), np.diff(marks, axis=1)
    finest = np.minimum(np.where(gaps > 10 * rounding[:, None], gaps, inf).min(axis=1), _FINEST_STOCK * size)
    rates = problem.master.cost[:items, machines * periods :].sum(axis=1)
    return float(rounding @ rates), float((rounding / finest).max())


class Wording:
    """The lines of one problem's proof."""

    def __init__(self, problem: LotSizing) -> None:
        self._problem, master = problem, problem.master
        sizes = {name: size for name, size in problem.row_sizes().items() if size.size}
        ends = np.cumsum([0, *map(len, sizes.values())]).tolist()
        self._families = [(name, ends[number], ends[number + 1]) for number, name in enumerate(sizes)]
        self._size = np.concatenate([np.empty(0), *sizes.values()])
        self._rent = np.maximum(np.abs(master.limit), 1.0)
        self.discounts = -float(np.minimum(master.cost, 0.0).sum()) + (problem.side.dearest if problem.side else 0.0)
        self._least = np.where(master.is_balance | (master.quantity >= 0), -MAX_MAGNITUDE, 0.0)
        self._most = np.full((2, len(master.limit)), MAX_MAGNITUDE)  # [prices or ray, row]
        if "capacity" in sizes:
            self._cap_idle_prices(problem.instance)
        self._of_the_terms = min((6 + len(master.cost)) * float(np.spacing(1.0)), ROUNDING)
        self._in_stock, self._share_in_stock = _rounding_of_stock(problem)
        self._splits: dict[tuple[int, int], str] = {}

    def branching(self, node: int, down: int, up: int, quantity: int, at: int) -> str:
        if (words := self._splits.get((quantity, at))) is None:
            name, named_at = self._problem.name_split(quantity, at)
            words = self._splits[quantity, at] = f'"branch":{json.dumps(name, separators=(",", ":"))},"at":{named_at}'
        return f'{{"node":{node},{words},"children":[{down},{up}]}}\n'

    def safe(self, witness: Witness) -> Witness:
        """`witness` with the bound that it may claim. At huge prices that is much less."""
        bound, prices = witness
        if bound == inf or isinstance(prices, str):
            return witness
        terms = float(np.abs(prices) @ self._rent) + self.discounts
        in_stock = min(self._in_stock, self._share_in_stock * (abs(bound) + self.discounts))
        return Witness(bound - _OF_THE_BOUND * abs(bound) - self._of_the_terms * terms - in_stock, prices)

    def prices(self, witness: Witness) -> str:
        """A leaf's field of prices.

        Prices whose bound passes the problem's ceiling are a ray: no pattern costs half as much, so with the costs left
        out the bound is still above 0.
        """
        bound, prices = witness
        if isinstance(prices, str):
            return prices
        unscaled = np.minimum(np.maximum(prices / self._size, self._least), self._most[int(bound == inf)])
        families = {name: unscaled[first:stop] for name, first, stop in self._families}
        for name in families.keys() & self._problem.row_places.keys():
            exists = self._problem.row_places[name]
            np.place(whole := np.zeros(len(exists)), exists, families[name])
            families[name] = whole
        if self._problem.side and "constraints" in families:  # a proof has one price for both ends
            families["constraints"] = self._problem.side.rows.by_constraint(families["constraints"])
        parts = (
            f'"{name}":[{",".join([repr(price) if price else "0" for price in own.tolist()])}]'
            for name, own in families.items()
            if own.any()
        )
        return f'"{"prices" if bound < inf else "ray"}":{{{",".join(parts)}}}'

    def _cap_idle_prices(self, instance: Instance) -> None:
        """The solver cuts down a capacity that no load could reach, and the checker does not.

        There the bound only rises as the price falls: to 0, or to the cost of overtime if the load can reach that.
        """
        limit, size = (part.ravel() for part in instance.shop.scaled_capacity(instance.most_made))
        rows = np.flatnonzero(limit < instance.shop.capacity.ravel())
        self._most[:, rows] = 0.0
        if (overtime_cost := instance.values().get("overtime_cost")) is not None:
            rows = rows[limit[rows] / size[rows] > self._problem.master.limit[rows] * (1 + 1e-12)]
            self._most[0, rows] = overtime_cost.ravel()[rows]
