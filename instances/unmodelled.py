"""The rules of planning that no model has. Data that ask for one are refused by its name, never solved without it."""

import re

from instances.errors import InputError, shown

# A rule that a model gains becomes a field, and moves from here to the synonyms in `files.tables.names`.
_UNMODELLED = {
    "a setup that is split between periods": r"set ?ups? ?(cross ?overs?|splitting)",
    "a setup from before the first period": r"initial set ?ups?$",
    "changeovers that depend on the sequence": r"sequence ?dependent|(changeover|set ?up)( costs?| times?)? matri"
    r"|^changeovers?$",
    "a maximum lot": r"\bmax(imum|imal)? ?(lot|order|batch|run|qty|quantity|production|output)",
    "a shelf life": r"shelf ?life|expiry|best before",
    "a yield or scrap rate": r"\b(yield|scrap) (rate|factor|loss)|^(yield|scrap)$",
    "a service level or a reorder point": r"service level|reorder (point|level)",
    "scheduled receipts": r"\breceipts?\b|on order|open orders",
    "a selling price": r"(selling|sales?) price|^(revenue|margin|profit)$",
}
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_PATTERNS = {rule: re.compile(words) for rule, words in _UNMODELLED.items()}


def words_of(text: str) -> str:
    """`text` in lower case, without brackets, and with one space between its words."""
    return re.sub(r"[\W_]+", " ", re.sub(r"\([^()]*\)", "", _CAMEL.sub(" ", text[:200]).casefold())).strip()


def rule_named(text: str, whole: bool = False) -> str | None:
    """The rule that `text` asks for, if no model has it. With `whole`, all its words must say so.

    >>> rule_named("shelf_life"), rule_named("Max. lot"), rule_named("Setup time")
    ('a shelf life', 'a maximum lot', None)
    """
    words = words_of(text)
    return next((rule for rule, one in _PATTERNS.items() if (one.fullmatch if whole else one.search)(words)), None)


def refusal(text: str, rule: str) -> str:
    """Why `text`, which asks for `rule`, is refused."""
    return (
        f"{shown(text)} asks for {rule}, which lotbound does not model; remove it only if the plan may ignore that rule"
    )


def check_field_is_modelled(name: str) -> None:
    """Refuse an unknown field by the name of its rule. Given as a field, a changeover is a matrix of pairs of items."""
    if rule := rule_named(name) or ("changeover" in name.lower() and rule_named("changeover")):
        raise InputError(refusal(name, rule))
