"""Edits made one after another, kept as edits of the files as they are saved."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...base.files import read_text, shown
from ...base.rewriting import Splice, position_of, spliced
from ...glsl.hosts.writing import escaped_for_host
from ...record.results import Edit


class CannotEditError(Exception):
    """An edit cannot be written: a macro holds the text, or the shader lacks the means."""


class Change(NamedTuple):
    """New text for a stretch of a file. Offsets count characters."""

    file: Path
    start: int
    end: int
    new: str


class Hunk(NamedTuple):
    """A change to a file as it is saved, and the reasons for it."""

    change: Change
    reasons: frozenset[Hashable]


@dataclass(frozen=True)
class Patch:
    """Hunks that neither overlap nor touch, in the order of the text."""

    hunks: tuple[Hunk, ...] = ()

    def text(self, file: Path) -> str:
        own = (Splice(*change[1:]) for change, _ in self.hunks if change.file == file)
        return spliced(read_text(file), own)

    def texts(self) -> dict[Path, str]:
        return {change.file: self.text(change.file) for change, _ in self.hunks}

    def then(self, changes: Iterable[tuple[Change, Hashable]]) -> "Patch":
        """With more changes that do not overlap. Their offsets are into the patched texts."""
        reasons: dict[Change, set[Hashable]] = {}
        for change, reason in changes:
            reasons.setdefault(change, set()).add(reason)
        patch = self
        # From the end backwards, so that each change leaves the offsets of the next alone.
        for change in sorted(reasons, key=lambda change: change[:3])[::-1]:
            new = escaped_for_host(change.file, self.text(change.file), Splice(*change[1:]))
            patch = patch._with(Hunk(change._replace(new=new), frozenset(reasons[change])))
        return patch

    def changes_for(self, reasons: Iterable[Hashable]) -> list[Change]:
        wanted = set(reasons)
        return [change for change, own in self.hunks if own & wanted]

    def saved_offset(self, file: Path, offset: int) -> int:
        """Where a character of the patched text stands in the saved file, or its hunk begins."""
        shift = 0
        for (own, start, end, new), _ in self.hunks:
            if own == file and start + shift <= offset:
                if offset < start + shift + len(new):
                    return start
                shift += len(new) - (end - start)
        return offset - shift

    def _with(self, hunk: Hunk) -> "Patch":
        (file, start, end, new), reasons = hunk
        kept, low, high, shift_before, shift_within = [], start, end, 0, 0
        for other in self.hunks:
            own, first, last, text = other.change
            at, growth = first + shift_before + shift_within, len(text) - (last - first)
            if own != file or at > end:
                kept.append(other)
            elif at + len(text) < start:
                kept.append(other)
                shift_before += growth
            else:
                low, high = min(low, at), max(high, at + len(text))
                shift_within += growth
                reasons |= other.reasons
        current = self.text(file)
        joined = current[low:start] + new + current[end:high]
        merged = Change(file, low - shift_before, high - shift_before - shift_within, joined)
        return Patch(tuple(sorted([*kept, Hunk(merged, reasons)], key=lambda h: h.change)))


def as_edit(change: Change) -> Edit:
    """A change as the record holds it."""
    text = read_text(change.file)
    places = (*position_of(text, change.start), *position_of(text, change.end))
    return Edit(shown(change.file), *places, text[change.start : change.end], change.new)
