"""What each matrix may be. Its name gives the likeliest option, and the others cost more."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from ..binding.compiler import Shader
from ..geometry.matrix_names import (
    INSTANCE,
    MODEL,
    PROJECTION,
    VIEW,
    StageRange,
    branch_of,
    part_named,
    read_branch_name,
)
from ..geometry.solver import Solution
from ..geometry.types import Factor, Setting
from ..geometry.words import spelled, words
from ..model.expressions import parse_expression
from ..model.stages import MATRICES
from ..spec.model import Input
from .doubts import Doubt, about_input
from .inventory import is_array
from .readings import IDENTITY, Reading

# What a conflict of types costs. An option that costs less is taken if it removes one.
CONFLICT = 20
_MODEL, _VIEW = StageRange(MODEL, MODEL), StageRange(VIEW, VIEW)
# The model comes first: to take a matrix for the rigid view would hide every shortcut.
_ANY_STAGE = {
    _MODEL: 0,
    StageRange(MODEL, PROJECTION): 0,
    _VIEW: 1,
    StageRange(PROJECTION, PROJECTION): 1,
    StageRange(MODEL, VIEW): 2,
    StageRange(VIEW, PROJECTION): 2,
    StageRange(INSTANCE, INSTANCE): 2,
}
_AGAINST_ITS_NAME = 8


@dataclass(frozen=True)
class Option:
    """One meaning for a matrix, or one convention for all of them."""

    cost: int = 0
    meaning: StageRange | Input | None = None
    doubt: Doubt | None = None  # it is taken only if gl_Position then has no conflict
    flags: Mapping[str, Any] = field(default_factory=dict)  # fields of the Reading


class Options:
    """The options for one shader, given its types under the names alone."""

    def __init__(self, shader: Shader, reading: Reading, types: Solution) -> None:
        self._module, self._upload = shader.module, shader.spec.upload
        self._reading, self._inventory = reading, reading.inventory
        self._drawn = types.vector(shader.module.output("gl_Position")).steps
        # The matrices that gl_Position goes through, in the order in which they act.
        self.chain = list(dict.fromkeys(step.key for step in self._drawn if step.key))

    def of_conventions(self) -> Iterator[list[Option]]:
        reading, inventory = self._reading, self._inventory
        if self._upload.order is None and not self._upload.transpose:
            # A whole chain in reverse is a convention. One v * M may as well be a slip.
            is_whole = len(self.chain) > 1 or self._module.problem
            what, host = "The shader multiplies v * M", "its matrices arrive row by row"
            doubt = Doubt("row-major", what, host, Setting("upload", "order", '"row-major"'))
            if self._module.problem or any(step.transposed for step in self._drawn):
                yield [Option(), Option(3, None, None if is_whole else doubt, {"row_major": True})]
        if not reading.covers(VIEW):
            yield [Option(), Option(3, flags={"view_in_model": True})]
        instances = [key for key, own in reading.matrices.items() if own.first == INSTANCE]
        models = [own for own in reading.ranges if own.covers(MODEL)]
        is_free = not (inventory.engine.marks or inventory.stated_ranges)
        if instances and models and is_free and all(own.last == MODEL for own in models):
            what = f"{instances[0]} acts after the model matrix, and an instance's acts before it"
            doubt = about_input("misnamed-matrix", what, "it places all", instances[0], "model")
            yield [Option(), Option(_AGAINST_ITS_NAME, None, doubt, {"instance_last": True})]

    def of_matrix(self, key: str) -> list[Option]:
        """For one that gl_Position goes through, or that its name places."""
        named = self._inventory.named.get(key)
        if named is None:
            return list(self._unnamed(key))
        if named.open_ended and named.last == MODEL:
            return self._normal_matrix(key, named)
        if named[:2] == (VIEW, VIEW) and not {"view", "to", "from"} & set(words(key)):
            return list(self._camera(key, named))
        if key not in self.chain:
            return [Option(0, named), *self._second_copy(key, named)]
        return [Option(0, named), *self._second_copy(key, named), *self._against_name(key, named)]

    def _unnamed(self, key: str) -> Iterator[Option]:
        variable, part = self._inventory.unnamed[key], part_named(key)
        if branch_of(key) and (named := read_branch_name(key)):
            yield Option(0, named)  # in a shadow pass, the light is the camera
            for first in range(named.first + 1, named.last + 1) if key != self.chain[0] else ():
                yield Option(3, named._replace(first=first))
            return
        is_inverted = self._step(key).inverted
        for stages, cost in _ANY_STAGE.items():
            is_camera = stages.last >= VIEW
            if variable.type.size < 16 and is_camera:
                continue
            if stages.last == INSTANCE and is_array(variable) and not variable.attribute:
                continue  # something else than the instance's number picks its element
            if branch_of(key) and stages.last != PROJECTION:
                cost += 2
            if not (is_inverted and not is_camera):
                yield Option(
                    cost + 3 * bool(part and is_camera), stages._replace(inverted=is_inverted)
                )
        has_model = self._reading.covers(MODEL)
        if part == "translation" and self.chain[1:] and self.chain[-1] != key:
            others = [k for k in self.chain if k != key and k in self._inventory.unnamed]
            yield Option(-1 if others or has_model else 5, IDENTITY)
        elif variable.attribute or part == "rotation" or (part == "scale" and not has_model):
            yield Option(2 * CONFLICT, IDENTITY)  # it cannot leave a normal alone
        else:
            yield Option(6, IDENTITY, self._skipped_by_a_normal(key))

    def _skipped_by_a_normal(self, key: str) -> Doubt | None:
        module, normals = self._module, self._inventory.quantities
        for name in module.flow.outputs:
            read = module.inputs_to(name)
            if "normal" in map(normals.get, read) and key.partition("[")[0] not in read:
                what = f"{key} moves the vertex, and {name} does not go through it"
                host = "it only translates, scales evenly or unpacks the position"
                return about_input("missing-matrix", what, host, key, 1)._replace(outputs=(name,))
        return None

    def _camera(self, key: str, named: StageRange) -> Iterator[Option]:
        """A "camera" is the view to some, its inverse to others, and may hold the projection."""
        if key not in self.chain:
            yield from (Option(0, named), Option(1, named._replace(inverted=not named.inverted)))
            return
        is_inverted = self._step(key).inverted != named.inverted
        yield Option(0, named._replace(inverted=is_inverted) if "camera" in words(key) else named)
        idle = self._inventory.idle_matrices.values()
        if key == self.chain[-1] and not any(own.covers(PROJECTION) for own in idle):
            yield Option(1, StageRange(VIEW, PROJECTION))
            yield Option(2, StageRange(PROJECTION, PROJECTION))

    def _normal_matrix(self, key: str, named: StageRange) -> list[Option]:
        """A bare one ends where its engine has it end, or where the shader's other matrices do."""
        if end := self._inventory.engine.normal_matrix_end:
            return [Option(0, named._replace(last=end))]
        ranges, in_view = self._reading.ranges, named._replace(last=VIEW)
        if StageRange(MODEL, VIEW) not in ranges:
            ends = (named, in_view) if _MODEL in ranges else (in_view, named)
            return [Option(cost, stages) for cost, stages in enumerate(ends)]
        if _MODEL not in ranges:
            return [Option(0, in_view)]
        what = f"{key} stands beside a model-view matrix, and is used as the model's"
        host, meaning = "the host makes it from the model alone", "transpose(inverse(model))"
        doubt = about_input("misnamed-matrix", what, host, key, meaning)._replace(outputs=())
        return [Option(0, in_view), Option(2, named, doubt)]

    def _second_copy(self, key: str, named: StageRange) -> Iterator[Option]:
        """No host passes one matrix twice, so of two with one meaning, one is something else."""
        others = [
            k for k, own in self._inventory.named.items() if own[:2] == named[:2] and k != key
        ]
        twins = [k for k in others if k in self.chain and not self._inventory.named[k].for_normals]
        if twins and key in self.chain:
            yield Option(1, IDENTITY, self._skipped_by_a_normal(key))
        used = self._inventory.used
        is_alike = any(k in used and key in used and used[k].type == used[key].type for k in twins)
        if is_alike and key not in self.chain and named.is_plain and named.first == MODEL:
            meaning = named._replace(inverted=True, transposed=True)
            what = f"{key} is named as a second {_text(named)} matrix, and is used for normals"
            doubt = about_input(
                "misnamed-matrix", what, "it is one for normals", key, _text(meaning)
            )
            yield Option(1, meaning, doubt._replace(outputs=()))

    def _against_name(self, key: str, named: StageRange) -> Iterator[Option]:
        """The ways in which hosts commonly fill a matrix with more or less than its name says."""
        before, after = (
            self.chain[: self.chain.index(key)],
            self.chain[self.chain.index(key) + 1 :],
        )
        names, unnamed = self._inventory.named, self._inventory.unnamed

        def meaning(stages: StageRange, what: str, host: str) -> Option:
            doubt = about_input("misnamed-matrix", what, host, key, _text(stages))
            return Option(_AGAINST_ITS_NAME, stages, doubt)

        if named == _MODEL and any(k in unnamed or names.get(k) == _MODEL for k in after):
            yield Option(
                0 if _MODEL in map(names.get, after) else 3, StageRange(INSTANCE, INSTANCE)
            )
        if named.first == MODEL < named.last and before:
            camera = named._replace(first=VIEW)
            if _MODEL in map(names.get, before):
                yield meaning(camera, "The model matrix acts twice", f"{key} leaves it out")
            else:
                yield Option(3, camera)
        has_a_model = _MODEL in (*names.values(), *self._inventory.idle_matrices.values())
        if named[:2] == (MODEL, PROJECTION) and after and not has_a_model:
            yield meaning(_MODEL, "The camera's matrices act twice", f"{key} holds only the model")
        views = [own for own in names.values() if own[:2] == (VIEW, VIEW)]
        if named == _MODEL and views and not self._inventory.engine.has_camera:
            option = meaning(
                StageRange(MODEL, VIEW), "gl_Position skips the view", f"{key} holds it"
            )
            # To take the model's result back through the inverse view shows that this is meant.
            yield Option(3, option.meaning) if all(own.inverted for own in views) else option
        if self.chain == [key] and named.last < PROJECTION and named.is_plain:
            what = f"gl_Position goes through {key} alone"
            yield meaning(StageRange(MODEL, PROJECTION), what, "that holds the whole chain")
        turned = named._replace(transposed=not named.transposed)
        if key in self._inventory.columns:
            says_rows = {"row", "rows"} & set(spelled(key))
            what = f"{key} and the rest are used as {'rows' if turned.transposed else 'columns'}"
            doubt = about_input("row-major", what, "they are", key, f"({_text(turned)})[0]")
            yield Option(3, turned, None if says_rows else doubt._replace(setting=None))
        elif self._is_transposed_by_hand(key):
            what, host = f"The shader transposes {key}", "it arrives row by row"
            doubt = about_input("row-major", what, host, key, _text(turned))
            yield Option(_AGAINST_ITS_NAME, turned, doubt)

    def _is_transposed_by_hand(self, key: str) -> bool:
        drawn = self._module.values_to("gl_Position")
        uses = (v for v in drawn if any(p.op == "input" and p.name == key for p in v.operands))
        return all(use.op == "index" or use.name == "transpose" for use in uses)

    def _step(self, key: str) -> Factor:
        return next(step for step in self._drawn if step.key == key)


