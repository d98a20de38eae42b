"""Choosing among the readings that names leave open, by how the shader fares on each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..binding.compiler import Shader
from .alternatives import ALTERNATIVES
from .branches import branch_inputs
from .conventions import is_named_as_a_sky
from .deformation import try_own_geometry
from .derived import for_stated_claims, with_derived_claims
from .divisors import is_undefined, nonzero_divisors
from .factors import factor_inputs, with_idle_factors
from .inventory import Inventory
from .matrix_names import MODEL, Stretch
from .mirror_sign import with_mirror_sign
from .normal_matrix import first_reading, with_normal_matrix
from .ordering import is_per_instance, meanings, model_before_the_camera
from .outcome import Outcome
from .output_names import Role
from .proposals import Proposals
from .questions import Question
from .readings import Reading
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
        reading = for_stated_claims(first_reading(inventory, self.shader.module), self.shader)
        best = self._starting_from(reading, is_variation)
        if is_undefined(best.trial) and (divisors := nonzero_divisors(self.attempt(reading).trial)):
            return self._starting_from(reading.binding(divisors), is_variation)
        return best

    def _starting_from(self, reading: Reading, is_variation: bool) -> Outcome:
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

    def _name_matrices(self, first: Outcome) -> Outcome:
        """An unnamed matrix that moves a position is what makes the positions come out."""
        if found := model_before_the_camera(first):
            reading = replace(first.reading, guesses=found[0])
            other = self.attempt(with_normal_matrix(reading, self.shader.module), found[1:])
            if not other.wrong_positions:
                return other
        deformed = None
        for guess, is_nested in meanings(first):
            reading = replace(first.reading, guesses=guess)
            other = self._attempt_if_placed(with_normal_matrix(reading, self.shader.module))
            # An extra matrix may only unpack the position, so a normal need not go through it.
            may_unpack = is_nested and not is_per_instance(guess, first)
            if not (other.proposals.misfits if may_unpack else other.wrong_positions):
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
        return with_idle_factors(first, self.attempt) or first
