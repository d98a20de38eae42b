"""From the surveys of a check to its findings.

The modules that do the work are imported late: most checks find nothing, and should start quickly.
"""

import os
from collections.abc import Callable, Sequence

from ..base.errors import DriverError
from ..base.files import shown
from ..binding.compiler import Shader
from ..record.results import Finding
from .sides import AFFINE, Side, plain_name

__all__ = ["Side", "investigate"]


def investigate(
    sides: Sequence[Side], progress: Callable[[], None], reopen: Callable[[], Shader] | None = None
) -> list[Finding]:
    """One finding for each cause, with its place and its fix. Failing results get a diagnosis.

    `reopen` compiles the shader afresh from its files. Without it, no fix is looked for.
    """
    failures = [result for side in sides for result in side.results if result.status == "fail"]
    if not any(result.expected == "pass" or result.family in AFFINE for result in failures):
        for side in sides:
            for output in side.survey.outputs:
                side.name_results(output, {r: plain_name(output, r) for r in side.failing(output)})
        return []
    try:
        return _diagnosed(sides, progress, reopen)
    except DriverError:
        raise
    except Exception as fault:
        # The verdict is already in, and must not be lost for want of an explanation.
        if os.environ.get("GLSL_HARNESS_DEBUG"):
            raise
        return _undiagnosed(sides, fault)


def _diagnosed(
    sides: Sequence[Side], progress: Callable[[], None], reopen: Callable[[], Shader] | None
) -> list[Finding]:
    from .faults import faults_of

    faults = [fault for side in sides for fault in faults_of(side, progress)]
    if not faults:
        return []
    from .causes import blame
    from .telling import tell

    return [tell(each, sides) for each in blame(faults, sides, progress, reopen)]


def _undiagnosed(sides: Sequence[Side], fault: Exception) -> list[Finding]:
    results = (result for side in sides for result in side.results)
    failures = [r for r in results if (r.expected, r.status) == ("pass", "fail")]
    keys = list(dict.fromkeys(str(result.output) for result in failures))
    if not keys:
        return []
    file = shown(sides[0].survey.rig.spec.shader)
    text = f"{file}: it fails in {', '.join(keys)} [unknown]\n"
    text += f"  The diagnosis was stopped by a fault in glsl-harness itself: {fault!r}"
    return [Finding(keys[0], "unknown", text, file=file, outputs=keys)]
