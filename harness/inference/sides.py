"""Inferring a spec for each side of the uniform switches that move the geometry."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..base.errors import NoTransformError
from ..binding.compiler import Shader
from ..binding.defaults import default_for
from ..drivers.interface import Type, Variable
from ..geometry.matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, read_matrix_name
from ..geometry.types import Setting
from ..geometry.words import words
from ..glsl.module import Module
from ..glsl.switches import switches
from ..glsl.values import literal
from ..model.stages import MATRICES
from ..spec.model import Constant
from .doubts import Doubt
from .infer import infer, role_of
from .inference import Inference

MAX_SIDES = 8
# A switch with one of these in its name is there to turn that stage off.
_STAGE_WORDS = {
    MODEL: {
        "model",
        "world",
        "object",
        "transform",
        "instance",
        "matrix",
        "space",
        "static",
        "sky",
    },
    VIEW: {"view", "camera", "screen", "sky", "space", "hud", "ui", "billboard", "2"},
    PROJECTION: {"projection", "clip", "screen", "ndc", "space", "hud", "ui", "2"},
}

Numbers = dict[str, float]


def infer_sides(shader: Shader, progress: Callable[[], None]) -> list[Inference]:
    """The side with the most matrices comes first, and then each switch's other sides."""
    stated = _stated(shader)
    options = _switches(shader, shader.module.assuming(stated))
    usual = {key: n for key in options if (n := _default(shader.module, key)) is not None}
    for key in usual:
        usual[key] = max(
            [usual[key], *options[key]],
            key=lambda number: (
                _count_matrices(shader.module.assuming(stated | usual | {key: number})),
                -len(_switched_off(shader, usual | {key: number})),
            ),
        )
    first = _infer(shader, usual, {}, progress)
    settings = list(_other_sides(shader, stated, usual, options))
    covered = set(usual) - {key for setting in settings[MAX_SIDES - 1 :] for key in setting}
    sides = [first]
    for changed in settings[: MAX_SIDES - 1] if first.spec.claims_something else ():
        try:
            side = _infer(shader, usual | changed, changed, progress)
        except NoTransformError:
            first.remarks.append(f"with {_label(changed)} there is no transform to check")
            continue
        _settle(side, first, changed)
        sides.append(side)
    for side in sides:
        side.switches = frozenset(covered)
    first.held_fixed = {key: f"{usual[key]:g}" for key in usual if key not in covered}
    if sides[1:]:
        first.label = _label({key: usual[key] for side in sides[1:] for key in side.changed})
    return sides


def _infer(
    shader: Shader, setting: Numbers, changed: Numbers, progress: Callable[[], None]
) -> Inference:
    constants = {key: Constant((float(number),)) for key, number in setting.items()}
    spec = replace(shader.spec, inputs={**constants, **shader.spec.inputs})
    side = shader.on_side(spec, spec.inputs)
    elsewhere = shader.module.used_inputs.keys() - side.module.used_inputs.keys()
    elsewhere |= _switched_off(shader, setting)
    inference = infer(side, progress, elsewhere, is_variation=bool(changed))
    inference.changed, inference.label = list(changed), _label(changed)
    return inference


def _stated(shader: Shader) -> Numbers:
    return {k: s.values[0] for k, s in shader.spec.inputs.items() if isinstance(s, Constant)}


def _switched_off(shader: Shader, setting: Numbers) -> set[str]:
    """The outputs that a feature's switch leaves unset or constant, as with no normal map.

    Where a switch places the object in another way, such an output has been forgotten.
    """
    module, known = shader.module, setting | _stated(shader)
    side = module.assuming(known)
    if side is module:  # no switch reaches any output
        return set()
    if _places_an_object(side) or not _places_an_object(module):
        drawn = module.inputs_to("gl_Position")
        side = module.assuming({key: number for key, number in known.items() if key not in drawn})
    return {name for name in shader.outputs if module.inputs_to(name) and not side.inputs_to(name)}


