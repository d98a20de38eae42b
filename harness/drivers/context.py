"""One GL context, made ready for transform feedback."""

from typing import ClassVar

import moderngl

from ..base.arrays import Array
from . import gl


class Context:
    """A context with its functions, its abilities, and the buffers that captures reuse."""

    current: ClassVar["Context | None"] = None

    def __init__(self, loader: gl.Loader, *, compatibility: bool = False) -> None:
        """Take over a context that has just been made, and is current."""
        Context.current = self
        self.compatibility = compatibility
        self._loader = loader
        self.call = gl.Functions(loader)
        moderngl.init_context(loader)
        context = self.mgl = moderngl.get_context()
        self.es = self.call.GetString(gl.VERSION).startswith(b"OpenGL ES")
        extensions = context.extensions
        es_3_1 = self.es and context.version_code >= 310
        self.has_interface_query = es_3_1 or "GL_ARB_program_interface_query" in extensions
        self.has_storage = es_3_1 or "GL_ARB_shader_storage_buffer_object" in extensions
        self._buffers: dict[object, moderngl.Buffer] = {}
        # With no framebuffer bound, transform feedback writes nothing and raises nothing.
        self._framebuffer = context.framebuffer([context.renderbuffer((1, 1))])
        self._framebuffer.use()
        self.call.clear_errors()  # moderngl asks ES for desktop state
        context.enable(moderngl.RASTERIZER_DISCARD)
        self.query = gl.integer(self.call.GenQueries, 1)

    def make_current(self) -> None:
        if Context.current is not self:
            self._loader.__enter__()
            Context.current = self

    def restore_framebuffer(self) -> None:
        """Go back to the framebuffer and the viewport that transform feedback runs with."""
        self.call.BindFramebuffer(gl.FRAMEBUFFER, self._framebuffer.glo)
        self.call.Viewport(0, 0, 1, 1)

    def download(self, slot: object, size: int) -> bytes:
        return self._buffers[slot].read(size)

    def upload(self, slot: object, data: Array) -> moderngl.Buffer:
        """Put contiguous data at the start of the buffer that is kept for `slot`."""
        buffer = self._buffers.get(slot)
        if buffer is None:
            buffer = self._buffers[slot] = self.mgl.buffer(reserve=data.nbytes, dynamic=True)
        elif buffer.size < data.nbytes:
            buffer.orphan(data.nbytes)
        buffer.write(data)
        return buffer
