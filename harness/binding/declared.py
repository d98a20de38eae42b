"""Inputs for the evaluator alone: every one that a shader declares, with no program linked."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import prod

import numpy as np

from ..base.arrays import Array
from ..base.errors import UnreadableError
from ..base.files import shown
from ..drivers.interface import Type, Variable
from ..geometry.solver import solve
from ..glsl.module import Module
from ..model.stage_inputs import RANDOM
from ..reference.evaluator.inputs import Inputs
from ..reference.evaluator.sampling import Image
from ..scenes.scene import Scene
from ..scenes.setup import Setup
from ..spec.builtins import builtin_inputs
from ..spec.model import Constant, Input, Spec
from .defaults import builtin_attributes, has_initialiser
from .inputs import RUNTIME_LENGTH, given_quantities, match_inputs
from .received import dimensions_of
from .staging import setup_for
from .upload import scene_values

MAX_NUMBERS = 2**18
_BUILTIN_NUMBERS = (
    Variable("gl_VertexID", Type("int"), attribute=True),
    Variable("gl_InstanceID", Type("int")),
)
_FED_SAMPLERS = ("2D", "3D", "Cube", "2DArray", "Buffer")


class Declared:
    """A shader's inputs: those that a spec gives a meaning, and the rest, which are free."""

    def __init__(self, module: Module, spec: Spec, stated: Mapping[str, Input]) -> None:
        """A constant holds only if the user has `stated` it. An inferred one is just a default."""
        kept = {
            key: source
            for key, source in spec.inputs.items()
            if source != RANDOM and (key in stated or not isinstance(source, Constant))
        }
        self.module, self.spec = module, replace(spec, inputs=kept, outputs={}, geometry="")
        variables = {variable.name: variable for variable in declared_inputs(module)}
        if sum(each.type.size * each.length for each in variables.values()) > MAX_NUMBERS:
            limit = f"its inputs hold over the evaluator's limit of {MAX_NUMBERS:,} numbers"
            raise UnreadableError(f"{shown(spec.shader)}: {limit}")
        # Each struct of an array gets the same palette, so a joint counts only within one.
        for key in kept.keys() & variables.keys():
            if len(sizes := dimensions_of(module, key)) > 1 and sizes[-1]:
                variables[key] = variables[key]._replace(length=sizes[-1])
        builtins = builtin_inputs(self.spec, module)
        self.sources = {**kept, **builtins}
        bound = replace(self.spec, inputs=_by_variable(kept, variables, module))
        self.feeds = match_inputs(bound, variables, builtins, module, " ".join(module.identifiers))
        fed = {feed.variable.name for feed in self.feeds}
        unfed = [v for v in (*variables.values(), *_builtins_named(module)) if v.name not in fed]
        self.initialised = [each for each in unfed if has_initialiser(each, module)]
        self.free = [each for each in unfed if each not in self.initialised]

    def setup(self, *others: "Declared") -> Setup:
        """What a scene must hold for this shader, and for any others that are to share it."""
        sources = {k: s for each in (*others, self) for k, s in each.sources.items()}
        # Of two arrays with one name, the shorter says how far a joint may count.
        by_length = sorted(
            (f for each in (*others, self) for f in each.feeds), key=lambda f: -f.variable.length
        )
        feeds = list({(feed.variable.name, feed.element): feed for feed in by_length}.values())
        given = given_quantities(self.spec, self.sources.items())
        for other in others:
            given = given_quantities(other.spec, other.sources.items()) | given
        return setup_for(self.spec, self.module, sources, feeds, given)

    def inputs(self, scene: Scene, free: Mapping[str, Array]) -> Inputs:
        """`free` has texels, and values of shape (draw, vertex, element, row, column)."""
        values, textures = scene_values(scene, self.feeds)
        givens = solve(self.module, self.spec).givens
        inputs = Inputs((scene.count, scene.vertex_count))
        inputs.images = {name: Image(*texture) for name, texture in textures.items()}
        for variable, value in values.items():
            _, rows, columns = variable.type
            if variable.type.opaque:
                one_texel = (1, 1, 4) if variable.type.texture == "Buffer" else (1, 1, 1, 4)
                inputs.images[variable.name] = Image(value.reshape(one_texel))
                continue
            if variable.attribute:  # an array's elements follow each other, as columns do
                value = value.reshape(*value.shape[:3], -1, columns).swapaxes(2, 3)
            else:
                value = value[:, None]
            if columns > 1 and givens.arrives_transposed(variable.name):
                value = value.reshape(*value.shape[:3], columns, rows).swapaxes(3, 4)
            inputs.values[self.module.key(variable.name)] = self._shaped(variable, value)
        for variable in (each for each in (*self.free, *self.initialised) if each.name in free):
            if variable.type.texture:
                inputs.images[variable.name] = Image(
                    free[variable.name], variable.type.dtype is np.float32
                )
            elif not variable.type.opaque:
                inputs.values[variable.name] = self._shaped(variable, free[variable.name])
        return inputs

    def _shaped(self, variable: Variable, values: Array) -> Array:
        if variable.name.startswith("gl_TextureMatrix"):
            return np.moveaxis(values[:, :, [0] * 8], (0, 1), (-2, -1)).astype(np.float32)
        sizes = [size or RUNTIME_LENGTH for size in dimensions_of(self.module, variable.name)]
        own = [size for size in values.shape[3:] if size > 1]
        if sizes and values.shape[2] != prod(sizes):
            if len(sizes) == 1:
                sizes[0] = values.shape[2]
            values = values[:, :, np.arange(prod(sizes)) % values.shape[2]]
        shaped = values.reshape(*values.shape[:2], *sizes, *own)
        is_float = variable.type.base in ("float", "double")
        return np.moveaxis(shaped.astype(np.float32) if is_float else shaped, (0, 1), (-2, -1))


def _by_variable(
    sources: Mapping[str, Input], variables: Mapping[str, Variable], module: Module
) -> dict[str, Input]:
    """A spec may name a block's member as the driver does, where `variables` has its key."""
    found = {}
    for name, source in sources.items():
        if name.partition("[")[0] in variables or name.startswith("gl_"):
            found[name] = source
        elif module.key(name) in variables:
            found[module.key(name)] = source
    return found


def _builtins_named(module: Module) -> list[Variable]:
    numbers = [each for each in _BUILTIN_NUMBERS if each.name in module.identifiers]
    return builtin_attributes(module) + numbers


def declared_inputs(module: Module) -> Iterator[Variable]:
    """By key. One in an array of structs is a single array."""
    for key, declaration in module.members.items():
        kind, storage = declaration.type, module.storage(key)
        if storage in ("in", "uniform", "buffer"):
            sizes = dimensions_of(module, key)
            length = prod(size or RUNTIME_LENGTH for size in sizes)
            is_fed = kind.name.lstrip("iu").removeprefix("sampler") in _FED_SAMPLERS
            base = kind.base or (kind.name if is_fed else "sampler")
            yield Variable(key, Type(base, kind.rows, kind.columns), length, storage == "in")
