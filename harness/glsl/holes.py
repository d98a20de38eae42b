"""The places in an embedded shader that its program fills in as it runs."""

import re
from collections.abc import Callable
from itertools import islice

from .tokens import strip_comments

# In a shader's text, this brackets the expression for a part that could not be filled in.
HOLE = "\0"
HOLES = re.compile(f"{HOLE}([^{HOLE}]*){HOLE}")

_MAX_HOLES = 100
_STARTS_AFRESH = re.compile(
    rf"[ \t]*(?:$|[\n#{HOLE}]|(?:uniform|attribute|varying|layout|precision|struct|void)\b)"
)
_NUMBER_AS_TEXT = re.compile(r"(?:[\w:.]*(?:to_?[sS]tring|str|String|valueOf)\()?([\w$.:]+?)\)?")
_METHOD = re.compile(r"\.(?:to_?[sS]tring\(\)|toFixed\((\d*)\))$")
# `flag ? x : "text"`, and Python's `x if flag else "text"`.
_CHOICE = re.compile(
    r"""(?:(?P<flag>[\w$.]+) ?\?.*:|.* if (?P<late_flag>[\w.]+) else) ?"""
    r"""(?P<quote>["'`])(?P<text>[^"'`#$\\/]*)(?P=quote)"""
)


def name_in(expression: str) -> str:
    """The name of the macro that stands for a hole."""
    names = re.findall(r"[A-Za-z_]\w*", _METHOD.sub("", expression))
    return str(names[-1]) if names else ""


def constant_in(expression: str) -> str:
    """The variable whose value a hole spells out, as `str(N)` does; nothing if it computes more."""
    found = _NUMBER_AS_TEXT.fullmatch(_METHOD.sub("", expression))
    return found[1] if found else ""


def spelled(number: str, expression: str) -> str:
    """A number as the hole writes it, which decides whether it is a float."""
    method = _METHOD.search(expression)
    return f"{float(number):.{method[1][:2]}f}" if method and method[1] else number


def when_off(expression: str) -> tuple[str, str] | None:
    """For a choice by a flag: the flag, and the text that is put in while it is off."""
    choice = _CHOICE.fullmatch(expression)
    return (choice["flag"] or choice["late_flag"], choice["text"]) if choice else None


def with_values(code: str, value_of: Callable[[str], str | None]) -> str:
    expressions = islice(dict.fromkeys(HOLES.findall(code)), _MAX_HOLES)
    values = {expression: value_of(expression) for expression in expressions}

    def filled(hole: re.Match[str]) -> str:
        value = values.get(hole[1])
        return hole[0] if value is None else value

    return HOLES.sub(filled, code)


def between_declarations(code: str) -> set[str]:
    """The holes that only ever stand where a header would.

    Such a hole adds declarations or macros. If the shader compiles without it, then leaving it
    out is like leaving out a -D.
    """
    code = strip_comments(code)
    apart: set[str] = set()
    inside: set[str] = set()
    before, end = "", 0  # the code so far, without holes
    for hole in islice(HOLES.finditer(code), _MAX_HOLES):
        before, end = before + code[end : hole.start()], hole.end()
        in_directive = before.rpartition("\n")[2].lstrip().startswith("#")
        plain = re.sub(r"(?m)^[ \t]*#.*", "", before).rstrip()
        is_between = plain[-1:] in ("", ";", "}") and plain.count("{") == plain.count("}")
        stands_apart = is_between and not in_directive and _STARTS_AFRESH.match(code, end)
        (apart if stands_apart else inside).add(hole[1])
    inside |= set(HOLES.findall(code, end))
    return apart - inside
