"""Shaders that are embedded in a host file: a web page, or the source of a program."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from .holes import HOLE, constant_in, spelled
from .literals import Literal, Piece, literals, unescaped
from .sections import vertex_sections
from .sniffing import has_vertex_name, is_macro_name, is_quoted, is_vertex_shader
from .tokens import strip_comments

_SUFFIXES = {
    "javascript": ".js .mjs .cjs .jsx .ts .mts .cts .tsx .qml .hx",
    "python": ".py .pyw",
    "c": ".c .cc .cpp .cxx .h .hh .hpp .hxx .inl .ipp .m .mm .cu .ixx .cppm",
    "java": ".java .kt .cs .swift .scala .dart .groovy .pde",
    "go": ".go .odin",
    "rust": ".rs",
    "lua": ".lua",
    "zig": ".zig",
    "other": ".nim .jl .d .v .ml .rb .cr .clj .cljs .lisp .rkt .r .coffee .jai .c3",
    "markup": ".html .htm .xhtml .vue .svelte .php .astro .xml .txt .shader",
}
LANGUAGES = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}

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
_MACRO_CALL = re.compile(r"\b[A-Z][A-Z_\d]*\s*\(\s*(?:(\d{3}[ \w]*),|\w+\s*,)?")
_GLSL_START = re.compile(
    r"\s*(?:\\n|/[/*]|#|(?:layout|in|out|uniform|attribute|varying|precision|const|struct|void)\b)"
)
_DOCSTRING_START = re.compile(r"(?:\bclass \w+|\)(?:\s*->[^:\n]+)?):[ \t]*\n\s*\Z")
# The end of one statement that adds to a string, and the start of the next.
_APPENDED = re.compile(
    r"\)?\s*;?\s*(?P<to>[\w$.]*)\s*(?:\+=|<<|\.(?P<method>[aA]ppend(?:Line)?|push)\s*\()"
)
_NAMED_NUMBER = re.compile(r"(?m)\b(\w+)\s*(?::\s*\w+\s*)?=\s*(-?\d+\.?\d*)\s*(?:[;#]|//|$)")
_ASSIGNMENT = re.compile(r"(?<![\w$])([\w$]+)\s*(?::\s*\w+\s*)?[-+*:]?=(?![=>])")
_DEFINED = re.compile(r"#[ \t]*define[ \t]+(\w+)[\s\\]+\Z")
_OPERATOR = re.compile(r"\+|<<|\.\.|&")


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
    """Every vertex shader that a file holds among other things."""
    language = _language(text, suffix)
    found = list(_host(text, language).shaders()) if language else []
    if not found and language in ("", "markup"):
        found = _sections(text)
    if len(found) == 1 and suffix.lower() not in LANGUAGES:
        return [found[0]._replace(label="")]
    shaders, seen = [], Counter[str]()
    for shader in found:
        name = shader.label
        seen[name] += 1
        shaders.append(shader._replace(label=name if seen[name] == 1 else f"{name}#{seen[name]}"))
    return shaders


def _language(text: str, suffix: str) -> str:
    """A file of any name may be C++, as one is that wraps a shader in R"(...)" for #include."""
    language = LANGUAGES.get(suffix.lower(), "")
    is_open = not language or suffix.lower() == ".txt"
    return "c" if is_open and '"' in text and "</" not in text and is_quoted(text) else language


def _sections(text: str) -> list[Embedded]:
    """The shaders of a file that has several vertex stages."""
    sections = vertex_sections(text)
    shaders = []
    for name, code in sections if len(sections) > 1 else ():
        lines = {number: line for number, line in enumerate(code.split("\n"), 1) if line}
        shaders.append(Embedded(name, "\n".join(lines.values()), tuple(lines)))
    return shaders


