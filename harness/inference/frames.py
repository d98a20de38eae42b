"""Mistakes in taking a light or the eye into a tangent frame, which the baking law may miss."""

from collections.abc import Iterator

from ..glsl.module import Module
from ..glsl.values import Value, inputs_of, upstream
from ..model.names import words
from .readings import Reading
from .spaces import mesh_paths, spaces_of


def misused_frame(module: Module, value: Value, reading: Reading) -> str | None:
    """A phrase, if a frame meets a ray from another space, or takes one out of tangent space."""
    for frame, vector, leads_in in _frame_products(module, value, reading):
        own, other = (spaces_of(module.paths.to(each), reading) for each in (frame, vector))
        if own and other and not own & other:
            return f"takes a vector in {min(other)} space through a frame in {min(own)} space"
        if not leads_in and _is_a_ray(module, vector, reading):
            return (
                "multiplies a ray by mat3(T, B, N), where only the transpose leads to tangent space"
            )
    return None


def _frame_products(
    module: Module, value: Value, reading: Reading
) -> Iterator[tuple[Value, Value, bool]]:
    """Each frame that meets a vector, that vector, and whether it is taken into tangent space."""
    for product in upstream(value):
        if product.op != "*" or not product.type.is_vector:
            continue
        left, right = product.operands
        frame, vector = (left, right) if left.type.is_matrix else (right, left)
        leads_in = frame is right
        while frame.op == "narrow" or frame.name in ("transpose", "inverse"):
            frame, leads_in = frame.operands[0], leads_in != (frame.op != "narrow")
        if frame.op == "construct" and frame.type.is_matrix and len(frame.operands) == 3:
            normal = mesh_paths(module.paths.to(frame.operands[2]), reading)
            # A frame that is written row by row has some of the tangent in its last column.
            if {reading.kind_of(path.source) for path in normal} == {"normal"}:
                yield frame, vector, leads_in


def _is_a_ray(module: Module, vector: Value, reading: Reading) -> bool:
    """Whether it comes from a light, the eye, or a vertex that has been placed."""
    paths = module.paths.to(vector)
    return not any("sampler" in each.type.name for each in inputs_of([vector]).values()) and any(
        reading.kind_of(path.source) == "eye"
        or "light" in words(path.source)
        or (reading.kind_of(path.source) == "position" and bool(path.matrices))
        for path in paths
    )
