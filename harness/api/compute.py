"""Running a compute shader from Python."""

import reprlib
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING

from ..base.caller import named
from ..base.errors import HarnessError
from ..base.settings import Settings
from . import tasks
from .common import AnyPath, Values, read_settings
from .running import on_arrays

if TYPE_CHECKING:
    from ..base.arrays import Array

# What GL guarantees along each axis.
_MAX_GROUPS = 65_535


def dispatch(
    shader: AnyPath,
    groups: int | Sequence[int],
    inputs: Values | None = None,
    *,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "dict[str, Array]":
    """Run a compute shader once, and give each buffer member and image that it may write.

    `inputs` holds the uniforms and textures, and what each buffer and image starts with.
    """
    __tracebackhide__ = True
    counts = list(groups) if isinstance(groups, Iterable) else [groups]
    in_range = (isinstance(n, Integral) and 1 <= int(n) <= _MAX_GROUPS for n in counts)
    if not (1 <= len(counts) <= 3 and all(in_range)):
        raise HarnessError(
            f"groups must be one to three whole numbers from 1 to {_MAX_GROUPS:,}, "
            f"not {reprlib.repr(groups)}"
        )
    arrays = (None, named("inputs", inputs, "input names to arrays"), None)
    settings = read_settings(timeout, defines, include_dirs)
    extent = (*map(int, counts), 1, 1)[:3]
    return on_arrays(tasks.dispatch, shader, arrays, driver, settings, extent)[0]
