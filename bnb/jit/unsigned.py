"""A compiler pass for kernels: an index that is computed at run time is never negative.

Numba otherwise tests every index, in case it counts from the end. That takes a third of a dynamic program's time.
"""

from typing import Any

from numba.core import ir, types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import find_const, get_definition, guard
from numba.core.typed_passes import NoPythonSupportedFeatureValidation


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):  # type: ignore[misc]
    _name = "bnb_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_indexing = isinstance(node, ir.SetItem) or getattr(node, "op", None) == "getitem"
            if is_indexing and signature and isinstance(signature.args[0], types.Array):
                array, _, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(node.index, state), *value))
        return True


def _unsigned(index: ir.Var, state: Any) -> types.Type:
    """The type to read `index` as. A negative constant keeps its own, also as part of a tuple."""
    kind, definition = state.typemap[index.name], guard(get_definition, state.func_ir, index)
    if getattr(definition, "op", None) == "build_tuple":
        return types.BaseTuple.from_types([_unsigned(part, state) for part in definition.items])
    if isinstance(kind, types.Integer) and (guard(find_const, state.func_ir, index) or 0) >= 0:
        return types.uintp
    return types.unliteral(kind)


class UnsignedCompiler(CompilerBase):  # type: ignore[misc]
    """Numba's own pipeline, with that pass."""

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignedIndices, NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]
