"""The rules of planning that a table may ask for: the model that has them, or the refusal that names them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from instances.errors import InputError, shown
from instances.fields import Field
from instances.files.tables import lead_times, names
from instances.models import MODELS, Instance
from instances.unmodelled import refusal, rule_named, words_of

__all__ = ["check_modelled", "choose_model", "fields_as_read", "if_empty", "unmodelled"]

# Words near to a rule of `plant` that do not say which field they are. "Lot size" may be a minimum, or a multiple.
_UNCLEAR = {
    "min_lot": r"\bmoq\b|\bmin(imum|imal)? ?(lot|order|batch|run|qty|quantity|production)|mindest(los|menge)",
    "batch_size": r"(batch|lot|pack|case|pallet) ?(size|multiple|qty|quantity)|order multiple|^batch$|losgr",
    "min_stock": r"\bmin(imum|imal)? ?(stock|inventory)|(end(ing)?|final|closing) (stock|inventory)",
    "max_stock or shared_capacity": r"\bmax(imum)? ?(stock|inventory)|(storage|warehouse|stock) (capacity|limit|space)",
    "overtime_limit or overtime_cost": r"over ?time|überstunden",
    "bom": r"\bboms?\b|bills? ?of ?materials?|stückliste|gozinto|^(components?|parents?|successors?)$"
    r"|(parent|component) (item|product|part|qty|quantity)|quantity per parent|product structure",
    "lead_time": r"lead ?times?|\blt\b|lieferzeit|(delivery|transit|replenishment) (time|days)|d[ée]lai",
    "carry_over": r"set ?ups? ?carry ?overs?|^carry ?over( set ?ups?)?$|linked lots?",
}
_REMEDIES = {
    "bom": "a bill of materials, which needs a sheet or file of its own, headed parent, component and quantity",
    "lead_time": f"a lead time; {lead_times.REMEDY}",
}
_PATTERNS = {fields: re.compile(words) for fields, words in _UNCLEAR.items()}
_ZERO_IF_EMPTY = (
    "lead_time",
    "min_lot",
    "batch_size",
    "min_stock",
    "shared_unit_use",
    "shared_setup_use",
    "shared_stock_use",
)


def unmodelled(text: str, whole: bool = False) -> str | None:
    """The rule that a header or a caption asks for, if it is no field. With `whole`, all its words must say so.

    >>> unmodelled("Lead time (weeks)"), unmodelled("Lot size"), unmodelled("Setup time")
    ('lead_time', 'batch_size', None)
    """
    if names.forced(text) is not None or names.field_named(text):
        return None
    words = words_of(text)
    near = (fields for fields, one in _PATTERNS.items() if (one.fullmatch if whole else one.search)(words))
    return rule_named(text, whole) or next(near, None)


def check_modelled(text: str, place: str) -> None:
    if (rule := unmodelled(text)) in _REMEDIES:
        raise InputError(f"{place}: {shown(text)} asks for {_REMEDIES[rule or '']}")
    if rule in _UNCLEAR:
        raise InputError(
            f"{place}: {shown(text)} may ask for {rule}, but does not say so; give it the field's name, "
            "or remove it if the plan may ignore it"
        )
    if rule:
        raise InputError(f"{place}: {refusal(text, rule)}")


def fields_as_read(given: Collection[str]) -> dict[str, Field]:
    """The field that each name stands for among the `given` ones. A safety stock without a deficit cost is a floor."""
    meant = {name: name for name in given}
    if "safety_stock" in given and not {"deficit_cost", "shortage_cost", "min_stock"} & {*given}:
        meant["safety_stock"] = "min_stock"
    may_be_late = {*meant.values()} <= _fields(MODELS["plant"])  # `transport` has no item that is never late
    fields = {name: names.FIELDS[field] for name, field in meant.items()}
    return {
        name: replace(field, may_be_blank=may_be_late) if name == "backlog_cost" else field
        for name, field in fields.items()
    }


def if_empty(field: Field) -> float:
    """What an empty cell stands for; NaN if it needs a number."""
    if field.may_be_blank:
        return float("inf")
    return 0.0 if field.name in ("demand", "initial_stock", *_ZERO_IF_EMPTY) else float("nan")


def choose_model(places: Mapping[str, str], has_machines: bool = False) -> type[Instance]:
    """The first model that has all the given fields and needs no other. `places` says where each is given."""
    if has_machines and "capacity" not in places:
        raise InputError("capacity: required for several machines, but missing")
    models = [model for model in MODELS.values() if ("j" in model.plan_axes) or not has_machines]
    for model in models:
        if places.keys() <= _fields(model) and not _lacking(model, places):
            return model
    model = max(models, key=lambda model: len(places.keys() & _fields(model)))
    if strange := next((field for field in places if field not in _fields(model)), None):
        rival = next(model for model in MODELS.values() if strange in _fields(model))
        beside = ", ".join(sorted(places.keys() - _fields(rival) - {"eligible"})) or "several machines"
        raise InputError(f"{places[strange]}: lotbound does not model {strange} together with {beside}")
    raise InputError(f"{', '.join(_lacking(model, places))}: required by the {model.model} model, but missing")


def _fields(model: type[Instance]) -> set[str]:
    return {field.name for field in model.fields}


def _lacking(model: type[Instance], given: Mapping[str, str]) -> list[str]:
    return [field.name for field in model.fields if field.default == "required" and field.name not in given]
