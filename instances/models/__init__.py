"""The models, by the name that files give them."""

from instances.models.base import Instance
from instances.models.clsp import Clsp
from instances.models.parallel import Parallel
from instances.models.piecewise import Piecewise
from instances.models.plant import Plant
from instances.models.safety_stock import SafetyStock
from instances.models.transport import Transport

__all__ = ["MODELS", "Clsp", "Instance", "Parallel", "Piecewise", "Plant", "SafetyStock", "Transport"]

MODELS: dict[str, type[Instance]] = {
    model.model: model for model in (Clsp, Parallel, SafetyStock, Transport, Piecewise, Plant)
}
