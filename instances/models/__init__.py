"""The models, by the name that files give them."""

from instances.models.base import Instance
from instances.models.clsp import Clsp
from instances.models.parallel import Parallel

__all__ = ["MODELS", "Clsp", "Instance", "Parallel"]

MODELS: dict[str, type[Instance]] = {model.model: model for model in (Clsp, Parallel)}
