"""A shader's text with its includes expanded, and where each line came from.

Conditionals are left to the driver's own preprocessor. So an include that cannot be expanded
becomes an #error, which counts only if the driver reaches it.
"""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from .glslify import Modules, required
from .holes import HOLE, HOLES, name_in
from .hosts import LANGUAGES
from .line_numbers import LineNumbers
from .pipeline import VERTEX
from .sections import sections_of
from .tokens import DIRECTIVE, Line, strip_comments

MAX_EXPANDED_CHARACTERS = 2 * 2**20
MAX_EXPANDED_LINES = 100_000
MAX_INCLUDE_DEPTH = 32
MAX_INCLUDES = 2_000
PROBLEM_MARK = "harness_problem_"

_INCLUDE = re.compile(r"""[ \t]*#[ \t]*(?:pragma[ \t]+|[a-z]+_)?(?:include|import)\b[ \t]*(.*)""")
_INCLUDED_NAME = re.compile(r"""\(?(?:"([^"]+)"|<([^>]+)>|('[^']+'|[^\s"<>]+))\)?""")
_GUARD = re.compile(r"\s*#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)(\w+)[\s)]*#\s*define\s+\1\b")


class Text(NamedTuple):
    """GLSL, and the file that it stands in, alone or among other things."""

    file: Path
    code: str
    numbers: Sequence[int]  # the file's line for each line of the code

    @classmethod
    def of_file(cls, file: Path, code: str | None = None, first_line: int = 1) -> "Text":
        code = read_text(file) if code is None else code
        return cls(file, code, range(first_line, first_line + code.count("\n") + 1))


# Given the name of an include and the folders that lack it, this finds it or raises HarnessError.
Search = Callable[[str, Sequence[Path]], Text]


@dataclass
class Source:
    """All the lines of one shader, in the order in which a driver gets them."""

    lines: list[Line] = field(default_factory=list)  # without comments or #version
    versions: list[tuple[int, str]] = field(default_factory=list)  # index in `lines`, and text
    problems: list[str] = field(default_factory=list)  # the message of each #error put in
    original: str = ""  # the code as it compiled before, if it was rewritten all the same
    implied: tuple[Line, ...] = ()  # those of `lines` that its own compiler or engine predefines
    vulkan: list[Line] = field(default_factory=list)  # if it was rewritten from Vulkan's GLSL

    @property
    def code(self) -> str:
        return "\n".join(line.code for line in self.lines)

    @property
    def digested(self) -> str:
        """The code that a digest is made of, which must not change from release to release."""
        own = (line.code for line in self.lines if line not in self.implied)
        return self.original or "\n".join(own)

    def implying(self, texts: Sequence[str]) -> "Source":
        lines = [Line(text, self.lines[-1].file, 0) for text in texts]
        return replace(self.preceded_by(lines), implied=(*lines, *self.implied))

    def preceded_by(self, lines: list[Line]) -> "Source":
        versions = [(index + len(lines), text) for index, text in self.versions]
        return replace(self, lines=lines + self.lines, versions=versions)


class Preamble(NamedTuple):
    """What a shader is given besides its own text."""

    defines: Mapping[str, Line]  # the #define of each macro, by its name
    prelude: Text | None
    include_dirs: Sequence[Path]
    stage: str = VERTEX


def load_source(
    file: Path,
    shader: Text,
    preamble: Preamble,
    search: Search | None = None,
    headers: Sequence[Text] = (),
) -> Source:
    """The defines and the prelude, any headers, and the shader. A Text may lie outside `file`."""
    expander = _Expander(file, preamble, search)
    expander.source.lines.extend(preamble.defines.values())
    if preamble.prelude:
        expander.expand(_bare(preamble.prelude, preamble.stage))
    for header in headers:
        expander.include(_bare(header, preamble.stage))
    expander.include(_bare(shader, preamble.stage))
    return expander.source


def missing_include(name: str) -> str:
    """Worded alike for every shader, so that a report can name the include once."""
    bare = name.strip("'")
    return f"cannot find the include '{bare}'; add its folder with -I or include-dirs"


def _bare(text: Text, stage: str) -> Text:
    # The slashes of a root such as res:// begin no comment.
    code = re.sub(r"""(include[ \t]*["'<]\w+:)//""", r"\1", text.code)
    sections = sections_of(code, stage)
    return text._replace(code=strip_comments(sections[0].code if sections else code))


def _identity(text: Text) -> tuple[Path, int]:
    """One script can hold many includes, so the file alone does not tell them apart."""
    return Path(os.path.realpath(text.file)), text.numbers[0]


