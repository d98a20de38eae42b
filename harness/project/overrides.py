"""Finding the overrides that have no effect, since a search found no shader that they fit."""

import os
import re
from itertools import takewhile
from pathlib import Path

from ..spec.document import is_sidecar
from .configuration import Configurations
from .patterns import Patterns
from .specs import shader_of
from .target import Target


def idle_overrides(top: Path, targets: list[Target], configurations: Configurations) -> list[str]:
    """A warning for each pattern that fits no target, and could fit none outside `top`."""
    warnings = []
    for configuration in configurations.seen():
        folder = configuration.path.parent
        overrides = [(layer.values, layer.files) for layer in configuration.layers if layer.files]
        if not overrides:
            continue
        own = [t.path for t in targets if configurations.of_file(t.path) is configuration]
        own += [shader for file in own if is_sidecar(file) and (shader := shader_of(file))]
        for values, files in reversed(overrides):
            for line in files.lines:
                if line.startswith("!") or not _reach(folder, line).is_relative_to(top):
                    continue
                if not any(map(Patterns(folder, [line]).decide, own)):
                    problem = f"the override for '{line}' fits no shader that was found"
                    warnings.append(f"warning: {values.error(problem, 'files')}")
    return warnings


def _reach(folder: Path, pattern: str) -> Path:
    """The path that all which a pattern can match lies in. With no slash, it matches anywhere."""
    parts = pattern.split("/") if "/" in pattern.rstrip("/") else []
    fixed = takewhile(lambda part: not re.search(r"[*?\[]", part), parts)
    return Path(os.path.normpath(folder.joinpath(*fixed)))
