"""Feeding a linked GL program its attributes, uniforms, blocks and textures."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from ..base.arrays import Array
from . import gl, reflection, textures
from .context import Context
from .interface import Block, Draws, Variable

# The largest offset alignment that GL may demand of a bound range.
_BLOCK_ALIGNMENT = 256
_IDENTITY = np.eye(4, dtype=np.float32)

# A function that sets some state from an address, an offset or an index, and that for each draw.
Step = tuple[Callable[[int], object], range]


class FedProgram:
    """A linked program on a desktop or ES context."""

    def __init__(self, context: Context, program: int) -> None:
        self._context, self._program = context, program
        call = self._call = context.call
        uniforms, blocks = reflection.uniforms(call, program)
        members, buffers = reflection.storage(call, program) if context.has_storage else ([], [])
        variables = [*reflection.attributes(call, program), *uniforms, *members]
        # A block's member of a type that cannot be fed, such as a 64-bit handle, stays zero.
        fed = (v for v in variables if not (v.layout and v.type.opaque))
        self.inputs = {v.name: v for v in fed if not v.name.startswith("gl_")}
        self._reads_inverse = any(v.name[:3] == "gl_" and "Inverse" in v.name for v in uniforms)
        self.blocks = [*blocks, *buffers]
        self._locations = {
            name: (call.GetAttribLocation if v.attribute else call.GetUniformLocation)(
                program, name.encode()
            )
            for name, v in self.inputs.items()
            if not v.layout
        }
        self._bindings = {block: self._bind(block) for block in self.blocks}
        self._units = self._assign_texture_units()
        call.check("reading the program's interface")

    @contextmanager
    def _fed(self, draws: Draws) -> Iterator[Callable[[int], None]]:
        """Upload everything, and give the function that sets the state of one draw by its index."""
        call = self._call
        self._context.make_current()
        call.UseProgram(self._program)
        with ExitStack() as owned:
            vertex_array = gl.integer(call.GenVertexArrays, 1)
            owned.callback(gl.delete, call.DeleteVertexArrays, vertex_array)
            call.BindVertexArray(vertex_array)
            self._feed_vertices(draws)
            steps = [self._per_instance(name, data) for name, data in draws.per_instance.items()]
            for name, texture in draws.sampled(self.inputs).items():
                kind, unit = self.inputs[name].type, self._units[name]
                bind = textures.create(self._context, kind, texture, unit, owned)
                steps.append((bind, range(len(texture.texels))))
            steps += [self._uniform(n, draws) for n in draws.uniforms if n not in self._units]
            steps += [self._block(block, data) for block, data in draws.blocks.items()]
            stacks = [self._stack(name, draws) for name in draws.stacks]
            for set_state, addresses in steps + stacks:
                set_state(addresses[0])
            varying = [step for step in steps + stacks if len(step[1]) > 1]

            def select(index: int) -> None:
                if self._reads_inverse:
                    self._forget_inverses(stacks)
                for set_state, addresses in varying:
                    set_state(addresses[index])

            yield select

    def release(self) -> None:
        self._context.make_current()
        self._call.UseProgram(0)
        self._call.DeleteProgram(self._program)

    def _forget_inverses(self, stacks: list[Step]) -> None:
        """Draw a spare vertex with the identity on every stack, so no draw depends on the last.

        When Mesa inverts an affine matrix, it leaves the bottom row of the previous inverse.
        """
        for load, _ in stacks:
            load(_IDENTITY.ctypes.data)
        self._call.DrawArrays(gl.POINTS, 0, 1)
        for load, addresses in stacks:
            load(addresses[0])

    def _bind(self, block: Block) -> int:
        if block.storage and self._context.es:  # there, only the shader can set the binding
            return reflection.storage_binding(self._call, self._program, block)
        bind = (
            self._call.ShaderStorageBlockBinding
            if block.storage
            else self._call.UniformBlockBinding
        )
        bind(self._program, block.index_, block.index_)
        return block.index_

    def _assign_texture_units(self) -> dict[str, int]:
        """A unit for each sampler: samplers of two types on one unit make a draw invalid."""
        self._call.check("binding blocks")
        self._call.UseProgram(self._program)
        samplers = [variable for variable in self.inputs.values() if variable.type.opaque]
        for unit, sampler in enumerate(samplers):
            units = (ctypes.c_int * sampler.length)(*[unit] * sampler.length)
            self._call.Uniform1iv(self._locations[sampler.name], sampler.length, units)
        self._call.clear_errors()  # images and atomic counters take no unit this way
        return {sampler.name: unit for unit, sampler in enumerate(samplers)}

    def _feed_vertices(self, draws: Draws) -> None:
        call, context = self._call, self._context
        for slot, (name, values) in enumerate(draws.attributes.items()):
            call.BindBuffer(gl.ARRAY_BUFFER, context.upload(slot, values).glo)
            if name.startswith("gl_"):
                _point_at_builtin(call, name, values.shape[-1])
            else:
                self._point_at(name, values.shape[-1], offset=0, divisor=0)
        fed = [*draws.attributes, *draws.per_instance]
        if context.compatibility and not any(
            self._locations.get(n) == 0 or n == "gl_Vertex" for n in fed
        ):
            # A compatibility draw emits no vertex unless array 0 is enabled. A single 0 is read
            # as (0, 0, 0, 1), which is what an attribute with no array gives.
            zeros = np.zeros(draws.count * draws.vertices, np.float32)
            call.BindBuffer(gl.ARRAY_BUFFER, context.upload("array 0", zeros).glo)
            call.EnableVertexAttribArray(0)
            call.VertexAttribPointer(0, 1, gl.FLOAT, False, 0, None)

    def _per_instance(self, name: str, values: Array) -> Step:
        """The array is pointed at each draw's part of it, since GL 3.3 has no base instance."""
        buffer = self._context.upload(
            ("instance", self._locations[name]), np.ascontiguousarray(values)
        )

        def point(offset: int) -> None:
            self._call.BindBuffer(gl.ARRAY_BUFFER, buffer.glo)
            self._point_at(name, values.shape[-1], offset, divisor=1)

        return point, range(0, values.nbytes, values.nbytes // len(values))

    def _point_at(self, name: str, size: int, offset: int, divisor: int) -> None:
        call, (base, rows, _) = self._call, self.inputs[name].type
        for column in range(size // rows):
            location, place = self._locations[name] + column, (4 * size, offset + 4 * rows * column)
            call.EnableVertexAttribArray(location)
            if divisor:
                call.VertexAttribDivisor(location, divisor)
            if base == "float":
                call.VertexAttribPointer(location, rows, gl.FLOAT, False, *place)
            else:
                kind = gl.UNSIGNED_INT if base == "uint" else gl.INT
                call.VertexAttribIPointer(location, rows, kind, *place)

    def _uniform(self, name: str, draws: Draws) -> Step:
        values, variable = draws.uniforms[name], self.inputs[name]
        arguments = [self._locations[name], values.shape[1]]
        if variable.type.columns > 1:
            arguments.append(name in draws.transposed)
        return partial(getattr(self._call, _setter(variable)), *arguments), _addresses(values)

    def _block(self, block: Block, data: Array) -> Step:
        size = data.shape[1]
        padded = np.pad(data, ((0, 0), (0, -size % _BLOCK_ALIGNMENT)))
        buffer = self._context.upload((block.storage, block.index_), padded)
        target = gl.SHADER_STORAGE_BUFFER if block.storage else gl.UNIFORM_BUFFER
        bind = partial(self._call.BindBufferRange, target, self._bindings[block], buffer.glo)
        return lambda offset: bind(offset, size), range(0, padded.size, padded.shape[1])

    def _stack(self, name: str, draws: Draws) -> Step:
        call = self._call
        load = call.LoadTransposeMatrixf if name in draws.transposed else call.LoadMatrixf
        unit = name.partition("[")[2].rstrip("]")
        mode = gl.TEXTURE if unit else gl.MODELVIEW if "ModelView" in name else gl.PROJECTION

        def load_matrix(address: int) -> None:
            if unit:
                call.ActiveTexture(gl.TEXTURE0 + int(unit))
            call.MatrixMode(mode)
            load(address)

        return load_matrix, _addresses(draws.stacks[name])


def _point_at_builtin(call: gl.Functions, name: str, size: int) -> None:
    packed = (gl.FLOAT, 4 * size, None)
    if name == "gl_Vertex":
        call.EnableClientState(gl.VERTEX_ARRAY)
        call.VertexPointer(size, *packed)
    elif name == "gl_Normal":
        call.EnableClientState(gl.NORMAL_ARRAY)
        call.NormalPointer(*packed)
    elif name == "gl_Color":
        call.EnableClientState(gl.COLOR_ARRAY)
        call.ColorPointer(size, *packed)
    elif name == "gl_SecondaryColor":
        call.EnableClientState(gl.SECONDARY_COLOR_ARRAY)
        call.SecondaryColorPointer(3, *packed)
    elif name == "gl_FogCoord":
        call.EnableClientState(gl.FOG_COORD_ARRAY)
        call.FogCoordPointer(*packed)
    else:
        call.ClientActiveTexture(gl.TEXTURE0 + int(name.removeprefix("gl_MultiTexCoord")))
        call.EnableClientState(gl.TEXTURE_COORD_ARRAY)
        call.TexCoordPointer(size, *packed)


def _setter(variable: Variable) -> str:
    base, rows, columns = variable.type
    if columns > 1:
        return f"UniformMatrix{str(variable.type).removeprefix('mat')}fv"
    return f"Uniform{rows}{ {'float': 'f', 'double': 'd', 'uint': 'ui'}.get(base, 'i') }v"


def _addresses(values: Array) -> range:
    assert values.flags.c_contiguous
    start = values.ctypes.data
    return range(start, start + values.nbytes, values.nbytes // len(values))
