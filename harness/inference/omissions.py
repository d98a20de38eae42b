"""Matrices that a shader declares, or even computes with, and leaves out of gl_Position.

No reading may do without them quietly, since that would pass the shader that forgot one.
"""

from collections.abc import Collection

from ..binding.compiler import Shader
from ..glsl.values import inputs_of
from ..model.expressions import MATRICES
from ..model.names import words
from . import attributes
from .inventory import Inventory, is_own
from .matrix_names import (
    BONES,
    INSTANCE,
    MODEL,
    PROJECTION,
    VIEW,
    Stretch,
    branch_of,
    has_a_purpose,
    read_matrix_name,
)
from .questions import Question, quoted


def add_omissions(inventory: Inventory, shader: Shader, elsewhere: Collection[str]) -> None:
    """Bind what is surely forgotten, so that it fails, and ask about the rest.

    The inputs in `elsewhere` are used on another side of a switch.
    """
    module = shader.module
    unused = {key: v for key, v in inventory.unused.items() if key not in elsewhere}
    values = [value for values in module.flow.values.values() for value in values]
    computed = inputs_of(values)
    stretches = {
        key: stretch
        for key, variable in unused.items()
        if variable.type.columns == 4 and (stretch := read_matrix_name(variable))
        if not (stretch.inverted or stretch.transposed)
    }
    if _ask_about_another_camera(inventory, shader, stretches):
        return
    for key, stretch in sorted(stretches.items(), key=lambda item: item[1].last - item[1].first):
        if stretch.first == BONES:
            if key in computed and not inventory.covers(BONES):
                inventory.quantities |= attributes.skinning_by_flow(values, key, unused)
                _forgotten(inventory, key, stretch)
        elif missing := _missing_stages(inventory, stretch):
            if not is_own(shader, key) and (missing[-1] < VIEW or inventory.engine.has_camera):
                continue  # a shared header gives every shader a model matrix, needed or not
            if key not in computed and _has_a_stand_in(inventory, key, stretch):
                continue
            if missing == [PROJECTION] and key not in computed and inventory.chain:
                _ask(inventory, key, stretch, "is left out, which is right before a later stage")
            elif key in computed or _is_surely_forgotten(inventory, shader, key, stretch, missing):
                _forgotten(inventory, key, stretch)
            elif inventory.chain:
                _ask(inventory, key, stretch, "is declared, but gl_Position does not go through it")
    if "gl_Position" not in shader.outputs:
        for key, stretch in stretches.items():
            if stretch.last == PROJECTION and (key in computed or is_alone(inventory, shader, key)):
                inventory.matrices.pop(key, None)
                _ask(inventory, key, stretch, "is declared, but gl_Position is never written")


def _missing_stages(inventory: Inventory, stretch: Stretch) -> list[int]:
    # Another matrix may place the object in the model's stead.
    is_placed = inventory.covers(INSTANCE) or inventory.unnamed.keys() & inventory.chain
    stages = range(stretch.first, stretch.last + 1)
    return [s for s in stages if not inventory.covers(s) and not (s == MODEL and is_placed)]


def _has_a_stand_in(inventory: Inventory, key: str, stretch: Stretch) -> bool:
    """Whether a uniform model matrix does its work, or one with a purpose, as skyProjection has."""
    if stretch.last == INSTANCE and "instance" not in words(key):
        return inventory.covers(MODEL)
    used = {other: own for other in inventory.chain if (own := inventory.matrices.get(other))}
    return any(
        own.last == stretch.last and own.first > stretch.first and has_a_purpose(other)
        for other, own in used.items()
    )


def _is_surely_forgotten(
    inventory: Inventory, shader: Shader, key: str, stretch: Stretch, missing: list[int]
) -> bool:
    overlaps = len(missing) <= stretch.last - stretch.first and PROJECTION not in missing
    may_be_held = bool(inventory.unnamed.keys() & inventory.chain)
    if stretch.last == INSTANCE and inventory.covers(MODEL):
        return False  # one vertex layout often serves both kinds of draw
    return is_alone(inventory, shader, key) and not overlaps and not may_be_held


def is_alone(inventory: Inventory, shader: Shader, key: str) -> bool:
    """Whether it is declared for this shader alone. Other idle members show a shared block."""
    module = shader.module
    block = module.members[key].block or key.rpartition(".")[0]
    others = (other for other in inventory.unused if other != key)
    is_shared = block and any(
        block in (module.members[other].block, other.rpartition(".")[0]) for other in others
    )
    return is_own(shader, key) and not is_shared


def _ask_about_another_camera(
    inventory: Inventory, shader: Shader, unused: dict[str, Stretch]
) -> bool:
    """Whether gl_Position goes through a light's matrix or last frame's.

    In a shadow pass the light is the camera. Beside the camera's own matrix it is a mix-up.
    """
    others = [key for key in inventory.chain if key in inventory.unnamed and branch_of(key)]
    cameras = [key for key, stretch in inventory.matrices.items() if stretch.last >= VIEW]
    is_mixed = bool(set(cameras) & set(inventory.chain))
    rivals = [key for key in cameras if key not in inventory.chain]
    rivals += [
        key
        for key, stretch in unused.items()
        if stretch.last >= VIEW or "previous" in map(branch_of, others)
        if is_mixed or is_alone(inventory, shader, key)
    ]
    for key in others if rivals else ():
        whose = "a light's" if branch_of(key) == "light" else "last frame's"
        doubt = f"gl_Position goes through {key}, which is named as {whose}, and not {rivals[0]}"
        answers = quoted("position in clip", "unchecked")
        if "gl_Position" not in (*shader.spec.outputs, *shader.spec.unchecked):
            inventory.questions.append(Question("outputs", "gl_Position", doubt, answers))
    return bool(others)


def _forgotten(inventory: Inventory, key: str, stretch: Stretch) -> None:
    inventory.matrices[key] = stretch
    inventory.forgotten.append(key)
    inventory.notes.append(f"{key} is declared, but reaches no output")


def _ask(inventory: Inventory, key: str, stretch: Stretch, doubt: str) -> None:
    meaning = " * ".join(MATRICES[stretch.first : stretch.last + 1][::-1])
    doubt = f"{key} {doubt} (1 says that it has no part in this shader)"
    if not any(question.table == "inputs" for question in inventory.questions):
        inventory.questions.append(Question("inputs", key, doubt, ("1", *quoted(meaning))))
