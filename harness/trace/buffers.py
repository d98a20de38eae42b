"""What a traced program's buffers hold."""

from enum import Enum

# A larger buffer holds meshes, and a copy of it would double the program's memory.
MAX_BYTES = 2**26
_UNWRITTEN, _KNOWN, _HIDDEN = b"\0", b"\1", b"\2"


class Missing(Enum):
    """Why a uniform has no value."""

    UNSET = "the host has not set it"
    UNKNOWN = "the trace does not show it"


Value = bytes | Missing


class Buffer:
    """Its bytes, and for each whether it has been written and whether the trace shows with what."""

    def __init__(self) -> None:
        self._data, self._marks = bytearray(), bytearray()
        self.is_volatile = False  # it can change with no call that says so

    @property
    def size(self) -> int:
        return len(self._data)

    def allocate(self, size: int, data: object) -> None:
        self.is_volatile |= size > MAX_BYTES
        kept = 0 if self.is_volatile else size
        self._data, self._marks = bytearray(kept), bytearray(kept)
        if isinstance(data, bytes):
            self.write(0, data)

    def write(self, offset: int, data: bytes) -> None:
        end = offset + len(data)
        if 0 <= offset <= end <= self.size:  # or else GL refuses the call
            self._data[offset:end], self._marks[offset:end] = data, _KNOWN * len(data)

    def copy(self, source: "Buffer", start: int, offset: int, size: int) -> None:
        data = source.read(start, size)
        if isinstance(data, bytes):
            self.write(offset, data)
        else:
            self.hide()

    def hide(self) -> None:
        """After a call that may have written anything to it."""
        self._marks = bytearray(_HIDDEN * self.size)

    def read(self, offset: int, size: int) -> Value:
        """Unwritten bytes among written ones, such as padding, read as zero."""
        marks = self._marks[offset : offset + size]
        if self.is_volatile or _HIDDEN in marks or len(marks) < size:
            return Missing.UNKNOWN
        return bytes(self._data[offset : offset + size]) if _KNOWN in marks else Missing.UNSET
