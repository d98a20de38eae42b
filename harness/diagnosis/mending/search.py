"""The search for a patch: moves are tried, the most evident first, until nothing fails."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from typing import NamedTuple

from ...base.errors import DriverError, HarnessError
from ...base.files import unsaved
from ...binding.compiler import Shader
from ...glsl.conditions import conditions_of
from ...glsl.syntax import Expression
from ...spec.model import Constant, Input
from ..goals import Goal
from ..mistakes import MAY_BE_MEANT
from ..sides import Side
from .chains import rechain
from .code import Helper
from .details import correct
from .draft import Cause, Draft, Move
from .forms import reform
from .patch import CannotEditError, Change, Patch
from .pool import Pool
from .reads import reread
from .trial import Failure, Trial
from .unfolding import unfold, unshared
from .unseen import oversteps_a_condition

# Each try compiles the shader, so these bound the time that a hopeless search takes.
MAX_TRIES, MIN_TRIES, MAX_STEPS = 40, 10, 8
# An edit may turn a few inconclusive rows into failures while it mends many more.
_GAIN_PER_LOSS = 4
# One vector can meet each of these several times on its way.
_ADDITIVE = ("missing-inverse-transpose", "normal-matrix-on-tangent", "transposed-matrix")


class Mended(NamedTuple):
    """What a search found."""

    patch: (
        Patch | None
    )  # only if every output that it reaches passes, and the rest are as they were
    proven: list[Cause]  # editing these made some output pass
    suspected: list[Cause]  # every one that the data flow suggested
    evident: list[Cause]  # those of them that it shows


class _State(NamedTuple):
    """A patched shader, and where it fails on each side."""

    shader: Shader
    patch: Patch
    failures: list[set[Failure]]
    changes_rest: bool = False


class Search:
    """Mends one shader, a step at a time. A step is kept only if it helps and harms nothing."""

    def __init__(
        self,
        sides: Sequence[Side],
        mistakes: Mapping[str, set[str]],
        reopen: Callable[[], Shader],
        progress: Callable[[], None],
    ) -> None:
        """`mistakes` are the diagnoses of each failing output."""
        self._sides, self._mistakes = sides, mistakes
        self._reopen, self._progress = reopen, progress
        self._trials = [Trial(side.survey, side.claims, _switches(sides)) for side in sides]
        self._passing: list[Cause] = []  # of the first edit that passed, even if it did harm
        self._tried: set[tuple[Change, ...]] = set()
        # A try runs on every side, and takes twice as long with bones.
        cost = sum(2 if side.survey.rig.setup.bone_count else 1 for side in sides)
        self._allowed = max(MIN_TRIES, MAX_TRIES // cost)
        self._shaders = ExitStack()

    def run(self) -> Mended:
        shader = self._sides[0].survey.rig.shader
        state = _State(shader, Patch(), [trial.before for trial in self._trials])
        proven: list[Cause] = []
        suspected: list[Cause] = []
        evident: list[Cause] = []
        finished: tuple[Patch, list[Cause]] | None = None
        with self._shaders:
            for _ in range(MAX_STEPS):
                draft = Draft(state.shader, state.patch, self._sources(), self._goals(state))
                step = self._step(state, draft)
                suspected += draft.causes
                evident += draft.evident
                if step is None:
                    break
                state, moves = step
                proven += [move.cause for move in moves]
                if not any(state.failures):
                    return Mended(state.patch, proven, suspected, evident)
                # A mistake that cannot be mended must not withhold the fix for another output.
                if _failing(state).isdisjoint(key for cause in proven for key in cause.outputs):
                    finished = state.patch, list(proven)
        if self._passing:
            return Mended(None, proven + self._passing, suspected, evident)
        if finished:
            return Mended(*finished, suspected, evident)
        proven = [cause for cause in proven if not _failing(state).issuperset(cause.outputs)]
        return Mended(None, proven, suspected, evident)

    def _sources(self) -> dict[str, Input]:
        sources: dict[str, Input] = {}
        for survey, *_ in self._sides:
            sources = dict(survey.rig.spec.inputs) | sources
        return sources

    def _goals(self, state: _State) -> list[Goal]:
        goals = []
        for trial, failures in zip(self._trials, state.failures, strict=True):
            for output in trial.survey.outputs:
                failing, failed = (
                    {place for key, place in each if key == output.key}
                    for each in (failures, trial.failed)
                )
                # One mistake can hide another from the diagnosis.
                hidden = {"unknown"} if state.patch.hunks else set()
                mistakes = frozenset(self._mistakes.get(output.key, {"unknown"}) | hidden)
                if failing:
                    goals.append(Goal(output, trial.survey.rig, mistakes, failing, failed))
        return goals

    def _step(self, state: _State, draft: Draft) -> tuple[_State, list[Move]] | None:
        """The first edit that helps. Or else an evident one that may need a second beside it."""
        useless: set[frozenset[object]] = set()
        diagnosed, second_best = {m for goal in draft.goals for m in goal.mistakes}, None
        for moves in _attempts(draft):
            idea = frozenset((move.group, move.node) if move.group else move for move in moves)
            patch = None if idea in useless else _patched(draft, moves)
            changes = tuple(change for change, _ in patch.hunks) if patch else ()
            if patch is None or changes in self._tried or len(self._tried) >= self._allowed:
                continue
            self._tried.add(changes)
            self._progress()
            changes_rest = state.changes_rest or any(move.changes_rest for move in moves)
            # It may not compile, or it may read an input that the spec leaves out.
            with _unless_refused(), ExitStack() as stack:
                with unsaved(patch.texts().items()):
                    shader = stack.enter_context(self._reopen())
                if shader.stages.version != state.shader.stages.version or shader.module.problem:
                    continue
                if oversteps_a_condition(state.shader, shader):
                    continue
                failures = [trial.failures(shader) for trial in self._trials]
                if not any(failures) and not self._passing:
                    self._passing = [move.cause for move in moves]
                helps = _is_better(failures, state.failures)
                is_sound = all(_is_sound(move, diagnosed) for move in moves)
                if not helps:
                    useless.add(idea)
                    if second_best or not is_sound or failures != state.failures:
                        continue
                if all(t.is_unharmed(shader, at_rest_too=not changes_rest) for t in self._trials):
                    self._shaders.push(stack.pop_all())
                    second_best = _State(shader, patch, failures, changes_rest), moves
                    if helps:
                        break
        return second_best


def _failing(state: _State) -> set[str]:
    return {key for failures in state.failures for key, _ in failures}


@contextmanager
def _unless_refused() -> Iterator[None]:
    try:
        yield
    except DriverError:
        raise
    except HarnessError:
        pass


def _is_sound(move: Move, diagnosed: set[str]) -> bool:
    """Whether a move is worth keeping even if it mends nothing on its own."""
    if move.prepares:
        return not diagnosed.isdisjoint((move.cause.mistake, "unknown"))
    return move.evident and move.cause.mistake in diagnosed


def _is_better(new: list[set[Failure]], old: list[set[Failure]]) -> bool:
    pairs = list(zip(new, old, strict=True))
    gained = sum(len(before - now) for now, before in pairs)
    return gained > _GAIN_PER_LOSS * sum(len(now - before) for now, before in pairs)


def _attempts(draft: Draft) -> Iterator[list[Move]]:
    """Sets of moves: all the evident ones at once, then each group, then each move alone."""
    pool, groups = Pool(draft), dict[object, list[Move]]()
    for source in (reread, rechain, correct, reform, unfold):
        for move in source(draft, pool):
            is_guess = draft.is_inferred and move.cause.mistake in MAY_BE_MEANT
            if is_guess and draft.places(move.node):
                continue
            for own in unshared(draft, move):
                if not draft.unseen.is_disturbed_by(own.changes):
                    groups.setdefault((own.group or own, own.variant), []).append(own)
    diagnosed = {mistake for goal in draft.goals for mistake in goal.mistakes}
    evident = {move.group or move for moves in groups.values() for move in moves if move.evident}

    def doubt(moves: list[Move]) -> tuple[bool, bool]:
        first = moves[0]
        return (first.group or first) not in evident, first.cause.mistake not in diagnosed

    ordered = sorted(groups.values(), key=doubt)
    first = _compatible([[move for move in moves if move.evident] for moves in ordered])
    draft.evident += [move.cause for move in first]
    yield first
    yield first + [move for moves in ordered for move in moves if move.accompanies]
    yield from ordered
    yield from ([move] for moves in ordered for move in moves if len(moves) > 1)


def _compatible(groups: list[list[Move]]) -> list[Move]:
    """The moves that do not overlap, and of alternatives for one vector only the first."""
    chosen: list[Move] = []
    for moves in groups:
        earlier = list(chosen)
        for move in moves:
            changes = [change for each in (*chosen, move) for change in each.changes]
            is_alternative = any(_compete(move.cause, other.cause) for other in earlier)
            if not is_alternative and not _overlap(changes):
                chosen.append(move)
    return chosen


def _compete(one: Cause, other: Cause) -> bool:
    """Whether two causes may explain the same symptom."""
    is_additive = one.mistake == other.mistake and one.mistake in _ADDITIVE
    is_shared = one.role == other.role and not set(one.outputs).isdisjoint(other.outputs)
    return is_shared and not is_additive


def _overlap(changes: list[Change]) -> bool:
    ordered = sorted(set(changes))
    return any(a.file == b.file and a.end > b.start for a, b in pairwise(ordered))


def _patched(draft: Draft, moves: list[Move]) -> Patch | None:
    """The draft's patch with these moves, and the functions that they need."""
    changes = [(change, move.cause) for move in moves for change in move.changes]
    if not changes or _overlap([change for change, _ in changes]):
        return None
    defined = {(f.name, *(p.type.name for p in f.parameters)) for f in draft.module.functions}
    for helper in sorted({helper for move in moves for helper in move.helpers} - defined):
        users = [move for move in moves if helper in move.helpers]
        try:
            change = _definition(draft, helper, min((m.node for m in users), key=lambda n: n.first))
        except CannotEditError:
            return None
        changes[:0] = [(change, move.cause) for move in users]  # ahead of any other new function
    return draft.patch.then(changes)


def _definition(draft: Draft, helper: Helper, first_use: Expression) -> Change:
    """A helper goes before its first user, and outside every #if that main() is not in."""
    function, unseen = draft.outline.function(first_use), draft.unseen
    if function is None or helper.name in unseen.names:
        raise CannotEditError
    of_main = conditions_of(unseen.branches(unseen.main))
    for opening, conditions in unseen.branches(function):
        if not of_main.issuperset(conditions):
            return draft.outline.before_line(opening, helper.text + "\n")
    return draft.outline.before(function, helper.text + "\n")


def _switches(sides: Sequence[Side]) -> set[str]:
    """The constants that differ from one side to another."""
    inputs = [side.survey.rig.spec.inputs for side in sides]
    names = {key for own in inputs for key, source in own.items() if isinstance(source, Constant)}
    return {name for name in names if any(own.get(name) != inputs[0].get(name) for own in inputs)}
