"""Finding the later stages that a vertex shader is linked with. docs/programs.md has the rules."""

import glob
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..base.settings import Settings
from ..glsl.hosts import Embedded, embedded_shaders, host_of, later_shaders
from ..glsl.pipeline import FRAGMENT, PIPELINE, VERTEX, split_name, stage_shown
from ..glsl.sections import sections_of
from ..glsl.sniffing import count_mains
from ..glsl.source import Text
from ..glsl.stages import stage_macros
from ..glsl.tokens import identifiers, strip_comments
from ..spec.model import Spec
from .host_calls import Call, Mention, calls_in
from .listing import Listing
from .opening import Opening, listing_for
from .stage_files import calls_of, later_stages_beside, same_stem
from .target import Target

MAX_PROGRAMS = 4


class Partner(NamedTuple):
    """One later stage."""

    stage: str
    name: str  # as the user is told it
    text: Text


class Pairing(NamedTuple):
    """The later stages of one program, in the pipeline's order, and how they were found."""

    partners: tuple[Partner, ...]
    how: str
    is_guess: bool = False
    is_by_stem: bool = False  # so a stage in the middle may belong to another program

    def may_lack_a_stage(self, varying: str) -> bool:
        """Whether a geometry or tessellation shader that lies beside these names a varying."""
        last = self.partners[-1].text.file
        own = {each.text.file.name for each in self.partners}
        # Its suffix may be one that names no stage, and then only its code tells.
        paths = [*later_stages_beside(last), *last.parent.glob(f"{glob.escape(last.stem)}.*")]
        beside = _in_files(path for path in paths if path.name not in own)
        strings = later_shaders(read_text(last), last.suffix)
        beside += [_in_string(last, *each) for each in strings]
        beside = [each for each in beside if each not in self.partners]
        return any(e.stage != FRAGMENT and varying in identifiers(e.text.code) for e in beside)


class Pairings(NamedTuple):
    """The programs that a vertex shader is known to be in, and a note of any that is left out."""

    programs: Sequence[Pairing] = ()
    note: str = ""


def pairings_of(spec: Spec, label: str, listing: Listing) -> Pairings:
    """`label` says which of a file's vertex shaders is meant."""
    path = spec.shader
    if spec.link_with is not None:
        partners = [_stated(spec, each) for each in spec.link_with]
        if len({each.stage for each in partners}) < len(partners):
            raise spec.error("link-with names two shaders of one stage", "link-with")
        return Pairings([_pairing(partners, "as link-with says")] if partners else [])
    text = read_text(path)
    if host_of(text, path.suffix) and later_shaders(text, path.suffix):
        return _among_strings(path, text, label)
    if own := _in_its_own_file(path, text, label):
        return _only_one(own, "in the same file")
    named = [
        _from_call(call, partners)
        for call in calls_of(path, listing)
        if len(partners := _in_files(Path(str(each)) for each in call.others)) == len(call.others)
    ]
    stems = {stage: _in_files(files, stage) for stage, files in same_stem(path).items()}
    by_stem = _only_one(stems, "by its name", is_by_stem=True)
    return _together(named, by_stem)


def known_partners(target: Target, settings: Settings) -> list[Partner]:
    """The later stages of all of a target's programs, apart from those that are only guessed."""
    try:
        spec = Opening(target, settings).spec
        programs = pairings_of(spec, target.label, listing_for(target, spec)).programs
    except HarnessError:
        return []  # the target's own check will say why
    partners = (each for program in programs if not program.is_guess for each in program.partners)
    return list({(each.stage, each.name): each for each in partners}.values())


def _together(named: list[Pairing], by_stem: Pairings) -> Pairings:
    """A host's call overrules a name. Neighbouring lines and a name that agree are no guess."""
    stems = [each.partners for each in by_stem.programs]
    programs = [e._replace(is_guess=False) if e.partners in stems else e for e in named]
    programs.sort(key=lambda each: (each.is_guess, each.partners not in stems))
    if not programs:
        return by_stem
    left_out = len(programs) - MAX_PROGRAMS
    note = f"it is in {left_out} more programs, which were not checked" if left_out > 0 else ""
    return Pairings(programs[:MAX_PROGRAMS], note)


def _from_call(call: Call, partners: list[Partner]) -> Pairing:
    how = "as the host's call says" if call.is_one_call else "which the host names beside it"
    return Pairing(_ordered(partners), how, is_guess=not call.is_one_call)


def _only_one(
    candidates: Mapping[str, Sequence[Partner]], how: str, is_by_stem: bool = False
) -> Pairings:
    for stage, own in candidates.items():
        if len(own) > 1:
            names = " or ".join(each.name for each in own[:4])
            return Pairings(note=f"not linked: its {stage} shader may be {names}; set link-with")
    partners = [each for own in candidates.values() for each in own]
    return Pairings([_pairing(partners, how)._replace(is_by_stem=is_by_stem)] if partners else [])


