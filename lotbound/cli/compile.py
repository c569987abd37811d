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
    """Compile the kernels ahead of use, so that no later run has to. It takes about a minute, on all cores."""
    for model in models or ():
        if model not in MODELS:
            raise unknown("model", model, MODELS)

    from bnb.jit.cache import failures
    from lotbound.cli.progress import showing_compiling
    from lotbound.compiling import compile_models

    began = perf_counter()
    with showing_compiling():
        for model in compile_models(list(dict.fromkeys(models or MODELS))):
            if failures:
                cause = f"the kernels cannot be stored ({failures[0]})"
                raise InputError(f"{cause}; set NUMBA_CACHE_DIR to a writable folder")
            say(f"{model}: ready after {perf_counter() - began:.1f} s")
