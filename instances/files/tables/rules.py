"""The rules of planning that a table may ask for: the model that has them, or the refusal that names them."""

import re
from collections.abc import Mapping

from instances.errors import InputError, shown
from instances.files.tables import names
from instances.models import MODELS, Instance

PRICE = "a selling price"  # it changes no plan that meets all demand, so a price list beside a table is left out

# A rule that a model gains becomes a field, and moves from here to the synonyms in `names`.
_UNMODELLED = {
    "a lead time": r"lead ?times?|\blt\b|lieferzeit|(delivery|transit|replenishment) (time|days)|d[ée]lai",
    "a minimum lot": r"\bmoq\b|\bmin(imum|imal)? ?(lot|order|batch|run|qty|quantity|production)|mindest(los|menge)",
    "a maximum lot": r"\bmax(imum|imal)? ?(lot|order|batch|run|qty|quantity|production|output)",
    "a fixed batch size": r"(batch|lot|pack|case|pallet) ?(size|multiple|qty|quantity)|order multiple|^batch$|losgr",
    "a hard floor on the stock": r"\bmin(imum|imal)? ?(stock|inventory)|(end(ing)?|final|closing) (stock|inventory)",
    "a ceiling on the stock": r"\bmax(imum)? ?(stock|inventory)|(storage|warehouse|stock) (capacity|limit|space)",
    "overtime": r"over ?time|überstunden",
    "a shelf life": r"shelf ?life|expiry|best before",
    "a yield or scrap rate": r"\b(yield|scrap) (rate|factor|loss)|^(yield|scrap)$",
    "a service level or a reorder point": r"service level|reorder (point|level)",
    "scheduled receipts": r"\breceipts?\b|on order|open orders",
    PRICE: r"(selling|sales?) price|^(revenue|margin|profit)$",
}
_PATTERNS = {rule: re.compile(words) for rule, words in _UNMODELLED.items()}
# What a field means where the fields that its model also needs are all absent.
_ALONE = {
    "safety_stock": "a hard floor on the stock (a minimum stock)",
    "backlog_cost": "a backlog without containers",
}


def unmodelled(text: str, whole: bool = False) -> str | None:
    """The rule that a header or a caption asks for, if no model has it. With `whole`, all its words must say so.

    >>> unmodelled("Lead time (weeks)"), unmodelled("Setup time")
    ('a lead time', None)
    """
    if names.forced(text) is not None or names.field_named(text):
        return None
    words = re.sub(r"[\W_]+", " ", re.sub(r"\([^()]*\)", "", text[:200].casefold())).strip()
    return next((rule for rule, one in _PATTERNS.items() if (one.fullmatch if whole else one.search)(words)), None)


def check_modelled(text: str, place: str) -> None:
    if rule := unmodelled(text):
        raise InputError(
            f"{place}: {shown(text)} asks for {rule}, which lotbound does not model; "
            "remove it only if the plan may ignore that rule"
        )


def choose_model(places: Mapping[str, str], has_machines: bool = False) -> type[Instance]:
    """The first model that has all the given fields and needs no other. `places` says where each is given."""
    models = [model for model in MODELS.values() if ("j" in model.plan_axes) or not has_machines]
    for model in models:
        if places.keys() <= _fields(model) and not _lacking(model, places):
            return model
    model = max(models, key=lambda model: len(places.keys() & _fields(model)))
    own = [field for field in places if field not in _fields(MODELS["clsp"])]
    if strange := next((field for field in places if field not in _fields(model)), None):
        rival = next(model for model in MODELS.values() if strange in _fields(model))
        beside = "several machines" if has_machines else ", ".join(sorted(places.keys() - _fields(rival)))
        raise InputError(f"{places[strange]}: lotbound does not model {strange} together with {beside}")
    lacking = _lacking(model, places)
    if len(own) == 1 and own[0] in _ALONE:
        raise InputError(
            f"{places[own[0]]}: {own[0]} alone asks for {_ALONE[own[0]]}, which lotbound does not model; "
            f"the {model.model} model has it, but also needs {', '.join(lacking)}"
        )
    raise InputError(f"{', '.join(lacking)}: required by the {model.model} model, but missing")


def _fields(model: type[Instance]) -> set[str]:
    return {field.name for field in model.fields}


def _lacking(model: type[Instance], given: Mapping[str, str]) -> list[str]:
    return [field.name for field in model.fields if field.default == "required" and field.name not in given]
