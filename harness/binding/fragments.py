"""Running a fragment shader on the user's own arrays, with a row for each fragment."""

import re
from math import prod

import numpy as np

from ..base.arrays import Array
from ..base.errors import CompileError, HarnessError, suggest
from ..base.files import shown
from ..drivers import cells
from ..drivers.interface import Type, Variable, unpack
from ..glsl import wrapper
from ..glsl.fragment_inputs import (
    STAND_INS,
    FragmentInput,
    colour_outputs,
    fragment_inputs,
    vertex_text,
    with_stand_ins,
)
from ..glsl.pipeline import DISCARD, VERTEX
from ..glsl.signatures import Leaf
from ..glsl.types import BOOL
from .compiler import Shader
from .direct import Capture, is_mediump
from .feeder import Feeder, shader_error, value_shape
from .given import Given, shape_text, unrepresentable
from .inputs import is_declared
from .triangles import Plane, corner_words
from .words import word_inputs

# Each fragment takes a draw call of its own.
MAX_FRAGMENTS = 2**16
_DERIVATIVE = re.compile(r"(dFd[xy])\((.+)\)")
_FACING = Leaf("gl_FrontFacing", BOOL, ())
_DEFAULT_SLOPES = {"dFdx(gl_FragCoord)": [1, 0, 0, 0], "dFdy(gl_FragCoord)": [0, 1, 0, 0]}


