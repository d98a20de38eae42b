"""What some vendors' drivers let pass and Mesa does not, and a harmless edit for each.

Each function takes a source and the compiler's complaint. It gives the edited source with what
was done, or None if it has nothing to offer.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from .layouts import without_slots
from .outline import outline, unreached
from .rewriting import Rewriter
from .source import Source
from .tokens import DIRECTIVE, Line, identifiers
from .versions import ES_NUMBERS

Eased = tuple[Source, str] | None

_DRAW_PARAMETERS = {"gl_BaseVertex", "gl_BaseInstance", "gl_DrawID"}  # which came with 460
_FOR_FRAGMENTS = re.compile(
    r"fragment shader|dFd[xy]|fwidth|gl_Fr[ao]|call to `texture|but no return statement"
)


def _directive_tails(source: Source, complaint: str) -> Eased:
    lines = [
        line._replace(code=f"#{found[1]}")
        if (found := DIRECTIVE.match(line.code)) and found[1] in ("else", "endif") and found[2]
        else line
        for line in source.lines
    ]
    return replace(source, lines=lines), "the words after #else and #endif were left out"


def _extensions(source: Source, complaint: str) -> Eased:
    """One that comes late, or that the driver lacks and the vertex stage does not use."""
    first, rest = [], []
    for line in source.lines:
        found = DIRECTIVE.match(line.code)
        if found and found[1] == "extension":
            first.append(Line(re.sub(r"\brequire\b", "enable", line.code), line.file, 0))
            line = line._replace(code="")
        rest.append(line)
    eased = replace(source, lines=rest).preceded_by(first)
    return eased, "its #extension lines were put first, and made optional"


def _slots(source: Source, complaint: str) -> Eased:
    return without_slots(source), "its locations and bindings were left out"


def _version(source: Source, complaint: str) -> Eased:
    """NVIDIA and AMD allow much of a later version in an earlier one, and keep what is obsolete."""
    index, written = source.versions[0] if source.versions else (0, "")
    number = int((re.findall(r"^\d{1,4}", written) or [0])[0])
    if number in ES_NUMBERS:
        if "es" in written or number == 100:
            return None  # every ES driver is strict
        version = f"{number} es"
    else:
        needs_460 = number == 460 or _DRAW_PARAMETERS & identifiers(source.code)
        version = "460 compatibility" if needs_460 else "450 compatibility"
    return replace(source, versions=[(index, version)]), f"it was compiled as GLSL {version}"


def _reserved_word(source: Source, complaint: str) -> Eased:
    found = re.search(r"reserved word [`'](\w+)'", complaint)
    if not found:
        return None
    rewriter = Rewriter(source.lines)
    for index in rewriter.find(found[1]):
        rewriter.replace(index, index, f"{found[1]}_")
    return replace(source, lines=rewriter.lines()), f"'{found[1]}' was renamed '{found[1]}_'"


def _redefinition(source: Source, complaint: str) -> Eased:
    found = re.search(r"Redefinition of macro (\w+)", complaint)
    if not found:
        return None
    lines = []
    for line in source.lines:
        if re.match(rf"\s*#\s*define\s+{found[1]}\b", line.code):
            lines.append(Line(f"#undef {found[1]}", line.file, 0))
        lines.append(line)
    return replace(source, lines=lines), f"the latest definition of {found[1]} holds"


def _flat_inputs(source: Source, complaint: str) -> Eased:
    rewriter = Rewriter(source.lines)
    for index in rewriter.find("flat"):
        if "in" in (rewriter.word(index - 1), rewriter.word(index + 1)):
            rewriter.replace(index, index)
    return replace(source, lines=rewriter.lines()), "'flat' was left off its inputs"


def _idle_functions(source: Source, complaint: str) -> Eased:
    """A header that the stages share may hold functions that only a fragment shader can call."""
    if not _FOR_FRAGMENTS.search(complaint):
        return None
    rewriter = Rewriter(source.lines)
    for first, last, _ in unreached(rewriter):
        if rewriter.word(last) == "}" and rewriter.word(first) != "#":
            rewriter.remove_code(first, last)
    return replace(
        source, lines=rewriter.lines()
    ), "the functions that it never calls were left out"


def _bindless_handles(source: Source, complaint: str) -> Eased:
    """In a struct or a block, a sampler is two words that only the fragment stage uses."""
    if "GL_ARB_bindless_texture" not in source.code:
        return None
    rewriter = Rewriter(source.lines)
    for first, last, _ in outline(rewriter):
        body = rewriter.next(first, "{", ";")
        for index in range(body, last) if rewriter.word(last) == ";" else ():
            if re.fullmatch(r"[iu]?sampler\w+", rewriter.word(index)):
                rewriter.replace(index, index, "uvec2")
    for index in rewriter.find("layout", "(", "bindless_sampler", ")"):
        rewriter.replace(index, index + 3)
    return replace(source, lines=rewriter.lines()), "its texture handles were taken as numbers"


EASINGS: tuple[Callable[[Source, str], Eased], ...] = (
    _directive_tails,
    _extensions,
    _slots,
    _version,
    _reserved_word,
    _redefinition,
    _flat_inputs,
    _idle_functions,
    _bindless_handles,
)