def _pairing(partners: Iterable[Partner], how: str) -> Pairing:
    return Pairing(_ordered(partners), how)


def _ordered(partners: Iterable[Partner]) -> tuple[Partner, ...]:
    return tuple(sorted(partners, key=lambda each: PIPELINE.index(each.stage)))


# Files.


def _stated(spec: Spec, path: Path) -> Partner:
    if not os.path.isfile(path):
        raise spec.error(f"link-with: there is no file {shown(path)}", "link-with")
    return _in_file(path, read_text(path))


def _in_files(paths: Iterable[Path], stage: str = "") -> list[Partner]:
    """Without those that cannot be read, or that are vertex shaders for all their names."""
    partners = []
    for path in paths:
        try:
            code = read_text(path)
        except HarnessError:
            continue
        partner, bare = _in_file(Path(os.path.abspath(path)), code, stage), strip_comments(code)
        is_vertex = partner.stage == FRAGMENT and count_mains(bare) == 1 and "gl_Position" in bare
        if (count_mains(bare) or "#" in bare) and not is_vertex:
            partners.append(partner)
    return partners


def _in_file(path: Path, code: str, stage: str = "") -> Partner:
    shown_by_code = stage_shown(strip_comments(code)) if count_mains(code) == 1 else ""
    stages = (shown_by_code, stage, split_name(path.name).stage, FRAGMENT)
    stage = next(each for each in stages if each in PIPELINE[1:])
    strings = later_shaders(code, path.suffix) if host_of(code, path.suffix) else []
    if len(strings) == 1:
        return Partner(stage, shown(path), Text(path, strings[0][1].text, strings[0][1].numbers))
    return Partner(stage, shown(path), Text.of_file(path, code))


def _in_its_own_file(path: Path, text: str, label: str) -> dict[str, list[Partner]]:
    """The sections of a file, or the sides of its #if."""
    found: dict[str, list[Partner]] = {}
    code = strip_comments(text)
    if count_mains(code) < 2 and not stage_macros(code, FRAGMENT):
        return found
    for stage in PIPELINE[1:]:
        sections = sections_of(text, stage)
        named = [each for each in sections if each.name == label]
        is_switched = stage_macros(code, stage) or (
            stage == FRAGMENT and stage_macros(code, VERTEX)
        )
        if sections and (named or not label or stage == FRAGMENT):
            found[stage] = [
                Partner(stage, f"its {stage} stage", Text.of_file(path, each.code))
                for each in named or sections
            ]
        elif is_switched and not sections:
            found[stage] = [Partner(stage, f"its {stage} stage", Text.of_file(path, text))]
    return found


# The strings of one host file.


def _among_strings(path: Path, text: str, label: str) -> Pairings:
    vertex = [each.label for each in embedded_shaders(text, path.suffix)]
    later = {
        each.label: _in_string(path, stage, each)
        for stage, each in later_shaders(text, path.suffix)
    }
    label = label or (vertex[0] if vertex else "")
    if label not in vertex:  # it leaves gl_Position to an include, so it looks like a later stage
        vertex.append(label)
        later.pop(label, None)
    stages = dict.fromkeys(vertex, VERTEX) | {name: each.stage for name, each in later.items()}
    # A name that several strings have does not say which of them is meant.
    names = [re.escape(n) for n in stages if n and f"{n}#2" not in stages and "#" not in n]
    uses = re.finditer(rf"(?<![\w$-])({'|'.join(names)})(?![\w$-]|\s*[:=\[])", text)
    mentions = [Mention(*use.span(), stages[use[0]], use[0]) for use in uses if use[0]]
    named = {
        call.others: _from_call(call, [later[str(name)] for name in call.others])
        for call in sorted(calls_in(text, mentions), key=lambda call: call.is_one_call)
        if call.vertex == label
    }
    candidates: dict[str, list[Partner]] = {}
    is_alone = len(vertex) == 1
    counts = [sum(_stem(n)[:-1] == _stem(label)[:-1] for n in each) for each in (vertex, later)]
    for name, partner in later.items():
        if _stem(name) == _stem(label) and counts[1] % counts[0] == 0:
            candidates.setdefault(partner.stage, []).append(partner)
    for partner in later.values() if is_alone and FRAGMENT not in candidates else ():
        if partner not in candidates.setdefault(partner.stage, []):
            candidates[partner.stage].append(partner)
    return _together([*named.values()], _only_one(candidates, "in the same file", is_by_stem=True))


def _stem(label: str) -> tuple[str, ...]:
    """Strings of one name are numbered in order, and the number comes last."""
    name, _, number = label.partition("#")
    return (*split_name(name).bare, number)


def _in_string(path: Path, stage: str, string: Embedded) -> Partner:
    return Partner(stage, string.label, Text(path, string.text, string.numbers))
