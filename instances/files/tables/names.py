"""What the words in a header or a first column stand for."""

# ruff: noqa: SIM905

import json
import re
import unicodedata
from contextlib import suppress
from difflib import get_close_matches
from functools import lru_cache

from instances.models import MODELS
from instances.text import printable, trimmed

FIELDS = {field.name: field for model in reversed(MODELS.values()) for field in model.fields if field.name != "bom"}
"""Those that a column, a row or a sheet of numbers can hold. `bom_sheet` reads the other."""

ITEM_WORDS = """item product sku article artikel material part itemname productname name code itemno itemid itemcode
itemnumber productno productid productcode partno partnumber skuid skucode materialno materialnumber artikelnr
artikelnummer produkt produit producto produto prodotto""".split()  # the first that a header has names the items
PERIOD_WORDS = """period month week day date year quarter time t wk cw kw bucket timebucket timeperiod periodno weekno
weeknumber monthno weekstart weekstarting weekending weekof weekcommencing calendarweek duedate periode monat woche
kalenderwoche tag datum jahr quartal zeitraum période moi semaine jour année periodo período me mê mese semana settimana
fecha maand""".split()  # without a last s, as `squeezed` gives them
_MACHINE_WORDS = "machine line resource workcenter workcentre productionline maschine linie anlage ligne".split()
_AXES = {"i": ITEM_WORDS, "t": PERIOD_WORDS, "j": _MACHINE_WORDS, "k": ("segment", "tier")}
_AXIS_NAMED = {word: axis for axis, words in _AXES.items() for word in words}
REMARK_WORDS = ("note", "comment", "remark", "description", "unit", "uom", "category", "family", "group", "supplier")
VALUE_WORDS = ("value", "amount", "quantity", "qty", "unit", "volume", "wert", "menge")
ANSWERS = ("yes", "no", "y", "n", "x", "true", "false", "ja", "nein", "oui", "non", "n/a", "na", "tbd")
FIELD_COLUMN_WORDS = ("field", "parameter", "measure", "metric", "keyfigure", "setting", "variable", "attribute")

# Other words for a field, as `squeezed` gives them. Each says what the field says, and nothing else.
_SYNONYMS = {
    "holding_cost": "carryingcost inventorycost inventoryholdingcost inventorycarryingcost storagecost unitholdingcost"
    " lagerkosten",
    "setup_cost": "orderingcost ordercost changeovercost fixedcost fixedordercost fixedsetupcost rüstkosten",
    "unit_cost": "productioncost variablecost unitproductioncost purchasecost stückkosten",
    "setup_time": "changeovertime rüstzeit",
    "unit_time": "processingtime productiontime runtime timeperunit hoursperunit stückzeit",
    "initial_stock": "initialinventory openingstock openinginventory startingstock startinginventory beginninginventory"
    " onhand stockonhand anfangsbestand",
    "shortage_cost": "lostsalescost lostsalecost",
    "backlog_cost": "backordercost backloggingcost",
    "min_lot": "moq minimumlot minlotsize minimumlotsize minorder minimumorder minorderqty minorderquantity"
    " minimumorderqty minimumorderquantity minimumrun minrun mindestlosgrösse mindestmenge mindestbestellmenge",
    "batch_size": "lotmultiple ordermultiple packsize casesize casepack roundingvalue",
    "min_stock": "minimumstock mininventory minimuminventory minstocklevel minimumstocklevel mindestbestand",
    "max_stock": "maximumstock maxinventory maximuminventory maxstocklevel maximumstocklevel höchstbestand",
    "overtime_limit": "maxovertime maximumovertime overtimecapacity overtimeavailable availableovertime",
    "overtime_cost": "overtimerate",
    "lead_time": "leadtimeperiod leadtimeinperiod",
    "carry_over": "setupcarryover carryoversetup keepssetup",
}
# These could also name an item or a period, so they count only where a field is looked for.
_LOOSE_SYNONYMS = {
    "demand": "forecast demandforecast salesforecast forecastdemand sale order requirement grossrequirement"
    " netrequirement bedarf nachfrage demande demanda prévision",
    "capacity": "availablecapacity capacityavailable productioncapacity availablehour hoursavailable availabletime"
    " machinecapacity capacityhour kapazität capacité capacidad capacidade",
}
_LOOSE = {word: field for field, words in _LOOSE_SYNONYMS.items() for word in (field, *words.split())}

_TOTAL = (
    r"(?:grand|sub|running)? ?totals?|sums?|summen?|gesamt\w*|zwischensumme|totaa?le?|totaux|somme|suma|soma|razem"
    r"|average|avg|mean|ytd|σ|∑|итого|всего|合計|合计|总计"  # noqa: RUF001
)
_FIELD_WORDS = re.compile(r"costs?\b|price|kosten|stock\b|inventory|capacit|setup|holding|lead ?time|\brate\b")
_SQUEEZED = {name.replace("_", ""): name for name in FIELDS}
_NAMED = _SQUEEZED | {word: field for field, words in _SYNONYMS.items() for word in words.split()}
_PER_UNIT = re.compile(r"(?<=cost)(?:per)?(?:unit|setup|order)(?:(?:per|and)?period)?$")
_OTHER_UNIT = re.compile(r"[(\[](?!\s*(in )?(whole )?periods?\s*[)\]])")  # in brackets
# Words that only qualify an axis or a field, as in `PlanningPeriod`, `material_id` and `forecast_qty`.
IDENTIFIER = re.compile(r"(?<=.)(?:id|code|key|label|name|no|nr|num|number)$")
_OF_AN_AXIS = re.compile(r"^(?:planning|plan|fiscal|calendar|forecast|demand|delivery|order|due|finished)(?=.{3})")
_OF_AN_AMOUNT = re.compile(r"(?:qty|quantity|units?|volume|pieces?|pcs?|hours?)$")
_FORCED = re.compile(r"(?:item|period|machine|segment|resource|name):(.*)", re.DOTALL | re.IGNORECASE)


