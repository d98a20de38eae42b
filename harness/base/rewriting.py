"""Editing a user's file so that its encoding, its line ends and every untouched byte stay."""

import codecs
import difflib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from .errors import HarnessError
from .files import check_writable, encoding_of, plain_text, read_bytes, rewrite, shown

_LINE_END = re.compile(r"\r\n?|\n")


class Splice(NamedTuple):
    """Text that takes the place of a stretch of a file's plain text. Offsets count characters."""

    start: int
    end: int
    new: str


def spliced(text: str, splices: Iterable[Splice]) -> str:
    """The text with these splices made. They must not overlap."""
    pieces, done = [], 0
    for start, end, new in sorted(splices):
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])


def changed_lines(text: str, splices: Sequence[Splice]) -> tuple[list[str], list[str]]:
    """The lines from the first splice to the last, before and after. The rest need no comparing."""
    start = text.rfind("\n", 0, min(splice.start for splice in splices)) + 1
    rest = text[max(splice.end for splice in splices) :].partition("\n")
    edited, untouched = spliced(text, splices), len(rest[1] + rest[2])
    old, new = (each[start : len(each) - untouched].split("\n") for each in (text, edited))
    return old, new


def offset_of(text: str, line: int, column: int) -> int:
    """The offset of a place whose line and column count from 1."""
    starts = _line_starts(text)
    return starts[min(line, len(starts)) - 1 if line > 0 else -1] + column - 1


@lru_cache(maxsize=4)
def _line_starts(text: str) -> list[int]:
    return [0, *accumulate(len(line) + 1 for line in text.split("\n")[:-1])]


def position_of(text: str, offset: int) -> tuple[int, int]:
    """The line and column of an offset."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def _least(splice: Splice, text: str) -> Iterator[Splice]:
    """Only what a splice really changes, so that a comment or a line end inside it stays."""
    start, end, new = splice
    matcher = difflib.SequenceMatcher(None, text[start:end], new, autojunk=False)
    for tag, a, b, c, d in matcher.get_opcodes():
        if tag != "equal":
            yield Splice(start + a, start + b, new[c:d])


@dataclass(frozen=True)
class Snapshot:
    """A file as it was when it was read. It is rewritten only if it still has these bytes."""

    path: Path
    data: bytes
    modified: float  # seconds since the epoch

    @classmethod
    def of(cls, path: Path) -> "Snapshot":
        return cls(path, read_bytes(path), path.stat().st_mtime)

    @property
    def text(self) -> str:
        return plain_text(self.data)

    def edited(self, splices: Iterable[Splice]) -> bytes:
        """The bytes with these splices of `text` made. A new line ends as its neighbour does."""
        splices = sorted(splices)
        plain = self.text
        encoding, offsets = encoding_of(self.data), self._byte_offsets()
        pieces, done = [], 0
        for start, end, new in (part for splice in splices for part in _least(splice, plain)):
            first, last = offsets[start], offsets[end]
            at = after if (after := plain.find("\n", start)) >= 0 else plain.find("\n")
            ending = self.data[offsets[at] : offsets[at + 1]] if at >= 0 else b""
            neighbour = _LINE_END.search(ending.decode(encoding, errors="replace"))
            text = new.replace("\n", neighbour[0] if neighbour else "\n")
            pieces += [self.data[done:first], text.encode(encoding, errors="replace")]
            done = last
        data = b"".join([*pieces, self.data[done:]])
        if plain_text(data) != spliced(plain, splices):
            raise HarnessError(f"{shown(self.path)}: the edit cannot be saved in its encoding")
        return data

    def check_replaceable(self) -> None:
        """Refuse a file that is read-only or has changed, before any other file is written."""
        check_writable(self.path)
        if not os.access(self.path, os.W_OK) or not self.path.stat().st_mode & 0o222:
            raise HarnessError(f"{shown(self.path)}: it is read-only, and was left as it is")
        if read_bytes(self.path) != self.data:
            raise HarnessError(f"{shown(self.path)}: it changed meanwhile, and was left as it is")

    def replace(self, data: bytes) -> None:
        rewrite(self.path, self.data, data)

    def _byte_offsets(self) -> list[int]:
        """Where each character of `text` begins in the bytes, and then where they end."""
        decoder = codecs.getincrementaldecoder(encoding_of(self.data))(errors="replace")
        offsets, start, previous = [], 0, ""
        for end in range(1, len(self.data) + 1):
            for character in decoder.decode(self.data[end - 1 : end]):
                if character != "\ufeff" and (previous, character) != ("\r", "\n"):
                    offsets.append(start)
                start, previous = end, character
        return [*offsets, len(self.data)]
