"""Accounting for the outputs that no formula covers: by the baking law, or else by saying so."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..binding.compiler import Shader
from ..glsl.values import Value, upstream
from ..model.quantities import Quantity
from ..spec.model import BAKING_LAW, UNCHECKED, Spec
from ..verdict.behaviour import Behaviour, classify
from .matrix_names import MODEL, PROJECTION
from .questions import Question, quoted
from .readings import Reading
from .spaces import meets_an_outside_vector, mesh_paths, mixed_spaces


@dataclass
class Leftovers:
    """Each output, or part of one, by key."""

    independent: list[str] = field(default_factory=list)
    laws: list[str] = field(default_factory=list)
    copies: dict[str, Quantity] = field(default_factory=dict)
    unchecked: dict[str, str] = field(default_factory=dict)  # each with the reason
    questions: list[Question] = field(default_factory=list)


def account_for(names: Iterable[str], spec: Spec, shader: Shader, reading: Reading) -> Leftovers:
    """`names` are GL's. An output is failed or asked about only where the data flow agrees."""
    found = Leftovers()
    for behaviour in classify(spec, shader, names):
        if behaviour.kind == "independent":
            found.independent.append(behaviour.key)
            continue
        key, value = behaviour.key, shader.module.output(behaviour.variable.name)
        if value and (doubt := _doubt(behaviour, value, shader, reading)):
            answers = quoted(UNCHECKED, BAKING_LAW)
            found.questions.append(Question("outputs", key, f"{key} {doubt}", answers))
        elif behaviour.kind == "lawful" or (
            value and _must_obey(behaviour, value, shader, reading)
        ):
            found.laws.append(key)
        elif claim := _copied(behaviour, spec):
            found.copies[key] = claim
        else:
            found.unchecked[key] = behaviour.reason
    return found


def _copied(behaviour: Behaviour, spec: Spec) -> Quantity | None:
    source = spec.inputs.get(behaviour.copy_of)
    is_vector = len(behaviour.components) == 3 and not spec.geometry
    return source if is_vector and isinstance(source, Quantity) and source.space else None


def _doubt(behaviour: Behaviour, value: Value, shader: Shader, reading: Reading) -> str | None:
    module = shader.module
    if mixed := mixed_spaces(module, value, reading):
        return mixed
    if reading.first_space != "object":
        return None
    mesh = mesh_paths(module.paths.to(value), reading)
    if behaviour.kind == "object":
        if any(reading.stretch_of(key) for path in mesh for key in path.matrices[:1]):
            return "goes through the camera's matrices, but leaves out the model"
        # With nothing but a whole chain at hand, the host must be working in object space.
        can_leave = any(s.covers(MODEL) and s.last < PROJECTION for s in reading.stretches.values())
        if can_leave and (other := meets_an_outside_vector(module, value, reading)):
            return f"compares the mesh in object space with {other}"
    is_odd = behaviour.kind == "differs" and "normal" not in behaviour.reads
    if is_odd and module.paths.meetings(value) and _is_only_transformed(value, shader, reading):
        return "is not what it would be if the mesh were transformed beforehand"
    return None


def _must_obey(behaviour: Behaviour, value: Value, shader: Shader, reading: Reading) -> bool:
    """Whether a normal that breaks the law even under a pose can have no good reason to."""
    is_lit = behaviour.kind == "differs" and "normal" in behaviour.reads
    return is_lit and _is_only_transformed(value, shader, reading)


def _is_only_transformed(value: Value, shader: Shader, reading: Reading) -> bool:
    """Whether the mesh is used only after its matrices, and the model matrix for nothing else.

    A deformation, a light that is attached to the object, or a use of the object's origin or
    axes would each break the law for a good reason.
    """
    paths = shader.module.paths.to(value)
    mesh = mesh_paths(paths, reading)

    def places(key: str) -> bool:
        stretch = reading.stretch_of(key)
        return stretch is not None and stretch.first <= MODEL

    return (
        not reading.geometry
        and all(any(map(places, path.matrices)) for path in mesh)
        and all(reading.stretch_of(step.key) for path in mesh for step in path.steps[:1])
        and not any(places(key) for path in paths if path not in mesh for key in path.matrices)
        and not any(_takes_apart(each) for each in upstream(value))
    )


def _takes_apart(value: Value) -> bool:
    return value.op == "index" and value.operands[0].type.is_matrix
