"""Accounting for the outputs that no formula covers: by the baking law, or else by saying so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from ..binding.compiler import Shader
from ..binding.dependence import value_of
from ..binding.plan import label_of
from ..glsl.module import Module
from ..glsl.switches import switches
from ..glsl.values import Value, inputs_of, upstream
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import BAKING_LAW, UNCHECKED, Constant, Input, Spec
from ..verdict.behaviour import Behaviour, classify
from ..verdict.mesh_use import MeshUse
from .frames import misused_frame
from .matrix_names import INSTANCE, MODEL, PROJECTION
from .questions import Question, quoted
from .readings import Reading
from .spaces import direction_as_a_point, meets_an_outside_vector, mixed_spaces
from .view_columns import taken_for_the_eye

_MAX_SWITCH_TRIALS = 4
_MAX_CODE = 60
_OBJECT_WORDS = {"object", "model"}
# These are as wrong with the model baked into the mesh, so only the data flow shows them.
_SLIPS = (mixed_spaces, direction_as_a_point, taken_for_the_eye, misused_frame)
_REMEDY = "harness.verify() can hold it to a formula of yours"


@dataclass
class Leftovers:
    """What became of each output that has no formula, or part of one, by key."""

    independent: list[str] = field(default_factory=list)
    laws: list[str] = field(default_factory=list)
    copies: dict[str, Quantity] = field(default_factory=dict)
    unchecked: dict[str, str] = field(default_factory=dict)  # each with the reason
    questions: list[Question] = field(default_factory=list)
    switches: dict[str, Input] = field(default_factory=dict)  # set so that the law applies

    def added_to(self, spec: Spec) -> Spec:
        return replace(
            spec,
            inputs={**spec.inputs, **self.switches},
            outputs={**spec.outputs, **self.copies},
            laws=(*spec.laws, *self.laws),
        )


def account_for(names: Sequence[str], spec: Spec, shader: Shader, reading: Reading) -> Leftovers:
    """`names` are GL's. An output is failed or asked about only where the data flow agrees."""
    behaviours = classify(spec, shader, names)
    found = _sorted(behaviours, spec, shader, reading)
    left_out = [each for each in behaviours if each.key not in found.laws]
    for numbers in islice(_settings(left_out, spec, shader.module), _MAX_SWITCH_TRIALS):
        setting: dict[str, Input] = {key: Constant((float(n),)) for key, n in numbers.items()}
        own = replace(spec, inputs={**spec.inputs, **setting})
        side = shader.on_side(own, own.inputs)
        other = _sorted(classify(own, side, names), own, side, reading)
        if set(other.laws) > set(found.laws):
            partly = f"it is held to the baking law only with {label_of(setting)}"
            gained = {name: partly for name in other.laws if name not in found.laws}
            return replace(other, switches=setting, unchecked=other.unchecked | gained)
    return found


def _settings(left_out: list[Behaviour], spec: Spec, module: Module) -> Iterator[dict[str, float]]:
    """Values of switches under which more of these outputs may come under the law."""
    taken = {*spec.inputs, *module.inputs_to("gl_Position")}

    def values(kind: str) -> list[Value]:
        found = (module.output(each.variable.name) for each in left_out if each.kind == kind)
        return list(filter(None, found))

    # No random value turns on `mode == 5`.
    awaited = {key: n for key, n in _awaited(values("dead"), module) if key not in taken}
    if awaited:
        yield awaited
    # On one side of a switch, a sky box may stay in object space.
    for key, numbers in switches(module, values("differs")).items():
        if key not in taken:
            yield from ({key: number} for number in numbers)


def _awaited(values: list[Value], module: Module) -> Iterator[tuple[str, float]]:
    """Each uniform that is tested for one number or bit other than 0, with that number."""
    for test in upstream(*values):
        if test.op in ("==", "&"):
            subject, other = sorted(test.operands, key=lambda part: part.number is not None)
            if subject.op == "input" and other.number and module.storage(subject.name) != "in":
                yield subject.name, other.number


