"""What all models share: validation, immutability, labels, and a uniform view of the machines."""

import hashlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from instances.decimals import margin, room, uncovered
from instances.errors import InputError, located, shown, unknown
from instances.fields import AXIS_NAMES, BoolArray, Field, FloatArray, first_index
from instances.limits import check_size
from instances.plan import ROW_TOLERANCE, Audit, Plan
from instances.side.data import Columns, Constraints, Variables
from instances.side.parsing import parse_constraints, parse_variables
from instances.side.reach import Reach, find_reach, surplus_limits
from instances.unmodelled import check_field_is_modelled

LABELS = {"items": "i", "periods": "t", "machines": "j"}
SIDE = ("variables", "constraints")

ITEM_FIELDS = (Field("demand", "it"), Field("holding_cost", "it"), Field("initial_stock", "i", 0))


class Shop(NamedTuple):
    """Production data of any model, with a machine axis: `[item, machine, period]`."""

    setup_cost: FloatArray
    unit_cost: FloatArray
    setup_time: FloatArray
    unit_time: FloatArray
    capacity: FloatArray  # [machine, period]; infinite where there is no limit
    eligible: BoolArray  # [item, machine]

    def scaled_capacity(self, most_made: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The capacity, cut down where it could never bind; and a size to measure loads by, which is never 0."""
        most_load = ((self.unit_time * most_made[:, None] + self.setup_time) * self.eligible[:, :, None]).sum(axis=0)
        limit = np.minimum(self.capacity, 2 * most_load)
        size = np.maximum(limit, 1e-4 * most_load / limit.shape[1])
        # A lot may be a difference of two supplies, with their margin. The simplex must not see that as overload.
        margins = margin(most_made.max(axis=1), limit.shape[1])[:, None] * self.eligible
        size = np.maximum(size, np.einsum("ij,ijt->jt", margins, self.unit_time) / ROW_TOLERANCE * (limit > 0))
        return limit, np.where(most_load > 0, size, 1.0)

    def largest_lots(self, most_made: FloatArray) -> FloatArray:
        """The tightest M: what fits in the capacity beside its own setup, and at most `most_made[item, period]`."""
        fits = fitting_lots(self.capacity, self.setup_time, self.unit_time)
        return np.where(self.eligible[:, :, None], np.minimum(fits, most_made[:, None]), 0.0)


def fitting_lots(capacity: FloatArray, per_setup: FloatArray, per_unit: FloatArray) -> FloatArray:
    """The largest lot that a `capacity` holds beside its setup; 0 if not even the setup fits."""
    left = room(capacity, per_setup)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(left >= 0, np.where(per_unit > 0, left / per_unit, np.inf), 0.0)


def remaining(demand: FloatArray) -> FloatArray:
    """The demand `[item, period]` from each period to the last."""
    return np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]


class Instance(ABC):
    """Validated, immutable data. Pass the model's fields by name, as numbers, lists or NumPy arrays.

    An array may leave out trailing axes, and is then constant along them. Once built, every field is a
    read-only array with all of its axes. Any model also takes `variables` and `constraints` of one's own, as lists in
    the form of the JSON file. `Variant` builds those.
    """

    model: ClassVar[str]
    fields: ClassVar[tuple[Field, ...]]
    plan_axes: ClassVar[str] = "it"
    loses_sales: ClassVar[bool] = False
    shown_with_plan: ClassVar[tuple[str, ...]] = ()
    """The fields that a result repeats, since its plan cannot be drawn without them."""
    sized_by: ClassVar[Mapping[str, str]] = {}
    """For each axis besides items and periods, the field whose length is its size."""
    labelled: ClassVar[Mapping[str, str]] = LABELS
    """The arguments that name the positions on an axis, and their axes."""

    name: str
    items: tuple[str, ...] | None
    periods: tuple[str, ...] | None
    machines: tuple[str, ...] | None
    sizes: Mapping[str, int]
    given: frozenset[str]
    """The names of the fields that were not left to their defaults."""
    demand: FloatArray
    holding_cost: FloatArray
    initial_stock: FloatArray
    setup_cost: FloatArray
    unit_cost: FloatArray
    variables: Variables
    constraints: Constraints

    def __init__(self, /, **values: Any) -> None:
        known = [*(field.name for field in self.fields), *self.labelled, "name", *SIDE]
        for key in values:
            if key not in known:
                check_field_is_modelled(key)
                raise unknown(f"{self.model} field", key, known)
        labels = {axis: values.get(key) for key, axis in self.labelled.items()} | {"p": values.get("items")}
        arrays = {field.name: _parse(field, values.get(field.name), labels) for field in self.fields}
        for field in self.fields:
            if field.needs and arrays[field.name] is not None and arrays[field.needs] is None:
                raise InputError(f"{field.name}: means nothing without {field.needs}, which is missing")
        sizes = self._measure(arrays)
        state = self.__dict__
        for field in self.fields:
            array = arrays[field.name]
            expanded = None if array is None else field.expand(array, sizes)
            state[field.name] = expanded if field.axes or expanded is None else float(expanded)
        for key, axis in self.labelled.items():
            with located(key):
                state[key] = _labels(values.get(key), AXIS_NAMES[axis], sizes.get(axis, 0))
        with located("name"):
            state["name"] = "" if values.get("name") is None else _text(values["name"])
        state["sizes"], state["given"] = sizes, frozenset(key for key in values if values[key] is not None)
        state["variables"] = variables = parse_variables(values.get("variables"))
        state["constraints"] = parse_constraints(
            values.get("constraints"), Columns(self.plan_shape, variables.names, self.carries_over)
        )
        self.check_fields()
        if self.constraints and not self.has_links:
            self._check_surplus()

    @property
    @abstractmethod
    def shop(self) -> Shop:
        """Costs, times and capacities with a machine axis, whatever the model."""

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of items, machines and periods."""
        return self.sizes["i"], self.sizes["j"], self.sizes["t"]

    @property
    def plan_shape(self) -> tuple[int, ...]:
        """The shape of a plan's `production` and `setup`."""
        return tuple(self.sizes[axis] for axis in self.plan_axes)

    @property
    def carries_over(self) -> bool:
        """Whether some machine keeps its setup from one period to the next. A plan then has `carried`."""
        return False

    @property
    def has_links(self) -> bool:
        """Whether it has a bill of materials, a lead time or carry-over."""
        return False

    @property
    def total_amounts(self) -> FloatArray:
        """The size of each item's amounts: all of its demand and its opening stock."""
        return np.asarray(self.demand.sum(axis=1) + self.initial_stock)

    def closing_stock(self, production: FloatArray, lost: FloatArray | float = 0.0) -> FloatArray:
        """`[item, period]`, less what is owed."""
        return np.asarray(np.cumsum(np.reshape(production, self.shape).sum(axis=1) + lost, axis=1) - self.due)

    @cached_property
    def due(self) -> FloatArray:
        """The demand so far less the initial stock. An item's closing stock is all that was supplied, less this."""
        due = uncovered(self.demand, self.initial_stock)
        due.flags.writeable = False
        return due

    @cached_property
    def net_demand(self) -> FloatArray:
        """The demand that is left once the initial stock has served the earliest periods."""
        net = np.clip(self.due, 0.0, self.demand)
        net.flags.writeable = False
        return net

    @property
    def leftover_stock(self) -> FloatArray:
        """What is left of the initial stock at the end of each period."""
        return np.maximum(-self.due, 0.0) + 0.0

    @property
    def required_demand(self) -> FloatArray:
        """The least that must be made: by each period, the sum of this array up to that period."""
        return self.net_demand

    @property
    def most_needed(self) -> FloatArray:
        """`most_made`, if no constraint asks for a surplus."""
        return remaining(self.net_demand)

    @property
    def most_made(self) -> FloatArray:
        """A limit on each lot `[item, period]` that some optimal plan keeps."""
        return self.most_needed + remaining(self.pushed_surplus.sum(axis=1)) if self.constraints else self.most_needed

    @property
    def is_variant(self) -> bool:
        """Whether it has variables or constraints of one's own."""
        return bool(self.variables or self.constraints)

    @cached_property
    def reach(self) -> Reach:
        """What the constraints say of each setup, lot, stock and variable by itself."""
        return find_reach(self.constraints)

    @cached_property
    def pushed_surplus(self) -> FloatArray:
        """More than the surplus that constraints can ask of each lot `[item, machine, period]`.

        It leaves room to spare, so that the true limit is the one that binds, and has the price.
        """
        if not self.constraints:
            return np.broadcast_to(0.0, self.shape)
        limit = surplus_limits(self.reach, *self.hard_limits(), self.due)
        spare = (self.demand.sum(axis=1) + self.initial_stock + limit.max(axis=(1, 2)))[:, None, None] / 100
        return np.where(self.reach.is_pushed & self.shop.eligible[:, :, None], limit + np.where(spare, spare, 1.0), 0.0)

    def hard_limits(self) -> tuple[FloatArray, FloatArray | float]:
        """The greatest lot `[item, machine, period]` and stock `[item, period]` that the model's own rules allow."""
        return self.shop.largest_lots(np.full(self.demand.shape, np.inf)), np.inf

    def limits(self) -> dict[str, FloatArray]:
        """What a plan's loads are shown against, by name."""
        capacity = self.shop.capacity.reshape(self.plan_shape[1:])
        return {"capacity": capacity} if np.isfinite(capacity).all() else {}

    def axes_of(self, name: str, array: Any) -> str:
        """The axes of a plan's array, of one of its audit's series, or of one of the `limits`."""
        first = "r" if name.startswith("shared") else "j" if name.startswith(("load", "capacity", "overtime")) else "i"
        return ("t", first + "t", "ijt")[array.ndim - 1]

    def check_fields(self) -> None:  # noqa: B027
        """Raise `InputError` if fields that are each valid do not fit together. A model may have nothing to add."""

    def first_clash(self) -> str | None:
        """Name some of the model's own rules that no plan can keep together, if a simple count shows any."""
        return None

    def audit_stock(self, plan: Plan, audit: Audit, tolerance: float) -> None:
        """Add the stock, its cost and its faults to `audit`. A model with more to check extends this."""
        stock = self.checked_stock(plan, audit, tolerance)
        audit.costs["holding"] = float((self.holding_cost * np.maximum(stock, 0)).sum())

    def checked_stock(
        self,
        plan: Plan,
        audit: Audit,
        tolerance: float,
        lost: FloatArray | float = 0.0,
        may_be_late: BoolArray | bool = False,
        so_far: FloatArray | None = None,
    ) -> FloatArray:
        """The closing stock: negative if short, and 0 where it is only rounding. Unmet demand goes into `audit`.

        The tolerance is a share of `so_far`, which by default is the demand so far.
        """
        so_far = np.cumsum(self.demand, axis=1) if so_far is None else so_far
        stock = self.closing_stock(plan.production, lost)
        stock[(stock >= -tolerance * so_far) & (stock <= 2 * margin(so_far, self.shape[2]))] = 0.0
        is_short = stock < 0
        if is_short.any():
            is_short[:, :-1] &= ~np.broadcast_to(may_be_late, stock.shape)[:, :-1]
            for item, period in np.argwhere(is_short)[:5]:
                place = self.where(i=item, t=period)
                audit.violations.append(f"{place}: demand is short by {-stock[item, period]:.6g}")
        audit.series["stock"] = np.maximum(stock, 0.0)
        return stock

    def label(self, axis: str, index: int) -> str:
        """The user's name for a position on an axis, or its number counted from 1."""
        axis = axis.replace("p", "i")
        labels = next((getattr(self, key) for key, letter in self.labelled.items() if letter == axis), None)
        return labels[index] if labels else str(index + 1)

    def where(self, **indices: int) -> str:
        """A position in words, such as `item 2, period Jan`. A lone machine is not named."""
        named = ((axis, at) for axis, at in indices.items() if axis != "j" or "j" in self.plan_axes)
        return ", ".join(f"{AXIS_NAMES[axis]} {self.label(axis, at)}" for axis, at in named)

    def values(self) -> dict[str, Any]:
        """The arguments that build this instance again."""
        keys = ("name", *self.labelled, *(field.name for field in self.fields))
        side = {key: getattr(self, key) for key in SIDE if getattr(self, key)}
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None} | side

    def fingerprint(self) -> str:
        """A digest of the model and its numbers. Names and labels do not count."""
        digest = hashlib.sha256(repr((self.model, self.shape)).encode())
        for field in self.fields:
            if (value := getattr(self, field.name)) is not None:
                digest.update(field.name.encode() + (np.asarray(value, dtype="<f8") + 0.0).tobytes())
        for key in SIDE:
            if listed := getattr(self, key):
                digest.update(f"{key} {len(listed)}".encode() + listed.numbers())
        return digest.hexdigest()

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return type(self)(**(self.values() | changes))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an instance cannot be changed; use instance.replace({name}=...)")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self.values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance) or other.model != self.model:
            return NotImplemented
        ours, theirs = self.values(), other.values()
        return ours.keys() == theirs.keys() and all(
            ours[key] == theirs[key] if key in SIDE else np.array_equal(ours[key], theirs[key]) for key in ours
        )

    def __hash__(self) -> int:
        return hash((self.model, self.name, self.shape))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{AXIS_NAMES[axis]}s={self.sizes[axis]}" for axis in self.plan_axes)
        sizes += "".join(f", {key}={len(getattr(self, key))}" for key in SIDE if getattr(self, key))
        return f"<{self.model} instance {self.name!r}: {sizes}>"

    def _repr_html_(self) -> str:
        from instances.notebook.fields import instance_html

        return instance_html(self)

    def _check_surplus(self) -> None:
        if np.isfinite(self.pushed_surplus).all():
            return
        is_unlimited = np.isinf(surplus_limits(self.reach, *self.hard_limits(), self.due))
        (item, machine, period), rows = first_index(is_unlimited), self.constraints
        is_raised = rows.columns.split(raised := np.zeros(len(rows.columns), bool))
        is_raised.production[item, machine, period] = is_raised.stock[item, period:] = True
        pushes = raised[rows.column] & np.isfinite(np.where(rows.value > 0, rows.lower[rows.row], rows.upper[rows.row]))
        name, *indices = rows.columns.term(int(rows.column[pushes][0]))
        last_stock = f'[1, "stock", {item}, {self.shape[2] - 1}]'
        raise InputError(
            f"constraint {shown(rows.names[rows.row[pushes][0]])}, the term {name}{indices}: it can reward a surplus, "
            f"and nothing limits the lot of {self.where(i=item, j=machine, t=period)}. Add a capacity that the lot "
            f"uses, or a constraint with an upper end on that lot alone, or on the last stock alone: {last_stock}"
        )

    def _measure(self, arrays: Mapping[str, Any]) -> dict[str, int]:
        demand = arrays["demand"]
        if demand.ndim != 2 or demand.size == 0:
            raise InputError("demand: must be two-dimensional, with at least one item and one period")
        sizes = {"i": demand.shape[0], "j": 1, "t": demand.shape[1]}
        sizes |= {"p": sizes["i"]} if arrays.get("bom") is not None else {}
        for axis, name in self.sized_by.items():
            if arrays[name] is None:
                continue
            if arrays[name].ndim == 0 or len(arrays[name]) == 0:
                raise InputError(f"{name}: must be a list with one entry per {AXIS_NAMES[axis]}")
            sizes[axis] = len(arrays[name])
        with located("demand"):
            check_size(sizes["i"], sizes["j"], sizes["t"])
        return sizes


def _rebuild(model: type[Instance], values: dict[str, Any]) -> Instance:
    return model(**values)


def _parse(field: Field, value: object, labels: Mapping[str, object]) -> FloatArray | None:
    if value is not None:
        array = field.parse(value, labels)
        return None if field.may_be_blank and array.size and np.isinf(array).all() else array
    if field.default == "required":
        raise InputError(f"{field.name}: this field is required, but is missing")
    return None if field.default == "absent" else np.array(field.default, dtype=np.float64)


def _labels(value: object, axis_name: str, size: int) -> tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"must be a list with one label per {axis_name}, not {shown(value)}")
    labels = tuple(_text(label) for label in value)
    if len(labels) != size:
        raise InputError(f"needs one label per {axis_name} ({size}), but has {len(labels)}")
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise InputError(f"the label {shown(label)} is repeated")
    return labels or None


def _text(value: object) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    if not isinstance(value, str):
        raise InputError(f"expected text, found {shown(value)}")
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{shown(value)} is not valid Unicode")
    return str(value)
