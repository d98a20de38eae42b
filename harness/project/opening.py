"""Opening a target: its spec and its source, as the project and the run's settings have them."""

import os
from dataclasses import replace
from typing import NamedTuple

from ..base.settings import Settings
from ..glsl.source import Source, load_source
from ..glsl.stages import select_vertex_stage
from ..glsl.three import with_three_prefix
from ..model.families import families_in
from ..spec.model import EVERY, Spec
from ..spec.parse import load_spec
from .discover import missing_file
from .target import Target


class Opened(NamedTuple):
    """A shader that is ready to compile."""

    spec: Spec
    source: Source
    notes: list[str]  # of what was done to get it so


def open_target(target: Target, settings: Settings) -> Opened:
    if not os.path.exists(target.path):
        raise missing_file(target.path)
    spec = _with_settings(load_spec(target.path), settings)
    source, notes = select_vertex_stage(spec, load_source(spec))
    source, declared = with_three_prefix(spec, source)
    return Opened(spec, source, notes + declared)


def _with_settings(spec: Spec, settings: Settings) -> Spec:
    return replace(
        spec,
        defines={**spec.defines, **dict(settings.defines)},
        include_dirs=spec.include_dirs + settings.include_dirs,
        valid_for={EVERY: families_in(settings.valid_for)}
        if settings.valid_for
        else spec.valid_for,
    )
