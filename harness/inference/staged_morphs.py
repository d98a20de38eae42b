"""Recognising morph targets: attributes that a uniform weighs before they join the mesh."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..geometry.words import words
from ..glsl.values import Value
from .staged_uses import Piece, Uses, piece_of

_MAX_TARGETS = 64
# A velocity times a time has the same data flow, and is better left to the baking law.
_TARGET_WORDS = {"morph", "next", "position", "vertex", "normal", "tangent", "delta", "shape"}
_WEIGHT_WORDS = {"morph", "weight", "blend"}


class _Target(NamedTuple):
    """One morph target, and the weight that the shader gives it."""

    key: str
    weight: Piece
    is_absolute: bool  # the shader subtracts the base mesh from it, or mixes the two


def morph_readings(uses: Uses) -> list[dict[str, str]]:
    """As deltas and as absolute targets, in the order that the data flow suggests."""
    targets = {target.key: target for target in _targets(uses)}
    moved = {key: _moved(uses, key) for key in targets}
    leading = [target for key, target in targets.items() if moved[key] == "position"]
    if not leading:
        return []
    binding: dict[str, str] = {}
    starts: dict[str, int] = {}
    for key in sorted({target.weight.key for target in leading}):
        starts[key] = sum(_size(uses, earlier) for earlier in starts)
        binding[key] = f"morph weight {starts[key]}" if starts[key] else "morph weights"
    indices = {
        key: starts[t.weight.key] + _place(uses, t.weight)
        for key, t in targets.items()
        if moved[key] and t.weight.key in starts
    }
    indices = _by_their_numbers(indices, moved)
    held = sum(_size(uses, key) for key in starts)
    if not all(0 <= index < min(held, _MAX_TARGETS) for index in indices.values()):
        return []
    if len({(moved[key], index) for key, index in indices.items()}) < len(indices):
        return []
    bases = [k for k in uses.factors if k in uses.free and {"morph", "base"} <= set(words(k))]
    binding |= dict.fromkeys(bases, "morph base weight")
    forms = ["morph", "target"]
    if bases or any(target.is_absolute for target in leading):
        forms.reverse()
    readings = [
        binding | {key: f"{moved[key]} {form} {index}" for key, index in indices.items()}
        for form in forms
    ]
    is_named = any("morph" in words(key) for key in indices)
    return readings if is_named else [*readings, {}]


def is_normal_of(key: str, position: str) -> bool:
    """Whether two names differ only as normal2 and position2 do."""
    twin = tuple("normal" if word == "position" else word for word in words(position))
    return words(key) == twin and "position" in words(position)


def _targets(uses: Uses) -> Iterator[_Target]:
    for value in uses.values:
        if value.op == "call" and value.name == "mix":
            first, second, share = value.operands
            pairs = [(second, share)]
            # A normal that is mixed the other way round from its position is a mistake to show.
            piece = piece_of(first)
            if piece and any(is_normal_of(piece.key, key) for key in uses.free):
                pairs.append((first, share))
        elif value.op == "*":
            pairs = [(value.operands[0], value.operands[1]), (value.operands[1], value.operands[0])]
        else:
            continue
        for vector, scalar in pairs:
            is_difference = vector.op == "-" and len(vector.operands) == 2
            target = piece_of(vector.operands[0] if is_difference else vector)
            weight = piece_of(scalar) if scalar.type.is_scalar else None
            if target and weight and _fit(uses, vector, target, weight):
                yield _Target(target.key, weight, is_difference or value.op == "call")


def _fit(uses: Uses, vector: Value, target: Piece, weight: Piece) -> bool:
    if target.key not in uses.free or weight.key not in uses.free or not vector.type.is_vector:
        return False
    if not (_TARGET_WORDS & set(words(target.key)) or _WEIGHT_WORDS & set(words(weight.key))):
        return False
    attribute, uniform = uses.free[target.key], uses.free[weight.key]
    are_floats = attribute.type.base == uniform.type.base == "float"
    are_vectors = attribute.type.columns == uniform.type.columns == 1 and attribute.length == 1
    return are_floats and are_vectors and attribute.attribute and not uniform.attribute


def _moved(uses: Uses, key: str) -> str:
    """The input of the mesh that a target goes with, if the shader has it."""
    name = words(key)
    for kind in ("tangent", "normal"):
        if kind in name and uses.free[key].type.rows > 2:
            return kind if any(kind in words(other) for other in uses.mesh) else ""
    return "position" if key in uses.placing and key not in uses.after_matrix else ""


def _size(uses: Uses, key: str) -> int:
    return uses.free[key].type.rows * (uses.free[key].length or 1)


def _place(uses: Uses, weight: Piece) -> int:
    return weight.element * uses.free[weight.key].type.rows + "xyzw".index(weight.letters[:1])


def _by_their_numbers(indices: dict[str, int], moved: dict[str, str]) -> dict[str, int]:
    """Where targets are numbered, the numbers say which weight is meant, whichever is used."""
    found = {key: re.search(r"\d+$", key) for key in indices}
    numbers = {key: int(match[0]) for key, match in found.items() if match}
    if len(numbers) < len(indices):
        return indices
    leading = [key for key in indices if moved[key] == "position"]
    shift = min(numbers[key] for key in leading) - min(indices[key] for key in leading)
    return {key: number - shift for key, number in numbers.items()}
