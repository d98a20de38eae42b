"""Moves that change which matrices act on a vector, and in which order."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ...geometry.types import turned
from ...glsl.syntax import Expression
from ...model.stages import STAGES
from ..goals import Goal
from .code import Code, product
from .draft import ROLES, VECTORS, Draft, Move, Product, rank
from .forms import form_for, peeled, substitutions
from .outline import stretch
from .patch import CannotEditError, Change
from .pool import Pool


def rechain(draft: Draft, pool: Pool) -> Iterator[Move]:
    for goal, result in draft.results.items():
        for kind, met in draft.types.stages_met(result).items() if result else ():
            if kind in ROLES and goal.starts_in_object(kind) and goal.is_made_from(kind):
                yield from _Chain(draft, pool, goal, kind, met).moves()
    for each in draft.products:
        with suppress(CannotEditError):
            yield from _reorderings(draft, each)


class _Chain:
    """The stages that one input meets on its way to one output, and those that it should."""

    def __init__(
        self, draft: Draft, pool: Pool, goal: Goal, kind: str, met: frozenset[str]
    ) -> None:
        self.draft, self.pool, self.goal, self.kind, self.met = draft, pool, goal, kind, met
        self.role = ROLES[kind]
        self.wanted = self._wanted()
        self.missing = [stage for stage in self.wanted if stage not in met]
        self.products = [
            each
            for each in draft.products
            if each.vector is not None
            and goal in draft.reached(each.node)
            and kind in draft.parts(draft.value(each.operands[each.vector]))
        ]

    def moves(self) -> list[Move]:
        moves = list(self._all_moves())  # this notes their causes, which can name the mistake
        return [] if self.draft.is_inferred and self._may_be_meant() else moves

    def _all_moves(self) -> Iterator[Move]:
        if self.missing and self.met <= set(self.wanted):
            for each in self.products:
                with suppress(CannotEditError):
                    yield from self._inserted(each)
            for node in self._ends():
                with suppress(CannotEditError):
                    yield self._wrapped(node)
        for each in reversed(self.products):
            with suppress(CannotEditError):
                yield from self._respelled(each)

    def _may_be_meant(self) -> bool:
        """Whether only an inferred claim says that the output belongs in another space.

        The fragment shader puts outputs together, so moving one alone can spoil a working shader.
        """
        if "model" in self.missing and any(STAGES[stage].branch for stage in self.met):
            return True  # a light's matrix, or the last frame's, may hold the model already
        if any(map(_projects, self.wanted)):  # a later stage of the pipeline may project it
            return not any(map(_projects, self.met))
        if self.goal.is_stated or self.goal.is_named_for_its_space:
            return False
        # No normal belongs in clip space, so taking the projection out is no guess.
        met = [stage for stage in self.met if not _projects(stage)]
        return _space_after(met) != _space_after(self.wanted)

    def _wanted(self) -> list[str]:
        draft = self.draft
        stages = self.goal.stages()
        if stages is None:
            met = draft.types.stages_met(draft.position) if draft.position else {}
            placing = met.get("position") or self.goal.rig.setup.chain
            stages = [stage for stage in placing if not STAGES[stage].camera]
            stages += [s for s in self.met if self.role == "position" or not _projects(s)]
        held = draft.types.givens.stages
        return sorted(held.intersection(stages), key=rank)

    def _move(
        self, node: Expression, new: Code, changes: tuple[Change, ...], place: Expression
    ) -> Move:
        names = " and the ".join(s.replace("bones", "bone").replace("_", " ") for s in self.missing)
        what = f"The {self.role} in {{it}} never meets the {names} matrix"
        cause = self.draft.cause("missing-matrix", self.role, place, what)
        return Move(cause, node, changes, new.helpers, evident=self._is_evident())

    def _is_evident(self) -> bool:
        return self.goal.stages() is not None or not self.goal.subjects.isdisjoint(self.missing)

    def _inserted(self, each: Product) -> Iterator[Move]:
        """One more factor, next to the first matrix that acts after it."""
        draft, dialect = self.draft, self.draft.dialect
        assert each.vector is not None
        before = draft.types.stages_met(draft.value(each.operands[each.vector]))[self.kind]
        if any(rank(stage) > rank(self.missing[0]) for stage in before):
            return
        matrices = [index for index in draft.matrices(each) if draft.acting(each, index)]
        if matrices[-1] > each.vector:
            yield from self._respelled(each)
            return
        later = [
            i for i in matrices if rank(draft.acting(each, i)[-1].stage) > rank(self.missing[-1])
        ]
        node = each.operands[later[-1] if later else matrices[0]]
        core = peeled(draft, node)[0]
        if not any(factor.inverted or factor.transposed for factor in draft.form(core)):
            node, form = core, form_for("position", self.missing)
        else:
            form = form_for(self.role, self.missing)
        old = draft.code(node)
        spelled = self.pool.spell(form, node, linear=self.role in VECTORS)
        added = dialect.sized(spelled.code, old.size)
        new = product([old, added] if later else [added, old])
        change = draft.outline.replace(node, new.text)
        yield self._move(node, new, draft.after(spelled.needs, node, change), each.node)

    def _ends(self) -> Iterator[Expression]:
        """Where the input is read, if it must meet the stage first; and the output's last write."""
        if all(rank(stage) > rank(self.missing[-1]) for stage in self.met):
            yield from self._reads()
        if all(rank(stage) < rank(self.missing[0]) for stage in self.met):
            yield from self.draft.last_write(self.goal)

    def _reads(self) -> Iterator[Expression]:
        draft = self.draft
        for node in reversed(draft.suspects):
            value = draft.value(node)
            value = value.operands[0] if value.op == "narrow" else value
            is_input = value.op == "input" and self.kind in draft.parts(value)
            is_read = is_input and node.kind not in ("assignment", "group")
            if is_read and self.goal in draft.reached(node):
                yield draft.narrowed(node) or node

    def _wrapped(self, node: Expression) -> Move:
        draft, dialect, old = self.draft, self.draft.dialect, self.draft.code(node)
        if not draft.value(node).type.is_vector or old.size < 3:
            raise CannotEditError
        is_vector = self.role in VECTORS
        spelled = self.pool.spell(form_for(self.role, self.missing), node, linear=is_vector)
        if old.size == 3:
            new = dialect.applied(spelled.code, old, "0.0" if is_vector else "1.0")
        elif is_vector:  # its w may hold the handedness
            three, w = draft.split(node)
            new = dialect.applied(spelled.code, three, "0.0").inside("vec4(", f", {w})", 4)
        else:
            new = product([dialect.sized(spelled.code, 4), old])
        return self._move(node, new, draft.after(spelled.needs, node, draft.put(node, new)), node)

    def _respelled(self, each: Product) -> Iterator[Move]:
        """All of a product's matrices, replaced by those that should be there."""
        draft, matrices = self.draft, self.draft.matrices(each)
        assert each.vector is not None
        own = [factor.stage for index in matrices for factor in draft.acting(each, index)]
        before = draft.types.stages_met(draft.value(each.operands[each.vector]))[self.kind]
        elsewhere = before | (self.met - set(own))
        stages = [stage for stage in self.wanted if stage not in elsewhere]
        if stages[::-1] == own or len(matrices) != matrices[-1] - matrices[0] + 1:
            return
        extra = [stage for stage in own if stage not in self.wanted]
        if any(map(_projects, extra)) and self.role in VECTORS:
            mistake, what = "through-projection", "{it} takes the {role} through the projection"
        elif extra or self.goal.mistakes == {"wrong-space"}:
            mistake, what = "wrong-space", "{it} takes the {role} into another space"
        elif len(set(own) - before) < len(own):
            mistake, what = "applied-twice", "With {it}, a matrix acts on the {role} twice"
        elif self.missing:
            mistake, what = "missing-matrix", "{it} leaves out a matrix"
        else:
            mistake, what = "wrong-order", "{it} multiplies the matrices in the wrong order"
        cause = draft.cause(mistake, self.role, each.node, what.replace("{role}", self.role))
        if not stages and len(matrices) + 1 == len(each.operands):
            change = draft.reduced_to(each.node, each.operands[each.vector])
            yield Move(cause, each.node, (change,), evident=not extra)
            return
        form = form_for(self.role, stages)
        if matrices[0] > each.vector:
            form = turned(form, False, True)
        linear = self.role in VECTORS and not any(map(_projects, stages))
        try:
            spelled = self.pool.spell(form, each.node, linear=linear)
        except CannotEditError:
            if extra != ["view"] or matrices[0] > each.vector:
                raise
            # With only view * model at hand, world space is reached by going back from the view.
            back = self.pool.spell(form_for(self.role, extra, True), each.node, linear=linear)
            own_codes = [draft.code(each.operands[index]) for index in matrices]
            spelled = back._replace(code=draft.dialect.joined([back.code, *own_codes]))
        for index, ((change,), code) in enumerate(
            substitutions(draft, each, matrices, spelled.code)
        ):
            changes = draft.after(spelled.needs, each.node, change)
            evident = not index and mistake in (
                "through-projection",
                "wrong-space",
                "applied-twice",
            )
            yield Move(cause, each.node, changes, code.helpers, evident)


