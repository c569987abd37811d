"""What a `plant` with a bill of materials, lead times or carry-over asks of each item.

Here an item's *supply* is all that it has made up to a period, whether or not that has arrived. Its least supply is
that of material requirements planning: the parents' least supplies and its own demand, a lead time later, less the
opening stock.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from instances.decimals import Grid, margin
from instances.errors import InputError
from instances.fields import BoolArray, FloatArray
from instances.models.base import Instance, fitting_lots, remaining
from instances.models.bom import Bom
from instances.models.plant_needs import Rules, never_falling, rounded_down, rounded_up
from instances.plan import TOLERANCE

_SPARE = 1e-9  # of a surplus, so that it is never less than the proof checker's


class LinkedNeeds(NamedTuple):
    """Limits that every plan keeps; but for `most` and `largest`, which some optimal plan keeps."""

    least: FloatArray  # [item, period]: of the supply
    level: FloatArray  # the least supply with which nothing is owed
    most: FloatArray
    trace: FloatArray  # [item]: an amount up to this is rounding
    smallest: FloatArray  # [item, machine, period]: what a paid setup makes at least
    fitting: FloatArray  # [paid or carried, item, machine, period]: the largest lot that there is room for
    is_possible: BoolArray  # the same: whether the setup and its smallest lot fit

    @property
    def largest(self) -> FloatArray:
        """A limit on each lot `[item, period]`."""
        return np.maximum(self.most[:, -1:] - np.pad(self.least[:, :-1], ((0, 0), (1, 0))), 0.0)


def find_linked_needs(instance: Instance, rules: Rules, bom: Bom, may_drop: bool = True) -> LinkedNeeds:
    """Unless it `may_drop` setups, `most` holds for some best plan under any choice of them."""
    periods, due = instance.shape[2], instance.due
    scale = bom.exploded(instance.demand.sum(axis=1) + instance.initial_stock + rules.min_stock.max(axis=1))
    trace = margin(scale, periods + 4 * bom.level + np.bincount(bom.component, minlength=len(scale)))
    least, grid = np.zeros(due.shape), Grid(scale[:, None], periods)
    for depth in range(bom.level.max() + 1):
        asked = grid.yielding(due + rules.min_stock + bom.taken(least), trace[:, None] / 8)
        asked = bom.advanced(np.where(rules.may_be_late, 0.0, asked))
        least[bom.level == depth] = never_falling(asked, trace[:, None])[bom.level == depth]
    late = bom.advanced(np.where(rules.may_be_late, due, 0.0))
    level = np.where(late > least + trace[:, None], late, least)
    smallest, fitting, is_possible = _lots(instance, rules, bom)
    enough = _Surplus(instance, rules, bom, smallest, fitting, is_possible, may_drop).most(least, trace)
    enough = np.where(enough > least[:, -1] + 2 * trace, enough + _SPARE * (enough - least[:, -1]), least[:, -1])
    # A component's ceiling is on what its parents leave, so it is no limit on its supply alone.
    tops = bom.advanced(np.where(bom.is_component[:, None], inf, due + rules.max_stock))
    tops = np.minimum.accumulate(tops[:, ::-1], axis=1)[:, ::-1]
    tops = np.where((tops < least) & (tops + trace[:, None] >= least), least, tops)
    return LinkedNeeds(least, level, np.minimum(tops, enough[:, None]), trace, smallest, fitting, is_possible)


def _lots(instance: Instance, rules: Rules, bom: Bom) -> tuple[FloatArray, FloatArray, BoolArray]:
    shop, batch, is_paid = instance.shop, rules.batch_size[:, :, None], np.array([1.0, 0.0]).reshape(2, 1, 1, 1)
    smallest = rounded_up(rules.min_lot, batch)
    fitting = fitting_lots(shop.capacity, shop.setup_time * is_paid, shop.unit_time)
    for resource, capacity in enumerate(rules.shared_capacity):
        per_unit, per_setup = (use[:, resource, None, None] for use in (rules.shared_unit_use, rules.shared_setup_use))
        fitting = np.minimum(fitting, fitting_lots(capacity, per_setup * is_paid, per_unit))
    fitting[:, ~np.broadcast_to(bom.arrives[:, None], smallest.shape)] = 0.0
    is_possible = (fitting + margin(fitting) >= smallest * is_paid) & shop.eligible[:, :, None]
    is_possible[1] &= rules.carry_over[:, None] & (np.arange(instance.shape[2]) > 0)
    fitting = np.where(is_possible, np.maximum(rounded_down(fitting, batch), smallest * is_paid), 0.0)
    return smallest, fitting, is_possible


class _Surplus:
    """How much of each item some optimal plan makes at most. docs/models/levels.md has the argument in full.

    Number an item's units in the order in which they are made and used. Those past `enough` are never needed. Cutting
    them from their lot leaves their components in stock. Where that can cost more or break a limit, the item
    *converts*, and they are cut together with the components that were made for them, on all levels. That is possible
    unless one of those is opening stock, which is so only of a first `prefix`, or is `blocked` by a minimum lot, a
    floor or a constraint.
    """

    def __init__(
        self,
        instance: Instance,
        rules: Rules,
        bom: Bom,
        smallest: FloatArray,
        fitting: FloatArray,
        is_possible: BoolArray,
        may_drop: bool,
    ) -> None:
        self._instance, self._rules, self._bom, reach = instance, rules, bom, instance.reach
        fits = np.minimum(fitting.max(axis=0), reach.greatest.production.clip(min=0))
        self._hard, self._lots = self._hard_limits(fits), (fits > 0).sum(axis=(1, 2))
        self._room = fits.sum(axis=1).cumsum(axis=1)
        later = np.logical_or.accumulate(reach.is_held_up.stock[:, ::-1], axis=1)[:, ::-1]
        is_pushed = reach.is_held_up.production | bom.advanced(later)[:, None]
        self._pushed = np.minimum(np.where(is_pushed, fits, 0.0).sum(axis=(1, 2)), self._hard)
        lumps = np.maximum(smallest * is_possible[0], rules.batch_size[:, :, None]) * (fits > 0)
        is_held = reach.is_held_up.setup.any(axis=(1, 2)) | is_pushed.any(axis=(1, 2)) | (not may_drop)
        is_held |= reach.is_held_up.carried.any(axis=(1, 2)) if instance.carries_over else False
        self._overshoot = np.where(is_held, lumps.sum(axis=(1, 2)), lumps.max(axis=(1, 2))) + self._pushed
        self._minimum_lots = (smallest * is_possible[0] * (fits > 0)).sum(axis=(1, 2))
        self._batch = (rules.batch_size * instance.shop.eligible).max(axis=1)
        self._is_limited = np.asarray(np.isfinite(rules.max_stock).any(axis=1) | rules.shared_stock_use.any(axis=1))
        self._is_limited |= reach.is_held_down.stock.any(axis=1)
        self._held = remaining(instance.holding_cost)
        self._waste = np.where(fits > 0, instance.shop.unit_cost + bom.advanced(self._held)[:, None], inf).min(axis=1)

    def most(self, least: FloatArray, trace: FloatArray) -> FloatArray:
        bom, most = self._bom, np.zeros(len(self._hard))
        own = (self._instance.due + self._rules.min_stock).max(axis=1)
        prefix, blocked = self._prefix(least, trace), self._blocked()
        for item in bom.order:
            (parents, taken), (components, quantity) = bom.parents(item), bom.components(item)
            enough = max(own[item] + taken @ most[parents], 0.0)
            saved = quantity @ self._held[components]
            converts = (
                self._is_limited[components].any() or (self._waste[item] < saved - margin(saved, len(saved))).any()
            )
            limit = max(enough, prefix[item]) + blocked[item] if converts else enough + self._overshoot[item]
            most[item] = min(limit, self._hard[item])
            if most[item] == inf:
                raise InputError(self._unlimited(item))
        return most

    def _hard_limits(self, fits: FloatArray) -> FloatArray:
        """All of an item's lots together, by the room for them and by the ceiling on its last stock."""
        instance, hard = self._instance, fits.sum(axis=(1, 2))
        last = (np.minimum(self._rules.max_stock, instance.reach.greatest.stock) + instance.due)[:, -1]
        for item in self._bom.order:
            parents, taken = self._bom.parents(item)
            hard[item] = min(hard[item], max(last[item] + taken @ hard[parents], 0.0))
        return hard

    def _prefix(self, least: FloatArray, trace: FloatArray) -> FloatArray:
        """How many of each item's first units can hold opening stock of any level. Those of its least supply may.

        In each period a component first serves its demand, and the least supplies of all parents.
        """
        bom = self._bom
        spare, prefix = -self._instance.due - bom.taken(least), np.zeros(len(least))
        for item in reversed(bom.order):
            below, quantity = bom.components(item)
            further = spare[below] * (spare[below] > 2 * trace[below, None]) / quantity[:, None]
            made_by = np.maximum.accumulate(
                np.minimum(least[item] + further.max(axis=0, initial=0.0), self._room[item])
            )
            prefix[item], lead = made_by[-1], bom.lead[item]
            spare[item, lead:] += made_by[: len(made_by) - lead]
        return prefix

    def _blocked(self) -> FloatArray:
        """How many of each item's units cannot be cut together with their components.

        With batches a cut must be long enough to save more than the `remainders` cost that it leaves in stock. Each of
        the `edges` of lots and floors on any level can spoil one such cut.
        """
        instance, (fixed, edges, remainders) = self._instance, np.zeros((3, len(self._hard)))
        floors, left = self._rules.min_stock.sum(axis=1), np.where(self._is_limited, inf, self._held[:, 0])
        left = np.multiply(left, self._batch, out=np.zeros(len(left)), where=self._batch > 0)
        for item in reversed(self._bom.order):
            below, quantity = self._bom.components(item)
            fixed[item] = self._minimum_lots[item] + self._pushed[item] + ((fixed + floors)[below] / quantity).sum()
            edges[item] = self._lots[item] + 1 + (edges[below] + instance.shape[2]).sum()
            remainders[item] = (remainders + left)[below].sum()
        with np.errstate(divide="ignore", invalid="ignore"):
            cut = self._batch + np.where((remainders > 0) & (self._lots > 0), remainders / self._waste.min(axis=1), 0.0)
        return fixed + edges * cut

    def _unlimited(self, item: int) -> str:
        cause = "a constraint" if np.isinf(self._pushed).any() else "its components' batches"
        return (
            f"{self._instance.where(i=item)}: {cause} can reward a surplus, and nothing limits its lots. Add a "
            "capacity that they use, or a ceiling on the last stock of this item and of all that it goes into"
        )