def _sorted(behaviours: list[Behaviour], spec: Spec, shader: Shader, reading: Reading) -> Leftovers:
    found = Leftovers()
    for behaviour in behaviours:
        key, kind = behaviour.key, behaviour.kind
        if kind == "independent":
            value = value_of(shader.module, behaviour.variable, behaviour.components)
            if value and (leak := direction_as_a_point(shader.module, value, reading)):
                found.questions.append(Question("outputs", key, f"{key} {leak}", quoted(UNCHECKED)))
            else:
                found.independent.append(key)
            continue
        use = MeshUse(spec, shader.module, behaviour.variable, behaviour.components)
        if kind in ("differs", "object") and use.is_mistaken:
            found.laws.append(key)
        elif question := _question(behaviour, use, spec, reading):
            found.questions.append(question)
        elif kind == "lawful":
            found.laws.append(key)
        elif claim := _copied(behaviour, spec):
            found.copies[key] = claim
        else:
            found.unchecked[key] = f"{behaviour.reason}; {_REMEDY}"
    return found


def _copied(behaviour: Behaviour, spec: Spec) -> Quantity | None:
    source = spec.inputs.get(behaviour.copy_of)
    is_vector = len(behaviour.components) == 3 and not spec.geometry
    return source if is_vector and isinstance(source, Quantity) and source.space else None


def _question(behaviour: Behaviour, use: MeshUse, spec: Spec, reading: Reading) -> Question | None:
    key, module = behaviour.key, use.module
    value = value_of(module, behaviour.variable, behaviour.components)
    if value and (doubt := _doubt(behaviour, value, use, reading)):
        return Question("outputs", key, f"{key} {doubt}", quoted(UNCHECKED, BAKING_LAW))
    if spec.valid_for:
        return None
    if behaviour.kind != "lawful" and (product := use.normal_as_direction()) and product.node:
        code = module.text(product.node)[:_MAX_CODE]
        doubt = f"{key} takes its normal from `{code}`, which is wrong under uneven scale"
        return Question("", "valid-for", doubt, quoted("similarity"))
    if behaviour.kind != "lawful" and use.crosses_two_normals:
        doubt = f"{key} takes a tangent through the normal matrix, which uneven scale skews"
        return Question("", "valid-for", doubt, quoted("similarity"))
    # The host may scale its normal matrix, as GL_RESCALE_NORMAL did.
    if behaviour.follows_length and (matrix := use.given_normal_matrix()):
        doubt = f"{key} lights with a normal from {matrix} that is not normalised, so scale dims it"
        return Question("", "valid-for", doubt, quoted("orthogonal"))
    return None


def _doubt(behaviour: Behaviour, value: Value, use: MeshUse, reading: Reading) -> str | None:
    if slip := next(filter(None, (rule(use.module, value, reading) for rule in _SLIPS)), None):
        return slip
    if not reading.clip and (matrix := use.light_without_translation):
        return f"gives {matrix} the position with w = 0, which loses the light's translation"
    if reading.first_space != "object":
        return None
    if behaviour.kind == "differs" and (matrix := use.matrix_before_model()):
        return f"applies {matrix} before the model matrix, which gl_Position does not"
    if behaviour.kind == "differs" and use.has_displacement:
        return "compares a vector in object space with its own transformed self"
    if behaviour.kind == "differs" and (kind := use.shuffled_vector):
        return f"swaps the axes of the {kind}, and gl_Position does not swap the position's"
    # With nothing but a whole chain at hand, the host must be working in object space.
    can_leave = any(
        (stretch.covers(MODEL) or stretch.covers(INSTANCE)) and stretch.last < PROJECTION
        for stretch in (*reading.stretches.values(), *reading.inventory.stated_stretches)
    )
    if behaviour.kind not in ("object", "differs") or not can_leave:
        return None
    other = meets_an_outside_vector(use.module, value, reading)
    if not other and behaviour.kind == "object":
        other = _plane(use, value)
    return other and f"compares the mesh in object space with {other}"


def _plane(use: MeshUse, value: Value) -> str | None:
    """A clip plane that is not named for object space."""
    planes = (
        key
        for key, given in inputs_of([value]).items()
        if given.type.name == "vec4" and use.module.storage(key) == "uniform"
        if not _OBJECT_WORDS & set(words(key))
    )
    return next(planes, None) if use.variable.name == "gl_ClipDistance" else None
