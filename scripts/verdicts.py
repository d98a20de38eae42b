"""What becomes of one mutant. These tasks run in a driver's process."""

import random
from pathlib import Path

import numpy as np
from equivalence import Original
from lawful import excuse
from mutation import Mutant, mutants
from response import FAILS, PASSES, respond

from harness.base.errors import DriverError, HarnessError
from harness.base.files import read_text, unsaved
from harness.base.settings import Settings
from harness.binding.compiler import Shader
from harness.drivers.interface import Driver
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.runner.tasks import Progress

CAUGHT, ASKED, EQUIVALENT, LAWFUL = "caught", "asked", "equivalent", "lawful"
SURVIVED, FALSE_ALARM, NOT_RUN = "survived", "false alarm", "not run"
_originals: dict[Path, Original] = {}


def list_mutants(
    driver: Driver, progress: Progress, path: Path, settings: Settings, every: bool
) -> list[Mutant]:
    """Inference takes ten times as long as a check, so by default it gets one of each kind."""
    with np.errstate(all="ignore"):
        shader = _original(driver, path, settings).shader
    if shader.module.problem:
        raise HarnessError(shader.module.problem)
    found = mutants(shader.module, read_text(path))
    if every or not shader.spec.infer:
        return found
    shuffled = random.Random(f"{settings.seed} {path.name}").sample(found, len(found))
    return sorted({mutant.kind: mutant for mutant in shuffled}.values(), key=found.index)


def require_pass(driver: Driver, progress: Progress, path: Path, settings: Settings) -> None:
    with np.errstate(all="ignore"):
        response = respond(_original(driver, path, settings).shader, settings, progress)
    if response != PASSES:
        raise HarnessError(f"{path}: it does not pass unchanged, so its mutants prove nothing")


def response_to(driver: Driver, progress: Progress, path: Path, settings: Settings) -> str:
    """What the harness says of a shader, with nothing to compare it to."""
    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        return respond(shader, settings, progress)


def judge(
    driver: Driver, progress: Progress, path: Path, settings: Settings, mutant: Mutant
) -> tuple[str, str]:
    """The outcome, and for a lawful mutant the rule that makes it so."""
    with np.errstate(all="ignore"):
        original = _original(driver, path, settings)
        with unsaved([(path, mutant.text)]):
            try:
                shader = open_shader(driver, Target(path), settings)
            except DriverError:
                raise
            except HarnessError:
                return NOT_RUN, ""
        with shader:
            return _outcome(original, mutant, shader, respond(shader, settings, progress))


def _outcome(original: Original, mutant: Mutant, shader: Shader, response: str) -> tuple[str, str]:
    changed = original.changed(shader, stop_at_first=response != PASSES)
    if not changed:
        return FALSE_ALARM if response == FAILS else EQUIVALENT, ""
    if response != PASSES:
        return CAUGHT if response == FAILS else ASKED, ""
    rule = excuse(original, mutant, shader, changed)
    return (LAWFUL, rule) if rule else (SURVIVED, "")


def _original(driver: Driver, path: Path, settings: Settings) -> Original:
    if path not in _originals:
        _originals[path] = Original(open_shader(driver, Target(path), settings))
    return _originals[path]
