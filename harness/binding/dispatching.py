"""Running a compute shader on the user's own arrays."""

import re
from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from ..base.arrays import Array
from ..base.errors import CompileError, HarnessError
from ..drivers.image_formats import FORMATS
from ..drivers.interface import Block, ComputeProgram, Draws, Image, Type, Variable
from .block_bytes import places_of
from .compiler import Shader
from .feeder import Feeder, shader_error
from .given import MAX_ROWS, Given, as_texture, unrepresentable
from .inputs import aliases

# Of the numbers in one input. At four bytes each, they fill the largest block that GL guarantees.
MAX_NUMBERS = 2**22
_IMAGE = re.compile(r"([iu]?)image(2D|3D|2DArray)")
_FORMAT = re.compile(r"r(g|gba?)?\d\w*")
_DEFAULT_FORMATS = {"": "rgba32f", "i": "rgba32i", "u": "rgba32ui"}


def dispatch(shader: Shader, groups: Sequence[int], given: Given) -> dict[str, Array]:
    sizes = {name: array.size for name, array in given.uniforms.items()}
    for name, size in (sizes | {n: len(data) // 4 for n, data in given.packed.items()}).items():
        if size > MAX_NUMBERS:
            raise _error(shader, name, f"holds {size:,} numbers; the limit is {MAX_NUMBERS:,}")
    try:
        program = shader.driver.link_compute(shader.stages)
    except CompileError as error:
        raise shader.explain(str(error)) from None
    try:
        return _run(shader, program, groups, given)
    finally:
        program.release()


def _run(
    shader: Shader, program: ComputeProgram, groups: Sequence[int], given: Given
) -> dict[str, Array]:
    if (count := prod(groups) * prod(program.group_size)) > MAX_ROWS:
        raise shader_error(
            shader,
            f"{prod(groups):,} groups of {prod(program.group_size):,} make {count:,} "
            f"invocations; the limit is {MAX_ROWS:,}",
        )
    for block in program.blocks:
        if block.storage and "[" in block.name:
            name = block.name.partition("[")[0]
            raise _error(shader, name, "is an array of buffers, which cannot be fed")
    images = {
        name: _image(shader, name, given)
        for name, variable in program.inputs.items()
        if variable.type.opaque and "sampler" not in _type_name(shader, name)
    }
    rest = {name: array for name, array in given.uniforms.items() if name not in images}
    draws, _ = Feeder(shader, program).draws(given._replace(uniforms=rest), 1)
    members = [v for v in program.inputs.values() if v.layout and v.layout.block.storage]
    keys = {member: _key(shader, member, rest) for member in members}
    _cut_to_length(shader, draws, {m: rest[key] for m, key in keys.items() if key in rest})
    buffers, texels = program.dispatch(groups, draws, images)

    results = {}
    for member, key in keys.items():
        assert member.layout
        if not _is_read_only(shader, member.name):
            values = _values(member, buffers[member.layout.block])
            # GL does not tell an array of one element from a single value, but the user does.
            is_alike = key in rest and rest[key].size == values.size
            results[key] = values.reshape(rest[key].shape) if is_alike else values
    for name, image in images.items():
        if not _is_read_only(shader, name):
            extent = given.uniforms[name].shape[: 2 if image.kind == "2D" else 3]
            channels = FORMATS[image.format].channels
            is_flat = channels == 1 and given.uniforms[name].shape == extent
            results[name] = texels[name][..., :channels].reshape(
                extent if is_flat else (*extent, -1)
            )
    if not results:
        raise shader_error(shader, "the shader has no buffer or image to write to")
    return results


def _image(shader: Shader, name: str, given: Given) -> Image:
    declaration = shader.module.declaration(name)
    found = declaration and _IMAGE.fullmatch(str(declaration.type))
    if not declaration or not found:
        kind = declaration.type if declaration else "unknown"
        raise _error(shader, name, f"has type {kind}, which cannot be fed")
    prefix, kind_name = found.groups()
    form = next(filter(_FORMAT.fullmatch, declaration.layout), _DEFAULT_FORMATS[prefix])
    if form not in FORMATS:
        raise _error(shader, name, f"has the format {form}, which cannot be fed")
    if name not in given.uniforms:
        raise _error(shader, name, "is given no value; an array of zeros gives an image its size")
    sampler, value = Type(f"{prefix}sampler{kind_name}"), given.uniforms[name]
    try:
        texels = as_texture(name, sampler, value, ()).texels
    except HarnessError as error:
        problem = str(error).replace(str(sampler), found[0]).replace(", or (4,) for one colour", "")
        raise HarnessError(f"{shader.place_of(name)}: {problem}") from None
    overflows = prefix and (texels.astype(FORMATS[form].dtype) != texels).any()
    if overflows or unrepresentable(sampler, value):
        raise _error(shader, name, f"has the format {form}, which cannot hold all of its values")
    return Image(kind_name, form, texels.reshape(-1, *texels.shape[-3:]))


def _key(shader: Shader, member: Variable, given: Mapping[str, Array]) -> str:
    """The name that a member was given under, or else the shader's name for it."""
    assert member.layout
    own = shader.module.shader_name(member.name)
    if member.layout.repeats != 1:
        own = own.replace("[0].", ".", 1)
    # A name that leaves out the indices of an inner array stands for several members.
    names = (n for n in aliases(member, shader.module) if n.count("[") == own.count("["))
    return next((name for name in names if name in given), own)


def _cut_to_length(shader: Shader, draws: Draws, values: Mapping[Variable, Array]) -> None:
    """A block's padding would count as more elements, in `.length()` and in the results."""
    ends: dict[Block, int] = {}
    lengths: dict[Block, int] = {}
    for member, value in values.items():
        layout = member.layout
        if not layout or (member.length and layout.repeats):
            continue
        length = value.size // (member.type.size * (member.length or 1))
        if (other := lengths.setdefault(layout.block, length)) != length:
            problem = f"is given for {length:,} elements, but another member for {other:,}"
            raise _error(shader, member.name, problem)
        # Of the members of an array of structs, the first one shows where the array ends.
        end = layout.offset + length * (layout.repeat_stride or layout.array_stride)
        ends[layout.block] = min(end, ends.get(layout.block, end))
    for block, end in ends.items():
        data = draws.blocks[block][:, :end]
        draws.blocks[block] = np.pad(data, ((0, 0), (0, end - data.shape[1])))


def _values(member: Variable, data: Array) -> Array:
    """A member out of its block's bytes, with matrices as in mathematics."""
    layout, (base, rows, columns) = member.layout, member.type
    assert layout
    dtype = np.float64 if base == "double" else member.type.dtype
    values = data[places_of(member, len(data))].view(dtype)
    if not layout.row_major:
        values = values.reshape(-1, columns, rows).swapaxes(1, 2)
    shape = [size or -1 for size in (layout.repeats, member.length, rows, columns) if size != 1]
    return values.reshape(shape).astype(bool if base == "bool" else dtype)


def _is_read_only(shader: Shader, name: str) -> bool:
    module = shader.module
    root = module.declarations.get(module.key(name).partition(".")[0])
    return any(each and "readonly" in each.qualifiers for each in (root, module.declaration(name)))


def _type_name(shader: Shader, name: str) -> str:
    declaration = shader.module.declaration(name)
    return declaration.type.name if declaration else ""


def _error(shader: Shader, name: str, problem: str) -> HarnessError:
    return HarnessError(f"{shader.place_of(name)}: '{name}' {problem}")
