"""Seeded generators by family name: each paper's, and ours for `plant`, any shape and side constraints."""

from collections.abc import Callable

from instances.generators.absi import absi_kedad_sidhoum
from instances.generators.molina import molina, van_norden_van_de_velde
from instances.generators.multi_level import multi_level
from instances.generators.plant import plant
from instances.generators.rizk import rizk
from instances.generators.shapes import any_shape, shaped
from instances.generators.toledo_armentano import toledo_armentano_2006, toledo_armentano_2007
from instances.generators.trigeiro import trigeiro_like
from instances.generators.variants import variant
from instances.models import Instance

__all__ = [
    "FAMILIES",
    "absi_kedad_sidhoum",
    "any_shape",
    "molina",
    "multi_level",
    "plant",
    "rizk",
    "shaped",
    "toledo_armentano_2006",
    "toledo_armentano_2007",
    "trigeiro_like",
    "van_norden_van_de_velde",
    "variant",
]

FAMILIES: dict[str, Callable[..., Instance]] = {
    "toledo-armentano-2006": toledo_armentano_2006,
    "toledo-armentano-2007": toledo_armentano_2007,
    "absi-kedad-sidhoum": absi_kedad_sidhoum,
    "molina": molina,
    "van-norden-van-de-velde": van_norden_van_de_velde,
    "rizk": rizk,
    "plant": plant,
    "multi-level": multi_level,
    "trigeiro-like": trigeiro_like,
    "shaped": shaped,
    "any-shape": any_shape,
    "variant": variant,
}
