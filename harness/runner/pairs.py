"""One pair of shaders, opened and compared. This runs in the driver's process."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..binding.compiler import Shader
from ..drivers.interface import Driver
from ..glsl.pipeline import FRAGMENT, split_name
from ..project.opening import Opening, later_opening, open_later_stage, open_shader
from ..project.pairing import Partner, known_partners
from ..project.specs import shader_file
from ..project.target import Target
from ..record.differences import Difference
from ..verdict.counterparts import Side
from ..verdict.difference import compare_shaders
from .checking import plans_for
from .tasks import Progress

Opened = tuple[Target, Settings]


def diff_shaders(
    driver: Driver, progress: Progress, sides: Sequence[Opened], outputs: Sequence[str], exact: bool
) -> list[Difference]:
    """The two shaders first. For two versions of one file, their later stages follow."""
    (old, old_settings), (new, settings) = sides
    # Among many shaders, one that has not changed is no news, even if it does not compile.
    is_unchanged = old.folder and not outputs and _code(old, old_settings) == _code(new, settings)
    found = [Difference(new.name, has_the_same_code=True)]
    with np.errstate(all="ignore"):
        if not is_unchanged:
            before, after = (open_shader(driver, _staged(t), own) for t, own in sides)
            found = [_compared(before, after, progress, settings, outputs, exact)]
        if old.path.name == new.path.name and not outputs:
            found += _later_stages(driver, progress, sides, exact)
    return found


def _compared(
    old: Shader,
    new: Shader,
    progress: Progress,
    settings: Settings,
    outputs: Sequence[str],
    exact: bool,
) -> Difference:
    with old, new:
        return compare_shaders(
            side_of(old, progress), side_of(new, progress), settings.seed, outputs, exact
        )


def _staged(target: Target) -> Target:
    """A file that is named as a fragment shader is opened as one."""
    is_fragment = not target.label and split_name(target.path.name).stage == FRAGMENT
    return replace(target, stage=FRAGMENT) if is_fragment and not target.searched else target


def _later_stages(
    driver: Driver, progress: Progress, sides: Sequence[Opened], exact: bool
) -> Iterator[Difference]:
    before, after = (_partners(*side) for side in sides)
    for key in (key for key in after if key in before):
        partners, (target, settings) = (before[key], after[key]), sides[1]
        name = shown(after[key].text.file)
        name += (
            f"{target.part}:{after[key].stage}"
            if after[key].text.file == shader_file(target)
            else ""
        )
        codes = [_code(*side, partner) for side, partner in zip(sides, partners, strict=True)]
        if codes[0] == codes[1]:
            yield Difference(name, has_the_same_code=True)
        elif after[key].stage != FRAGMENT:
            problem = f"{name}: it has changed, and a {after[key].stage} shader cannot be compared"
            yield Difference(name, problem=problem)
        else:
            try:
                old, new = (
                    open_later_stage(open_shader(driver, *side), FRAGMENT, partner.text, *side)
                    for side, partner in zip(sides, partners, strict=True)
                )
                yield replace(_compared(old, new, progress, settings, (), exact), shader=name)
            except DriverError:
                raise
            except HarnessError as error:
                yield Difference(name, problem=str(error))


def _partners(target: Target, settings: Settings) -> dict[tuple[str, str], Partner]:
    """By stage, and by the name of the file."""
    return {(each.stage, each.text.file.name): each for each in known_partners(target, settings)}


def _code(target: Target, settings: Settings, partner: Partner | None = None) -> object:
    with suppress(HarnessError):
        opening = Opening(target, settings)
        if partner:
            opening = later_opening(opening.spec, partner.stage, partner.text, target, settings)
        lines = opening.assembly().completed()[0].lines
        return [" ".join(line.code.split()) for line in lines if line.code.strip()]
    return object()


def side_of(shader: Shader, progress: Progress) -> Side:
    """A shader with no transform has no meanings, so all its inputs go by their names."""
    if shader.stages.stage == FRAGMENT:
        return Side(shader, shader.spec)
    try:
        return Side(shader, plans_for(shader, lambda: progress(0))[0].spec)
    except DriverError:
        raise
    except HarnessError:
        return Side(shader, shader.spec)
