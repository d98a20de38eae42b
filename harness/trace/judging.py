"""Holding the values that one shader was sent to their parts, a batch of states at a time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..rules.table import ERROR, WARNING
from . import shapes
from .agreement import Matrices, Relation, cause_of, ends_elsewhere, expected, relations_among
from .buffers import Missing, Value
from .parts import Cast, Part
from .sent import Draw, Sent

# numpy's cost for each call would swamp a single state.
_BATCH_STATES, _BATCH_BYTES = 1024, 2**20
# States are told apart by their hashes, of which only so many are kept.
_REMEMBERED = 2**13


@dataclass
class Complaint:
    """What is wrong with one uniform, and the first draw that shows it."""

    part: Part
    rule: str
    level: str
    what: str  # follows the uniform's name
    why: str
    draw: Draw | None
    values: dict[str, Array]  # by a label
    count: int = 1  # of the distinct states that show it


class _Elements(NamedTuple):
    """One uniform's values in a batch."""

    received: Array
    states: Array  # the index of each one's state


class Judge:
    """All the states of one shader, in bounded memory."""

    def __init__(self, cast: Cast) -> None:
        self.cast, self.sent = cast, Sent(cast)
        self.draw_count = self.state_count = 0
        self.judged: set[Part] = set()  # those that had a value in some state
        self.compared: set[Part] = set()  # those that were held to other uniforms
        self.unknown: Counter[Part] = Counter()  # states in which the trace did not show it
        self._relations = relations_among(cast.parts)
        self._complaints: dict[tuple[Part, str], Complaint] = {}
        self._seen: set[int] = set()
        self._draws: list[Draw | None] = []
        self._states: list[Sequence[Value]] = []
        self._bytes = 0

    def add(self, draw: Draw | None, values: tuple[Value, ...]) -> None:
        """A value for each part, in the cast's order."""
        self.draw_count += 1
        if (key := hash(values)) in self._seen:
            return
        if len(self._seen) >= _REMEMBERED:
            self._seen.clear()
        self._seen.add(key)
        self.state_count += 1
        self._draws.append(draw)
        self._states.append(values)
        self._bytes += sum(len(value) for value in values if isinstance(value, bytes))
        if len(self._states) >= _BATCH_STATES or self._bytes >= _BATCH_BYTES:
            self._judge_batch()

    def complaints(self) -> list[Complaint]:
        self._judge_batch()
        for each in self._complaints.values():
            if each.rule == "never-sent" and each.part in self.judged:
                # Engines draw once before any upload, to make the driver compile the program.
                each.level, each.what = WARNING, "is not set yet"
        return list(self._complaints.values())

    def _judge_batch(self) -> None:
        sound: dict[Part, Array] = {}
        with np.errstate(all="ignore"):
            given = {part: self._elements(part, at) for at, part in enumerate(self.cast.parts)}
            for part, elements in given.items():
                if elements is None:
                    continue
                values, states = self._sound(part, elements)
                self.sent.add(part, values, [self._draws[index] for index in states])
                if not part.is_array:
                    sound[part] = np.full((len(self._states), *values.shape[1:]), np.nan)
                    sound[part][states] = values
            for relation in self._relations:
                if sound.keys() >= {*relation.members}:
                    self._judge_relation(relation, sound)
        self._draws, self._states, self._bytes = [], [], 0

    def _elements(self, part: Part, column: int) -> _Elements | None:
        values = [state[column] for state in self._states]
        self.unknown[part] += values.count(Missing.UNKNOWN)
        # An eye that is left at the origin may be right, and is then held to the view.
        if part.span is None and not part.variable.layout:
            values = [bytes(part.size) if each is Missing.UNSET else each for each in values]
        if count := values.count(Missing.UNSET):
            level = ERROR if part.places_every_vertex and not part.is_array else WARNING
            why = "No buffer holds it" if part.variable.layout else "So it is all zeros"
            draw = self._draws[values.index(Missing.UNSET)]
            self._note(
                "set", Complaint(part, "never-sent", level, "is never set", why, draw, {}, count)
            )
        known = {index: each for index, each in enumerate(values) if isinstance(each, bytes)}
        if not known:
            return None
        self.judged.add(part)
        received, owners = part.received(list(known.values()))
        return _Elements(received, np.array(list(known))[owners])

    def _sound(self, part: Part, elements: _Elements) -> tuple[Array, Array]:
        """The upright values that break no rule by themselves, and their states."""
        received, states = elements
        values = part.upright(received) if part.span else received[:, :3, 0]
        is_sound = np.ones(len(values), bool)
        is_void = shapes.is_void(values, received)
        if part.is_array:
            is_sound &= received.any(axis=(1, 2))  # an element of zeros is a spare one
        if part.span and part.span.inverted and is_void.any():
            is_sound &= ~(is_void & self._is_collapsed(states))
        for flaw in shapes.flaws(part, values, received):
            wrong = np.flatnonzero(flaw.marks & is_sound)
            if not len(wrong):
                continue
            draw, count = self._draws[states[wrong[0]]], len(set(states[wrong]))
            shown = {"received": received[wrong[0]]}
            self._note(
                flaw.rule,
                Complaint(part, flaw.rule, flaw.level, flaw.what, flaw.why, draw, shown, count),
            )
            # An odd shape may be meant, and the matrix's factors can still say more.
            is_sound[wrong] = (flaw.level == WARNING) & ~is_void[wrong]
        return values[is_sound], states[is_sound]

    def _is_collapsed(self, states: Array) -> Array:
        """Whether the object has no inverse, as when a host hides it with a scale of zero."""
        collapsed = np.zeros(len(states), bool)
        for column, part in enumerate(self.cast.parts):
            if not part.span or part.span.inverted or part.is_array:
                continue
            values = {at: self._states[state][column] for at, state in enumerate(states)}
            if known := {at: each for at, each in values.items() if isinstance(each, bytes)}:
                matrices = part.upright(part.received(list(known.values()))[0])
                collapsed[list(known)] |= np.linalg.det(matrices) == 0
        return collapsed

    def _judge_relation(self, relation: Relation, matrices: Matrices) -> None:
        part = relation.part
        self.compared.add(part)
        right = expected(part, relation.factors, matrices)
        is_given = np.isfinite(matrices[part]).reshape(len(self._states), -1).all(axis=1)
        wrong = np.flatnonzero(is_given & ~right.admits(part, matrices[part]))
        if not len(wrong):
            return
        index = int(wrong[0])
        cause = cause_of(relation, matrices, index)
        rule, why = cause or ("sent-mismatch", "No known mistake gives this value")
        is_sure = not self.cast.in_doubt and not any(each.is_guess for each in relation.members)
        level = ERROR if cause or is_sure else WARNING
        if part.span is None and rule != "sent-wrong-eye":
            rule, level = "sent-wrong-eye", WARNING
            why += ". A pass for shadows or a mirror may keep the main camera's eye on purpose"
        elif other := ends_elsewhere(relation, matrices, index):
            rule, level = "sent-mismatch", WARNING
            why = (
                f'It fits another space. If that is meant, say in the spec: {part.name} = "{other}"'
            )
        values = {"received": matrices[part][index], "expected": right.values[index]}
        if part.span:
            _, rows, columns = part.variable.type
            rows, columns = (3, 3) if part.is_for_normals else (rows, columns)
            turn = part.span.transposed
            values = {k: (v.T if turn else v)[:rows, :columns] for k, v in values.items()}
        what, draw = f"disagrees with {relation.formula}", self._draws[index]
        self._note("agrees", Complaint(part, rule, level, what, why, draw, values, len(wrong)))
        if level == ERROR:
            for shape in ("sent-odd-shape", "sent-wrong-order"):
                self._complaints.pop((part, shape), None)  # the factors have said more

    def _note(self, kind: str, complaint: Complaint) -> None:
        first = self._complaints.setdefault((complaint.part, kind), complaint)
        if first is complaint:
            return
        first.count = complaint.count = first.count + complaint.count
        if (first.level, complaint.level) == (WARNING, ERROR):
            self._complaints[complaint.part, kind] = complaint
