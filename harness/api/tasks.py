"""What the API asks of a driver's process. Each task imports its heavy modules itself."""

import pickle
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.settings import Settings
from ..glsl.pipeline import COMPUTE, FRAGMENT
from ..runner.tasks import Progress

if TYPE_CHECKING:
    from ..base.arrays import Array
    from ..binding.calls import Called, CompiledFunction
    from ..binding.direct import Capture
    from ..binding.given import Given
    from ..drivers.interface import Driver
    from ..glsl.signatures import Signature
    from ..reference.evaluator.evaluation import Interval

_FUNCTIONS_KEPT = 256
# By their pickled spec, source and name, the most recently used last. A process has one driver.
_functions: "dict[bytes, CompiledFunction]" = {}


def capture(
    driver: "Driver", progress: Progress, path: Path, settings: Settings, given: "Given"
) -> "Capture":
    import numpy as np

    from ..binding import direct
    from ..project.opening import open_shader
    from ..project.target import Target

    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        return direct.capture(shader, given)


def fragments(
    driver: "Driver", progress: Progress, path: Path, settings: Settings, given: "Given"
) -> "Capture":
    import numpy as np

    from ..binding.fragments import FragmentShader
    from ..binding.given import row_count
    from ..project.opening import open_shader
    from ..project.target import Target

    shader = open_shader(driver, Target(path, stage=FRAGMENT), settings)
    with np.errstate(all="ignore"), FragmentShader(shader) as linked:
        return linked.capture(given, row_count(given.attributes, "fragment"))


def dispatch(
    driver: "Driver",
    progress: Progress,
    path: Path,
    settings: Settings,
    given: "Given",
    groups: tuple[int, ...],
) -> "dict[str, Array]":
    from ..binding import dispatching
    from ..project.opening import open_shader
    from ..project.target import Target

    shader = open_shader(driver, Target(path, stage=COMPUTE), settings)
    return dispatching.dispatch(shader, groups, given)


def intervals(
    driver: "Driver", progress: Progress, path: Path, settings: Settings, given: "Given"
) -> "tuple[dict[str, Interval], dict[str, str]]":
    import numpy as np

    from ..binding.intervals import intervals
    from ..project.opening import open_shader
    from ..project.target import Target

    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        return intervals(shader, given)


def open_function(
    driver: "Driver", progress: Progress, function: bytes
) -> "tuple[list[Signature], str | None]":
    """The overloads of a function, and a warning if the rest of its file does not compile."""
    compiled = _compiled(driver, function)
    # Where the arguments can make no difference, any error comes now.
    if len(compiled.signatures) == 1:
        compiled.wrapper(0)
    return compiled.signatures, compiled.warning


def call_function(
    driver: "Driver",
    progress: Progress,
    function: bytes,
    index: int,
    words: "Array",
    given: "Given",
) -> "Called":
    return _compiled(driver, function).wrapper(index).call(words, given)


def _compiled(driver: "Driver", function: bytes) -> "CompiledFunction":
    """Each call brings the whole source, so a process that was replaced can compile it anew."""
    from ..binding.calls import CompiledFunction

    known = _functions.pop(function, None)
    _functions[function] = known or CompiledFunction(driver, *pickle.loads(function))
    if len(_functions) > _FUNCTIONS_KEPT:
        _functions.pop(next(iter(_functions))).release()
    return _functions[function]
