"""Matrices whose names have two meanings, between which their place in the chain decides."""

from collections.abc import Sequence

from ..binding.compiler import Shader
from ..glsl.paths import Path
from ..glsl.values import inputs_of
from ..model.expressions import MATRICES
from ..model.names import words
from .inventory import Inventory
from .matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, Stretch, read_matrix_name
from .questions import Question, quoted

_MODEL = Stretch(MODEL, MODEL)


def settle_ambiguous_names(inventory: Inventory, shader: Shader) -> None:
    paths = shader.module.paths.to(shader.module.output("gl_Position"))
    _turn_camera(inventory, paths)
    _widen_camera(inventory, shader)
    _nest_models(inventory, paths)
    _ask_about_twins(inventory, shader)
    _adopt_normal_rotation(inventory, shader)
    _narrow_view_normal(inventory)


def _nest_models(inventory: Inventory, paths: Sequence[Path]) -> None:
    """Of two model matrices in a row, such as a node's and its parent's, the first is inside."""
    for path in paths[:1] if not inventory.covers(INSTANCE) else ():
        keys = [k for k in dict.fromkeys(path.matrices) if inventory.matrices.get(k) == _MODEL]
        if len(keys) == 2:
            inventory.matrices[keys[0]] = Stretch(INSTANCE, INSTANCE)


def _ask_about_twins(inventory: Inventory, shader: Shader) -> None:
    """No host passes one matrix twice, so a second that only normals meet may be their own."""
    module = shader.module
    paths = [path for value in module.flow.outputs.values() for path in module.paths.to(value)]
    for key, stretch in inventory.matrices.items():
        met = {inventory.quantities.get(path.source) for path in paths if key in path.matrices}
        steps = [step for path in paths for step in path.steps if step.key == key]
        is_plain = not any(step.inverted or step.transposed for step in steps)
        is_plain = is_plain and not (stretch.inverted or stretch.transposed)
        has_twin = any(
            inventory.matrices.get(other) == stretch
            and inventory.used[other].type == inventory.used[key].type
            for other in inventory.used.keys() & inventory.chain
            if key in inventory.used
        )
        if met == {"normal"} and is_plain and has_twin and stretch.first == MODEL:
            product = " * ".join(reversed(MATRICES[stretch.first : stretch.last + 1]))
            doubt = f"{key} is named as a second {product} matrix, and only the normal meets it"
            answers = quoted(f"transpose(inverse({product}))", product)
            inventory.questions.append(Question("inputs", key, doubt, answers))
            inventory.matrices[key] = stretch._replace(inverted=True, transposed=True)


def _adopt_normal_rotation(inventory: Inventory, shader: Shader) -> None:
    """A "normal rotation" is the normal matrix if the normal meets no other before the view."""
    module = shader.module
    paths = [path for value in module.flow.outputs.values() for path in module.paths.to(value)]
    for key in [key for key in inventory.unnamed if {"normal", "rotation"} <= set(words(key))]:
        met = [inventory.matrices.get(k) for p in paths if key in p.matrices for k in p.matrices]
        if key not in inventory.chain and all(not s or s.first == VIEW for s in met):
            del inventory.unnamed[key]
            inventory.matrices[key] = Stretch(MODEL, MODEL, True, True, open_ended=True)


def _narrow_view_normal(inventory: Inventory) -> None:
    """A "view normal matrix" holds no model in a shader that declares none."""
    declared = [v for v in (inventory.used | inventory.unused).values() if v.type.columns > 2]
    named = (inventory.matrices.get(v.name) or read_matrix_name(v) for v in declared)
    stretches = [*filter(None, named), *inventory.stated_stretches]
    if inventory.unnamed or any(s.first <= MODEL and not s.for_normals for s in stretches):
        return
    for key, stretch in inventory.matrices.items():
        name = set(words(key))
        if stretch[:2] == (MODEL, VIEW) and not name & {"model", "world", "object", "mv"}:
            inventory.matrices[key] = stretch._replace(first=VIEW)


def _turn_camera(inventory: Inventory, paths: Sequence[Path]) -> None:
    """A "camera" matrix is the view to some, and the camera's own pose, its inverse, to others."""
    for key, is_inverted, _ in (step for path in paths[:1] for step in path.steps):
        stretch, name = inventory.matrices.get(key), set(words(key.rpartition(".")[2]))
        is_camera = "camera" in name and not name & {"view", "to", "from"}
        if stretch and stretch[:2] == (VIEW, VIEW) and is_camera:
            inventory.matrices[key] = stretch._replace(inverted=is_inverted)


def _widen_camera(inventory: Inventory, shader: Shader) -> None:
    """A "camera" matrix that ends the chain, in a shader with no projection, holds one."""
    last = inventory.chain[-1] if inventory.chain else ""
    stretch, name = inventory.matrices.get(last), words(last.rpartition(".")[2])
    declared = (read_matrix_name(v) for v in inventory.unused.values() if v.type.columns == 4)
    if stretch != Stretch(VIEW, VIEW) or "view" in name or inventory.covers(PROJECTION):
        return
    others = (value for key, value in shader.module.flow.outputs.items() if key != "gl_Position")
    if last not in inputs_of(others) and not any(s and s.covers(PROJECTION) for s in declared):
        has_view = any(s.covers(VIEW) for key, s in inventory.matrices.items() if key != last)
        inventory.matrices[last] = Stretch(PROJECTION if has_view else VIEW, PROJECTION)