class FragmentShader:
    """A fragment shader, linked with a vertex shader that hands it the user's varyings."""

    def __init__(self, shader: Shader) -> None:
        module, version = shader.module, shader.stages.version
        if module.problem:
            raise HarnessError(f"{module.problem}, so the shader's inputs are not known")
        self._shader, self._varyings = shader, fragment_inputs(module)
        self.outputs = [
            Variable(name, Type(kind.base, kind.rows), prod(n or 1 for n in kind.dimensions))
            for name, kind in colour_outputs(module).items()
        ]
        if not self.outputs:
            raise shader_error(shader, "the shader has no colour output")
        words = wrapper.word_count(each.leaf for each in self._varyings)
        limit = wrapper.word_limit(version) - 2  # the position takes two
        if words > limit:
            problem = f"its varyings hold {words} numbers; the limit in GLSL {version} is {limit}"
            raise shader_error(shader, problem)
        fragment = shader
        if module.identifiers & STAND_INS.keys():
            fragment = shader.rewritten(with_stand_ins(module, shader.source.lines, version))
        text = vertex_text(module, self._varyings, version)
        vertex = shader.stages._replace(text=text, stage=VERTEX)
        try:
            program = shader.driver.link_pair(vertex, fragment.stages, self.outputs, corners=3)
        except CompileError as error:
            cause = str(error).strip().partition("\n")[0]
            raise shader_error(shader, f"it does not link with a vertex shader: {cause}") from None
        self._feeder = Feeder(shader, program)

    def __enter__(self) -> "FragmentShader":
        return self

    def __exit__(self, *exception: object) -> None:
        self._feeder.program.release()

    def takes(self, name: str) -> bool:
        """Whether a name is that of something which is given for each fragment."""
        return self._key(name) in self._keys()

    def capture(self, given: Given, count: int) -> Capture:
        shader = self._shader
        if not 1 <= count <= MAX_FRAGMENTS:
            limit = f"there must be from 1 to {MAX_FRAGMENTS:,} fragments, not {count:,}"
            raise shader_error(shader, limit)
        self._require_known(given)
        rows = {self._key(name): array for name, array in given.attributes.items()}
        others = {n: array for n, array in given.by_row().items() if not self.takes(n)}
        inputs = {name: array.astype(np.float32) for name, array in others.items()}
        planes = {each.leaf.key: self._plane(each, rows) for each in self._varyings}
        for key, plane in planes.items():
            name = re.sub(r"\W+", "_", key).rstrip("_")
            inputs |= {key: plane.value, f"dFdx_{name}": plane.dx, f"dFdy_{name}": plane.dy}
        facing = rows.get(_FACING.key, np.ones(count))
        facing = inputs[_FACING.key] = self._fitted(_FACING, _FACING.key, facing).astype(bool)

        attributes, carriers = word_inputs(corner_words(list(planes.values()), facing))
        own = given._replace(attributes=attributes, uniforms=given.uniforms | carriers)
        draws, received = self._feeder.draws(own, 3 * count)
        inputs |= {name: array for name, array in received.items() if name in given.uniforms}
        data = self._feeder.program.capture(draws)
        discarded = cells.discarded(data)[0] & (DISCARD in shader.module.identifiers)
        outputs = {}
        for variable, array in zip(self.outputs, unpack(self.outputs, data).values(), strict=True):
            shape = value_shape(variable)
            if variable.length == 1 and colour_outputs(shader.module)[variable.name].dimensions:
                shape = (1, *shape)
            output = outputs[variable.name] = array.reshape(count, *shape).copy()
            output[discarded] = np.nan if output.dtype.kind == "f" else 0
        # The data flow does not follow a discard, so it counts as narrow if any output is.
        mediump = {name for name in outputs if is_mediump(shader, name)}
        mediump |= {DISCARD} if mediump else set()
        outputs[DISCARD] = discarded
        return Capture(
            shown(shader.spec.shader),
            (count,),
            inputs,
            outputs,
            frozenset(mediump),
            {name: name for name in outputs},
            set(self._feeder.packed_members(given)),
            discarded,
        )

    def _key(self, name: str) -> str:
        """The shader's own name for an input, which may be given under its block's name."""
        if found := _DERIVATIVE.fullmatch(name):
            return f"{found[1]}({self._key(found[2])})"
        module = self._shader.module
        return module.shader_name(name) if module.storage(module.key(name)) == "in" else name

    def _keys(self) -> list[str]:
        keys = [each.leaf.key for each in self._varyings]
        return [*keys, _FACING.key, *(f"dFd{axis}({key})" for key in keys for axis in "xy")]

    def _require_known(self, given: Given) -> None:
        shader, keys = self._shader, self._keys()
        for name in filter(self.takes, given.uniforms):
            raise self._error(name, f"'{name}' is no uniform: give it for each fragment")
        for name in given.attributes:
            found = _DERIVATIVE.fullmatch(name)
            varying = found[2] if found else name
            if shader.module.storage(shader.module.key(varying)) in ("uniform", "buffer"):
                raise self._error(varying, f"'{varying}' belongs in uniforms")
            is_unread = varying in STAND_INS or is_declared(varying, shader.source.code, keys)
            if not (self.takes(name) or is_unread):
                raise shader_error(shader, f"the shader has no input '{name}'{suggest(name, keys)}")

    def _plane(self, varying: FragmentInput, rows: dict[str, Array]) -> Plane:
        leaf, key = varying.leaf, varying.leaf.key
        if key not in rows:
            raise self._error(key, f"no value is given for the input '{key}'")
        value = self._fitted(leaf, key, rows[key], rest=(0, 0, 0, 1))
        slopes = []
        for name in (f"dFdx({key})", f"dFdy({key})"):
            if name not in rows:
                slopes.append(np.broadcast_to(_DEFAULT_SLOPES.get(name, 0), value.shape))
            elif varying.flat:
                raise self._error(key, f"'{key}' is flat, so it has no {name}")
            elif not np.isfinite(rows[name]).all():
                raise self._error(key, f"'{name}' is NaN or infinite")
            else:
                slopes.append(self._fitted(leaf, name, rows[name]))
        plane = Plane(value, *slopes)
        return plane.exact() if leaf.type.base == "float" else plane

    def _fitted(
        self, leaf: Leaf, name: str, value: Array, rest: tuple[int, ...] = (0,) * 4
    ) -> Array:
        """In the input's type. `rest` fills a vector that is given too few components."""
        kind = Type(leaf.type.base, leaf.type.rows, leaf.type.columns)
        if problem := unrepresentable(kind, value):
            raise self._error(leaf.key, f"'{name}' {problem}")
        if leaf.type.is_vector and value.ndim == 2 and 0 < value.shape[1] < kind.rows:
            value = np.hstack([value, np.tile(rest[value.shape[1] : kind.rows], (len(value), 1))])
        if value.shape[1:] != leaf.shape:
            shape = shape_text(["fragments", *leaf.shape])
            problem = f"'{name}' has type {leaf.type}, so it takes shape {shape}, not {value.shape}"
            raise self._error(leaf.key, problem)
        return value.astype(kind.dtype)

    def _error(self, name: str, message: str) -> HarnessError:
        return HarnessError(f"{self._shader.place_of(name)}: {message}")
