"""Conditionals and macros. The driver decides the former, since only it knows its own macros."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..base.errors import UnreadableError
from .tokens import DIRECTIVE, Line, Token, logical_lines, tokenize

MAX_TOKENS = 500_000
_REGION_MARK = "harness_region_"


def kept_lines(lines: list[Line], compile_log: Callable[[str], str | None]) -> list[Line]:
    """The lines that a driver's preprocessor keeps, found by planting an #error in each region."""
    regions: list[list[Line]] = [[]]
    for group in logical_lines(lines):
        regions[-1] += group
        directive = DIRECTIVE.match(group[0].code)
        if directive and directive[1].startswith(("if", "el", "endif")):
            regions.append([])
    last = len(regions) - 1
    if not last:
        return lines
    kept = {0}
    # A compiler that stops at its first error is asked again for the regions after that one.
    while last not in kept:
        probe, known = [], max(kept)
        for index, region in enumerate(regions):
            if index > known:
                probe.append(f"#error {_REGION_MARK}{index}_")
            probe += [line.code for line in region]
        log = compile_log("\n".join(probe)) or ""
        kept |= set(map(int, re.findall(rf"{_REGION_MARK}(\d+)_", log)))
        if max(kept) == known:
            return lines  # the conditionals do not balance, which the compiler reports
    return [line for index in sorted(kept) for line in regions[index]]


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
        return [pending.token for pending in self._scan([_Pending(token) for token in tokens])]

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
            call = (token.call or token.origin).to(last.call or last.origin)
            result = self._substitute(macro, arguments)
            self.produced += len(result) + 1
            if self.produced > MAX_TOKENS:
                raise UnreadableError(
                    f"{call.place}: its macros expand to over the limit of {MAX_TOKENS:,} tokens"
                )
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
