"""Choosing among the readings that names leave open, by how the shader fares on each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from ..binding.compiler import Shader
from ..binding.inputs import short_name
from ..binding.outputs import Output
from ..glsl.text import identifiers
from ..model.names import words
from ..spec.model import Constant
from .claims import Claims
from .inventory import Inventory
from .matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, Stretch
from .output_names import Role
from .questions import Question, quoted
from .readings import Reading
from .trial import Trial

# Engines whose names fix where the normal matrix ends, and that an instance acts before the model.
_ENGINES = (
    ({"normalMatrix", "modelViewMatrix", "position", "normal"}, VIEW),  # three.js
    ({"p3d_NormalMatrix"}, VIEW),
    ({"osg_NormalMatrix"}, VIEW),
    ({"ciNormalMatrix"}, VIEW),  # Cinder
    ({"g_NormalMatrix"}, VIEW),  # jMonkeyEngine
    ({"matNormal", "vertexNormal"}, MODEL),  # raylib
    ({"u_NormalMatrix", "u_ViewProjectionMatrix"}, MODEL),  # the glTF sample renderer
)
# Those with the model first: taking it for the rigid view would hide every shortcut.
_PLACING = (Stretch(MODEL, MODEL), Stretch(MODEL, VIEW), Stretch(VIEW, VIEW))
_PROJECTING = tuple(Stretch(first, PROJECTION) for first in (MODEL, VIEW, PROJECTION))
_MAX_GUESSED = 2
_MAX_SWITCHES = 8


@dataclass
class Outcome:
    reading: Reading
    trial: Trial
    claims: Claims
    doubts: tuple[Question, ...] = ()  # about the reading itself

    @cached_property
    def outputs(self) -> list[Output]:
        return [*self.trial.rig.outputs, *self.claims.claimed.values(), *self.claims.doubted]

    @cached_property
    def unexplained(self) -> dict[str, list[Output]]:
        """Unnamed matrices and unbound skinning inputs, with the outputs that they move."""
        code, unnamed = self.trial.rig.shader.code, self.reading.inventory.unnamed
        suspects = [
            variable
            for variable, _, _ in self.trial.rig.defaults
            if short_name(variable, code) in unnamed
            or (variable.attribute and "weight" in words(variable.name) and not self._is_skinned)
        ]
        moved: dict[str, list[Output]] = {}
        for output in self.outputs if suspects else ():
            for name in self.trial.defaults_read(output, suspects):
                moved.setdefault(name, []).append(output)
        return moved

    @property
    def _is_skinned(self) -> bool:
        return "joints" in self.trial.rig.given

    @property
    def wrong_positions(self) -> int:
        return sum(output.claim.kind == "position" for output in self.claims.misfits)

    @property
    def trouble(self) -> tuple[int, ...]:
        claims = self.claims
        return self.wrong_positions, len(claims.misfits), len(claims.questions)


class Search:
    def __init__(
        self,
        shader: Shader,
        roles: Mapping[str, Role],
        captured: Sequence[str],
        progress: Callable[[], None],
    ) -> None:
        self.shader, self.roles, self.captured, self.progress = shader, roles, captured, progress
        names = identifiers(shader.code)
        self.engine_end = next((end for marks, end in _ENGINES if marks <= names), None)

    def best(self, inventory: Inventory) -> Outcome:
        named = [*inventory.matrices.values(), *inventory.stated_stretches]
        in_world = Stretch(MODEL, MODEL) in named and Stretch(MODEL, VIEW) not in named
        end = self.engine_end or (MODEL if in_world else VIEW)
        best = self._name_matrices(self._try(Reading(inventory, end)))
        for alternatives in (
            self._memory_orders,
            self._instancing,
            self._missing_view,
            self._misnamed_mvp,
            self._switches,
            self._normal_matrix,
        ):
            for reading, doubt in alternatives(best) if any(best.trouble) else ():
                other = self._try(reading, (*best.doubts, *filter(None, [doubt])))
                # Another reading must account for the positions, not just shuffle the failures.
                if other.trouble < best.trouble and not other.wrong_positions:
                    best = other
                    break
        return best

    def _try(self, reading: Reading, doubts: tuple[Question, ...] = ()) -> Outcome:
        self.progress()
        trial = Trial(reading.apply_to(self.shader.spec), self.shader, self.captured)
        return Outcome(reading, trial, Claims(trial, reading, self.roles), doubts)

    def _name_matrices(self, first: Outcome) -> Outcome:
        """An unnamed matrix that moves a position is what makes the positions come out."""
        unnamed, options = first.reading.inventory.unnamed, {}
        for key, outputs in first.unexplained.items():
            moves = {o.key for o in outputs if o.claim.kind == "position"}
            if key in unnamed and unnamed[key].type.size == 16 and moves:
                projects = moves == {"gl_Position"} and not first.reading.covers(PROJECTION)
                options[key] = _PROJECTING + _PLACING if projects else _PLACING + _PROJECTING
                if any(output.claim.kind != "position" for output in outputs):
                    options[key] = _PLACING  # nobody means to project a normal
        for guess in product(*options.values()) if 0 < len(options) <= _MAX_GUESSED else ():
            reading = replace(first.reading, guesses=dict(zip(options, guess, strict=True)))
            other = self._try(reading)
            if not other.wrong_positions:
                return other
        return first

    def _memory_orders(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        reading, upload = best.reading, self.shader.spec.upload
        if best.wrong_positions and upload.order is None and not upload.transpose:
            # A whole chain in reverse is a convention. One v * M may as well be a slip.
            forward = [stretch for stretch in reading.stretches.values() if not stretch.inverted]
            doubt = "the shader is right only if its matrices arrive row by row"
            question = Question("upload", "order", doubt, quoted("row-major", "column-major"))
            yield replace(reading, row_major=True), None if len(forward) > 1 else question

    def _instancing(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        reading, stretches = best.reading, best.reading.stretches
        per_instance = [key for key, stretch in stretches.items() if stretch.first == INSTANCE]
        if not per_instance or reading.inventory.stated_stretches:
            return
        key = per_instance[0]
        if key in reading.inventory.columns:
            doubt = f"the shader is right only if {key} and the rest are rows, not columns"
            question = Question(
                "inputs", key, doubt, quoted("transpose(instance)[0]", "instance[0]")
            )
            yield (
                replace(reading, vectors_are_rows=True),
                None if "row" in key.lower() else question,
            )
        with_model = [stretch for stretch in stretches.values() if stretch.covers(MODEL)]
        only_mvp = all(s.last == PROJECTION or s.open_ended for s in with_model)
        if only_mvp and (best.wrong_positions or not any(s.open_ended for s in with_model)):
            yield replace(reading, without_model=True), None
        if with_model and self.engine_end is None and all(s.last == MODEL for s in with_model):
            doubt = f"{key} acts after the model matrix, where an instance matrix acts before it"
            answers = quoted("model", "instance")
            yield replace(reading, instance_last=True), Question("inputs", key, doubt, answers)

    def _missing_view(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        if best.reading.lacks_view and best.reading.covers(MODEL):
            yield replace(best.reading, view_in_model=True), None

    def _misnamed_mvp(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        """In mvp * model * p, either the name is loose or the model acts twice."""
        reading = best.reading
        has_model = any(s[:3] == (MODEL, MODEL, False) for s in reading.stretches.values())
        for key, stretch in reading.stretches.items():
            if best.wrong_positions and has_model and stretch == Stretch(MODEL, PROJECTION):
                doubt = f"the model matrix acts twice, unless {key} leaves it out"
                answers = quoted("projection * view", "projection * view * model")
                guesses = {**reading.guesses, key: Stretch(VIEW, PROJECTION)}
                yield replace(reading, guesses=guesses), Question("inputs", key, doubt, answers)

    def _switches(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        """A factor or a flag that leaves the geometry alone at 1 and not at 0, or the reverse."""
        code = self.shader.code
        defaults = {short_name(f.variable, code): f for f in best.trial.rig.defaults}
        read = list(dict.fromkeys(n for o in best.outputs for n in best.trial.defaults_read(o)))
        flips = {
            name: Constant((float(defaults[name].source == Constant((0,))),))
            for name in read[:_MAX_SWITCHES]
            if defaults[name].variable.type.columns == 1 and name not in best.unexplained
        }
        for chosen in [*([name] for name in flips), *[list(flips)] * (len(flips) > 1)]:
            yield replace(best.reading, constants={name: flips[name] for name in chosen}), None

    def _normal_matrix(self, best: Outcome) -> Iterator[tuple[Reading, Question | None]]:
        reading = best.reading
        keys = [key for key, stretch in reading.stretches.items() if stretch.open_ended]
        if not keys or self.engine_end is not None:
            return
        stretches = [*reading.stretches.values(), *reading.inventory.stated_stretches]
        other = replace(reading, normal_matrix_end=MODEL + VIEW - reading.normal_matrix_end)
        if reading.normal_matrix_end == MODEL or Stretch(MODEL, VIEW) not in stretches:
            yield other, None
        elif Stretch(MODEL, MODEL) in stretches:
            doubt = f"{keys[0]} may belong to the model matrix or to the model-view matrix"
            answers = quoted("transpose(inverse(model))", "transpose(inverse(view * model))")
            yield other, Question("inputs", keys[0], doubt, answers)
