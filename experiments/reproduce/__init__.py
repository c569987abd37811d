"""The papers' experiments, run again."""

from collections.abc import Callable
from functools import partial

from experiments.reproduce import absi, molina, rizk, toledo_armentano_2006, toledo_armentano_2007
from experiments.reproduce.study import Scope, Study

__all__ = ["STUDIES", "Scope", "Study"]

STUDIES: dict[str, Callable[[Scope], Study]] = {
    "toledo-armentano-2007": toledo_armentano_2007.study,
    "toledo-armentano-2007-swapped": partial(toledo_armentano_2007.study, is_swapped=True),
    "toledo-armentano-2007-ablation": toledo_armentano_2007.ablation,
    "toledo-armentano-2006": toledo_armentano_2006.study,
    "absi-kedad-sidhoum": absi.study,
    "molina": molina.study,
    "rizk": rizk.study,
}
