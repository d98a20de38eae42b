"""Feeding a linked GL program, drawing, and reading back what it wrote."""

import ctypes
from collections.abc import Callable
from functools import partial

import moderngl
import numpy as np

from ..base.arrays import Array
from . import gl, reflection
from .context import Context
from .interface import Block, Draws, Variable

# The largest offset alignment that GL may demand of a bound range.
_BLOCK_ALIGNMENT = 256
_IDENTITY = np.eye(4, dtype=np.float32)

# A function that sets some state from an address, and the address for each draw.
Step = tuple[Callable[[int], object], range]


class GLProgram:
    def __init__(self, context: Context, program: int) -> None:
        self._context, self._program = context, program
        call = self._call = context.call
        uniforms, blocks = reflection.uniforms(call, program)
        members, buffers = reflection.storage(call, program) if context.has_storage else ([], [])
        variables = [*reflection.attributes(call, program), *uniforms, *members]
        self.inputs = {v.name: v for v in variables if not v.name.startswith("gl_")}
        self._reads_inverse = any(v.name[:3] == "gl_" and "Inverse" in v.name for v in uniforms)
        self.blocks = [*blocks, *buffers]
        self.captured = reflection.captured(call, program)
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

    def capture(self, draws: Draws) -> Array:
        call, context = self._call, self._context
        context.make_current()
        call.UseProgram(self._program)
        vertex_array = call.integer("GenVertexArrays", 1)
        call.BindVertexArray(vertex_array)
        for slot, (name, values) in enumerate(draws.attributes.items()):
            self._point_at(name, context.upload(slot, values), values.shape[-1])
        textures = [self._texture(n, v) for n, v in draws.uniforms.items() if n in self._units]
        steps = [self._uniform(name, draws) for name in draws.uniforms if name not in self._units]
        steps += [self._block(block, data) for block, data in draws.blocks.items()]
        stacks = [self._stack(name, draws) for name in draws.stacks]
        steps += stacks
        for set_state, addresses in steps:
            set_state(addresses[0])
        varying = [step for step in steps if len(step[1]) > 1]

        width = sum(variable.type.size * variable.length for variable in self.captured)
        spare = int(self._reads_inverse)
        result = np.full((draws.count, spare + draws.vertices, width), np.nan, np.float32)
        target = context.upload("captured", result)
        call.BindBufferRange(gl.TRANSFORM_FEEDBACK_BUFFER, 0, target.glo, 0, result.nbytes)
        call.BeginTransformFeedback(gl.POINTS)
        draw, vertices = call.DrawArrays, draws.vertices
        for index in range(draws.count):
            if spare:
                self._forget_inverses(stacks)
            for set_state, addresses in varying:
                set_state(addresses[index])
            draw(gl.POINTS, index * vertices, vertices)
        call.EndTransformFeedback()
        target.read_into(result, result.nbytes)

        call.DeleteVertexArrays(1, ctypes.byref(ctypes.c_uint(vertex_array)))
        for texture in textures:
            texture.release()
        call.check("capturing the outputs")
        return np.ascontiguousarray(result[:, spare:])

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

    def _texture(self, name: str, texel: Array) -> moderngl.Texture:
        texture = self._context.mgl.texture((1, 1), 4, texel.tobytes(), dtype="f4")
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        texture.use(self._units[name])
        return texture

    def _point_at(self, name: str, buffer: moderngl.Buffer, size: int) -> None:
        call = self._call
        call.BindBuffer(gl.ARRAY_BUFFER, buffer.glo)
        if name == "gl_Vertex":
            call.EnableClientState(gl.VERTEX_ARRAY)
            call.VertexPointer(size, gl.FLOAT, 0, None)
        elif name == "gl_Normal":
            call.EnableClientState(gl.NORMAL_ARRAY)
            call.NormalPointer(gl.FLOAT, 0, None)
        else:
            base, rows, _ = self.inputs[name].type
            for column in range(size // rows):
                location, place = self._locations[name] + column, (4 * size, 4 * rows * column)
                call.EnableVertexAttribArray(location)
                if base == "float":
                    call.VertexAttribPointer(location, rows, gl.FLOAT, 0, *place)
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


def _setter(variable: Variable) -> str:
    base, rows, columns = variable.type
    if columns > 1:
        return f"UniformMatrix{str(variable.type).removeprefix('mat')}fv"
    return f"Uniform{rows}{ {'float': 'f', 'uint': 'ui'}.get(base, 'i') }v"


def _addresses(values: Array) -> range:
    assert values.flags.c_contiguous
    start = values.ctypes.data
    return range(start, start + values.nbytes, values.nbytes // len(values))
