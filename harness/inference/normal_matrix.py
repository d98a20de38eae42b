"""Where a bare "normal matrix" ends: in world space, or in view space."""

from dataclasses import replace
from functools import partial

from ..glsl.module import Module
from .inventory import Inventory
from .matrix_names import MODEL, VIEW, Stretch
from .readings import Reading
from .spaces import mixed_spaces, space_after


def first_reading(inventory: Inventory, module: Module) -> Reading:
    if end := inventory.engine.normal_matrix_end:
        return Reading(inventory, end)
    named = [*inventory.matrices.values(), *inventory.stated_stretches]
    in_world = Stretch(MODEL, MODEL) in named and Stretch(MODEL, VIEW) not in named
    ends = (MODEL, VIEW) if in_world else (VIEW, MODEL)
    # A bare normal matrix ends in the space of the vectors that its normals are compared with.
    readings = [Reading(inventory, end) for end in ends]
    if Stretch(MODEL, VIEW) not in named:  # beside which it is the model-view's, by custom
        readings.sort(key=partial(_is_apart, module))
    return min(readings, key=partial(_count_mixed, module))


def with_normal_matrix(reading: Reading, module: Module) -> Reading:
    """The same choice again, now that more matrices have a meaning."""
    if reading.inventory.engine.normal_matrix_end or not _count_mixed(module, reading):
        return reading
    other = replace(reading, normal_matrix_end=MODEL + VIEW - reading.normal_matrix_end)
    return min(reading, other, key=partial(_count_mixed, module))


def _is_apart(module: Module, reading: Reading) -> bool:
    """Whether positions are put out in other spaces than the normal matrix ends in."""
    outputs = (value for name, value in module.flow.outputs.items() if name != "gl_Position")
    spaces = {
        space_after(path, reading)
        for value in outputs
        for path in module.paths.to(value)
        if reading.kind_of(path.source) == "position"
    }
    own, other = ("world", "view") if reading.normal_matrix_end == MODEL else ("view", "world")
    return other in spaces and own not in spaces


def _count_mixed(module: Module, reading: Reading) -> int:
    return sum(bool(mixed_spaces(module, v, reading)) for v in module.flow.outputs.values())
