"""Sending a shader and the user's arrays to a driver's process."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..glsl.pipeline import COMPUTE, FRAGMENT, VERTEX
from . import tasks
from .common import TEXT_NAME, AnyPath, as_file, is_text, one_driver, shared_pool

if TYPE_CHECKING:
    from ..binding.direct import Capture

T = TypeVar("T")
Arrays = tuple[Any, Any, Any]  # the attributes, the uniforms and the instances


def captured(
    shader: AnyPath, stage: object, arrays: Arrays, driver: str | None, settings: Settings
) -> "Capture":
    if not isinstance(stage, str) or stage not in (VERTEX, FRAGMENT):
        hint = "; dispatch runs a compute shader" if str(stage) == COMPUTE else ""
        raise HarnessError(f"stage must be '{VERTEX}' or '{FRAGMENT}', not {stage!r}{hint}")
    if stage == FRAGMENT and arrays[2] is not None:
        raise HarnessError("a fragment shader has no instances")
    task = tasks.capture if stage == VERTEX else tasks.fragments
    capture, name = on_arrays(task, shader, arrays, driver, settings)
    return capture._replace(shader=name)


def on_arrays(
    task: Callable[..., T],
    shader: AnyPath,
    arrays: Arrays,
    driver: str | None,
    settings: Settings,
    *more: object,
) -> tuple[T, str]:
    """What a task makes of a shader and the user's arrays, and what messages call the shader."""
    from ..binding.given import read_given

    given = read_given(*arrays)
    worker = shared_pool().worker(one_driver(driver))
    with as_file(shader) as path:
        name = TEXT_NAME if is_text(shader) else shown(path)
        try:
            return worker.call(task, path, settings, given, *more, timeout=settings.timeout), name
        except HarnessError as error:
            place = f"{name}: " if isinstance(error, DriverError) else ""
            raise type(error)(place + str(error).replace(shown(path), name)) from None
