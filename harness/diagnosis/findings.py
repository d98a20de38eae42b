"""From the surveys of a check to its findings.

The modules that do the work are imported late: most checks find nothing, and should start quickly.
"""

from collections.abc import Callable, Sequence

from ..binding.compiler import Shader
from ..record.results import Finding
from .sides import Side

__all__ = ["Side", "investigate"]


def investigate(
    sides: Sequence[Side], progress: Callable[[], None], reopen: Callable[[], Shader] | None = None
) -> list[Finding]:
    """One finding for each cause, with its place and its fix. Failing results get a diagnosis.

    `reopen` compiles the shader afresh from its files. Without it, no fix is looked for.
    """
    if all(result.status != "fail" for side in sides for result in side.results):
        return []
    from .faults import faults_of

    faults = [fault for side in sides for fault in faults_of(side, progress)]
    if not faults:
        return []
    from .causes import blame
    from .telling import tell

    return [tell(each, sides) for each in blame(faults, sides, progress, reopen)]