def options_aside(key: str, reading: Reading, moves_a_position: bool) -> list[Option]:
    """For a matrix with no plain name that gl_Position does not go through."""
    variable, branch = reading.inventory.unnamed[key], branch_of(key)
    unknown = Option(3)
    if variable.type.size != 16 or variable.length != 1 or "[" in variable.name:
        return [unknown]
    if not branch:
        ranges = (stages for stages in _ANY_STAGE if MODEL <= stages.first <= stages.last <= VIEW)
        placed = [Option(_ANY_STAGE[stages], stages) for stages in ranges]
        return [*(placed if moves_a_position else ()), unknown]
    named = read_branch_name(key)
    if branch == "previous":
        if not named or named.first < MODEL or named.inverted:
            return [unknown]
        stages = reversed(MATRICES[named.first : named.last + 1])
        return [Option(0, parse_expression(" * ".join(f"previous_{name}" for name in stages)))]
    return _of_a_light(key, named, reading)


def _of_a_light(key: str, named: StageRange | None, reading: Reading) -> list[Option]:
    is_from_the_eye = {("view", "to"), ("eye", "to"), ("camera", "to")} & set(pairwise(words(key)))
    if is_from_the_eye or ("bias" in words(key) and not named):
        return [Option(3)]
    text = "light_view" if named and named.last == VIEW else "light_projection * light_view"
    options = [Option(0, parse_expression(text))]
    if named and named.first == PROJECTION:
        options.append(Option(1, parse_expression("light_projection")))
    if reading.covers(MODEL):
        # A host that passes no model matrix of its own must have folded it into the light's.
        is_plain = _MODEL not in reading.ranges or (named and named.first == MODEL < named.last)
        what, host = f"{key} takes a position in object space", "the host multiplies the model in"
        doubt = about_input("missing-matrix", what, host, key, f"{text} * model")
        options.append(Option(2, parse_expression(f"{text} * model"), None if is_plain else doubt))
    # One that is used in some other way, as on a position in view space, is left unknown.
    if not named:
        return [*options, Option(CONFLICT - 1)]
    what, host = f"{key} is not used as a light's matrix is", "it starts from another space"
    doubt = about_input("misnamed-matrix", what, host, key, 1)._replace(outputs=())
    return [*options, Option(CONFLICT + 1, None, doubt)]


def _text(stages: StageRange) -> str:
    text = " * ".join(reversed(MATRICES[stages.first : stages.last + 1]))
    text = f"inverse({text})" if stages.inverted else text
    return f"transpose({text})" if stages.transposed else text
