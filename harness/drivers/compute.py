"""Dispatching a compute shader, and reading back its buffers and images."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack

import numpy as np

from ..base.arrays import Array
from ..base.errors import DriverError
from . import gl
from .context import Context
from .feeding import FedProgram
from .image_formats import FORMATS
from .interface import Block, Draws, Image

_TARGETS = {"2D": gl.TEXTURE_2D, "3D": gl.TEXTURE_3D, "2DArray": gl.TEXTURE_2D_ARRAY}
_TYPES = {"i1": 0x1400, "u1": 0x1401, "i2": 0x1402, "u2": 0x1403}
_TYPES |= {"i4": gl.INT, "u4": gl.UNSIGNED_INT, "f4": gl.FLOAT}
# By the number of channels: GL's pixel format for floats, and for integers.
_LAYOUTS = {1: (0x1903, 0x8D94), 2: (0x8227, 0x8228), 4: (gl.RGBA, gl.RGBA_INTEGER)}


class GLComputeProgram(FedProgram):
    """A linked compute shader on a desktop or ES context."""

    def __init__(self, context: Context, program: int) -> None:
        size = (gl.Int * 3)()
        context.call.GetProgramiv(program, gl.COMPUTE_WORK_GROUP_SIZE, size)
        self.group_size = tuple(size)
        super().__init__(context, program)

    def dispatch(
        self, groups: Sequence[int], draws: Draws, images: Mapping[str, Image]
    ) -> tuple[dict[Block, Array], dict[str, Array]]:
        call = self._call
        self._context.make_current()
        self._require_own_bindings(images)
        with ExitStack() as owned:
            # These come first, since making one replaces the texture that is bound for a sampler.
            made = {name: self._bound(name, image, owned) for name, image in images.items()}
            with self._fed(draws):
                call.DispatchCompute(*groups)
                call.MemoryBarrier(gl.ALL_BARRIER_BITS)
                call.check("dispatching")
            buffers = {
                block: np.frombuffer(self._context.download((True, block.index_), data.size), "u1")
                for block, data in draws.blocks.items()
                if block.storage
            }
            texels = {name: self._read(made[name], image) for name, image in images.items()}
            call.check("reading the results")
        return buffers, texels

    def _require_own_bindings(self, images: Iterable[str]) -> None:
        """On ES only the shader can set a binding, and two that share one would share memory."""
        bindings = [(b.name, ("buffer", at)) for b, at in self._bindings.items() if b.storage]
        bindings += [(name, ("image", self._unit(name))) for name in images]
        owners: dict[tuple[str, int], str] = {}
        for name, binding in bindings:
            if (owner := owners.setdefault(binding, name)) != name:
                raise DriverError(
                    f"'{owner}' and '{name}' both have binding {binding[1]}; "
                    "give each its own layout(binding = ...)"
                )

    def _unit(self, image: str) -> int:
        return gl.integer(self._call.GetUniformiv, self._program, self._locations[image])

    def _bound(self, name: str, image: Image, owned: ExitStack) -> int:
        """A texture with the image's texels. ES binds only one that has immutable storage."""
        call, form, target = self._call, FORMATS[image.format], _TARGETS[image.kind]
        texels = image.texels[..., : form.channels]
        if form.normalised:
            texels = np.round(255 * texels.clip(0, 1))
        data = np.ascontiguousarray(texels, form.dtype)
        pixels = (
            _LAYOUTS[form.channels][form.base != "float"],
            _TYPES[form.dtype],
            data.ctypes.data,
        )
        depth, height, width = data.shape[:3]
        texture = gl.integer(call.GenTextures, 1)
        owned.callback(gl.delete, call.DeleteTextures, texture)
        call.BindTexture(target, texture)
        call.PixelStorei(gl.UNPACK_ALIGNMENT, 1)
        if image.kind == "2D":
            call.TexStorage2D(target, 1, form.code, width, height)
            call.TexSubImage2D(target, 0, 0, 0, width, height, *pixels)
        else:
            call.TexStorage3D(target, 1, form.code, width, height, depth)
            call.TexSubImage3D(target, 0, 0, 0, 0, width, height, depth, *pixels)
        call.BindTexture(target, 0)
        unit = self._unit(name)
        call.BindImageTexture(unit, texture, 0, image.kind != "2D", 0, gl.READ_WRITE, form.code)
        call.check(f"making the image '{name}' of {width} × {height} × {depth} texels")
        return texture

    def _read(self, texture: int, image: Image) -> Array:
        """Through a framebuffer, since ES has no other way to read a texture."""
        call, form = self._call, FORMATS[image.format]
        dtype = "u1" if form.normalised else f"{form.dtype[0]}4"
        texels = np.empty(image.texels.shape, dtype)
        pixels = (_LAYOUTS[4][form.base != "float"], _TYPES[dtype])
        point = (gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0)
        framebuffer = gl.integer(call.GenFramebuffers, 1)
        call.BindFramebuffer(gl.FRAMEBUFFER, framebuffer)
        for index, layer in enumerate(texels):
            if image.kind == "2D":
                call.FramebufferTexture2D(*point, gl.TEXTURE_2D, texture, 0)
            else:
                call.FramebufferTextureLayer(*point, texture, 0, index)
            call.ReadPixels(0, 0, *layer.shape[1::-1], *pixels, layer.ctypes.data)
        self._context.restore_framebuffer()
        gl.delete(call.DeleteFramebuffers, framebuffer)
        return texels / np.float32(255) if form.normalised else texels