def linked_clashes(instance: Instance, rules: Rules, bom: Bom, needs: LinkedNeeds) -> Iterator[str]:
    """Reasons that a count shows, in the user's labels. Each leaves the checker's tolerance several times over."""
    slack, shop = 4 * TOLERANCE * (1 + bom.level[:, None]) * instance.total_amounts[:, None], instance.shop
    floor, ceiling = rules.min_stock, rules.max_stock
    for period, item in np.argwhere((floor > ceiling + slack).T)[:1]:
        place, at = instance.where(i=item, t=period), (item, period)
        yield f"{place}: the floor on the stock, {floor[at]:.9g}, is above its ceiling, {ceiling[at]:.9g}"
    short = np.where(rules.may_be_late, 0.0, instance.due + floor + bom.taken(needs.least))
    for period, item in np.argwhere(((short > slack) & (np.arange(short.shape[1]) < bom.lead[:, None])).T)[:1]:
        users = [instance.where(i=one) for one in bom.parents(item)[0] if needs.least[one, period] > 0]
        yield (
            f"{instance.where(i=item, t=period)}: {short[item, period]:.9g} more than the opening stock is needed"
            + f", with what it takes to make {' and '.join(users[:3])}" * bool(users)
            + f", but no lot can arrive before its lead time of {bom.lead[item]} has passed"
        )
    # The items that have one machine only load it with their least supply, and with a first setup.
    least = np.maximum(needs.least - slack, 0.0)[:, None]
    is_alone = shop.eligible & (shop.eligible.sum(axis=1) == 1)[:, None]
    rate, setup = (np.minimum.accumulate(times, axis=2) for times in (shop.unit_time, shop.setup_time))
    load = ((rate * least + setup * (least > 0)) * is_alone[:, :, None]).sum(axis=0)
    there_is = shop.capacity.cumsum(axis=1)
    for period, machine in np.argwhere((load > there_is * (1 + 4 * TOLERANCE)).T)[:1]:
        yield (
            f"{instance.where(j=machine, t=period)} is overloaded: what must be made on it by then needs at least "
            f"{load[machine, period]:.6g} of capacity, and there is {there_is[machine, period]:.9g}"
        )
