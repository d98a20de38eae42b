"""Mutants that someone could have meant. docs/mutants.md has the rules."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tomlkit
from conventions import is_left_open, is_reversed, keeps_convention
from equivalence import Original, Outputs, differs
from mutation import ANOTHER_ATTRIBUTE, Mutant
from trials import VERTICES, Trial

from harness.base.arrays import Array
from harness.base.files import read_text
from harness.binding.compiler import Shader
from harness.model.quantities import Quantity


def listed(folder: Path) -> set[tuple[str, str]]:
    """The mutants that a folder lists as correct shaders: each shader's stem, and the code."""
    path = folder / "plausible.toml"
    entries = tomlkit.parse(read_text(path)).unwrap() if path.exists() else {}
    return {(stem, code) for stem, own in entries.items() for each in own for code in each["code"]}


def excuse(original: Original, mutant: Mutant, shader: Shader, changed: set[str]) -> str | None:
    """The last rule that is needed to account for the changed outputs; None if they are wrong."""
    if original.is_determined:
        is_open = all(is_left_open(original, shader, name) for name in changed)
        return "convention" if is_open else None
    left = {name for name in changed if original.roles[name] != "surface"}
    if not left:
        return "surface"
    left -= {name for name in left if _is_other_shading(original, shader, name)}
    if not left:
        return "shading"
    if left == {"gl_Position"} and shader.spec.infer:
        if keeps_convention(original, shader, "depth bias"):
            return "convention"
    elif all(
        original.roles[name] == "ray" and is_reversed(original, shader, name) for name in left
    ):
        return "convention"
    if _has_same_sides(original, shader):
        return "switch"
    if mutant.kind != ANOTHER_ATTRIBUTE and _is_other_mesh(original, shader, left):
        return "mesh"
    path = original.shader.spec.shader
    return "listed" if (path.stem, mutant.code) in listed(path.parent) else None


def _is_other_shading(original: Original, shader: Shader, name: str) -> bool:
    """Whether it is the same for a transformed mesh as for one that the shader transforms."""
    return original.roles[name] == "shading" and not any(
        differs("value", original.run(shader, _baked(t))[name], original.run(shader, t)[name])
        for t in original.trials
    )


def _has_same_sides(original: Original, shader: Shader) -> bool:
    """Whether each side of the original's switch is still there, under some other value."""

    def agree(trial: Trial, own: int, other: int) -> bool:
        right = original.run(original.shader, replace(trial, switch=own))
        return not original.differing(right, original.run(shader, replace(trial, switch=other)))

    return all(
        any(all(agree(trial, own, other) for trial in original.trials) for other in (0, 1, 2))
        for own in (0, 1)
    )


def _baked(trial: Trial) -> Trial:
    model = trial.matrices("model")[0]
    normals = trial.quantity(Quantity("normal"))[:, :3] @ np.linalg.inv(model[:3, :3])
    fixed = {"position": trial.quantity(Quantity("position")) @ model.T, "normal": _unit(normals)}
    return replace(trial, fixed=fixed | {"model": np.eye(4)})


def _is_other_mesh(original: Original, shader: Shader, names: set[str]) -> bool:
    """Whether the original does the same, given the mesh that the mutant makes at rest."""
    for trial in original.trials:
        mesh = _mesh(original, trial, original.run(shader, replace(trial, neutral=True)))
        if not np.allclose(mesh["position"][:, 3], 1):
            return False
        right = original.run(original.shader, replace(trial, fixed=mesh, undeformed=True))
        if original.differing(right, original.run(shader, trial)) & names:
            return False
    return True


def _mesh(original: Original, trial: Trial, outputs: Outputs) -> dict[str, Array]:
    mesh = {"position": outputs["gl_Position"][:VERTICES]}
    for name, role in original.roles.items():
        if role in ("normal", "tangent"):
            w = trial.quantity(Quantity(role))[:, 3:]
            mesh[role] = np.hstack([outputs[name][:VERTICES], w])
    return mesh


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
