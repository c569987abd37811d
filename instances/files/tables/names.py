"""What the words in a header or a first column stand for."""

import json
import re
from contextlib import suppress
from difflib import get_close_matches

from instances.models import MODELS
from instances.text import printable, trimmed

FIELDS = {field.name: field for model in reversed(MODELS.values()) for field in model.fields}

ITEM_WORDS = (
    "item",
    "product",
    "sku",
    "article",
    "artikel",
    "material",
    "part",
    "itemname",
    "productname",
    "name",
    "code",
)
REMARK_WORDS = ("note", "comment", "remark", "description", "unit", "uom", "category", "family", "group")

_TOTAL = (
    r"(?:grand|sub|running)? ?totals?|sums?|summen?|gesamt\w*|zwischensumme|totaa?le?|totaux|somme|suma|soma|razem"
    r"|average|avg|mean|ytd|σ|∑|итого|всего|合計|合计|总计"  # noqa: RUF001
)
_FIELD_WORDS = re.compile(r"costs?\b|price|kosten|stock\b|inventory|capacit|setup|holding|lead ?time|\brate\b")
_SQUEEZED = {name.replace("_", ""): name for name in FIELDS}
_FORCED = re.compile(r"(?:item|period|machine|segment|name):(.*)", re.DOTALL | re.IGNORECASE)


def squeezed(text: str) -> str:
    """Letters and digits in lower case, without a plural's s, or a unit in brackets.

    >>> squeezed(" Set-up Costs (EUR) ")
    'setupcost'
    """
    return re.sub(r"\([^()]*\)$|\[[^\[\]]*\]$|[\W_]", "", text[:200].strip().casefold()).removesuffix("s")


def field_named(text: str) -> str | None:
    word = squeezed(text)
    return None if forced(text) is not None else _SQUEEZED.get(word) or _SQUEEZED.get(word + "s")


def field_resembled(text: str) -> str | None:
    """The field that `text` may be a slip for."""
    word = squeezed(text)
    if len(word) < 5 or re.fullmatch(r"demand.*[0-9]|demand[a-z]{3,}", word):
        return None
    has_field_word = _FIELD_WORDS.search(text[:200].casefold().replace("_", " "))
    nearest = get_close_matches(word, _SQUEEZED, n=1, cutoff=0.0 if has_field_word else 0.72)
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
