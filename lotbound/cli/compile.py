"""`lotbound compile`."""

from time import perf_counter
from typing import Annotated

from typer import Argument

from instances import MODELS, InputError
from instances.errors import unknown
from lotbound.cli.console import say


def compile_kernels(
    models: Annotated[list[str] | None, Argument(metavar="[MODEL]...", help=f"Of {', '.join(MODELS)}; or all.")] = None,
) -> None:
    """Compile the kernels ahead of use, so that no later run has to. It takes a minute or two per model."""
    for model in models or ():
        if model not in MODELS:
            raise unknown("model", model, MODELS)

    from bnb.jit.cache import failures
    from lotbound.cli.progress import showing_compiling
    from lotbound.compiling import compile_model

    for model in dict.fromkeys(models or MODELS):
        began = perf_counter()
        with showing_compiling():
            compile_model(model)
        if failures:
            raise InputError(f"the kernels cannot be stored ({failures[0]}); set NUMBA_CACHE_DIR to a writable folder")
        say(f"{model}: ready after {perf_counter() - began:.1f} s")
