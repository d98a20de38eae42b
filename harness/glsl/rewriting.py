"""Replacing tokens in a shader that may not compile yet, on both sides of every #if."""

from collections.abc import Iterator, Sequence

from .tokens import Line, tokenize

_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Rewriter:
    """The tokens of some lines, by index. Each line stays, and where it can, each column."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines
        self._places: list[tuple[int, int, int]] = []  # the line's index, and two columns
        self._changes: dict[int, str] = {}
        self.words: list[str] = []
        for row, line in enumerate(lines):
            for token in tokenize(line):
                self.words.append(token.text)
                self._places.append((row, token.origin.column, token.origin.end_column))

    def word(self, index: int) -> str:
        return self.words[index] if 0 <= index < len(self.words) else ""

    def find(self, *sequence: str) -> Iterator[int]:
        """Where each run of exactly these tokens begins."""
        for index, word in enumerate(self.words):
            if word == sequence[0] and tuple(self.words[index : index + len(sequence)]) == sequence:
                yield index

    def line(self, index: int) -> Line:
        return self._lines[self._places[index][0]]

    def end_of_line(self, index: int) -> int:
        row = self._places[index][0]
        while index + 1 < len(self._places) and self._places[index + 1][0] == row:
            index += 1
        return index

    def end_of_directive(self, index: int) -> int:
        index = self.end_of_line(index)
        while self.line(index).code.endswith("\\") and index + 1 < len(self.words):
            index = self.end_of_line(index + 1)
        return index

    def closing(self, index: int) -> int:
        """The bracket that closes the one at `index`, or else the last token."""
        opening, depth = self.words[index], 0
        for later in range(index, len(self.words)):
            depth += (self.words[later] == opening) - (self.words[later] == _CLOSING[opening])
            if depth == 0:
                return later
        return len(self.words) - 1

    def next(self, index: int, *wanted: str) -> int:
        """The first of these words from `index` on that is in no further brackets."""
        while index < len(self.words) - 1 and self.words[index] not in wanted:
            index = (self.closing(index) if self.words[index] in _CLOSING else index) + 1
        return min(index, len(self.words) - 1)

    def replace(self, first: int, last: int, text: str = "") -> None:
        self._changes |= dict.fromkeys(range(first, last + 1), "")
        self._changes[first] = text

    def remove_code(self, first: int, last: int) -> None:
        """Directives stay, since an #if may close further on."""
        while first <= last:
            if self.words[first] == "#":
                first = self.end_of_directive(first)
            else:
                self._changes[first] = ""
            first += 1

    def lines(self) -> list[Line]:
        lines = list(self._lines)
        for index in sorted(self._changes, reverse=True):
            row, start, end = self._places[index]
            code = lines[row].code
            new = code[:start] + self._changes[index].ljust(end - start) + code[end:]
            lines[row] = lines[row]._replace(code=new)
        return lines
