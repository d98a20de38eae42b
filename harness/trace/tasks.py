"""What a trace asks of a driver's process."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..base.settings import Settings
from ..binding.compiler import Shader
from ..drivers.interface import Driver
from ..project.opening import open_shader
from ..project.target import Target
from ..record.results import Check
from ..runner import outcome
from ..runner.checking import plans_for
from ..runner.tasks import Progress
from .parts import Cast, cast_of


def read_cast(driver: Driver, progress: Progress, target: Target, settings: Settings) -> Cast:
    with np.errstate(all="ignore"), open_shader(driver, target, settings) as shader:
        return cast_of(shader, plans_for(shader, lambda: progress(0)))


def check_for(
    driver: Driver,
    progress: Progress,
    name: str,
    target: Target,
    settings: Settings,
    claims: Mapping[str, tuple[str, ...]],
) -> Check:
    """The usual check, with these claims in place of the shader's own."""

    def opened(driver: Driver, target: Target, settings: Settings) -> Shader:
        shader = open_shader(driver, target, settings)
        lines = {key: line for key, line in shader.spec.lines.items() if key != ("valid-for",)}
        shader.spec = replace(shader.spec, valid_for=claims, breaks_on={}, lines=lines)
        return shader

    return outcome.check_shader(driver, progress, name, target, settings, opened)
