"""A traced program object: its vertex shader, and what its plain uniforms hold."""

from dataclasses import dataclass, field
from struct import pack

from .buffers import Missing, Value
from .parts import Part


@dataclass
class ShaderObject:
    """What glCreateShader makes."""

    is_vertex: bool
    source: str = ""
    compiled: str | None = None  # the source at that time; None if it came as a binary


@dataclass
class Program:
    """What glLinkProgram makes. Linking again makes another, since it resets every uniform."""

    number: int
    source: str | None = None  # None if the trace does not show it; empty with no vertex shader
    locations: dict[str, int] = field(default_factory=dict)  # as the host was told them
    block_indices: dict[str, int] = field(default_factory=dict)
    block_bindings: dict[int, int] = field(default_factory=dict)  # by index
    # By location, columns and rows, since GL refuses an upload of another type. The latest is last.
    uploads: dict[tuple[int, int, int], bytes] = field(default_factory=dict)
    is_whole: bool = True  # every call that could set a uniform has been understood

    def upload(
        self, location: int, columns: int, rows: int, numbers: list[float], by_rows: bool = False
    ) -> None:
        if by_rows:
            size = columns * rows
            order = [row * columns + column for column in range(columns) for row in range(rows)]
            numbers = [numbers[at + i] for at in range(0, len(numbers), size) for i in order]
        key = (location, columns, rows)
        self.uploads.pop(key, None)
        self.uploads[key] = pack(f"{len(numbers)}f", *numbers)

    def forget(self) -> None:
        self.uploads.clear()
        self.block_bindings = dict.fromkeys(self.block_indices.values(), -1)
        self.is_whole = False

    def binding(self, block: str, declared: int) -> int | None:
        """Where a block takes its buffer from, or None if the trace does not show that."""
        if block in self.block_indices:
            binding = self.block_bindings.get(self.block_indices[block], declared)
            return binding if binding >= 0 else None
        has_nameless = self.block_bindings.keys() - self.block_indices.values()
        return None if has_nameless or not self.is_whole or declared < 0 else declared

    def value(self, part: Part) -> Value:
        """Column by column. Of an array, the elements from the first up to one that is not set."""
        name, (_, rows, columns) = part.variable.name, part.variable.type
        location = self.locations.get(name, part.location)
        if location == -1:
            return Missing.UNKNOWN  # the later stages make no use of it, so the linker dropped it
        if location is None:
            data = None
        elif part.variable.length == 1:
            data = self.uploads.get((location, columns, rows))
        else:
            data = self._elements(part, location)
        if data:
            return data[: part.size * part.variable.length]
        is_sure = self.is_whole and not part.has_initializer
        if location is None:
            # The host may have come by the location in a way that names no uniform.
            named = {-1, *self.locations.values()}
            is_sure &= all(at in named for at, *shape in self.uploads if shape == [columns, rows])
        return Missing.UNSET if is_sure else Missing.UNKNOWN

    def _elements(self, part: Part, first: int) -> bytes:
        name, (_, rows, columns) = part.variable.name, part.variable.type
        others = {at for key, at in self.locations.items() if key.partition("[")[0] != name}
        others -= {first}
        data = bytearray()
        elements: dict[int, bytes] = {}
        for (at, *shape), sent in self.uploads.items():
            is_own = 0 <= at - first < part.variable.length and at not in others
            if is_own and shape == [columns, rows]:
                for index, start in enumerate(range(0, len(sent), part.size), at - first):
                    elements[index] = sent[start : start + part.size]
        while (index := len(data) // part.size) in elements:
            data += elements[index]
        return bytes(data)
