"""Matching the user's own arrays to the inputs of a linked program."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.errors import HarnessError, suggest
from ..base.files import shown
from ..drivers.interface import (
    BUILTIN_ATTRIBUTES,
    Block,
    ComputeProgram,
    Draws,
    Program,
    Variable,
)
from ..glsl.pipeline import COMPUTE
from ..glsl.vulkan import with_own_layouts
from ..glsl.vulkan_blocks import VulkanBlocks
from ..spec.builtins import builtin_inputs
from ..spec.model import Upload
from .block_bytes import end_of, repacked
from .compiler import Shader
from .given import Given, as_texture, shape_text, unrepresentable
from .inputs import aliases, builtin_variable, is_declared
from .upload import pack

P = TypeVar("P", bound=Program | ComputeProgram)


class Feeder(Generic[P]):
    """Matches the user's values to the inputs of one linked program."""

    def __init__(self, shader: Shader, program: P) -> None:
        self.shader, self.program = shader, program
        builtins = [builtin_variable(name) for name in builtin_inputs(shader.spec, shader.module)]
        # GL has a value of its own for each of these, so they need not be given.
        self._optional = [
            Variable(name, kind, attribute=True)
            for name, kind in BUILTIN_ATTRIBUTES.items()
            if name in shader.module.identifiers and all(name != v.name for v in builtins)
        ]
        variables = (*builtins, *self._optional, *program.inputs.values())
        self._aliases = {variable: aliases(variable, shader.module) for variable in variables}
        self._blocks: dict[str, Block] = {}
        for block in program.blocks:
            name, bracket, index = block.name.partition("[")
            instance = shader.module.shader_name(f"{name}.").removesuffix(".")
            self._blocks |= {block.name: block, instance + bracket + index: block}
        self._known = {*self._blocks, *(a for names in self._aliases.values() for a in names)}

    def draws(self, given: Given, count: int) -> tuple[Draws, dict[str, Array]]:
        """What the driver is to draw, and by name what the shader will see."""
        given = self._unpacked(given)
        rows = given.by_row()
        self._require_known([*rows, *given.packed], given)
        blocks = self._packed_blocks(given)
        values: dict[Variable, Array] = {}
        per_instance: dict[Variable, Array] = {}
        textures, received = {}, {}
        for variable, names in self._aliases.items():
            key = self._key(variable, names, rows, given, blocks)
            if key is None:
                continue
            if problem := unrepresentable(variable.type, rows[key]):
                raise self._error(f"'{variable.name}' {problem}")
            value = self._own_part(variable, key, rows[key])
            if variable.type.texture and (value.shape[1:] != (4,) or key in given.sampling):
                sampling = given.sampling.get(key, ())
                textures[variable.name] = as_texture(key, variable.type, value[0], sampling)
                received[key] = textures[variable.name].texels
                continue
            value = self._fitted(variable, value)
            dtype = bool if variable.type.base == "bool" else variable.type.dtype
            received[key] = (value if variable.attribute else rows[key]).astype(dtype, copy=False)
            size = (4, 1) if variable.type.opaque else variable.type[1:]
            into = per_instance if key in given.per_instance else values
            into[variable] = value.reshape(1, -1, *size)
        draws = pack(1, count, values, self.program.blocks, Upload())
        draws.instances = given.instances or 1
        draws.per_instance = pack(1, draws.instances, per_instance, [], Upload()).attributes
        draws.textures |= textures
        draws.blocks |= blocks
        return draws, received

    def packed_members(self, given: Given) -> Iterator[str]:
        """The parameter names by which a reference might ask for what was given as bytes."""
        blocks = self._packed_blocks(given)
        for variable, names in self._aliases.items():
            if variable.layout and variable.layout.block in blocks:
                yield from (re.sub(r"\W+", "_", name) for name in names)
                yield variable.name.rpartition(".")[2]

    def _unpacked(self, given: Given) -> Given:
        """With the bytes of each plain uniform read as glUniform reads them: column by column."""
        uniforms, packed = dict(given.uniforms), dict(given.packed)
        for variable, names in self._aliases.items():
            name, kind = next((name for name in names if name in packed), None), variable.type
            if name is None or variable.attribute or variable.layout or kind.opaque:
                continue
            data, size = packed.pop(name), 4 * kind.size
            if not data or len(data) % size:
                raise self._error(
                    f"'{name}' has type {kind}, so it takes {size} bytes, not {len(data):,}"
                )
            value = np.frombuffer(data, kind.dtype).reshape(-1, kind.columns, kind.rows)
            shape = value_shape(variable._replace(length=len(value)))
            uniforms[name] = value.swapaxes(1, 2).reshape(shape)
        return given._replace(uniforms=uniforms, packed=packed)

    def _require_known(self, names: list[str], given: Given) -> None:
        for name in names:
            if name in given.uniforms and name in given.attributes | given.per_instance:
                raise self._error(f"'{name}' is given both as an attribute and as a uniform")
            if name in given.attributes and name in given.per_instance:
                raise self._error(f"'{name}' is given both for each vertex and for each instance")
            if name in given.packed and name in self._known and name not in self._blocks:
                raise self._error(f"'{name}' takes numbers and not bytes")
            if name in self._known or is_declared(name, self.shader.source.code, self._known):
                continue
            raise self._error(
                f"the shader has no input '{name}'{suggest(name, sorted(self._known))}"
            )

    def _packed_blocks(self, given: Given) -> dict[Block, Array]:
        blocks = {}
        for name, block in self._blocks.items():
            array = given.uniforms.get(name)
            if array is not None and array.itemsize > 4:
                raise self._error(
                    f"'{name}' is a block, so it takes bytes or an array of 32-bit values, "
                    f"not one of {array.dtype}"
                )
            data = given.packed.get(name) if array is None else array.tobytes()
            if data is None:
                continue
            members = [v for v in self._aliases if v.layout and v.layout.block == block]
            if self.shader.source.vulkan:
                # An unread member may be of a type that OpenGL lacks, and so have another size.
                members = [v for v in members if not self._is_retyped(v)]
            own = [self._as_packed(member) for member in members]
            last = max(own, key=end_of, default=None)
            if last and last.layout and len(data) < end_of(last):
                raise self._error(
                    f"the block '{name}' needs {end_of(last):,} bytes, not {len(data):,}: "
                    f"its {last.type} '{last.name}' starts at byte {last.layout.offset:,}"
                )
            if own != members:
                data = repacked(data, own, members)
            blocks[block] = np.frombuffer(data.ljust(block.size, b"\0"), np.uint8)[None]
        return blocks

    def _as_packed(self, member: Variable) -> Variable:
        """The member where the user's program puts it, which for Vulkan is not where GL does."""
        if not member.layout or not self.shader.source.vulkan:
            return member
        place = self._vulkan_blocks.place(member.layout.block.name, member.name)
        layout = member.layout._replace(
            offset=place.offset,
            array_stride=place.array_stride,
            matrix_stride=place.matrix_stride,
            repeat_stride=place.outer_stride if _is_repeated(member) else 0,
        )
        return member._replace(layout=layout)

    def _is_retyped(self, member: Variable) -> bool:
        assert member.layout
        return not self._vulkan_blocks.place(member.layout.block.name, member.name).type.base

    @cached_property
    def _vulkan_blocks(self) -> VulkanBlocks:
        shader = self.shader
        return VulkanBlocks(shader.kept(with_own_layouts(shader.source, shader.spec.defines)))

    def _key(
        self,
        variable: Variable,
        names: list[str],
        rows: Mapping[str, Array],
        given: Given,
        blocks: Mapping[Block, Array],
    ) -> str | None:
        """The name under which a variable's value is given; None if it needs none."""
        key = next((alias for alias in names if alias in rows), None)
        kind = "attribute" if variable.attribute else "uniform"
        is_buffer = variable.layout and variable.layout.block.storage
        what = "buffer member" if is_buffer and self.shader.stages.stage == COMPUTE else kind
        if variable.layout and variable.layout.block in blocks:
            if key:
                raise self._error(f"'{key}' is given twice: by itself, and in its block's bytes")
        elif key is None and self._is_needed(variable):
            raise self._error(f"no value is given for the {what} '{variable.name}'")
        elif key and variable.attribute == (key in given.uniforms):
            raise self._error(f"'{key}' belongs in {kind}s")
        return key

    def _is_needed(self, variable: Variable) -> bool:
        module = self.shader.module
        root = module.declarations.get(re.split(r"[.\[]", variable.name)[0])
        has_value = (
            variable.type.opaque or variable in self._optional or (root and root.initializer)
        )
        return not has_value and not (variable.layout and module.is_idle(variable.name))

    def _own_part(self, variable: Variable, key: str, value: Array) -> Array:
        """`lights.colour` has a row for `lights[0].colour`, `lights[1].colour` and so on."""
        if "[" in key or _is_repeated(variable):
            return value
        for index in map(int, re.findall(r"\[(\d+)\]", variable.name)):
            if value.ndim < 2 or index >= value.shape[1]:
                raise self._error(f"'{key}' has no row for '{variable.name}'")
            value = value[:, index]
        return value

    def _fitted(self, variable: Variable, value: Array) -> Array:
        name, shape = variable.name, value.shape[1:]
        element = (4,) if variable.type.opaque else value_shape(variable._replace(length=1))
        if variable.attribute and len(shape) == len(element) == 1 and (0,) < shape < element:
            # As GL does for an attribute with too few components.
            rest = np.tile([0, 0, 0, 1][shape[0] : element[0]], (len(value), 1))
            return np.concatenate([value, rest], axis=1)
        wanted = element if variable.type.opaque else value_shape(variable)
        if shape == wanted and value.size:
            return value
        is_nested = _is_repeated(variable) and variable.length > 1
        if variable.layout and is_nested and shape[1:] == wanted and value.size:
            return value[:, : variable.layout.repeats or None]
        if not variable.attribute and shape[1:] == element and shape >= (variable.length or 1,):
            if _is_repeated(variable) and variable.length == 1:
                return value[:, : (variable.layout and variable.layout.repeats) or None]
            # A driver may drop the end of an array that is never read, even down to one element.
            declaration = self.shader.module.declaration(name)
            if variable.length != 1 or (declaration and declaration.type.dimensions):
                return value[:, : variable.length or None]
        declared = str(variable.type)
        if variable.length != 1:
            declared += f"[{variable.length or ''}]"
        sizes = [str(size or "any") for size in wanted]
        needed = shape_text(["vertices", *sizes] if variable.attribute else sizes)
        found = value.shape if variable.attribute else shape
        raise self._error(f"'{name}' has type {declared}, so it takes shape {needed}, not {found}")

    def _error(self, message: str) -> HarnessError:
        return shader_error(self.shader, message)


def _is_repeated(variable: Variable) -> bool:
    """Whether it stands for its like in each element of a storage buffer's array of structs."""
    return bool(variable.layout and variable.layout.repeats != 1)


def value_shape(variable: Variable) -> tuple[int, ...]:
    return tuple(n for n in (variable.length, *variable.type[1:]) if n != 1)


def shader_error(shader: Shader, message: str) -> HarnessError:
    return HarnessError(f"{shown(shader.spec.shader)}: {message}")
