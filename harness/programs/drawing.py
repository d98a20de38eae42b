"""Drawing a vertex shader with its fragment shader, to show a conflict of types in numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import DriverError, HarnessError
from ..binding.compiler import Shader
from ..binding.defaults import vary_defaults
from ..binding.outputs import match_laws
from ..binding.rig import Rig
from ..drivers.interface import Program, Type, Variable
from ..geometry.types import DIRECTION, POINT, VIEW, WORLD, Conflict
from ..glsl.values import inputs_of
from ..record.samples import Sample
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..spec.model import Spec
from ..verdict.cases_shown import numbers_shown
from ..verdict.drift import sample_fragments
from ..verdict.motion import AS_A_DIRECTION, AS_A_POINT, MOTION, NOT_AT_ALL, WorldMotion
from ..verdict.twins import WIDEST, typical_size
from .linking import in_one_language
from .spaces import Spaces

# Each vertex is drawn as a point of its own, so its fragment gets its outputs as they are.
_POINT = """
#undef main
void main() {{ harnessMain(); gl_Position = vec4(0.0, 0.0, 0.0, 1.0); {size} }}
"""
# A texel's edge or a shadow's may part a few cases by rounding alone.
_FEWEST_APART = 1 / 16
# Of a vector's length: what is left between the normals of a coarse mesh, and what counts as all.
_TELLING_SHARE, _WHOLE_SHARE = 0.85, 0.995


class Pair(Shader):
    """Two stages as one shader, whose outputs are those of the fragment shader."""

    def __init__(self, vertex: Shader, fragment: Shader, spaces: Spaces) -> None:
        own, self._fragment = in_one_language([vertex, fragment])
        head, _, code = own.text.partition("\n")
        size = "gl_PointSize = 1.0;" if own.version.es else ""
        text = f"{head}\n#define main harnessMain\n{code}{_POINT.format(size=size)}"
        super().__init__(spaces.spec, vertex.driver, vertex.source, own._replace(text=text))
        self.module = spaces.module
        self.outputs = {
            key: Variable(key, Type("float", value.type.rows))
            for key, value in fragment.module.flow.outputs.items()
            if value.type.base == "float" and not value.type.dimensions and key != "gl_FragDepth"
        }

    def link(self, captured: Sequence[str]) -> Program:
        key = tuple(captured)
        if key not in self._programs:
            outputs = [self.outputs[name] for name in captured]
            self._programs[key] = self.driver.link_pair(self.stages, self._fragment, outputs, 1)
        return self._programs[key]


def shown_by_drawing(stages: list[Shader], spaces: Spaces, conflict: Conflict) -> list[str]:
    """How what is drawn changes when the world and the camera move together; nothing if not."""
    try:
        with Pair(stages[0], stages[-1], spaces) as pair:
            for key in pair.outputs:
                reaches = conflict.value in pair.module.values_to(key)
                if reaches and (lines := _change_in(pair, key, _ways(spaces, conflict))):
                    return lines
    except DriverError:
        raise
    except HarnessError:
        return []  # what cannot be drawn shows nothing, and stays a warning
    return []


def drawn_samples(stages: list[Shader], spaces: Spaces, seed: int) -> list[Sample]:
    """What a record keeps of a pair, so that drift in its fragments can be measured."""
    try:
        with Pair(stages[0], stages[-1], spaces) as pair:
            return sample_fragments(pair, stages[-1], seed)
    except DriverError:
        raise
    except HarnessError:
        return []


def _ways(spaces: Spaces, conflict: Conflict) -> dict[str, Sequence[str]]:
    """How each uniform vector may move. One that the types know nothing of may move in any way."""
    ways: dict[str, Sequence[str]] = {}
    at_the_conflict = inputs_of([conflict.value])
    for key, value in spaces.module.used_inputs.items():
        vector = spaces.types.vector(value)
        if vector.space == WORLD and vector.kind in (POINT, DIRECTION):
            ways[key] = [AS_A_POINT if vector.kind == POINT else AS_A_DIRECTION]
        elif vector.space == VIEW or key not in at_the_conflict:
            ways[key] = [NOT_AT_ALL]
    return ways


def _change_in(pair: Shader, key: str, ways: dict[str, Sequence[str]]) -> list[str]:
    [output] = match_laws(replace(pair.spec, motions=(key,)), pair)
    lines: list[str] = []
    for before, after in WorldMotion(pair.spec, pair, output, ways).runs():
        share = np.nan_to_num(np.abs(before - after) / typical_size(before, after)).max(axis=0)
        if (share > WIDEST[False]).mean() < _FEWEST_APART:
            return []
        case = np.unravel_index(share.argmax(), share.shape)
        lines = lines or [
            f"Drawn, {key} is {numbers_shown(before, case)}. With the world and the camera both "
            "moved by",
            f"{MOTION}, it is {numbers_shown(after, case)}.",
        ]
    return lines


def length_between_vertices(vertex: Shader, spec: Spec, key: str) -> list[str]:
    """How short an output is midway between two of its values; nothing if it keeps its length."""
    names = [name for name in vertex.outputs if vertex.module.shader_name(name) == key]
    rig = Rig(replace(spec, outputs={}, geometry=""), vertex, names)
    vary_defaults(rig, hold_placing=False)
    cell = Cell(TOGETHER, "pose", (dict.fromkeys(rig.subjects, "pose"),))
    values: Array = rig.run(make_scene(rig.setup, 0, cell, Part(0, 0, 1, 16)))[names[0]][0, :, :3]
    values = values.astype(float)
    lengths = np.linalg.norm(values, axis=1)
    shares = np.linalg.norm(values[:-1] + values[1:], axis=1) / (lengths[:-1] + lengths[1:])
    case = np.abs(np.nan_to_num(shares, nan=1) - _TELLING_SHARE).argmin()
    if not shares[case] < _WHOLE_SHARE:
        return []
    a, b = ("(" + ", ".join(f"{x:.2g}" for x in values[at]) + ")" for at in (case, case + 1))
    return [f"Midway between {a} and {b}, {key} has {shares[case]:.0%} of their length."]
