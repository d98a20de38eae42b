"""Drawing a vertex and a fragment shader, and reading back the fragments."""

from collections.abc import Sequence
from contextlib import ExitStack
from itertools import product

import numpy as np

from ..base.arrays import Array
from . import cells, gl
from .cells import SIDE
from .context import Context
from .feeding import FedProgram
from .interface import Draws, Variable

_BLANK = np.full((SIDE * SIDE, 4), cells.UNWRITTEN, np.uint32)
_READ_AS = {
    "float": (gl.RGBA, gl.FLOAT),
    "int": (gl.RGBA_INTEGER, gl.INT),
    "uint": (gl.RGBA_INTEGER, gl.UNSIGNED_INT),
}


class PairProgram(FedProgram):
    """A linked pair on a desktop or ES context. `Driver.link_pair` says what it draws."""

    def __init__(
        self, context: Context, program: int, outputs: Sequence[Variable], corners: int
    ) -> None:
        self.captured, self._corners = list(outputs), corners
        locate = context.call.GetFragDataLocation
        self._targets = cells.targets(outputs, lambda name: locate(program, name.encode()))
        super().__init__(context, program)

    def capture(self, draws: Draws) -> Array:
        call, corners = self._call, self._corners
        mode = gl.POINTS if corners == 1 else gl.TRIANGLES
        firsts = range(0, draws.vertices - corners + 1, corners)
        with self._fed(draws) as select, ExitStack() as owned:
            canvas = _Canvas(self._context, self._targets, owned)
            for index in range(draws.count if canvas.attached else 0):
                # Selecting a draw may draw a spare vertex, which must leave no fragment.
                call.Enable(gl.RASTERIZER_DISCARD)
                select(index)
                call.Disable(gl.RASTERIZER_DISCARD)
                for instance, first in product(range(draws.instances), firsts):
                    canvas.next_cell()
                    start = index * draws.vertices + first
                    call.DrawArraysInstanced(mode, start, corners, instance + 1)
            pixels = canvas.pixels()
            call.check("drawing the fragments")
        return cells.interleaved(self._targets, pixels, draws.rows, len(firsts))


class _Canvas:
    """A bound framebuffer that hands out its cells in order, and keeps what was drawn in them."""

    def __init__(self, context: Context, targets: Sequence[cells.Target], owned: ExitStack) -> None:
        call = self._call = context.call
        self.attached = {at: kind for at, kind in targets if at >= 0}
        self._pages: dict[int, list[Array]] = {at: [] for at in self.attached}
        self._used = 0
        framebuffer = gl.integer(call.GenFramebuffers, 1)
        owned.callback(gl.delete, call.DeleteFramebuffers, framebuffer)
        owned.callback(context.restore_framebuffer)
        owned.callback(call.Enable, gl.RASTERIZER_DISCARD)
        if context.compatibility:
            # A float target already leaves the fragment's colour unclamped, but not the vertex's.
            call.ClampColor(gl.CLAMP_VERTEX_COLOR, False)
            owned.callback(call.ClampColor, gl.CLAMP_VERTEX_COLOR, True)
        call.BindFramebuffer(gl.FRAMEBUFFER, framebuffer)
        self._textures = []
        buffers = (gl.Enum * (max(self.attached, default=0) + 1))()
        for at, kind in self.attached.items():
            dtype = f"{np.dtype(kind.dtype).kind}4"
            texture = context.mgl.texture((SIDE, SIDE), 4, _BLANK, dtype=dtype)
            owned.callback(texture.release)
            self._textures.append(texture)
            buffers[at] = gl.COLOR_ATTACHMENT0 + at
            call.FramebufferTexture2D(gl.FRAMEBUFFER, buffers[at], gl.TEXTURE_2D, texture.glo, 0)
        call.DrawBuffers(len(buffers), buffers)

    def next_cell(self) -> None:
        if self._used == len(cells.PLACES):
            self._turn_page()
        self._call.Viewport(*cells.PLACES[self._used], 1, 1)
        self._used += 1

    def pixels(self) -> dict[int, Array]:
        """The bits of every page so far, by location."""
        self._turn_page()
        return {at: np.concatenate(pages) for at, pages in self._pages.items()}

    def _turn_page(self) -> None:
        for at, kind in self.attached.items():
            page = np.empty_like(_BLANK)
            self._call.ReadBuffer(gl.COLOR_ATTACHMENT0 + at)
            self._call.ReadPixels(0, 0, SIDE, SIDE, *_READ_AS[kind.base], page.ctypes.data)
            self._pages[at].append(page)
        for texture in self._textures:
            texture.write(_BLANK)
        self._used = 0