class _Expander:
    """Builds one Source, a line at a time."""

    def __init__(self, file: Path, preamble: Preamble, search: Search | None) -> None:
        self.file, self.preamble, self.search = file, preamble, search
        self.source = Source()
        self.stack: list[tuple[Path, int]] = []
        self.seen: dict[tuple[Path, int], int] = {}  # each text, numbered in order
        self.files: dict[Path, Text] = {}
        self.once: set[tuple[Path, int]] = set()  # a further include would add nothing from these
        self.modules = Modules()
        self.line_numbers = LineNumbers()
        self.conditions = 0  # open #if blocks, include guards apart
        self.characters = self.includes = 0

    def include(self, text: Text, once: bool = False) -> None:
        identity = _identity(text)
        index = self.seen.setdefault(identity, len(self.seen))
        if once or re.search(r"(?m)^[ \t]*#[ \t]*pragma[ \t]+once\b", text.code):
            macro = f"HARNESS_ONCE_{index}"
            code = f"#ifndef {macro}\n#define {macro}\n{text.code}\n#endif"
            text = Text(text.file, code, [-1, 0, *text.numbers, text.numbers[-1] + 1])
        guarded, conditional = _has_guard(text.code), self.conditions > 0
        if guarded:
            self.once.add(identity)
        self.stack.append(identity)
        self.conditions -= guarded
        self.expand(text)
        self.conditions += guarded
        self.stack.pop()
        if conditional:
            self.once.discard(identity)  # the driver may never have read this copy

    def expand(self, text: Text) -> None:
        codes = text.code.replace("\xa0", " ").replace("\u3000", " ").split("\n")
        lines = (Line(code, text.file, n) for n, code in zip(text.numbers, codes, strict=False))
        for line in self.line_numbers.filled_in(lines):
            self.characters += len(line.code) + 1
            if (
                self.characters > MAX_EXPANDED_CHARACTERS
                or len(self.source.lines) > MAX_EXPANDED_LINES
                or self.includes > MAX_INCLUDES
            ):
                raise HarnessError(
                    f"{line.place}: with its includes expanded, {shown(self.file)} is "
                    f"over the size limit of 2 MiB, {MAX_EXPANDED_LINES:,} lines or "
                    f"{MAX_INCLUDES:,} includes"
                )
            self.add(line, text)

    def add(self, line: Line, text: Text) -> None:
        directive = DIRECTIVE.match(line.code)
        name = directive[1] if directive else ""
        self.conditions += name.startswith("if") - (name == "endif")
        if directive and name == "version" and HOLE not in line.code:
            self.source.versions.append((len(self.source.lines), directive[2]))
        included = _INCLUDE.match(line.code)
        requirement = required(line.code, text.code) if self.search and name == "pragma" else None
        self.includes += bool(included or requirement)
        # Without #line, the numbers in a driver's log index `lines`.
        dropped = name in ("version", "line") or re.search(r"#.*_include(_directive)?\s*:", line[0])
        self.source.lines.append(line._replace(code="") if dropped or included else line)
        if included:
            self.follow(line, included[1].strip())
        elif requirement:
            self.require(line, *requirement)
        elif HOLE in self.source.lines[-1].code:
            self.fill_holes(line)

    def refuse(self, line: Line, problem: str) -> None:
        """Make the line that was added last an error."""
        message = f"{line.place}: {problem}"
        if self.conditions == 0:
            raise HarnessError(message)
        code = f"#error {PROBLEM_MARK}{len(self.source.problems)}_"
        self.source.lines[-1] = line._replace(code=code)
        self.source.problems.append(message)

    def fill_holes(self, line: Line) -> None:
        """What a host program puts into a string as it runs must come from a macro here."""
        code = re.sub(rf"(?<=\bprecision )\s*{HOLES.pattern}", "highp", line.code)
        code = re.sub(rf"(?i){HOLE}[\w.]*precision{HOLE}(?=\s+(?:float|vec|mat))", "highp", code)
        for hole in HOLES.finditer(code):
            macro = name_in(hole[1])
            if macro not in self.preamble.defines:
                hint = f"; give it with -D {macro}=VALUE or defines" if macro else ""
                problem = f"'{hole[1][:60]}' is put into the shader as the program runs{hint}"
                return self.refuse(line, problem)
            code = code.replace(hole[0], macro)
        self.source.lines[-1] = line._replace(code=code)
        return None

    def follow(self, line: Line, argument: str) -> None:
        quoted = _INCLUDED_NAME.fullmatch(argument.rstrip("; "))
        if not quoted or HOLE in argument:
            self.refuse(line, '#include needs a file name, as in #include "common.glsl"')
        elif text := self.find(line, quoted[1] or quoted[2] or quoted[3], bool(quoted[2])):
            self.enter(line, text)

    def require(self, line: Line, local: str, name: str) -> None:
        if text := self.find(line, name, is_system=False):
            code, exported = self.modules.link(_identity(text), text.code)
            self.enter(line, text._replace(code=code), once=True)
            if exported and exported != local:
                alias = [f"#undef {local}", f"#define {local} {exported}"]
                self.source.lines += [Line(each, line.file, 0) for each in alias]

    def find(self, line: Line, name: str, is_system: bool) -> Text | None:
        name = name.replace("\\", "/")
        local = [line.file.parent, self.file.parent]
        given = list(self.preamble.include_dirs)
        folders = list(dict.fromkeys(given + local if is_system else [local[0], *given, local[1]]))
        # A leading slash means the engine's shader root, and some engines leave out ".glsl".
        names = (name, name.lstrip("/"), name + ".glsl")
        found = next((f / n for n in names for f in folders if os.path.isfile(f / n)), None)
        if found and LANGUAGES.get(found.suffix) != "javascript":
            if found not in self.files:
                self.files[found] = _bare(Text.of_file(found), self.preamble.stage)
            return self.files[found]
        try:
            if not self.search:
                raise HarnessError(missing_include(name))
            text = self.search(name, list(dict.fromkeys([local[0], *folders])))
            return _bare(text, self.preamble.stage)
        except HarnessError as error:
            self.refuse(line, str(error))
            return None

    def enter(self, line: Line, text: Text, once: bool = False) -> None:
        identity = _identity(text)
        if identity in self.once:
            return
        # A file that includes itself under a condition may stop on the second round.
        if self.stack.count(identity) > (1 if self.conditions else 0):
            cycle = [*self.stack[self.stack.index(identity) :], identity]
            self.refuse(line, "include cycle: " + " -> ".join(path.name for path, _ in cycle))
        elif len(self.stack) > MAX_INCLUDE_DEPTH:
            self.refuse(line, f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}")
        else:
            self.include(text, once)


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
