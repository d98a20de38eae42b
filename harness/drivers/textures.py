"""Textures on a desktop or ES context."""

from collections.abc import Callable
from contextlib import ExitStack

import moderngl
import numpy as np

from ..base.arrays import Array
from ..base.errors import DriverError
from . import gl
from .context import Context
from .interface import Texture, Type

_FORMATS = {np.float32: gl.RGBA32F, np.int32: gl.RGBA32I, np.uint32: gl.RGBA32UI}


def create(
    context: Context, sampler: Type, texture: Texture, unit: int, owned: ExitStack
) -> Callable[[int], None]:
    """Make a texture for each draw, and give the function that binds one by its index."""
    if sampler.texture == "Buffer":
        return _buffers(context, texture.texels, unit, owned)
    mgl = context.mgl
    make: Callable[
        ..., moderngl.Texture | moderngl.Texture3D | moderngl.TextureCube | moderngl.TextureArray
    ]
    if sampler.texture == "2D":
        make, axes = mgl.texture, "xy"
    elif sampler.texture == "3D":
        make, axes = mgl.texture3d, "xyz"
    elif sampler.texture == "2DArray":
        make, axes = mgl.texture_array, "xy"
    else:
        make, axes = mgl.texture_cube, ""
    size = texture.texels.shape[-2:0:-1][: 2 if sampler.texture == "Cube" else 3]
    mode = moderngl.LINEAR if texture.linear else moderngl.NEAREST
    made = []
    for texels in texture.texels:
        image = make(size, 4, texels, dtype=f"{texels.dtype.kind}4")
        owned.callback(image.release)
        image.filter = (mode, mode)
        for axis in axes:
            setattr(image, f"repeat_{axis}", texture.repeat)
        made.append(image)
    if context.call.GetError():
        context.call.clear_errors()
        raise DriverError(f"the driver refused a {sampler} of {' × '.join(map(str, size))} texels")
    return lambda index: made[index].use(unit)


def _buffers(context: Context, texels: Array, unit: int, owned: ExitStack) -> Callable[[int], None]:
    """moderngl has no buffer textures."""
    call = context.call
    name = gl.integer(call.GenTextures, 1)
    owned.callback(gl.delete, call.DeleteTextures, name)
    buffers = [context.mgl.buffer(data) for data in texels]
    for buffer in buffers:
        owned.callback(buffer.release)

    def bind(index: int) -> None:
        call.ActiveTexture(gl.TEXTURE0 + unit)
        call.BindTexture(gl.TEXTURE_BUFFER, name)
        call.TexBuffer(gl.TEXTURE_BUFFER, _FORMATS[texels.dtype.type], buffers[index].glo)

    return bind