def _reorderings(draft: Draft, each: Product) -> Iterator[Move]:
    """The same matrices, each on the side of the other where its stage belongs."""
    matrices = [index for index in draft.matrices(each) if draft.form(each.operands[index])]

    def order(index: int) -> int:
        factor = draft.form(each.operands[index])[0]
        return rank(factor.stage) * (1 if factor.inverted != factor.transposed else -1)

    direction = -1 if each.vector is not None and each.vector < matrices[0] else 1
    flipped = draft.form(each.operands[matrices[0]])[0].transposed
    ordered = sorted(matrices, key=order, reverse=direction < 0 and not flipped)
    if ordered == matrices or any(order(a) == order(b) for a, b in pairwise(ordered)):
        return
    what = "{it} multiplies the matrices in the wrong order"
    cause = draft.cause("wrong-order", each.role, each.node, what)
    codes = dict(zip(matrices, (draft.code(each.operands[i]) for i in ordered), strict=True))
    changes = tuple(
        draft.outline.replace(stretch([each.operands[index]]), code.within(1))
        for index, code in codes.items()
    )
    yield Move(cause, each.node, changes, evident=True, group="wrong-order")


def _space_after(stages: list[str]) -> str:
    if any(STAGES[stage].camera for stage in stages):
        return "view"
    return "world" if stages else "object"


def _projects(stage: str) -> bool:
    return STAGES[stage].sample == "projection"