def strings_with(text: str, suffix: str, word: str) -> Iterator[Embedded]:
    """The strings of a host file that hold a word."""
    host = _host(text, LANGUAGES[suffix.lower()])
    for string in host.strings:
        if any(word in piece.text for piece in string.pieces if not piece.is_hole):
            yield Embedded(string.name, *host.laid_out(string))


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
        self.text, self.language = text, language
        if language == "markup":
            self.strings = list(self._in_markup())
        else:
            self.strings = list(self._joined(list(literals(text, language))))
        if language == "c":
            self.strings = sorted([*self.strings, *self._stringified()], key=lambda s: s.start)

    def shaders(self) -> Iterator[Embedded]:
        for string in self.strings:
            if any("main" in piece.text for piece in string.pieces) and not self._is_prose(string):
                code, numbers = self.laid_out(string)
                is_whole = code.count("{") == code.count("}")
                if is_vertex_shader(code, is_whole and has_vertex_name(string.name)):
                    yield Embedded(string.name or "shader", code, numbers)

    def _is_prose(self, string: _String) -> bool:
        """A docstring may quote a shader, and is none."""
        if self.language != "python":
            return False
        is_first = string.start < 5000 and not _COMMENTS.sub("", self.text[: string.start]).strip()
        return is_first or bool(_DOCSTRING_START.search(self._before(string.start)))

    def _in_markup(self) -> Iterator[_String]:
        for element in _ELEMENT.finditer(self.text):
            if not element[1]:
                continue
            kind = _SCRIPT_TYPE.search(element[2])
            is_code = not kind or re.search("(?i)(?<!-)(java|type)script|module|babel", kind[1])
            if element[1].lower() == "script" and (is_code or "`" in strip_comments(element[3])):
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
        before = re.sub(r"/\*.*?\*/", "", self._before(first.start))
        found = re.search(rf"(?:(?<![\w$.]){_TERM}\s*\+\s*)+$", before)
        found = found or re.search(rf"(?:(?<![\w$.]){_CHUNK.pattern}\s*,\s*)+$", before)
        if self.language == "c" and (macro := re.search(r"(?<=[=(,{])\s*([A-Z]\w+)\s+$", before)):
            return [Piece(first.start - len(macro[0]), macro[1], is_hole=True)]
        if not found:
            return []
        offset = self.text.rfind(found[0].split()[0], 0, first.start)
        return [Piece(offset, term, True) for term in re.split(r"\s*[+,]\s*", found[0])[:-1]]

    def _between(self, run: list[Literal], following: Literal) -> list[Piece] | None:
        """What joins the last literal of a run to the next one; None if nothing does."""
        end = run[-1].end
        if following.start - end > 2000:
            return None
        gap = _COMMENTS.sub("", self.text[end : following.start]).strip()
        terms = [term.strip() for term in _OPERATOR.split(gap)]
        if not any(terms):
            return []
        if not terms[0] and not terms[-1] and not re.search("[;,=?{}]", gap):
            return [_term(end, term) for term in terms[1:-1]]
        if self.language == "c" and all(map(is_macro_name, gap.split())):
            return [Piece(end, name, is_hole=True) for name in gap.split()]
        if appended := _APPENDED.fullmatch(re.sub(r"^<<\s*(?:std::)?endl", "", gap)):
            return self._appended(run, appended, "endl" in gap)
        if not (gap.startswith(",") and gap.endswith(",") and self._is_list_of_lines(run)):
            return None
        terms = [term.strip() for term in gap.split(",")[1:-1]]
        if any(re.search(r"[;={}]", term) for term in terms):
            return None
        pieces = [] if _value(run[-1]).endswith("\n") else [Piece(end, "\n")]
        for term in terms:
            pieces += [Piece(end, term, is_hole=True), Piece(end, "\n")]
        return pieces

    def _appended(
        self, run: list[Literal], statement: re.Match[str], ends_line: bool
    ) -> list[Piece] | None:
        """For `source += "..."` and its like, if that goes on with the same variable."""
        if statement["to"] not in self._before(run[0].start, 80):
            return None
        ends_line |= statement["method"] in ("push", "AppendLine", "appendLine")
        is_list = self.language == "python" and statement["method"]
        return [Piece(run[-1].end, "\n")] if ends_line or is_list else []

    def _is_list_of_lines(self, run: list[Literal]) -> bool:
        before = _CHUNK.sub("", _COMMENTS.sub("", self._before(run[0].start)))
        is_whole_shader = "\n" in _value(run[-1]).strip() and "main" in _value(run[-1])
        return before.rstrip(", \t\n").endswith(("[", "{")) and not is_whole_shader

    def _stringified(self) -> Iterator[_String]:
        """The argument of a C macro that makes a string of it, as in GLSL(330, ...)."""
        end = 0
        while call := _MACRO_CALL.search(self.text, end):
            end = call.end()
            if not _GLSL_START.match(self.text, end):
                continue
            depth, end = 1, len(self.text)
            for bracket in re.compile(r'[()"]').finditer(self.text, call.end()):
                depth += (bracket[0] == "(") - (bracket[0] == ")")
                if depth == 0 or bracket[0] == '"':
                    end = bracket.start()
                    break
            if depth == 0:
                version = [Piece(call.start(), f"#version {call[1]}\n")] if call[1] else []
                pieces = [*version, *unescaped(self.text, call.end(), end)]
                yield _String(self._name_before(call.start()), call.start(), pieces)

    def _before(self, offset: int, length: int = 160) -> str:
        return self.text[max(offset - length, 0) : offset]

    def _name_before(self, offset: int) -> str:
        if macro := _DEFINED.search(self._before(offset, 100)):
            return macro[1]
        before = _COMMENTS.sub("", self._before(offset, 100)).rstrip()
        found = before.endswith((",", ";")) or _ASSIGNED.search(before)
        return found[1] if isinstance(found, re.Match) else ""

    @cached_property
    def _code(self) -> str:
        """The text with its strings blanked, since a shader has variables of its own."""
        characters = list(self.text)
        for piece in (piece for string in self.strings for piece in string.pieces):
            if not piece.is_hole and self.text.startswith(piece.text, piece.offset):
                characters[piece.offset : piece.offset + len(piece.text)] = " " * len(piece.text)
        return "".join(characters)

    @cached_property
    def _constants(self) -> dict[str, list[Piece]]:
        """The names that are given a string or a number once, and nothing else."""
        values = {string.name: string.pieces for string in self.strings}
        for number in _NAMED_NUMBER.finditer(self._code):
            values[number[1]] = [Piece(number.start(2), number[2])]
        assigned = Counter(_ASSIGNMENT.findall(self._code))
        named = Counter(string.name for string in self.strings)
        constants = {n: pieces for n, pieces in values.items() if (assigned[n] or named[n]) == 1}
        constants.pop("", None)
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
            elif (value := self._value_of(piece.text)) and depth < _MAX_NESTING:
                is_word = len(value) == 1 and "\n" not in value[0].text
                inner = self._filled(value, depth + 1)
                yield from (
                    each._replace(offset=piece.offset) if is_word else each for each in inner
                )
            else:
                yield Piece(piece.offset, f"{HOLE}{' '.join(piece.text.split())}{HOLE}")

    def _value_of(self, expression: str) -> list[Piece] | None:
        value = self._constants.get(_OWNER.sub("", constant_in(expression)))
        if value and re.fullmatch(r"-?\d+\.?\d*", value[0].text):
            return [value[0]._replace(text=spelled(value[0].text, expression)), *value[1:]]
        return value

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


def _term(offset: int, term: str) -> Piece:
    """What is added between two literals."""
    if re.fullmatch(r"(?:std::)?endl|Environment\.NewLine|System\.lineSeparator\(\)", term):
        return Piece(offset, "\n")
    return Piece(offset, term, is_hole=True)


def _value(literal: Literal) -> str:
    return "".join(piece.text for piece in literal.pieces)


def _may_break(line: str, rest: str) -> bool:
    """Whether a newline can go between two parts of a line of GLSL and change nothing."""
    is_open = "#" in line or "//" in line
    return bool(line.strip()) and not is_open and (line[-1] in " \t;{})," or rest[0] in " \t")
