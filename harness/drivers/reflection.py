"""What a linked GL program takes and gives."""

import ctypes
from collections.abc import Iterator

from . import gl
from .interface import Block, Layout, Variable, gl_type


def attributes(call: gl.Functions, program: int) -> list[Variable]:
    listed = _active(call, "GetActiveAttrib", program, gl.ACTIVE_ATTRIBUTES)
    return [variable._replace(attribute=True) for variable in listed]


def captured(call: gl.Functions, program: int) -> list[Variable]:
    return list(
        _active(call, "GetTransformFeedbackVarying", program, gl.TRANSFORM_FEEDBACK_VARYINGS)
    )


def uniforms(call: gl.Functions, program: int) -> tuple[list[Variable], list[Block]]:
    blocks = [
        Block(
            call.text("GetActiveUniformBlockName", program, index),
            index,
            call.integer("GetActiveUniformBlockiv", program, index, gl.UNIFORM_BLOCK_DATA_SIZE),
        )
        for index in range(call.integer("GetProgramiv", program, gl.ACTIVE_UNIFORM_BLOCKS))
    ]
    variables = []
    for index, variable in enumerate(
        _active(call, "GetActiveUniform", program, gl.ACTIVE_UNIFORMS)
    ):
        which = ctypes.byref(ctypes.c_uint(index))
        block, offset, array_stride, matrix_stride, row_major = (
            call.integer("GetActiveUniformsiv", program, 1, which, name)
            for name in gl.UNIFORM_LAYOUT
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
    properties = (gl.TYPE, gl.ARRAY_SIZE, *gl.BUFFER_LAYOUT)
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


def _active(call: gl.Functions, function: str, program: int, counter: int) -> Iterator[Variable]:
    name = ctypes.create_string_buffer(1024)
    length, code = ctypes.c_int(), ctypes.c_uint()
    for index in range(call.integer("GetProgramiv", program, counter)):
        results = (ctypes.byref(length), ctypes.byref(code), name)
        getattr(call, function)(program, index, len(name), None, *results)
        yield Variable(name.value.decode().removesuffix("[0]"), gl_type(code.value), length.value)


def _resources(
    call: gl.Functions, program: int, interface: int, *properties: int
) -> Iterator[tuple[str, list[int]]]:
    count = len(properties)
    names, values = (ctypes.c_uint * count)(*properties), (ctypes.c_int * count)()
    for index in range(
        call.integer("GetProgramInterfaceiv", program, interface, gl.ACTIVE_RESOURCES)
    ):
        call.GetProgramResourceiv(program, interface, index, count, names, count, None, values)
        yield call.text("GetProgramResourceName", program, interface, index), list(values)
