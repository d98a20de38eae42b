"""A target's whole check, from opening it on. Whatever stops it becomes its verdict."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..base.errors import (
    DriverError,
    HarnessError,
    MalformedError,
    NoTransformError,
    QuestionError,
    UnsupportedError,
)
from ..base.files import shown, unsaved
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..drivers.interface import Driver
from ..project.opening import listing_for, open_shader
from ..project.pairing import pairings_of
from ..project.target import Target
from ..record.results import Check
from ..spec.document import is_sidecar
from .checking import fill, fill_from_programs
from .left_out import left_out_notes
from .tasks import Progress

if TYPE_CHECKING:
    from ..programs.checking import Programs


def check_shader(
    driver: Driver,
    progress: Progress,
    name: str,
    target: Target,
    settings: Settings,
    opened: Callable[[Driver, Target, Settings], Shader] = open_shader,
) -> Check:
    check = Check(target.name, name, "error", command=target.command(settings, name))
    check.optional = target.optional
    reopen = partial(opened, driver, target, settings)
    programs = None
    try:
        # Singular matrices and broken shaders give NaN on purpose; the judge deals with it.
        with unsaved(settings.texts), np.errstate(all="ignore"), reopen() as shader:
            if any(line.file != shader.spec.shader for line in shader.source.lines):
                check.command = target.command(settings, name, has_includes=True)
            if opened is open_shader:  # a shader out of a trace lies in no project
                programs = _programs_of(shader, target, settings, check)
            check.notes += left_out_notes([shader, *(programs.later if programs else ())], settings)
            fill(check, shader, settings, progress, reopen, programs)
    except DriverError:
        raise  # for the parent, which names the file and may replace this process
    except HarnessError as error:
        is_beside_the_point = isinstance(error, NoTransformError) and target.searched
        status = "skip" if is_beside_the_point or isinstance(error, UnsupportedError) else "error"
        stopped = Check.stopped(target.name, name, status, str(error))
        stopped.optional = target.optional and not isinstance(error, MalformedError)
        stopped.is_question = isinstance(error, QuestionError)
        stopped.warnings = [each for each in check.warnings if not each.outputs]
        check = replace(stopped, notes=check.notes, samples=check.samples, coverage=check.coverage)
        if programs and not check.coverage:
            with unsaved(settings.texts), np.errstate(all="ignore"):
                fill_from_programs(check, programs, settings)
    return check


def _programs_of(
    shader: Shader, target: Target, settings: Settings, check: Check
) -> "Programs | None":
    """Puts what they decide in the shader's spec."""
    pairings = pairings_of(shader.spec, target.label, listing_for(target, shader.spec))
    check.notes += filter(None, [pairings.note])
    if not pairings.programs:
        return None
    from ..programs.checking import Programs  # a shader with no partner starts sooner without it

    programs = Programs(shader, pairings, target, settings)
    shader.spec = programs.spec()
    return programs


def write_spec(driver: Driver, progress: Progress, path: Path, settings: Settings) -> str:
    from ..inference.writing import spec_text  # only `init` needs it, or tomlkit

    if is_sidecar(path):
        raise HarnessError(f"{shown(path)}: this is a spec; init takes a shader")
    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        return spec_text(shader, lambda: progress(0))
