"""Accounting for the outputs that no formula covers: by the baking law, or else by saying so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ..binding.compiler import Shader
from ..binding.dependence import value_of
from ..glsl.switches import switches
from ..glsl.values import Value, inputs_of
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import BAKING_LAW, UNCHECKED, Constant, Input, Spec
from ..verdict.behaviour import Behaviour, classify
from ..verdict.mesh_use import MeshUse
from .matrix_names import INSTANCE, MODEL, PROJECTION
from .questions import Question, quoted
from .readings import Reading
from .spaces import meets_an_outside_vector, mixed_spaces

_MAX_SWITCH_TRIALS = 0
_MAX_CODE = 60
_OBJECT_WORDS = {"object", "model"}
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
    excused = [each for each in behaviours if each.kind == "differs" and each.key not in found.laws]
    for key, number in list(_settings(excused, spec, shader))[:_MAX_SWITCH_TRIALS]:
        setting: dict[str, Input] = {key: Constant((float(number),))}
        own = replace(spec, inputs={**spec.inputs, **setting})
        side = shader.on_side(own, own.inputs)
        other = _sorted(classify(own, side, names), own, side, reading)
        if set(other.laws) > set(found.laws):
            partly = f"it is held to the baking law only with {key} = {number:g}"
            gained = {name: partly for name in other.laws if name not in found.laws}
            return replace(other, switches=setting, unchecked=other.unchecked | gained)
    return found


def _settings(
    behaviours: list[Behaviour], spec: Spec, shader: Shader
) -> Iterator[tuple[str, float]]:
    """The sides of the switches of these outputs: on one, a sky box may stay in object space."""
    module = shader.module
    values = [value for each in behaviours if (value := module.output(each.variable.name))]
    placing = inputs_of(filter(None, [module.output("gl_Position")]))
    for key, numbers in switches(module, values).items():
        if key not in spec.inputs and key not in placing:
            yield from ((key, number) for number in numbers)


def _sorted(behaviours: list[Behaviour], spec: Spec, shader: Shader, reading: Reading) -> Leftovers:
    found = Leftovers()
    for behaviour in behaviours:
        key, kind = behaviour.key, behaviour.kind
        if kind == "independent":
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
    if behaviour.kind != "lawful" and not spec.valid_for:
        product = use.normal_as_direction()
        if product and product.node:
            code = module.text(product.node)[:_MAX_CODE]
            doubt = f"{key} takes its normal from `{code}`, which is wrong under uneven scale"
            return Question("", "valid-for", doubt, quoted("similarity"))
    return None


def _doubt(behaviour: Behaviour, value: Value, use: MeshUse, reading: Reading) -> str | None:
    if mixed := mixed_spaces(use.module, value, reading):
        return mixed
    if reading.first_space != "object":
        return None
    if behaviour.kind == "differs" and (matrix := use.matrix_before_model()):
        return f"applies {matrix} before the model matrix, which gl_Position does not"
    # With nothing but a whole chain at hand, the host must be working in object space.
    can_leave = any(
        (stretch.covers(MODEL) or stretch.covers(INSTANCE)) and stretch.last < PROJECTION
        for stretch in reading.stretches.values()
    )
    if behaviour.kind == "object" and can_leave:
        other = meets_an_outside_vector(use.module, value, reading) or _plane(use, value)
        return other and f"compares the mesh in object space with {other}"
    return None


def _plane(use: MeshUse, value: Value) -> str | None:
    """A clip plane that is not named for object space."""
    planes = (
        key
        for key, given in inputs_of([value]).items()
        if given.type.name == "vec4" and use.module.storage(key) == "uniform"
        if not _OBJECT_WORDS & set(words(key))
    )
    return next(planes, None) if use.is_clip_distance else None
