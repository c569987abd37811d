"""Each paper's seeded generator, by family name."""

from collections.abc import Callable

from instances.generators.toledo_armentano import toledo_armentano_2006, toledo_armentano_2007
from instances.models import Instance

__all__ = ["FAMILIES", "toledo_armentano_2006", "toledo_armentano_2007"]

FAMILIES: dict[str, Callable[..., Instance]] = {
    "toledo-armentano-2006": toledo_armentano_2006,
    "toledo-armentano-2007": toledo_armentano_2007,
}
