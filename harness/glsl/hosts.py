"""Shaders that are embedded in a host file: a web page, or the source of a program."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from .literals import Literal, Piece, literals
from .sniffing import is_vertex_shader

_SUFFIXES = {
    "javascript": ".js .mjs .cjs .jsx .ts .mts .cts .tsx",
    "python": ".py .pyw",
    "c": ".c .cc .cpp .cxx .h .hh .hpp .hxx .inl .m .mm",
    "java": ".java .kt .cs .swift .scala .dart",
    "go": ".go .odin",
    "rust": ".rs",
    "markup": ".html .htm .xhtml .vue .svelte .xml .txt .shader",
}
LANGUAGES = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
# In a shader's text, this brackets the expression for a part that could not be filled in.
HOLE = "\0"

_MAX_NESTING = 8  # of constants that are built from constants
_MAX_PIECES = 100_000
_MAX_PADDING = 400
_ELEMENT = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|\w*vert\w*|vs)\b([^<>]{0,500})>(?:\s*<!\[CDATA\[)?(.*?)"
    r"(?:(?:\]\]>\s*)?<[/\\]\1\s*>|\Z)",
    re.DOTALL | re.IGNORECASE,
)
_SCRIPT_TYPE = re.compile(r"""\btype\s*=\s*["']?([^"'\s>]*)""")
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|#[^\n]*|\\\n", re.DOTALL)
_TERM = r"[A-Za-z_$][\w$]*(?:\.[\w$]+)*"
_ASSIGNED = re.compile(
    r"([A-Za-z_$][\w$]*)(?:[\"']\]?)?\s*(?:\[\w*\]\s*)?(?::\s*[&'\w ]+)?(?::?=|:)"
    r"\s*(?:[\w.]*\s*[(\[{]\s*)*\w*\s*$"
)
_OWNER = re.compile(r"^(?:self|cls|this|[A-Z]\w*)\.")
_CHUNK = re.compile(r"""(?:\w+\.)?ShaderChunk(?:\.(\w+)|\[\s*["'](\w+)["']\s*\])""")
_IMPORT = re.compile(
    r"""\b(?:import|const|let|var)\s+([\w$]+)\s*(?:from\s*|=\s*require\(\s*)["']([^"'?\n]+)"""
)
_STRINGIFIED = re.compile(
    r"\b\w*(?:GLSL|STRINGIFY|STRINGIZE|SHADER_STRING)\w*\s*\(\s*(?:(\d{3}[ \w]*),)?"
)


class Embedded(NamedTuple):
    """A vertex shader in a host file. As far as can be, its code keeps the host's columns."""

    label: str  # the variable or the id that it goes by; unique in the file
    text: str
    numbers: tuple[int, ...]  # the host's line for each line of the text


class _String(NamedTuple):
    """A string that is built from one or more literals."""

    name: str
    start: int
    pieces: list[Piece]


@lru_cache(maxsize=4)
def embedded_shaders(text: str, suffix: str) -> list[Embedded]:
    """Every vertex shader in the text of a file with this suffix."""
    if suffix.lower() not in LANGUAGES:
        return []
    host = _host(text, LANGUAGES[suffix.lower()])
    shaders, seen = [], Counter[str]()
    for string in host.strings:
        if not any("main" in piece.text for piece in string.pieces):
            continue
        code, numbers = host.laid_out(string)
        if is_vertex_shader(code):
            name = string.name or "shader"
            seen[name] += 1
            shaders.append(
                Embedded(name if seen[name] == 1 else f"{name}#{seen[name]}", code, numbers)
            )
    return shaders


def named_string(text: str, suffix: str, name: str = "") -> Embedded | None:
    """The string that a host file gives this name, or else a script's default export."""
    host = _host(text, LANGUAGES[suffix.lower()])
    for string in host.strings:
        before = _COMMENTS.sub("", text[max(string.start - 80, 0) : string.start])
        is_default = re.search(r"(?:export\s+default|exports\s*=)\s*\w*\s*$", before)
        if (string.name == name) if name else is_default:
            return Embedded(name, *host.laid_out(string))
    default = re.search(r"export\s+default\s+([\w$]+)", text)
    return named_string(text, suffix, default[1]) if default and not name else None


@lru_cache(maxsize=2)
def _host(text: str, language: str) -> "_Host":
    return _Host(text, language)


class _Host:
    """The strings of one host file, and what can be known of them without running it."""

    def __init__(self, text: str, language: str) -> None:
        self.text = text
        if language == "markup":
            self.strings = list(self._in_markup())
        else:
            self.strings = list(self._joined(list(literals(text, language))))
        if language == "c":
            self.strings = sorted([*self.strings, *self._stringified()], key=lambda s: s.start)

    def _in_markup(self) -> Iterator[_String]:
        for element in _ELEMENT.finditer(self.text):
            if not element[1]:
                continue
            kind = _SCRIPT_TYPE.search(element[2])
            is_code = not kind or re.search("(?i)(?<!-)(java|type)script|module|babel", kind[1])
            if element[1].lower() == "script" and is_code:
                yield from self._joined(list(literals(self.text, "javascript", *element.span(3))))
            else:
                name = re.search(r"""\b(?:id|name)\s*=\s*["']?([\w.-]+)""", element[2])
                pieces = [Piece(element.start(3), element[3])]
                yield _String(name[1] if name else element[1], element.start(), pieces)

    def _joined(self, found: list[Literal]) -> Iterator[_String]:
        """Literals that stand side by side, are added up, or are the lines in a list."""
        found = [each for each in found if not self._is_index(each)]
        run: list[Literal] = []
        pieces: list[Piece] = []
        for literal, following in zip(found, [*found[1:], None], strict=False):
            if not run:
                pieces = self._leading(literal)
            run.append(literal)
            pieces += literal.pieces
            between = self._between(run, following) if following else None
            if between is None:
                if added := re.match(rf"\s*\+\s*({_TERM})", self.text[literal.end :][:200]):
                    pieces.append(Piece(literal.end, added[1], is_hole=True))
                start = min(run[0].start, pieces[0].offset) if pieces else run[0].start
                yield _String(self._name_before(start), start, pieces)
                run = []
            else:
                pieces += between

    def _is_index(self, literal: Literal) -> bool:
        """The name in ShaderChunk["name"] is part of an expression, and no string of its own."""
        return bool(re.search(r"ShaderChunk\[\s*$", self._before(literal.start, 20)))

    def _leading(self, first: Literal) -> list[Piece]:
        """What is put before a string's first literal, as in `header + "..."`."""
        before = self._before(first.start)
        found = re.search(rf"(?:(?<![\w$.]){_TERM}\s*\+\s*)+$", before)
        found = found or re.search(rf"(?:(?<![\w$.]){_CHUNK.pattern}\s*,\s*)+$", before)
        if not found:
            return []
        offset = first.start - len(found[0])
        return [Piece(offset, term, True) for term in re.split(r"\s*[+,]\s*", found[0])[:-1]]

    def _between(self, run: list[Literal], following: Literal) -> list[Piece] | None:
        """What joins the last literal of a run to the next one; None if nothing does."""
        end = run[-1].end
        if following.start - end > 2000:
            return None
        gap = _COMMENTS.sub("", self.text[end : following.start]).strip()
        if gap in ("", "+"):
            return []
        if added := re.fullmatch(r"\+([^;,=?{}]+)\+", gap):
            return [Piece(end, term.strip(), is_hole=True) for term in added[1].split("+")]
        if not (gap.startswith(",") and gap.endswith(",") and self._is_list_of_lines(run)):
            return None
        terms = [term.strip() for term in gap.split(",")[1:-1]]
        if any(re.search(r"[;={}]", term) for term in terms):
            return None
        pieces = [] if _value(run[-1]).endswith("\n") else [Piece(end, "\n")]
        for term in terms:
            pieces += [Piece(end, term, is_hole=True), Piece(end, "\n")]
        return pieces

    def _is_list_of_lines(self, run: list[Literal]) -> bool:
        before = _CHUNK.sub("", _COMMENTS.sub("", self._before(run[0].start)))
        is_whole_shader = "\n" in _value(run[-1]).strip() and "main" in _value(run[-1])
        return before.rstrip(", \t\n").endswith(("[", "{")) and not is_whole_shader

    def _stringified(self) -> Iterator[_String]:
        """The argument of a C macro that makes a string of it, as in GLSL(330, ...)."""
        end = 0
        while call := _STRINGIFIED.search(self.text, end):
            depth, end = 1, len(self.text)
            for bracket in re.compile(r'[()"]').finditer(self.text, call.end()):
                depth += (bracket[0] == "(") - (bracket[0] == ")")
                if depth == 0 or bracket[0] == '"':
                    end = bracket.start()
                    break
            if depth == 0:
                version = [Piece(call.start(), f"#version {call[1]}\n")] if call[1] else []
                pieces = [*version, Piece(call.end(), self.text[call.end() : end])]
                yield _String(self._name_before(call.start()), call.start(), pieces)

    def _before(self, offset: int, length: int = 160) -> str:
        return self.text[max(offset - length, 0) : offset]

    def _name_before(self, offset: int) -> str:
        before = _COMMENTS.sub("", self._before(offset, 100)).rstrip()
        found = before.endswith((",", ";")) or _ASSIGNED.search(before)
        return found[1] if isinstance(found, re.Match) else ""

    @cached_property
    def _constants(self) -> dict[str, list[Piece]]:
        """The names that are given a string or a number once, and nothing else."""
        values = {string.name: string.pieces for string in self.strings}
        for number in re.finditer(r"(?m)\b(\w+)\s*=\s*(-?\d[\d.]*)\s*(?:[;#]|//|$)", self.text):
            values[number[1]] = [Piece(number.start(2), number[2])]
        assigned = Counter(re.findall(r"(?<![\w$])([\w$]+)\s*(?::\s*\w+\s*)?\+?=(?!=)", self.text))
        constants = {name: pieces for name, pieces in values.items() if assigned[name] == 1}
        for found in _IMPORT.finditer(self.text):
            if found[2].startswith((".", "@/", "~/")) or found[2].endswith(".glsl"):
                constants[found[1]] = [Piece(found.start(), f'\n#include "{found[2]}"\n')]
        return constants

    def _filled(self, pieces: list[Piece], depth: int = 0) -> Iterator[Piece]:
        for piece in pieces:
            if not piece.is_hole:
                yield piece
            elif chunk := _CHUNK.fullmatch(piece.text):
                yield Piece(piece.offset, f"\n#include <{chunk[1] or chunk[2]}>\n")
            elif (name := _OWNER.sub("", piece.text)) in self._constants and depth < _MAX_NESTING:
                value = self._constants[name]
                is_word = len(value) == 1 and "\n" not in value[0].text
                inner = self._filled(value, depth + 1)
                yield from (
                    each._replace(offset=piece.offset) if is_word else each for each in inner
                )
            else:
                yield Piece(piece.offset, f"{HOLE}{' '.join(piece.text.split())}{HOLE}")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def laid_out(self, string: _String) -> tuple[str, tuple[int, ...]]:
        """A string's value, with each part moved to its place in the host where that is safe."""
        lines, numbers = [""], [bisect_right(self._line_starts, string.start)]
        for _, piece in zip(range(_MAX_PIECES), self._filled(string.pieces), strict=False):
            is_verbatim = self.text.startswith(piece.text, piece.offset)
            offset = piece.offset
            for index, part in enumerate(piece.text.split("\n")):
                number = bisect_right(self._line_starts, offset)
                last = lines[-1]
                if index or (part and number != numbers[-1] and _may_break(last, part)):
                    lines.append("")
                    numbers.append(number)
                column = offset - self._line_starts[number - 1]
                if part and not lines[-1].strip():
                    numbers[-1] = number
                    lines[-1] = " " * column if column < _MAX_PADDING else ""
                lines[-1] += part
                offset += len(part) + 1 if is_verbatim else 0
        return "\n".join(lines), tuple(numbers)


def _value(literal: Literal) -> str:
    return "".join(piece.text for piece in literal.pieces)


def _may_break(line: str, rest: str) -> bool:
    """Whether a newline can go between two parts of a line of GLSL and change nothing."""
    is_open = "#" in line or "//" in line
    return bool(line.strip()) and not is_open and (line[-1] in " \t;{})," or rest[0] in " \t")
