"""The papers' experiments, run again."""

from collections.abc import Callable

from experiments.reproduce import toledo_armentano_2007
from experiments.reproduce.study import Scope, Study

__all__ = ["STUDIES", "Scope", "Study"]

STUDIES: dict[str, Callable[[Scope], Study]] = {
    "toledo-armentano-2007": toledo_armentano_2007.study,
}