def _places_an_object(module: Module) -> bool:
    """Whether gl_Position has a matrix that is not just the camera's. A sky's has none."""
    keys = (key for key, value in module.inputs_to("gl_Position").items() if value.type.is_matrix)
    return any(stages is None or stages.first <= MODEL for stages in map(read_matrix_name, keys))


def _switches(shader: Shader, module: Module) -> dict[str, list[float]]:
    """Those of the outputs that are named as geometry. The baking law varies the others itself."""
    names = (name for name, each in shader.outputs.items() if (role := role_of(each)) and role.kind)
    values = list(filter(None, map(module.output, names)))
    return {k: found for k, found in switches(module, values).items() if found}


def _default(module: Module, key: str) -> float | None:
    declaration = module.members[key]
    if declaration.initializer:
        return literal(declaration.initializer.text).number
    return default_for(Variable(key, Type(declaration.type.base))).values[0]


def _count_matrices(module: Module) -> int:
    drawn = module.inputs_to("gl_Position").values()
    return sum(value.type.columns > 1 for value in drawn) if _is_meant(module) else -1


def _is_meant(module: Module) -> bool:
    """A setting under which gl_Position comes from no attribute but an unset local is not."""
    values = module.values_to("gl_Position")
    has_vertex = any(v.op == "input" and module.storage(v.name) == "in" for v in values)
    return has_vertex or not any(value.op == "undefined" for value in values)


def _other_sides(
    shader: Shader, stated: Numbers, usual: Numbers, options: dict[str, list[float]]
) -> Iterator[Numbers]:
    """Changes to the usual setting. A switch in a branch is tried where that branch is taken."""
    pending: list[Numbers] = [{}]
    tried: set[tuple[str, float]] = set(usual.items())
    for base in pending:
        for key, numbers in options.items():
            others = {k: n for k, n in (usual | base).items() if k != key}
            live = key in usual and key in _switches(
                shader, shader.module.assuming(stated | others)
            )
            for number in numbers if live else ():
                side = shader.module.assuming(stated | others | {key: number})
                if (key, number) not in tried and _is_meant(side):
                    tried.add((key, number))
                    pending.append(base | {key: number})
                    yield pending[-1]
            if len(pending) > 2 * MAX_SIDES:
                return


def _settle(side: Inference, first: Inference, changed: Numbers) -> None:
    """What is only unusual on another side is listed. What contradicts the first is in doubt."""
    said = {(doubt.rule, doubt.what) for doubt in first.doubts}
    kept = []
    for doubt in (doubt for doubt in side.doubts if (doubt.rule, doubt.what) not in said):
        if doubt in side.reading.doubts or not doubt.host or "gl_Position" in doubt.outputs:
            kept.append(doubt)
        else:
            side.unchecked |= dict.fromkeys(doubt.outputs, f"with {side.label}, {doubt.what}")
    key = next(reversed(changed))
    for stage, names in _STAGE_WORDS.items():
        is_placed = stage == MODEL and side.reading.first_space == "object"
        is_lost = first.reading.covers(stage) and not side.reading.covers(stage) and not is_placed
        is_meant = bool(names & set(words(key)))
        if stage == MODEL and "instance" in words(key) and _keeps_instances(first, side):
            is_lost = first.reading.covers(MODEL) > side.reading.covers(MODEL)
            is_meant = "world" in words(key)
        if is_lost and not is_meant and side.spec.outputs:
            what = f"gl_Position leaves out the {MATRICES[stage]}"
            setting = Setting("inputs", key, str(first.spec.inputs[key]))
            kept.append(Doubt("missing-matrix", what, f"{key} never has that value", setting))
            break
    side.doubts = kept


def _keeps_instances(first: Inference, side: Inference) -> bool:
    """Whether a switch that is named for instancing leaves that as it is."""
    return first.reading.covers(INSTANCE) and side.reading.covers(INSTANCE)


def _label(setting: Numbers) -> str:
    return ", ".join(f"{key} = {number:g}" for key, number in setting.items())
