"""A search that must compile does so on all cores: helpers take the long kernels that it will need later."""

from contextlib import AbstractContextManager
from multiprocessing import parent_process

from bnb.jit.sharing import helped
from instances import Clsp, Instance
from lotbound.running.factory import SearchFactory
from relaxations import Decomposition
from relaxations.models.machines import Machines
from relaxations.simplex import DualSimplex
from relaxations.simplex.descent import Descent

_MOST_HELPERS = 4  # each begins with another job of `lotbound.compiling`


def compiling_on_all_cores(factory: SearchFactory, workers: int) -> AbstractContextManager[None]:
    """A search with workers, or inside a worker, has no cores to spare."""
    helpers = _MOST_HELPERS if workers == 1 and parent_process() is None else 0
    if not isinstance(given := factory.instance, Instance):  # its blocks need only the simplex, which all models share
        return helped(
            "lotbound.compiling", [["0", "clsp"]][: helpers * isinstance(given, Decomposition)], _compile_descent
        )
    return helped("lotbound.compiling", [[str(job), given.model] for job in range(helpers)], _compile_descent)


def _compile_descent() -> None:
    Descent(DualSimplex(Machines(Clsp(demand=[[1]], holding_cost=1, capacity=1)))).compile()
