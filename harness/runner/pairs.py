"""One pair of shaders, opened and compared. This runs in the driver's process."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..base.errors import DriverError, HarnessError
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..drivers.interface import Driver
from ..project.opening import open_shader, written_lines
from ..project.target import Target
from ..record.differences import Difference
from ..verdict.counterparts import Side
from ..verdict.difference import compare_shaders
from .checking import plans_for
from .tasks import Progress

Opened = tuple[Target, Settings]


def diff_shaders(
    driver: Driver, progress: Progress, sides: Sequence[Opened], outputs: Sequence[str], exact: bool
) -> Difference:
    (old, old_settings), (new, settings) = sides
    # Among many shaders, one that has not changed is no news, even if it does not compile.
    if old.folder and not outputs and _code(old, old_settings) == _code(new, settings):
        return Difference(new.name, has_the_same_code=True)
    with (
        np.errstate(all="ignore"),
        open_shader(driver, old, old_settings) as before,
        open_shader(driver, new, settings) as after,
    ):
        first, second = (side_of(shader, progress) for shader in (before, after))
        return compare_shaders(first, second, settings.seed, outputs, exact)


def _code(target: Target, settings: Settings) -> object:
    with suppress(HarnessError):
        return [
            " ".join(line.code.split())
            for line in written_lines(target, settings)
            if line.code.strip()
        ]
    return object()


def side_of(shader: Shader, progress: Progress) -> Side:
    """A shader with no transform has no meanings, so all its inputs go by their names."""
    try:
        return Side(shader, plans_for(shader, lambda: progress(0))[0].spec)
    except DriverError:
        raise
    except HarnessError:
        return Side(shader, shader.spec)
