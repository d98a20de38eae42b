"""What a linked GL program takes and gives."""

import ctypes
from collections.abc import Callable, Iterator

from . import gl
from .interface import Block, Layout, Variable, gl_type

_UNIFORM_LAYOUT = (
    gl.UNIFORM_BLOCK_INDEX,
    gl.UNIFORM_OFFSET,
    gl.UNIFORM_ARRAY_STRIDE,
    gl.UNIFORM_MATRIX_STRIDE,
    gl.UNIFORM_IS_ROW_MAJOR,
)
_BUFFER_LAYOUT = (
    gl.BLOCK_INDEX,
    gl.OFFSET,
    gl.ARRAY_STRIDE,
    gl.MATRIX_STRIDE,
    gl.IS_ROW_MAJOR,
    gl.TOP_LEVEL_ARRAY_SIZE,
    gl.TOP_LEVEL_ARRAY_STRIDE,
)


def attributes(call: gl.Functions, program: int) -> list[Variable]:
    listed = _active(call, call.GetActiveAttrib, program, gl.ACTIVE_ATTRIBUTES)
    return [variable._replace(attribute=True) for variable in listed]


def captured(call: gl.Functions, program: int) -> list[Variable]:
    return list(
        _active(call, call.GetTransformFeedbackVarying, program, gl.TRANSFORM_FEEDBACK_VARYINGS)
    )


def uniforms(call: gl.Functions, program: int) -> tuple[list[Variable], list[Block]]:
    blocks = [
        Block(
            gl.text(call.GetActiveUniformBlockName, program, index),
            index,
            gl.integer(call.GetActiveUniformBlockiv, program, index, gl.UNIFORM_BLOCK_DATA_SIZE),
        )
        for index in range(gl.integer(call.GetProgramiv, program, gl.ACTIVE_UNIFORM_BLOCKS))
    ]
    variables = []
    for index, variable in enumerate(
        _active(call, call.GetActiveUniform, program, gl.ACTIVE_UNIFORMS)
    ):
        which = ctypes.byref(ctypes.c_uint(index))
        block, offset, array_stride, matrix_stride, row_major = (
            gl.integer(call.GetActiveUniformsiv, program, 1, which, name)
            for name in _UNIFORM_LAYOUT
        )
        if block >= 0:
            layout = Layout(blocks[block], offset, array_stride, matrix_stride, bool(row_major))
            variable = variable._replace(layout=layout)
        variables.append(variable)
    return variables, blocks


def storage(call: gl.Functions, program: int) -> tuple[list[Variable], list[Block]]:
    listed = _resources(call, program, gl.SHADER_STORAGE_BLOCK, gl.BUFFER_DATA_SIZE)
    blocks = [Block(name, index, size, True) for index, (name, [size]) in enumerate(listed)]
    variables = []
    properties = (gl.TYPE, gl.ARRAY_SIZE, *_BUFFER_LAYOUT)
    for name, values in _resources(call, program, gl.BUFFER_VARIABLE, *properties):
        code, length, block, offset, stride, matrix_stride, row_major, repeats, gap = values
        layout = Layout(blocks[block], offset, stride, matrix_stride, bool(row_major))
        if "[0]." in name and gap:
            layout = layout._replace(repeats=repeats, repeat_stride=gap)
        variables.append(Variable(name.removesuffix("[0]"), gl_type(code), length, layout=layout))
    return variables, blocks


def outputs(call: gl.Functions, program: int) -> list[Variable]:
    listed = _resources(call, program, gl.PROGRAM_OUTPUT, gl.TYPE, gl.ARRAY_SIZE)
    return [Variable(name.removesuffix("[0]"), gl_type(code), n) for name, [code, n] in listed]


def storage_binding(call: gl.Functions, program: int, block: Block) -> int:
    listed = _resources(call, program, gl.SHADER_STORAGE_BLOCK, gl.BUFFER_BINDING)
    return dict(listed)[block.name][0]


def _active(
    call: gl.Functions, function: Callable[..., object], program: int, counter: int
) -> Iterator[Variable]:
    name = ctypes.create_string_buffer(1024)
    length, code = ctypes.c_int(), ctypes.c_uint()
    for index in range(gl.integer(call.GetProgramiv, program, counter)):
        results = (ctypes.byref(length), ctypes.byref(code), name)
        function(program, index, len(name), None, *results)
        yield Variable(name.value.decode().removesuffix("[0]"), gl_type(code.value), length.value)


def _resources(
    call: gl.Functions, program: int, interface: int, *properties: int
) -> Iterator[tuple[str, list[int]]]:
    count = len(properties)
    names, values = (ctypes.c_uint * count)(*properties), (ctypes.c_int * count)()
    for index in range(
        gl.integer(call.GetProgramInterfaceiv, program, interface, gl.ACTIVE_RESOURCES)
    ):
        call.GetProgramResourceiv(program, interface, index, count, names, count, None, values)
        yield gl.text(call.GetProgramResourceName, program, interface, index), list(values)