def squeezed(text: str) -> str:
    """Letters and digits in lower case, without a plural's s, or a unit in brackets. A lone last letter stays apart.

    >>> squeezed(" Set-up Costs (EUR) "), squeezed("Demand A"), squeezed("Demanda")
    ('setupcost', 'demand_a', 'demanda')
    """
    text = unicodedata.normalize("NFC", text[:200]).strip().casefold()
    words = re.findall(r"[^\W_]+", re.sub(r"\([^()]*\)$|\[[^\[\]]*\]$", "", text))
    if len(words) > 1 and len(words[-2]) > 2 and len(words[-1]) == 1 and words[-1].isalpha():
        return f"{''.join(words[:-1])}_{words[-1]}"
    return "".join(words).removesuffix("s")


def folded(label: str) -> str:
    """What all spellings of a label have in common: no letter case, no Unicode form, and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def field_named(text: str, exactly: bool = False) -> str | None:
    """The field that `text` names, by its own name or, unless `exactly`, by a synonym.

    >>> field_named("Holding cost per unit"), field_named("Opening stock"), field_named("Forecast")
    ('holding_cost', 'initial_stock', None)
    """
    word, known = squeezed(text), _SQUEEZED if exactly else _NAMED
    if word not in known and not exactly:
        word = _PER_UNIT.sub("", word)
    field = None if forced(text) is not None else known.get(word) or known.get(word + "s")
    return None if field == "lead_time" and _OTHER_UNIT.search(text[:200].casefold()) else field


def field_meant(text: str) -> str | None:
    """As `field_named`, with words such as `Forecast` too."""
    if (field := field_named(text)) or forced(text) is not None:
        return field
    word = squeezed(text)
    return _LOOSE.get(word) or _LOOSE.get(_OF_AN_AMOUNT.sub("", word).removesuffix("s"))


def axis_named(text: str) -> str | None:
    """The axis whose labels stand under the header `text`, as a letter of `AXIS_NAMES`."""
    word = squeezed(text)
    bare = IDENTIFIER.sub("", _OF_AN_AXIS.sub("", word))
    return _AXIS_NAMED.get(word) or _AXIS_NAMED.get(bare if len(bare) > 2 else "") if forced(text) is None else None


def axis_forced(text: str) -> str | None:
    """The axis of a label such as `item:Total`."""
    return None if forced(text) is None else axis_named(text.partition(":")[0])


def field_resembled(text: str) -> str | None:
    """The field that `text` may be a slip for."""
    word = squeezed(text)
    if len(word) < 5 or re.fullmatch(r"demand.*[0-9]|demand[a-z]{3,}|demand_.", word):
        return None
    return _nearest_field(word, 0.0 if _FIELD_WORDS.search(text[:200].casefold().replace("_", " ")) else 0.72)


def hint(text: str) -> str:
    """Words for a message, only if `text` is a slip of the pen: to follow a far guess would solve another problem."""
    field = _nearest_field(squeezed(text), 0.8)
    return f" (did you mean {field!r}?)" if field else ""


@lru_cache(maxsize=4096)
def _nearest_field(word: str, cutoff: float) -> str | None:
    nearest = get_close_matches(word, _SQUEEZED, n=1, cutoff=cutoff)
    return _SQUEEZED[nearest[0]] if nearest else None


def mentions_capacity(text: str) -> bool:
    words = text[:200].casefold()
    return forced(text) is None and re.search(r"capacit[yéeàad]|kapa[cz]it|available|availability", words) is not None


def mentions_total(text: str) -> bool:
    return re.search(rf"\b(?:{_TOTAL})\b", text[:200].casefold().replace("_", " ")) is not None


def is_total(text: str) -> bool:
    words = re.sub(r"\([^()]*\)", "", text[:200]).casefold().replace("_", " ").strip(" :.*")
    return re.fullmatch(rf"(?:{_TOTAL})(?: demand| units| items)?", words) is not None


def forced(text: str) -> str | None:
    """The label in `item:Total` or `period:"  two spaces"`, which no check second-guesses."""
    if not (match := _FORCED.fullmatch(text)):
        return None
    label = match[1].strip()
    with suppress(ValueError):
        return str(json.loads(label)) if label.startswith('"') else label
    return label


def label_in(text: str) -> str:
    return text if (label := forced(text)) is None else label


def spelt(kind: str, label: str, force: bool) -> str:
    """`label` for a cell, so that `label_in` gives it back. A spreadsheet would turn `_x0041_` into `A`."""
    if label and label == trimmed(printable(label)) and "_x" not in label and not label.startswith(('"', "'")):
        return f"{kind}:{label}" if force or _FORCED.match(label) else label
    return f"{kind}:" + json.dumps(label).replace("_x", "\\u005fx")
