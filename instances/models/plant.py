"""Parallel machines with the rules that real plants have, each of which is optional."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from instances.decimals import total
from instances.errors import InputError
from instances.fields import BoolArray, Field, FloatArray, first_index
from instances.limits import (
    MAX_BATCH_TERMS,
    MAX_BATCHES,
    MAX_BOM_ITEMS,
    MAX_MACHINE_PERIODS,
    MAX_MAGNITUDE,
    MAX_SHARED_TERMS,
)
from instances.models.base import ITEM_FIELDS, LABELS, Instance, Shop
from instances.models.bom import Bom
from instances.models.plant_audit import audit_links, audit_rules
from instances.models.plant_clashes import clashes
from instances.models.plant_links import LinkedNeeds, find_linked_needs, linked_clashes
from instances.models.plant_needs import Needs, Rules, find_needs
from instances.plan import Audit, Plan

_USES = ("shared_unit_use", "shared_setup_use", "shared_stock_use")
_LINKS = ("bom", "lead_time", "carry_over")


class Plant(Instance):
    """`Parallel` with backlog, minimum lots, batches, floors and ceilings on the stock, overtime and shared resources.

    All demand is met by the last period, lots may overshoot it, and all stock in hand pays the holding cost. Without
    `capacity` there is one unlimited machine. In `backlog_cost` and `max_stock`, `None` means "never late" and "no
    ceiling" for that item or entry, and is stored as infinity.

    A unit of item k takes `bom[i, k]` of item i from stock, in the period in which it is made. A lot arrives
    `lead_time` periods later. A machine with `carry_over` keeps one setup from each period to the next.

    >>> plant = Plant(demand=[[40, 0, 60], [10, 10, 10]], holding_cost=1, backlog_cost=[3, None], min_lot=25)
    >>> plant.shape, plant.backlog_cost[:, 0], plant.rules_in_use
    ((2, 1, 3), array([ 3., inf]), ('backlog_cost', 'min_lot'))
    """

    model: ClassVar[str] = "plant"
    fields: ClassVar[tuple[Field, ...]] = (
        *ITEM_FIELDS,
        Field("setup_cost", "ijt", 0),
        Field("unit_cost", "ijt", 0),
        Field("unit_time", "ijt", 1),
        Field("setup_time", "ijt", 0),
        Field("capacity", "jt", "absent"),
        Field("eligible", "ij", 1, kind="flag"),
        Field("backlog_cost", "it", "absent", may_be_blank=True),
        Field("min_lot", "ijt", 0),
        Field("batch_size", "ij", 0),
        Field("min_stock", "it", 0),
        Field("max_stock", "it", "absent", may_be_blank=True),
        Field("overtime_limit", "jt", "absent"),
        Field("overtime_cost", "jt", "absent", needs="overtime_limit"),
        Field("shared_capacity", "rt", "absent"),
        *(Field(name, "ir", "absent", needs="shared_capacity") for name in _USES),
        Field("bom", "ip", "absent"),
        Field("lead_time", "i", "absent", kind="count"),
        Field("carry_over", "j", "absent", kind="flag"),
    )
    plan_axes: ClassVar[str] = "ijt"
    sized_by: ClassVar[Mapping[str, str]] = {"j": "capacity", "r": "shared_capacity"}
    labelled: ClassVar[Mapping[str, str]] = LABELS | {"resources": "r"}
    shown_with_plan: ClassVar[tuple[str, ...]] = ("min_stock",)

    resources: tuple[str, ...] | None
    unit_time: FloatArray
    setup_time: FloatArray
    capacity: FloatArray | None
    eligible: BoolArray
    backlog_cost: FloatArray | None
    min_lot: FloatArray
    batch_size: FloatArray
    min_stock: FloatArray
    max_stock: FloatArray | None
    overtime_limit: FloatArray | None
    overtime_cost: FloatArray | None
    shared_capacity: FloatArray | None
    shared_unit_use: FloatArray | None
    shared_setup_use: FloatArray | None
    shared_stock_use: FloatArray | None
    bom: FloatArray | None
    lead_time: FloatArray | None
    carry_over: BoolArray | None

    @cached_property
    def rules(self) -> Rules:
        """The optional fields as full arrays. One that is absent has the values with which it changes nothing."""
        sizes, axes = {"r": 0} | dict(self.sizes), {field.name: field.axes for field in self.fields}

        def filled(name: str) -> Any:
            absent = np.inf if name in ("capacity", "backlog_cost", "max_stock") else 0.0
            absent, value = False if name == "carry_over" else absent, getattr(self, name)
            return np.broadcast_to(absent, [sizes[axis] for axis in axes[name]]) if value is None else value

        rules = Rules._make(map(filled, Rules._fields))
        if self.bom is None:
            return rules
        return rules._replace(backlog_cost=np.where(self.bom.any(axis=1, keepdims=True), np.inf, rules.backlog_cost))

    @property
    def carries_over(self) -> bool:
        return self.carry_over is not None and bool(self.carry_over.any())

    @cached_property
    def has_links(self) -> bool:
        return any(np.any(getattr(self, name)) for name in _LINKS)

    @cached_property
    def structure(self) -> Bom:
        """The bill of materials and the lead times, also where there are none."""
        return Bom(self, self.bom, self.lead_time)

    @cached_property
    def linked_needs(self) -> LinkedNeeds:
        """What takes the place of `needs` if it `has_links`."""
        return find_linked_needs(self, self.rules, self.structure)

    @property
    def total_amounts(self) -> FloatArray:
        if not self.has_links:
            return super().total_amounts
        lumps = self.min_stock.max(axis=1) + self.min_lot.max(axis=(1, 2)) + self.batch_size.max(axis=1)
        return self.structure.exploded(super().total_amounts + lumps)

    def closing_stock(self, production: FloatArray, lost: FloatArray | float = 0.0) -> FloatArray:
        if not self.has_links:
            return super().closing_stock(production, lost)
        made = np.reshape(production, self.shape).sum(axis=1)
        return np.asarray(np.cumsum(self.structure.delayed(made) - self.structure.taken(made), axis=1) - self.due)

    @cached_property
    def rules_in_use(self) -> tuple[str, ...]:
        """The fields by which this instance differs from a `parallel` one."""
        rules = self.rules
        is_used = {"backlog_cost": np.isfinite(rules.backlog_cost), "max_stock": np.isfinite(rules.max_stock)}
        for name in ("min_lot", "batch_size", "min_stock", "overtime_limit", *_USES):
            is_used[name] = getattr(rules, name) > 0
        is_used |= {name: getattr(self, name) for name in _LINKS}
        return tuple(field.name for field in self.fields if np.any(is_used.get(field.name, False)))

    @cached_property
    def shop(self) -> Shop:
        """Its capacity is all the time that a machine can work, overtime included."""
        rules = self.rules
        capacity = rules.capacity if self.overtime_limit is None else total(rules.capacity, rules.overtime_limit)
        return Shop(self.setup_cost, self.unit_cost, self.setup_time, self.unit_time, capacity, self.eligible)

    @cached_property
    def needs(self) -> Needs:
        """What the rules ask of each item's lots, and of its production so far."""
        return find_needs(self, self.rules)

    @property
    def required_demand(self) -> FloatArray:
        if not self.rules_in_use:
            return super().required_demand
        return np.diff((self.linked_needs if self.has_links else self.needs).least, prepend=0.0)

    @property
    def most_made(self) -> FloatArray:
        return self.linked_needs.largest if self.has_links else super().most_made

    @property
    def most_needed(self) -> FloatArray:
        return self.needs.useful_lot.max(axis=1) if self.rules_in_use else super().most_needed

    def hard_limits(self) -> tuple[FloatArray, FloatArray | float]:
        return self.needs.fitting_lot, self.rules.max_stock

    def limits(self) -> dict[str, FloatArray]:
        values = self.values()
        return {name: values[name] for name in ("capacity", "overtime_limit", "shared_capacity") if name in values}

    def check_fields(self) -> None:
        if (rows := self.rules.shared_capacity.size) > MAX_MACHINE_PERIODS:
            raise InputError(
                f"shared_capacity: {rows:,} resources x periods are past the limit of {MAX_MACHINE_PERIODS:,}"
            )
        runs, periods = int(((self.batch_size > 0) & self.eligible).sum()), self.shape[2]
        if runs * periods**2 > MAX_BATCH_TERMS:
            raise InputError(
                f"batch_size: {runs:,} pairs of an item and a machine with batches x {periods:,} periods squared are "
                f"past the limit of {MAX_BATCH_TERMS:,}"
            )
        if self.bom is not None:
            self.check_bom_size(self.shape[0])
        if self.has_links:
            largest = self._largest_linked_lots()
        else:
            largest = self.demand.sum(axis=1) + self.min_stock.max(axis=1) + self.min_lot.max(axis=(1, 2))
            largest += np.nan_to_num(self.pushed_surplus.max(axis=(1, 2)), posinf=0.0)
        if (is_too_fine := (self.batch_size > 0) & (self.batch_size * MAX_BATCHES < largest[:, None])).any():
            item, machine = first_index(is_too_fine)
            raise InputError(
                f"batch_size, {self.where(i=item, j=machine)}: a lot could pass the limit of {MAX_BATCHES:,} batches; "
                "write 0 for any amount"
            )

    @staticmethod
    def check_bom_size(items: int) -> None:
        if items > MAX_BOM_ITEMS:
            raise InputError(f"bom: {items:,} items are past the limit of {MAX_BOM_ITEMS:,}")

    def _largest_linked_lots(self) -> FloatArray:
        with np.errstate(over="ignore"):
            for item in np.flatnonzero(~(self.total_amounts <= 1e6 * MAX_MAGNITUDE))[:1]:
                raise InputError(
                    f"bom, {self.where(i=item)}: what its parents take is past the limit of {MAX_MAGNITUDE:g}"
                )
        needs = self.linked_needs
        return np.minimum(needs.fitting, needs.largest[:, None]).max(axis=(0, 2, 3))

    def check_shared_terms(self) -> None:
        """Refuse to build the rows of the shared resources if they would not fit in memory. Files may hold more."""
        (items, machines, periods), rules = self.shape, self.rules
        by_lots = np.count_nonzero(rules.shared_unit_use) + np.count_nonzero(rules.shared_setup_use)
        terms = int(by_lots * machines + np.count_nonzero(rules.shared_stock_use)) * periods
        if (terms := max(terms, items * rules.shared_capacity.size)) > MAX_SHARED_TERMS:
            raise InputError(
                f"shared_capacity: {items:,} items x {len(rules.shared_capacity):,} resources x {periods:,} periods "
                f"give {terms:,} terms, which is past the limit of {MAX_SHARED_TERMS:,}"
            )

    def audit_stock(self, plan: Plan, audit: Audit, tolerance: float) -> None:
        so_far = np.cumsum(self.demand, axis=1)
        if self.has_links:
            so_far += audit_links(self, self.rules, self.structure, plan, audit)
        audit_rules(self, self.rules, plan, audit, tolerance, so_far)

    def first_clash(self) -> str | None:
        if self.has_links:
            return next(linked_clashes(self, self.rules, self.structure, self.linked_needs), None)
        return next(clashes(self, self.rules, self.needs), None) if self.rules_in_use else None
