"""A shader's text with its includes expanded, and where each line came from.

Conditionals are left to the driver's own preprocessor. So an include that cannot be expanded
becomes an #error, which counts only if the driver reaches it.
"""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..spec.model import Spec
from .tokens import DIRECTIVE, Line, strip_comments

MAX_EXPANDED_CHARACTERS = 2 * 2**20
MAX_EXPANDED_LINES = 100_000
MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 2_000
PROBLEM_MARK = "harness_problem_"

_INCLUDE = re.compile(r"""[ \t]*#[ \t]*(?:pragma[ \t]+|[a-z]+_)?(?:include|import)\b[ \t]*(.*)""")
_GUARD = re.compile(r"\s*#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)(\w+)[\s)]*#\s*define\s+\1\b")


@dataclass
class Source:
    lines: list[Line] = field(default_factory=list)  # without comments or #version
    versions: list[tuple[int, str]] = field(default_factory=list)  # index in `lines`, and text
    problems: list[str] = field(default_factory=list)  # the message of each #error put in

    @property
    def code(self) -> str:
        return "\n".join(line.code for line in self.lines)

    def preceded_by(self, lines: list[Line]) -> "Source":
        versions = [(index + len(lines), text) for index, text in self.versions]
        return replace(self, lines=lines + self.lines, versions=versions)


def load_source(spec: Spec) -> Source:
    expander = _Expander(spec)
    source = expander.source
    for name, value in spec.defines.items():
        number = spec.lines.get(("defines", name), 1)
        source.lines.append(Line(f"#define {name} {value}", spec.origin, number))
    if spec.prelude:
        expander.expand(spec.origin, strip_comments(spec.prelude), spec.lines[("prelude",)] + 1)
    expander.include(spec.shader)
    return source


class _Expander:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.source = Source()
        self.stack: list[Path] = []
        self.texts: dict[Path, str] = {}
        self.once: set[Path] = set()  # files that a further include would add nothing from
        self.conditions = 0  # open #if blocks, include guards apart
        self.characters = self.includes = 0

    def include(self, path: Path) -> None:
        real = Path(os.path.realpath(path))
        if real not in self.texts:
            self.texts[real] = strip_comments(read_text(path))
        text = self.texts[real]
        first_line = 1
        if re.search(r"(?m)^[ \t]*#[ \t]*pragma[ \t]+once\b", text):
            macro = f"HARNESS_ONCE_{list(self.texts).index(real)}"
            text, first_line = f"#ifndef {macro}\n#define {macro}\n{text}\n#endif", -1
        guarded, conditional = _has_guard(text), self.conditions > 0
        if guarded:
            self.once.add(real)
        self.stack.append(real)
        self.conditions -= guarded
        self.expand(path, text, first_line)
        self.conditions += guarded
        self.stack.pop()
        if conditional:
            self.once.discard(real)  # the driver may never have read this copy

    def expand(self, path: Path, text: str, first_line: int) -> None:
        for number, code in enumerate(text.split("\n"), first_line):
            line = Line(code.replace("\xa0", " ").replace("\u3000", " "), path, number)
            self.characters += len(code) + 1
            if (
                self.characters > MAX_EXPANDED_CHARACTERS
                or len(self.source.lines) > MAX_EXPANDED_LINES
                or self.includes > MAX_INCLUDES
            ):
                raise HarnessError(
                    f"{line.place}: with its includes expanded, {shown(self.spec.shader)} is "
                    f"over the size limit of 2 MiB, {MAX_EXPANDED_LINES:,} lines or "
                    f"{MAX_INCLUDES:,} includes"
                )
            self.add(line)

    def add(self, line: Line) -> None:
        directive = DIRECTIVE.match(line.code)
        name = directive[1] if directive else ""
        self.conditions += name.startswith("if") - (name == "endif")
        if directive and name == "version":
            self.source.versions.append((len(self.source.lines), directive[2]))
        included = _INCLUDE.match(line.code)
        self.includes += bool(included)
        # Without #line, the numbers in a driver's log index `lines`.
        dropped = name in ("version", "line") or re.search(r"#.*_include(_directive)?\s*:", line[0])
        self.source.lines.append(line._replace(code="") if dropped or included else line)
        if included and (problem := self.follow(line, included[1].strip())):
            message = f"{line.place}: {problem}"
            if self.conditions == 0:
                raise HarnessError(message)
            self.source.lines[-1] = line._replace(
                code=f"#error {PROBLEM_MARK}{len(self.source.problems)}_"
            )
            self.source.problems.append(message)

    def follow(self, line: Line, argument: str) -> str | None:
        """Expand an include, or say why it cannot be."""
        quoted = re.fullmatch(r'"([^"]+)"|<([^>]+)>|([^\s"<>]+)', argument.rstrip("; "))
        if not quoted:
            return '#include needs a file name, as in #include "common.glsl"'
        name = (quoted[1] or quoted[2] or quoted[3]).replace("\\", "/")
        local = [line.file.parent, self.spec.shader.parent]
        given = list(self.spec.include_dirs)
        folders = list(dict.fromkeys(given + local if quoted[2] else [local[0], *given, local[1]]))
        # A leading slash means the engine's shader root, and some engines leave out ".glsl".
        names = (name, name.lstrip("/"), name + ".glsl")
        found = next((f / n for n in names for f in folders if os.path.isfile(f / n)), None)
        if found is None:
            return (
                f"cannot find the include '{name}' in {', '.join(map(shown, folders))}; "
                "add its folder with -I or include-dirs"
            )
        real = Path(os.path.realpath(found))
        if real in self.once:
            return None
        # A file that includes itself under a condition may stop on the second round.
        if self.stack.count(real) > (1 if self.conditions else 0):
            cycle = [*self.stack[self.stack.index(real) :], real]
            return "include cycle: " + " -> ".join(path.name for path in cycle)
        if len(self.stack) > MAX_INCLUDE_DEPTH:
            return f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}"
        self.include(found)
        return None


def _has_guard(text: str) -> bool:
    """Whether one `#ifndef X`, `#define X` ... `#endif` holds all of the text."""
    if not _GUARD.match(text):
        return False
    depth = 0
    for directive in re.finditer(r"(?m)^[ \t]*#[ \t]*(if|el|endif)", text):
        depth += (directive[1] == "if") - (directive[1] == "endif")
        if depth == 0 or (depth == 1 and directive[1] == "el"):
            return not text[directive.end() :].strip()
    return False
