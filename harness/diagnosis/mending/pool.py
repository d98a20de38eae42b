"""The matrices that a shader has at hand, and products of them that make a wanted one."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from ...geometry.types import Factor, turned
from ...glsl.syntax import Declaration, Expression, Statement
from ...glsl.values import Value, inputs_of
from ...model.stages import STAGES
from .code import Code
from .draft import Draft, Form
from .patch import CannotEditError

_TURNS = ((False, False), (False, True), (True, True), (True, False))


class Matrix(NamedTuple):
    """A matrix that can be named."""

    code: Code
    form: Form
    is_set: bool = True  # else it is never read, so nothing shows that the host program sets it
    variable: Declaration | None = None  # if it is a local


class Spelling(NamedTuple):
    """A wanted matrix in the shader's own names."""

    code: Code
    needs: list[Statement]  # which must have run first
    is_plain: bool  # it takes no inverse, no transpose and no unread input


class Pool:
    """Finds the cheapest way to write a product of stages at a place in the shader."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def spell(self, wanted: Form, at: Expression, *, linear: bool) -> Spelling:
        """With `linear`, only the 3×3 part need be right."""
        usable = [matrix for matrix in self._matrices if self._is_usable(matrix, at, linear)]
        best: dict[int, tuple[float, list[tuple[Matrix, bool, bool]]]] = {0: (0, [])}
        for start in range(len(wanted)):
            for matrix in usable if start in best else ():
                end = start + len(matrix.form)
                for turn in _TURNS:
                    if _same(turned(matrix.form, *turn), wanted[start:end], linear):
                        cost = best[start][0] + self._cost(matrix, at) + 2 * turn[0] + turn[1]
                        if end not in best or cost < best[end][0]:
                            best[end] = cost, [*best[start][1], (matrix, *turn)]
        if not wanted or len(wanted) not in best:
            raise CannotEditError
        steps, dialect, parts = best[len(wanted)][1], self.draft.dialect, []
        for (invert, transpose), run in groupby(steps, lambda step: step[1:]):
            codes = [matrix.code for matrix, _, _ in run][:: -1 if invert != transpose else 1]
            turn_it = dialect.linear if linear and (invert or transpose) else dialect.turned
            parts.append(turn_it(dialect.joined(codes), invert, transpose))
        variables = (matrix.variable for matrix, _, _ in steps if matrix.variable)
        needs = [each for variable in variables for each in self.draft.outline.writing(variable)]
        is_plain = all(matrix.is_set and not any(turn) for matrix, *turn in steps)
        return Spelling(dialect.joined(parts), needs, is_plain)

    def any_form(self, wanted: Form, at: Expression) -> Code:
        """These stages, or their inverse transpose if that is at hand and they are not."""
        spellings = []
        for form in (wanted, turned(wanted, True, True)):
            with suppress(CannotEditError):
                spellings.append(self.spell(form, at, linear=True))
        plain = [each for each in spellings if each.is_plain]
        if not plain:
            raise CannotEditError
        return plain[0].code

    def _cost(self, matrix: Matrix, at: Expression) -> float:
        is_late = matrix.variable and self.draft.outline.local(matrix.variable.name, at) is None
        return 1 + 8 * (not matrix.is_set) + 4 * bool(is_late) + len(matrix.code.text) / 1000

    def _is_usable(self, matrix: Matrix, at: Expression, linear: bool) -> bool:
        if matrix.code.size < 4 and not linear:
            return False
        # An unread uniform outside a block may well be zero, which would hide the mesh.
        member = self.draft.module.members.get(matrix.code.text)
        if not matrix.is_set and self.draft.places(at) and not (member and member.block):
            return False
        if matrix.variable is None:
            return self.draft.outline.local(matrix.code.text, at) is None
        outline = self.draft.outline
        declaring, *_ = writing = outline.writing(matrix.variable)
        is_near = outline.outer[declaring] in outline.enclosing(at)
        return is_near and outline.statements[at] not in writing

    @cached_property
    def _matrices(self) -> list[Matrix]:
        found = [*self._inputs(), *self._locals(), *self._selections()]
        return [matrix for matrix in found if matrix.form]

    def _inputs(self) -> Iterator[Matrix]:
        draft, module = self.draft, self.draft.module
        for key, member in module.members.items():
            root = module.declarations[key.partition(".")[0]]
            if member.type.is_matrix and not root.type.dimensions:
                is_set = key in module.used_inputs or not self.draft.is_inferred
                yield Matrix(Code(key, member.type.columns), draft.input_form(key), is_set)
        for name, size in self.draft.supplied.items():
            yield Matrix(Code(name, size), draft.input_form(name))

    def _locals(self) -> Iterator[Matrix]:
        outline, writes = self.draft.outline, self.draft.module.flow.writes
        declared = {each for statement in outline.functions for each in statement.declarations}
        for variable, value in {w.variable: w.value for w in writes if not w.path}.items():
            if isinstance(variable, Declaration) and variable in declared and self._is_whole(value):
                code = Code(variable.name, variable.type.columns)
                yield Matrix(code, self.draft.form_of(value), variable=variable)

    def _selections(self) -> Iterator[Matrix]:
        """Such as `models[gl_InstanceID]`, `mat4(c0, c1, c2, c3)` or `skinMatrix()`."""
        draft = self.draft
        for node, values in draft.module.flow.values.items():
            if node.kind in ("index", "member", "call") and node in draft.outline.statements:
                is_builtin = node.kind == "call" and not draft.outline.called(node)
                converts = is_builtin and len(node.operands) == 1
                if not converts and draft.places(node) and self._is_whole(values[-1]):
                    with suppress(CannotEditError):
                        yield Matrix(draft.code(node), draft.form(node))

    def _is_whole(self, value: Value) -> bool:
        """Whether it is a stage's whole matrix, and not one bone of several or a frame."""
        draft = self.draft
        if not value.type.is_matrix or draft.parts(value):
            return False
        if not any(STAGES[factor.stage].per_bone for factor in draft.form_of(value)):
            return True
        inputs = inputs_of(self.draft.module.flow.outputs.values()).values()
        return draft.is_blended(value) or not any(map(draft.is_blended, inputs))


def _same(form: Form, wanted: Form, linear: bool) -> bool:
    def plain(factor: Factor) -> Factor:
        # A camera only turns, so the inverse transpose of its 3×3 part is that part itself.
        turns = linear and STAGES[factor.stage].sample == "view"
        return Factor(factor.stage, factor.inverted != factor.transposed) if turns else factor

    return tuple(map(plain, form)) == tuple(map(plain, wanted))
