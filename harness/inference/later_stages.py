"""Signs that a geometry or tessellation shader finishes what the vertex shader leaves undone."""

from ..binding.compiler import Shader

_SUFFIXES = (".geom", ".gs", ".gsh", ".tesc", ".tese", ".tcs", ".tes")


def may_have_a_later_stage(shader: Shader) -> bool:
    """Such a stage takes its inputs in a block, is handed the matrices, or lies beside this one."""
    module, path = shader.module, shader.spec.shader
    blocks = {each.block for each in module.declarations.values() if each.storage == "out"}
    has_matrix = any(variable.type.columns == 4 for variable in shader.outputs.values())
    is_beside = any(path.with_suffix(suffix).exists() for suffix in _SUFFIXES)
    return bool(blocks - {"", None, "gl_PerVertex"}) or has_matrix or is_beside
