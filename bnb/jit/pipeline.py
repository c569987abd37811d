"""Our changes to Numba's compiler. They use its internals, so where those differ, its plain pipeline takes over.

Numba optimises every function and makes machine code for it, and then does both again inside each caller. A step only
ever runs inside a kernel, so here that work is done once, on the whole kernel. Indices are also read as unsigned
(see `unsigned`).
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.errors import TypingError

from bnb.jit.unsigned import UnsignedCompiler


class Pipeline:
    """Compiles one function. Numba calls it as it would a `numba.core.compiler.Compiler`."""

    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        try:
            compiler = UnsignedCompiler(*self._arguments)
            state = compiler.state
            library = _StepLibrary if state.flags.no_cpython_wrapper else _KernelLibrary  # Python cannot call a step
            state.library = library(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
            return compiler.compile_extra(function)
        except TypingError:  # the function's own fault
            raise
        except Exception:
            return Compiler(*self._arguments).compile_extra(function)


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A kernel's LLVM code. Numba would optimise it twice, to prune reference counts that kernels do not have."""

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _StepLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A step's LLVM code, which is kept only to be linked into kernels."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Load nothing but the variables in which Numba will store the address of each function's environment."""
        code: Any = self._final_module  # type: ignore[has-type]
        variables = [str(variable) for variable in code.global_variables if "NumbaEnv" in variable.name]
        self._final_module = binding.parse_assembly("\n".join(variables))
        super()._finalize_final_module()
        self._final_module = code
        self._finalize_dynamic_globals()
