"""Conditionals and macros. The driver decides the former, since only it knows its own macros."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..base.errors import LimitError, UnreadableError
from .tokens import DIRECTIVE, Line, Span, Token, logical_lines, tokenize

MAX_TOKENS = 500_000
_CHARACTERS_OF_A_TOKEN = 32  # pasting can double a token's length at each step
_REGION_MARK = "harness_region_"


def kept_lines(lines: list[Line], compile_log: Callable[[str], str | None]) -> list[Line]:
    """The lines that a driver's preprocessor keeps, found by planting an #error in each region."""
    regions: list[list[Line]] = [[]]
    directives: list[list[Line]] = [[]]  # of each region. The driver is spared expanding the rest
    for group in logical_lines(lines):
        regions[-1] += group
        directive = DIRECTIVE.match(group[0].code)
        directives[-1] += group if directive else []
        if directive and directive[1].startswith(("if", "el", "endif")):
            regions.append([])
            directives.append([])
    last = len(regions) - 1
    if not last:
        return lines
    _refuse_huge_conditions(tuple(line for region in directives for line in region))
    kept = {0}
    # A compiler that stops at its first error is asked again for the regions after that one.
    while last not in kept:
        probe, known = [], max(kept)
        for index, region in enumerate(directives):
            if index > known:
                probe.append(f"#error {_REGION_MARK}{index}_")
            probe += [line.code for line in region]
        log = compile_log("\n".join(probe)) or ""
        kept |= set(map(int, re.findall(rf"{_REGION_MARK}(\d+)_", log)))
        if max(kept) == known:
            return lines  # the conditionals do not balance, which the compiler reports
    return [line for index in sorted(kept) for line in regions[index]]


@lru_cache(maxsize=8)
def refuse_huge_macros(kept: tuple[Line, ...]) -> None:
    """Raises LimitError. It must come before a driver gets the lines, since none has a limit."""
    try:
        expand_macros(kept)
    except UnreadableError as error:
        raise LimitError(str(error)) from None


@lru_cache(maxsize=4)
def _refuse_huge_conditions(directives: tuple[Line, ...]) -> None:
    """A driver expands the macros in an #if too, so each condition is taken as if it were code."""
    lines = []
    for group in logical_lines(directives):
        code = " ".join(line.code.removesuffix("\\") for line in group)
        if (directive := DIRECTIVE.match(code)) and directive[1] in ("if", "elif"):
            code = directive[2]  # with the names after `defined`, which Mesa expands as well
        lines.append(group[0]._replace(code=code))
    refuse_huge_macros(tuple(lines))


class _Macro(NamedTuple):
    parameters: list[str] | None  # None for a macro that takes no arguments
    body: list[Token]


class _Pending(NamedTuple):
    """A token that is yet to be scanned, and the macros that may not expand it again."""

    token: Token
    hidden: frozenset[str] = frozenset()


def expand_macros(lines: Sequence[Line]) -> list[Token]:
    """The tokens that a compiler would parse. Directives are left out."""
    expander = _Expander()
    tokens: list[Token] = []
    run: list[Token] = []
    for group in logical_lines(lines):
        words = [token for line in group for token in tokenize(line)]
        if not words or words[0].text != "#":
            run += words
        elif words[2:] and words[1].text in ("define", "undef"):
            tokens += expander.expand(run)
            run = []
            expander.obey(words[1].text, words[2], words[3:])
    return tokens + expander.expand(run)


class _Expander:
    """The macros that are defined so far, and their expansion as in C."""

    def __init__(self) -> None:
        self.macros: dict[str, _Macro] = {}
        self.produced = 0
        self.call: Span | None = None  # the use of a macro that was expanded last

    def obey(self, directive: str, name: Token, rest: list[Token]) -> None:
        texts = [token.text for token in rest]
        if directive == "undef":
            self.macros.pop(name.text, None)
        elif ")" in texts and texts[0] == "(" and rest[0].origin.column == name.origin.end_column:
            end = texts.index(")")
            self.macros[name.text] = _Macro(texts[1:end:2], rest[end + 1 :])
        else:
            self.macros[name.text] = _Macro(None, rest)

    def expand(self, tokens: list[Token]) -> list[Token]:
        if not self.macros:
            return tokens
        try:
            return [pending.token for pending in self._scan([_Pending(token) for token in tokens])]
        except RecursionError:
            raise UnreadableError(f"{self.place}: its macros nest too deep to follow") from None

    def _count(self, tokens: int) -> None:
        self.produced += tokens
        if self.produced > MAX_TOKENS:
            raise UnreadableError(
                f"{self.place}: its macros expand to over the limit of {MAX_TOKENS:,} tokens"
            )

    @property
    def place(self) -> str:
        return self.call.place if self.call else ""

    def _scan(self, pending: list[_Pending]) -> list[_Pending]:
        done, stack = [], pending[::-1]
        while stack:
            token, hidden = current = stack.pop()
            macro = self.macros.get(token.text)
            is_called = bool(stack) and stack[-1].token.text == "("
            if not macro or token.text in hidden or not (macro.parameters is None or is_called):
                done.append(current)
                continue
            arguments, last = ([], token) if macro.parameters is None else _take_arguments(stack)
            self.call = call = (token.call or token.origin).to(last.call or last.origin)
            self._count(1)
            result = self._substitute(macro, arguments)
            hidden |= {token.text}
            stack += [_Pending(t._replace(call=call), own | hidden) for t, own in result[::-1]]
        return done

    def _substitute(self, macro: _Macro, arguments: list[list[_Pending]]) -> list[_Pending]:
        given = dict(zip(macro.parameters or (), arguments, strict=False))
        texts = ["", *(token.text for token in macro.body), ""]
        result: list[_Pending] = []
        for before, text, after in zip(texts, texts[1:], texts[2:], strict=False):
            if text == "##":
                continue
            part = given.get(text, [_Pending(Token(text, None))])
            if text in given and "##" not in (before, after):
                part = self._scan(part)
            if before == "##" and result and part:
                pasted = Token(result.pop().token.text + part[0].token.text, None)
                part = [_Pending(pasted), *part[1:]]
                self._count(len(pasted.text) // _CHARACTERS_OF_A_TOKEN)
            self._count(len(part))
            result += part
        return result


def _take_arguments(stack: list[_Pending]) -> tuple[list[list[_Pending]], Token]:
    """The arguments of a macro, and the parenthesis that closes them."""
    arguments: list[list[_Pending]] = [[]]
    last, depth = stack.pop(), 1
    while stack:
        last = stack.pop()
        depth += (last.token.text == "(") - (last.token.text == ")")
        if not depth:
            break
        if depth == 1 and last.token.text == ",":
            arguments.append([])
        else:
            arguments[-1].append(last)
    return arguments, last.token
