"""The same rules for one set of values that a test gives, with no trace."""

import numpy as np

from ..base.errors import HarnessError, suggest
from ..base.settings import Settings
from ..binding.block_bytes import places_of
from ..binding.given import Given, shape_text
from ..project.target import Target
from ..record.results import Check
from ..runner.process import Worker
from . import tasks
from .buffers import Missing, Value
from .judging import Judge
from .parts import Part
from .verdicts import verdict_on


def check_given(worker: Worker, target: Target, settings: Settings, given: Given) -> Check:
    cast = worker.call(tasks.read_cast, target, settings, timeout=settings.timeout)
    for name in (*given.uniforms, *given.packed):
        if name not in cast.inputs:
            hint = suggest(name, cast.inputs)
            raise HarnessError(f"{target.name}: the shader has no uniform '{name}'{hint}")
    judge = Judge(cast)
    try:
        judge.add(None, tuple(_value(part, given) for part in cast.parts))
    except HarnessError as error:
        raise HarnessError(f"{target.name}: {error}") from None
    return verdict_on(worker, target, settings, judge)


def _value(part: Part, given: Given) -> Value:
    """As a trace would give it. What is left out is not judged."""
    layout = part.variable.layout
    for block in part.block_names:
        assert layout
        if block in given.uniforms and given.uniforms[block].itemsize > 4:
            raise HarnessError(f"'{block}' is a block, so it takes bytes or 32-bit values")
        data = (
            given.uniforms[block].tobytes() if block in given.uniforms else given.packed.get(block)
        )
        if data is not None and len(data) < (end := layout.offset + part.extent):
            raise HarnessError(f"the block '{block}' needs {end:,} bytes, not {len(data):,}")
        if data is not None:
            return data[layout.offset : layout.offset + part.extent]
    # A name without its indices stands for many uniforms, and does not say which.
    names = [name for name in part.names if ("[" in name) == ("[" in part.name)]
    name = next((name for name in names if name in given.uniforms | given.packed), None)
    if name is None:
        return Missing.UNKNOWN
    data = _columns(part, name, given)[: part.size * part.variable.length]
    return _in_block(part, data) if layout else data


def _columns(part: Part, name: str, given: Given) -> bytes:
    kind = part.variable.type
    if name in given.packed:
        data = given.packed[name]
        if not data or len(data) % part.size or (len(data) > part.size and not part.is_array):
            raise HarnessError(
                f"'{name}' is a {kind}, so it takes {part.size} bytes, not {len(data):,}"
            )
        return data
    value, shape = given.uniforms[name], tuple(size for size in kind[1:] if size > 1)
    if not value.size or (
        value.shape != shape and not (part.is_array and value.shape[1:] == shape)
    ):
        raise HarnessError(
            f"'{name}' is a {kind}, so it takes shape {shape_text(shape)}, not {value.shape}"
        )
    with np.errstate(over="ignore"):
        return value.reshape(-1, *kind[1:]).swapaxes(1, 2).astype(np.float32).tobytes()


def _in_block(part: Part, columns: bytes) -> bytes:
    layout, (_, rows, count) = part.variable.layout, part.variable.type
    assert layout
    numbers = np.frombuffer(columns, np.float32).reshape(-1, count, rows)
    ordered = (numbers.swapaxes(1, 2) if layout.row_major else numbers).tobytes()
    places = places_of(part.variable, layout.block.size) - layout.offset
    data = np.zeros(part.extent, np.uint8)
    data[places[: len(ordered)]] = np.frombuffer(ordered, np.uint8)
    return data.tobytes()
