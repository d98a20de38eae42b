"""Every output's values on seeded inputs, which a record keeps so that drift can be measured.

The inputs go by the seed and by their own names and types alone, and not by what is claimed or
inferred, so they stay the same from one driver and one release to the next.
"""

import hashlib
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import prod

import numpy as np
from numpy.random import SFC64, Generator

from ..base.arrays import Array
from ..binding.compiler import Shader
from ..binding.defaults import builtin_attributes, has_initialiser
from ..binding.dependence import is_written
from ..binding.inputs import length_of
from ..binding.random_values import random_texels, random_values
from ..binding.upload import pack
from ..drivers.interface import Draws, Program, Texture, Type, Variable, unpack
from ..glsl.module import Module
from ..record.results import Finding
from ..record.samples import Sample
from ..spec.builtins import MODELVIEW, PROJECTION, TEXTURE_UNITS
from ..spec.model import Upload
from .conformance import Held, held_to_intervals, outside_warning
from .law import batches

_DRAWS, _VERTICES = 16, 8
_STACKS = (MODELVIEW, PROJECTION, *(f"gl_TextureMatrix[{n}]" for n in range(TEXTURE_UNITS)))


def sample_outputs(shader: Shader, seed: int) -> tuple[list[Sample], list[Finding]]:
    """One for each output, of the components that are always written: the rest are undefined.

    Each is held to its interval, and one that lies outside gets a warning.
    """
    module, samples, warnings = shader.module, [], list[Finding]()
    inputs = _digest(module, seed)
    for batch in batches(shader):
        outputs, held = seeded_run(shader, batch, seed, module)
        for name, values in outputs.items():
            components = range(values.shape[2])
            written = [
                c for c in components if is_written(module, shader.outputs[name], c) == {True}
            ]
            if not written:
                continue
            sample = Sample.of(module.shader_name(name), values[:, :, written], inputs)
            sample.standing = held[name].standing if name in held else ""
            samples.append(sample)
            if sample.standing == "outside" and not warnings:  # one fault often reaches many
                hold = partial(_held, name, seed, module)
                warnings.append(outside_warning(shader, name, held[name], hold))
    return samples, warnings


def _held(name: str, seed: int, original: Module, shader: Shader) -> Held | None:
    return seeded_run(shader, [name], seed, original)[1].get(name)


def seeded_run(
    shader: Shader, names: list[str], seed: int, original: Module
) -> tuple[dict[str, Array], dict[str, Held]]:
    """A part of a shader gets the values that the `original` would."""
    program = shader.link(names)
    draws = _seeded_draws(shader, program, seed, original)
    if draws is None:
        return {}, {}
    outputs = unpack(program.captured, program.capture(draws))
    return outputs, held_to_intervals(shader, program, draws, outputs)


def sample_fragments(pair: Shader, fragment: Shader, seed: int) -> list[Sample]:
    """One for each output of a fragment shader, as it is drawn with its vertex shader."""
    module = fragment.module
    names = [
        name
        for name, variable in pair.outputs.items()
        if all(is_written(module, variable, c) == {True} for c in range(variable.type.size))
    ]
    program = pair.link(names) if names else None
    draws = _seeded_draws(pair, program, seed, pair.module) if program else None
    if program is None or draws is None:
        return []
    code = hashlib.sha256(" ".join(fragment.source.digested.split()).encode(errors="replace"))
    inputs, label = _digest(pair.module, seed), fragment.spec.shader.name
    return [
        replace(Sample.of(f"{label}: {name}", values, inputs), fragment=code.hexdigest()[:16])
        for name, values in unpack(program.captured, program.capture(draws)).items()
    ]


def _seeded_draws(shader: Shader, program: Program, seed: int, original: Module) -> Draws | None:
    variables = list(_inputs(shader, program))
    if not program.captured or any(v.type.base == "double" for v in variables):
        return None
    values = {v: _values(original, v, seed) for v in variables if not v.type.opaque}
    draws = pack(_DRAWS, _VERTICES, values, program.blocks, Upload())
    for sampler in (v for v in variables if v.type.texture):
        texels = random_texels(sampler, _generator(sampler, seed))
        assert texels is not None
        draws.textures[sampler.name] = Texture(texels, linear=True)
    return draws


def _inputs(shader: Shader, program: Program) -> Iterator[Variable]:
    module = shader.module
    yield from (v for v in program.inputs.values() if not has_initialiser(v, module))
    if shader.stages.compatibility:
        yield from builtin_attributes(module)
        if "ftransform" in module.identifiers and "gl_Vertex" not in module.identifiers:
            yield Variable("gl_Vertex", Type("float", 4), attribute=True)
        yield from (Variable(name, Type("float", 4, 4)) for name in _STACKS)


def _values(module: Module, variable: Variable, seed: int) -> Array:
    """A driver may cut an array's unused end off, so its values go by the declared length."""
    declaration = module.declaration(variable.name)
    declared = prod(size or 1 for size in declaration.type.dimensions) if declaration else 1
    length = _VERTICES if variable.attribute else length_of(variable)
    shape = (_DRAWS, length if variable.attribute else max(length, declared))
    values = random_values(variable, _generator(variable, seed), shape, _shortest_array(module))
    if variable.attribute:
        return np.tile(values, variable.length)
    return values[:, :length]


def _generator(variable: Variable, seed: int) -> Generator:
    return Generator(SFC64([zlib.crc32(variable.name.encode()), seed]))


def _shortest_array(module: Module) -> int:
    declarations = (*module.declarations.values(), *module.members.values())
    sizes = (size for each in declarations for size in each.type.dimensions if size)
    return min(sizes, default=_DRAWS)


def _digest(module: Module, seed: int) -> str:
    """Of the declared inputs, and of values from each generator, should numpy or we change one."""
    keys = (key for key in module.members if module.storage(key) in ("in", "uniform", "buffer"))
    digest = hashlib.sha256(repr(sorted((k, str(module.members[k].type)) for k in keys)).encode())
    for kind in (Type("float", 4), Type("float", 4, 4), Type("int"), Type("bool")):
        digest.update(_values(module, Variable("", kind), seed).astype(np.float32).tobytes())
    return digest.hexdigest()[:16]
