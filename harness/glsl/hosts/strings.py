"""The strings of a host file, each joined from the literals that its program adds up."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..sniffing import is_macro_name
from ..tokens import strip_comments
from .literals import Literal, literals, with_late_format
from .quoting import ENTITY, Piece, Quoting

_ELEMENT = re.compile(
    r"<!--.*?(?:-->|\Z)|(?<!include )<(script|\w*vert\w*|vs)\b([^<>]{0,500})>"
    r"(\s*<!\[CDATA\[)?(.*?)"
    r"(?:(?:\]\]>\s*)?<[/\\]\1\s*>|\Z)",
    re.DOTALL | re.IGNORECASE,
)
_CDATA_OPENS, _CDATA_CLOSES = "<![CDATA[", "]]>"
_NO_XML = re.compile(rf"<|(?!{ENTITY})&")
_SCRIPT_TYPE = re.compile(r"""\btype\s*=\s*["']?([^"'\s>]*)""")
_COMMENTS = re.compile(r"//[^\n]*|/\*.*?\*/|#[^\n]*|\\\n", re.DOTALL)
_TERM = r"[A-Za-z_$][\w$]*(?:\.[\w$]+)*"
_ADDED = re.compile(rf"\s*\+\s*({_TERM})")
_ASSIGNED = re.compile(
    r"([A-Za-z_$][\w$]*)(?:[\"'] ?\]?)?\s*(?:\[\w*\]\s*)?(?::\s*[&'\w ]+)?(?::?=|:)"
    r"\s*(?:[\w.]*\s*[(\[{]\s*)*\w*\s*$"
)
CHUNK = re.compile(r"""(?:\w+\.)?ShaderChunk(?:\.(\w+)|\[\s*["'](\w+)["']\s*\])""")
_MACRO_CALL = re.compile(r"\b[A-Z][A-Z_\d]*\s*\(\s*(?:(\d{3}[ \w]*),|\w+\s*,)?")
_GLSL_START = re.compile(
    r"(?:\s|\\\n)*"
    r"(?:\\n|/[/*]|#|(?:layout|in|out|uniform|attribute|varying|precision|const|struct|void)\b)"
)
_DOCSTRING_START = re.compile(r"(?:\bclass \w+|\)(?:\s*->[^:\n]+)?):[ \t]*\n\s*\Z")
# The end of one statement that adds to a string, and the start of the next.
_APPENDED = re.compile(
    r"\)?\s*;?\s*(?P<to>[\w$.]*)\s*(?:\+=|<<|\.(?P<method>[aA]ppend(?:Line)?|push)\s*\()"
)
_DEFINED = re.compile(r"#[ \t]*define[ \t]+(\w+)[\s\\]+\Z")
_OPERATOR = re.compile(r"\+|<<|\.\.|&")


class String(NamedTuple):
    """A string that is built from one or more literals."""

    name: str
    start: int
    pieces: list[Piece]
    literals: list[Literal]


class Strings:
    """Every string of one host file."""

    def __init__(self, text: str, language: str) -> None:
        self.text, self.language = text, language
        if language in ("markup", "xml"):
            self.all = list(self._in_markup())
        else:
            self.all = list(self._joined(list(literals(text, language))))
        if language == "c":
            self.all = sorted([*self.all, *self._stringified()], key=lambda s: s.start)

    def is_prose(self, string: String) -> bool:
        """A docstring may quote a shader, and is none."""
        if self.language != "python":
            return False
        is_first = string.start < 5000 and not _COMMENTS.sub("", self.text[: string.start]).strip()
        return is_first or bool(_DOCSTRING_START.search(self._before(string.start)))

    def is_default_export(self, string: String) -> bool:
        before = _COMMENTS.sub("", self._before(string.start, 80))
        return bool(re.search(r"(?:export\s+default|exports\s*=)\s*\w*\s*$", before))

    def _in_markup(self) -> Iterator[String]:
        for element in _ELEMENT.finditer(self.text):
            if not element[1]:
                continue
            kind = _SCRIPT_TYPE.search(element[2])
            is_code = not kind or re.search("(?i)(?<!-)(java|type)script|module|babel", kind[1])
            if element[1].lower() == "script" and (is_code or "`" in strip_comments(element[4])):
                yield from self._joined(list(literals(self.text, "javascript", *element.span(4))))
            else:
                name = re.search(r"""\b(?:id|name)\s*=\s*["']?([\w.-]+)""", element[2])
                run = list(self._content(element))
                pieces = [piece for literal in run for piece in literal.pieces]
                yield String(name[1] if name else element[1], element.start(), pieces, run)

    def _content(self, element: re.Match[str]) -> Iterator[Literal]:
        """An element's text, in stretches that lie inside or outside a CDATA section."""
        (start, end), in_cdata = element.span(4), bool(element[3])
        while start <= end:
            mark = _CDATA_CLOSES if in_cdata else _CDATA_OPENS
            found = self.text.find(mark, start, end)
            span = start, end if found < 0 else found
            if in_cdata:
                quoting = Quoting.BRACKETED
            elif self._has_entities(element[1], self.text[slice(*span)]):
                quoting = Quoting.ENTITIES
            else:
                quoting = Quoting.VERBATIM
            yield Literal.read(self.text, span, span, quoting)
            start, in_cdata = span[1] + len(mark), not in_cdata

    def _has_entities(self, tag: str, content: str) -> bool:
        """HTML takes a script as it stands, and some engines' tags only look like XML."""
        if self.language == "xml":
            return bool(re.search(ENTITY, content)) or not _NO_XML.search(content)
        return tag.lower() != "script" and bool(re.search(ENTITY, content))

    def _joined(self, found: list[Literal]) -> Iterator[String]:
        """Literals that stand side by side, are added up, or are the lines in a list."""
        found = [each for each in found if not self._is_index(each)]
        run: list[Literal] = []
        joints: list[list[Piece]] = []
        for literal, following in zip(found, [*found[1:], None], strict=False):
            run.append(literal)
            between = self._between(run, following) if following else None
            if between is None:
                yield self._string(with_late_format(self.text, run), joints)
                run, joints = [], []
            else:
                joints.append(between)

    def _string(self, run: list[Literal], joints: list[list[Piece]]) -> String:
        """`joints` are what the program puts between each literal and the next."""
        pieces, end = self._leading(run[0]), run[-1].end
        for literal, joint in zip(run, [*joints, []], strict=True):
            pieces += [*literal.pieces, *joint]
        if added := _ADDED.match(self.text, end, end + 200):
            pieces.append(Piece(end, added[1], is_hole=True))
        start = min(run[0].start, pieces[0].offset) if pieces else run[0].start
        return String(self._name_before(start), start, pieces, run)

    def _is_index(self, literal: Literal) -> bool:
        """The name in ShaderChunk["name"] is part of an expression, and no string of its own."""
        return bool(re.search(r"ShaderChunk\[\s*$", self._before(literal.start, 20)))

    def _leading(self, first: Literal) -> list[Piece]:
        """What is put before a string's first literal, as in `header + "..."`."""
        before = re.sub(r"/\*.*?\*/", "", self._before(first.start))
        found = re.search(rf"(?:(?<![\w$.]){_TERM}\s*\+\s*)+$", before)
        found = found or re.search(rf"(?:(?<![\w$.]){CHUNK.pattern}\s*,\s*)+$", before)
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
        pieces = [] if run[-1].value.endswith("\n") else [Piece(end, "\n")]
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
        before = CHUNK.sub("", _COMMENTS.sub("", self._before(run[0].start)))
        last = run[-1].value.strip()
        is_whole_shader = "main" in last and ("\n" in last or last.endswith("}"))
        return (
            before.rstrip(", \t\n").endswith(("[", "{", "join(", "join((")) and not is_whole_shader
        )

    def _stringified(self) -> Iterator[String]:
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
                span = call.end(), end
                literal = Literal.read(self.text, span, span, self._macro_quoting(call, end))
                pieces = [*version, *literal.pieces]
                yield String(self._name_before(call.start()), call.start(), pieces, [literal])

    def _macro_quoting(self, call: re.Match[str], end: int) -> Quoting:
        quoting = Quoting.BACKSLASHES
        if call[0].partition("(")[0].strip() not in self._variadic_macros:
            quoting |= Quoting.ONE_ARGUMENT
        if "\\\n" in self.text[call.start() : end]:
            quoting |= Quoting.CONTINUED
        return quoting

    @cached_property
    def _variadic_macros(self) -> set[str]:
        """Those that this file defines to take any number of arguments, and never otherwise."""
        definitions = re.findall(r"#[ \t]*define[ \t]+(\w+)\(([^()]*)\)", self.text)
        fixed = {name for name, parameters in definitions if "..." not in parameters}
        return {name for name, _ in definitions} - fixed

    def _before(self, offset: int, length: int = 160) -> str:
        return self.text[max(offset - length, 0) : offset]

    def _name_before(self, offset: int) -> str:
        if macro := _DEFINED.search(self._before(offset, 100)):
            return macro[1]
        before = _COMMENTS.sub("", self._before(offset, 100)).rstrip()
        found = before.endswith((",", ";")) or _ASSIGNED.search(before)
        return found[1] if isinstance(found, re.Match) else ""


def _term(offset: int, term: str) -> Piece:
    """What is added between two literals."""
    if re.fullmatch(r"(?:std::)?endl|Environment\.NewLine|System\.lineSeparator\(\)", term):
        return Piece(offset, "\n")
    return Piece(offset, term, is_hole=True)
