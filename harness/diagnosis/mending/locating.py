"""Finding a node's text in the user's file, which may be a host program or another dialect."""

import re
from collections.abc import Callable
from functools import partial

from ...base.rewriting import offset_of
from ...glsl.hosts.writing import spellings_in_host
from ...glsl.module import Module
from ...glsl.syntax import Expression, Statement
from ...glsl.tokens import Span, strip_comments
from .patch import CannotEditError

# Vulkan's names are compiled as OpenGL's.
_SPELLINGS = {"gl_VertexID": "gl_Vertex(?:ID|Index)", "gl_InstanceID": "gl_Instance(?:ID|Index)"}
# In a string literal, white space may be an escape.
_GAP, _WORD_START = r"(?:\s|\\[nrt\n])*", r"(?:(?<!\w)|(?<=\\[nrt]))"


def locate(module: Module, node: Expression | Statement, span: Span, text: str) -> tuple[int, int]:
    """The offsets at which a node begins and ends. `text` is that of the span's file."""
    tokens = module.tokens[node.first : node.last + 1]
    start = offset_of(text, span.line, span.column + 1)
    end = offset_of(text, span.end_line, span.end_column + 1)
    has_macro = any(token.call for token in tokens)
    words = module.text(node).split() if has_macro else [token.text for token in tokens]
    is_whole = not re.fullmatch(r"\w\w", text[end - 1 : end + 1])
    if is_whole and "".join(strip_comments(text[start:end]).split()) == "".join(words):
        return start, end
    if has_macro:
        raise CannotEditError
    # Escapes or a renaming have moved the columns, so the same words are looked for on the line.
    first, last = offset_of(text, span.line, 1), text.find("\n", end)
    spelled = partial(spellings_in_host, span.file, text, start)
    matches = _pattern(words, spelled).finditer(text, first, len(text) if last < 0 else last)
    found = [match.span() for match in matches]
    alike = [
        index
        for index, token in enumerate(module.tokens)
        if token.text == words[0]
        and token.origin[:2] == span[:2]
        and [each.text for each in module.tokens[index : index + len(words)]] == words
    ]
    if len(found) != len(alike):
        raise CannotEditError
    return found[alike.index(node.first)]


def _pattern(words: list[str], spelled: Callable[[str], str]) -> re.Pattern[str]:
    body = _GAP.join(_SPELLINGS.get(word) or spelled(word) for word in words)
    before = _WORD_START if re.match(r"\w", words[0]) else ""
    after = r"\b" if re.search(r"\w$", words[-1]) else ""
    return re.compile(before + body + after)
