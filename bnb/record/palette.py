"""The colours of Okabe and Ito (2008), which readers with any common colour blindness can tell apart."""

from unicodedata import category

BLACK, GREY = "#000000", "#999999"
ORANGE, SKY, GREEN, YELLOW = "#E69F00", "#56B4E9", "#009E73", "#F0E442"
BLUE, VERMILION, PURPLE = "#0072B2", "#D55E00", "#CC79A7"

SERIES = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, YELLOW)
OUTCOMES = {"branched": BLUE, "pruned": GREY, "infeasible": VERMILION, "open": ORANGE, "solved": GREEN}


def legible(text: object) -> str:
    """Users' text on one line, with anything that cannot be printed spelt out. Every kind of space stays."""
    return "".join(
        one if one.isprintable() or category(one) == "Zs" else one.encode("unicode_escape").decode()
        for one in str(text)
    )


def brief(text: object, longest: int = 200) -> str:
    """`legible` text that ends in three dots if it had more than `longest` characters."""
    words = legible(str(text)[: longest + 1])
    return words if len(words) <= longest else words[: longest - 3] + "..."
