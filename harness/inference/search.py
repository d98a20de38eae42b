"""Choosing among the readings that names leave open, by how the shader fares on each."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..binding.compiler import Shader
from ..spec.model import Constant, Input
from .alternatives import ALTERNATIVES
from .branches import branch_inputs
from .conventions import is_named_as_a_sky
from .deformation import try_own_geometry
from .derived import with_derived_claims
from .factors import factor_inputs
from .inventory import Inventory
from .matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, Stretch, branch_of
from .mirror_sign import with_mirror_sign
from .ordering import NESTED, PLACING, PROJECTING, guesses
from .outcome import Outcome
from .output_names import Role
from .proposals import Proposals
from .questions import Question
from .readings import Reading
from .spaces import mixed_spaces, space_after
from .staging import with_stages
from .trial import Trial


class Search:
    """Tries readings of one shader on the driver, the likeliest first."""

    def __init__(
        self,
        shader: Shader,
        roles: Mapping[str, Role],
        captured: Sequence[str],
        progress: Callable[[], None],
    ) -> None:
        self.shader, self.roles, self.captured, self.progress = shader, roles, captured, progress

    def best(self, inventory: Inventory, is_variation: bool) -> Outcome:
        """On a variation, another side of a switch, the shader may be meant to do otherwise."""
        reading = self._first_reading(inventory)
        best = self._improved(self._name_matrices(self._with_factors(reading)))
        best = self._as_a_sky(best) or best
        best = with_stages(best, self.attempt, self._improved)
        best = try_own_geometry(best, self.attempt, is_variation)
        best = with_mirror_sign(best, self.attempt)
        inputs, questions = branch_inputs(best.reading, self.shader.module)
        if inputs:
            best = self.attempt(best.reading.binding(inputs), best.doubts)
        best.doubts += tuple(questions)
        return with_derived_claims(best, self.attempt)

    def attempt(self, reading: Reading, doubts: tuple[Question, ...] = ()) -> Outcome:
        self.progress()
        trial = Trial(reading.apply_to(self.shader.spec), self.shader, self.captured)
        return Outcome(reading, trial, Proposals(trial, reading, self.roles), doubts)

    def _attempt_if_placed(self, reading: Reading, doubts: tuple[Question, ...] = ()) -> Outcome:
        """As `attempt`, but no mistake is looked for unless the positions come out."""
        self.progress()
        trial = Trial(reading.apply_to(self.shader.spec), self.shader, self.captured)
        trial.may_diagnose = False
        outcome = Outcome(reading, trial, Proposals(trial, reading, self.roles), doubts)
        trial.may_diagnose = True
        if trial.wanted_diagnosis and not outcome.wrong_positions:
            outcome.proposals = Proposals(trial, reading, self.roles)
        return outcome

    def _as_a_sky(self, best: Outcome) -> Outcome | None:
        """A sky box has no use for a model matrix: it may leave one idle, or put the view in it.

        Nor has a billboard with a centre of its own.
        """
        reading, inventory = best.reading, best.reading.inventory
        if [inventory.matrices.get(key) for key in inventory.forgotten] == [Stretch(MODEL, MODEL)]:
            sky = replace(reading, without_model=True)
        elif reading.lacks_view and reading.covers(MODEL):
            sky = replace(reading, view_in_model=True)
        else:
            return None
        if all(output.key != "gl_Position" for output in best.wrong_positions):
            return None
        other = try_own_geometry(self._improved(self.attempt(sky)), self.attempt, False)
        is_far = {"no view translation", "far plane"} & set(other.reading.clip)
        is_sky = is_far or (sky.without_model and is_named_as_a_sky(self.shader))
        is_billboard = "billboard" in other.reading.clip or other.reading.geometry == "own in view"
        has_a_centre = other.trial.unbound_inputs(other.trial.output("gl_Position"))
        is_meant = is_sky or (sky.without_model and is_billboard and has_a_centre)
        return other if is_meant and not other.wrong_positions else None

    def _with_factors(self, reading: Reading) -> Outcome:
        if inputs := factor_inputs(reading):
            factored = self.attempt(reading.binding(inputs))
            if factored.unexplained or not factored.wrong_positions:
                return factored
        return self.attempt(reading)

    def _improved(self, best: Outcome) -> Outcome:
        for alternatives in ALTERNATIVES:
            for reading, doubt in alternatives(best) if any(best.trouble) else ():
                is_convention = reading.clip != best.reading.clip
                attempt = self.attempt if is_convention else self._attempt_if_placed
                other = attempt(reading, (*best.doubts, *filter(None, [doubt])))
                # Another reading must account for the positions, not just shuffle the failures.
                is_better = other.trouble < best.trouble and not other.wrong_positions
                # A convention is kept even where it is got wrong, so that it fails by its name.
                if is_better or is_convention:
                    best = other
                    break
        return best

    def _first_reading(self, inventory: Inventory) -> Reading:
        if end := inventory.engine.normal_matrix_end:
            return Reading(inventory, end)
        named = [*inventory.matrices.values(), *inventory.stated_stretches]
        in_world = Stretch(MODEL, MODEL) in named and Stretch(MODEL, VIEW) not in named
        ends = (MODEL, VIEW) if in_world else (VIEW, MODEL)
        # A bare normal matrix ends in the space of the vectors that its normals are compared with.
        readings = [Reading(inventory, end) for end in ends]
        if Stretch(MODEL, VIEW) not in named:  # beside which it is the model-view's, by custom
            readings.sort(key=self._is_apart)
        return min(readings, key=self._count_mixed)

    def _is_apart(self, reading: Reading) -> bool:
        """Whether positions are put out in other spaces than the normal matrix ends in."""
        module = self.shader.module
        outputs = (value for name, value in module.flow.outputs.items() if name != "gl_Position")
        spaces = {
            space_after(path, reading)
            for value in outputs
            for path in module.paths.to(value)
            if reading.kind_of(path.source) == "position"
        }
        own, other = ("world", "view") if reading.normal_matrix_end == MODEL else ("view", "world")
        return other in spaces and own not in spaces

    def _count_mixed(self, reading: Reading) -> int:
        module = self.shader.module
        return sum(bool(mixed_spaces(module, v, reading)) for v in module.flow.outputs.values())

    def _name_matrices(self, first: Outcome) -> Outcome:
        """An unnamed matrix that moves a position is what makes the positions come out."""
        deformed = None
        for guess, is_nested in self._guesses(first):
            reading = replace(first.reading, guesses=guess)
            other = self._attempt_if_placed(self._with_normal_matrix(reading))
            # An extra matrix may only unpack the position, so a normal need not go through it.
            if not (other.proposals.misfits if is_nested else other.wrong_positions):
                return other
            if not is_nested and guess.keys() & first.reading.inventory.chain:
                deformed = deformed or other
        if deformed:
            settled = self._improved(self.attempt(deformed.reading))
            if not settled.wrong_positions:
                return settled
            settled = try_own_geometry(settled, self.attempt, is_variation=False)
            if not settled.wrong_positions:
                return settled
        return self._with_idle_factors(first) or first

    def _with_idle_factors(self, first: Outcome) -> Outcome | None:
        """Where several matrices place the mesh and only positions come out, any order will do.

        One stands for the model, and the rest are held fixed.
        """
        reading, module = first.reading, self.shader.module
        extra = [key for key in reading.inventory.chain if key in reading.unnamed]
        if not extra or any(output.claim.kind != "position" for output in first.outputs):
            return None
        drawn = module.paths.to(module.output("gl_Position"))[0].steps
        stretches = [reading.stretch_of(step.key) for step in drawn]
        camera = next((i for i, s in enumerate(stretches) if s and s.last >= VIEW), 0)
        placing = drawn[:camera]
        paths = (module.paths.to(module.output(o.variable.name))[:1] for o in first.outputs)
        if any(path.steps and path.steps[:camera] != placing for own in paths for path in own):
            return None
        if sorted(step.key for step in placing if step.key in extra) != sorted(extra):
            return None
        if any(step.inverted or step.transposed for step in placing) or any(map(branch_of, extra)):
            return None
        guess = {} if reading.covers(MODEL) else {extra.pop(): Stretch(MODEL, MODEL)}
        idle: dict[str, Input] = dict.fromkeys(extra, Constant((1,)))
        other = self.attempt(replace(reading, guesses=guess).binding(idle))
        return None if any(other.trouble) else other

    def _with_normal_matrix(self, reading: Reading) -> Reading:
        if reading.inventory.engine.normal_matrix_end or not self._count_mixed(reading):
            return reading
        other = replace(reading, normal_matrix_end=MODEL + VIEW - reading.normal_matrix_end)
        return min(reading, other, key=self._count_mixed)

    def _guesses(self, first: Outcome) -> Iterator[tuple[dict[str, Stretch], bool]]:
        """Meanings for the unnamed matrices, and whether one is taken for a second model matrix."""
        reading, module = first.reading, self.shader.module
        unnamed, options = reading.unnamed, {}
        moved = {key: {o.key: o.claim.kind for o in own} for key, own in first.unexplained.items()}
        for key in unnamed.keys() & reading.inventory.chain:
            moved.setdefault(key, {"gl_Position": "position"})
        for key, kinds in sorted(moved.items()):
            if key in unnamed and unnamed[key].type.size == 16 and "position" in kinds.values():
                projects = kinds.keys() == {"gl_Position"} and not reading.covers(PROJECTION)
                options[key] = PROJECTING + PLACING if projects else PLACING + PROJECTING
                if set(kinds.values()) != {"position"}:
                    options[key] = PLACING  # nobody means to project a normal
        paths = [path for value in module.flow.outputs.values() for path in module.paths.to(value)]
        paths = [path for path in paths if reading.kind_of(path.source) == "position"]
        named = {k: s for p in paths for k in p.matrices if (s := reading.stretch_of(k))}
        yield from ((guess, False) for guess in guesses(options, named, paths))
        if reading.covers(INSTANCE):
            return
        nested = {key: (*own, *NESTED) for key, own in options.items()}
        found = guesses(nested, named, paths)
        yield from ((guess, True) for guess in found if NESTED[0] in guess.values())
        # The extra matrix may come second, which makes the one named as the model the first.
        models = {key: s for key, s in reading.stretches.items() if s.covers(MODEL)}
        if all(stretch.last == MODEL and not stretch.open_ended for stretch in models.values()):
            inner = {key: s._replace(first=INSTANCE, last=INSTANCE) for key, s in models.items()}
            yield from ((inner | guess, True) for guess in guesses(options, named | inner, paths))
