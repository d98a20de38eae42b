"""Inputs for the evaluator alone: every one that a shader declares, with no program linked."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import prod

import numpy as np

from ..base.arrays import Array
from ..drivers.interface import BUILTIN_ATTRIBUTES, Type, Variable
from ..geometry.solver import solve
from ..glsl.module import Module
from ..model.stage_inputs import RANDOM
from ..reference.evaluator.inputs import Inputs
from ..reference.evaluator.sampling import Image
from ..scenes.scene import Scene
from ..scenes.setup import Setup
from ..spec.builtins import builtin_inputs
from ..spec.model import Constant, Input, Spec
from .defaults import has_initialiser
from .inputs import RUNTIME_LENGTH, given_quantities, match_inputs
from .received import dimensions_of
from .staging import setup_for
from .upload import scene_values

_BUILTIN_NUMBERS = ("gl_VertexID", "gl_InstanceID")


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
        builtins = builtin_inputs(self.spec, module)
        self.sources = {**kept, **builtins}
        own = {
            key: s
            for key, s in kept.items()
            if key.partition("[")[0] in variables or key[:3] == "gl_"
        }
        own |= {
            module.key(key): s
            for key, s in kept.items()
            if key not in own and module.key(key) in variables
        }
        names = " ".join(module.identifiers)
        self.feeds = match_inputs(
            replace(self.spec, inputs=own), variables, builtins, module, names
        )
        fed = {feed.variable.name for feed in self.feeds}
        others = [Variable(name, kind, attribute=True) for name, kind in BUILTIN_ATTRIBUTES.items()]
        others += [
            Variable(name, Type("int"), attribute=name == "gl_VertexID")
            for name in _BUILTIN_NUMBERS
        ]
        self.free = [
            variable
            for variable in (
                *variables.values(),
                *(v for v in others if v.name in module.identifiers),
            )
            if variable.name not in fed and not has_initialiser(variable, module)
        ]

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
                inputs.images[variable.name] = Image(
                    value.reshape(1, *[1] * (1 + (variable.type.texture != "Buffer")), 4)
                )
                continue
            if variable.attribute:  # an array's elements follow each other, as columns do
                value = value.reshape(*value.shape[:3], -1, columns).swapaxes(2, 3)
            else:
                value = value[:, None]
            if columns > 1 and givens.arrives_transposed(variable.name):
                value = value.reshape(*value.shape[:3], columns, rows).swapaxes(3, 4)
            inputs.values[self.module.key(variable.name)] = self._shaped(variable, value)
        for variable in self.free:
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
            sizes[0] = max(1, values.shape[2] // prod(sizes[1:]))
            values = values[:, :, np.arange(prod(sizes)) % values.shape[2]]
        shaped = values.reshape(*values.shape[:2], *sizes, *own)
        is_float = variable.type.base in ("float", "double")
        return np.moveaxis(shaped.astype(np.float32) if is_float else shaped, (0, 1), (-2, -1))


def declared_inputs(module: Module) -> Iterator[Variable]:
    """By key. One in an array of structs is a single array."""
    for key, declaration in module.members.items():
        kind, storage = declaration.type, module.storage(key)
        if storage in ("in", "uniform", "buffer"):
            sizes = dimensions_of(module, key)
            length = prod(size or RUNTIME_LENGTH for size in sizes)
            is_fed = kind.name.lstrip("iu").removeprefix("sampler") in (
                "2D",
                "3D",
                "Cube",
                "2DArray",
                "Buffer",
            )
            base = kind.base or (kind.name if is_fed else "sampler")
            yield Variable(key, Type(base, kind.rows, kind.columns), length, storage == "in")
