"""What becomes of one mutant. These tasks run in a driver's process."""

import random
from pathlib import Path

import numpy as np
from conventions import is_left_open
from equivalence import Original
from mutation import Mutant, mutants
from response import FAILS, PASSES, STOPS, WARNS, Response, respond

from harness.base.errors import DriverError, HarnessError
from harness.base.files import read_text, unsaved
from harness.base.settings import Settings
from harness.binding.compiler import Shader
from harness.drivers.interface import Driver
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.report.differences import differences_text
from harness.runner.pairs import side_of
from harness.runner.tasks import Progress
from harness.verdict.difference import compare_shaders

# The outcomes of a mutant that means something else: the harness fails it, warns, exits 2, or
# passes it. A pass is "missed", a hole in the harness, if the spec is all formulas.
CAUGHT, WARNED, STOPPED, PASSED, MISSED = "caught", "warned", "stopped", "passed", "missed"
# These are of one that means the same, or that differs only in what its spec leaves open.
# A warning or exit 2 on the former is "doubted", and a failure is a false alarm.
EQUIVALENT, ALLOWED, DOUBTED, FALSE_ALARM = "equivalent", "allowed", "doubted", "false alarm"
NOT_RUN, CRASHED = "not run", "crashed"
_IF_CHANGED = {FAILS: CAUGHT, WARNS: WARNED, STOPS: STOPPED, PASSES: PASSED}
_IF_SAME = {FAILS: FALSE_ALARM, WARNS: DOUBTED, STOPS: DOUBTED, PASSES: EQUIVALENT}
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
    if response.verdict != PASSES:
        raise HarnessError(f"{path}: it does not pass unchanged, so its mutants prove nothing")


def response_to(driver: Driver, progress: Progress, path: Path, settings: Settings) -> str:
    """What the harness says of a shader, with nothing to compare it to."""
    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        return respond(shader, settings, progress).verdict


def judge(
    driver: Driver, progress: Progress, path: Path, settings: Settings, mutant: Mutant
) -> tuple[str, str]:
    """The outcome, and a remark on it."""
    with np.errstate(all="ignore"):
        original = _original(driver, path, settings)
        if not (shader := _opened(driver, path, settings, mutant)):
            return NOT_RUN, ""
        with shader:
            return _outcome(original, shader, respond(shader, settings, progress))


def judge_diff(
    driver: Driver, progress: Progress, path: Path, settings: Settings, mutant: Mutant
) -> tuple[str, str]:
    """The outcome of `diff`, and what it prints."""
    with np.errstate(all="ignore"):
        original = _original(driver, path, settings)
        if not (shader := _opened(driver, path, settings, mutant)):
            return NOT_RUN, ""
        with shader:
            is_changed = original.changed(shader, True) or original.has_other_values(shader)
            old, new = (side_of(each, progress) for each in (original.shader, shader))
            difference = compare_shaders(old, new, settings.seed, (), exact=False)
    by_status = (MISSED, CAUGHT, STOPPED) if is_changed else (EQUIVALENT, FALSE_ALARM, DOUBTED)
    text = differences_text([difference], exact=False)
    return by_status[difference.exit_status], " ".join(text.split())


def _opened(driver: Driver, path: Path, settings: Settings, mutant: Mutant) -> Shader | None:
    """None if the driver refuses it."""
    with unsaved([(path, mutant.text)]):
        try:
            return open_shader(driver, Target(path), settings)
        except DriverError:
            raise
        except HarnessError:
            return None


def _outcome(original: Original, shader: Shader, response: Response) -> tuple[str, str]:
    verdict, remark = response
    changed = original.changed(shader, stop_at_first=verdict != PASSES)
    if not changed:
        return _IF_SAME[verdict], remark
    if verdict == PASSES:
        remark = ", ".join(sorted(changed))
    if verdict == FAILS or not original.is_determined:
        return _IF_CHANGED[verdict], remark
    # A spec of formulas leaves no room for doubt, so nothing short of a failure will do.
    if verdict == PASSES and all(is_left_open(original, shader, name) for name in changed):
        return ALLOWED, remark
    return MISSED, remark


def _original(driver: Driver, path: Path, settings: Settings) -> Original:
    if path not in _originals:
        _originals[path] = Original(open_shader(driver, Target(path), settings))
    return _originals[path]
