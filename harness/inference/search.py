"""From the reading that the types choose to one that the driver bears out."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from ..binding.compiler import Shader
from ..geometry.matrix_names import MODEL
from ..geometry.vector_names import Role
from .choosing import ranked_readings
from .conventions import with_conventions
from .deformation import try_own_geometry
from .derived import for_stated_claims, with_derived_claims
from .inventory import Inventory
from .neutral_values import is_undefined, nonzero_divisors, other_values
from .omissions import Omissions
from .outcome import Outcome
from .proposals import Proposals
from .readings import Reading
from .staging import with_stages
from .trial import Trial

_MAX_BLIND_READINGS = 6


class Search:
    """Tries other values, clip conventions, stages and the shader's own geometry, in that order."""

    def __init__(
        self,
        shader: Shader,
        roles: Mapping[str, Role],
        captured: Sequence[str],
        progress: Callable[[], None],
    ) -> None:
        self.shader, self.roles, self.captured, self.progress = shader, roles, captured, progress

    def best(self, inventory: Inventory, elsewhere: Collection[str], is_variation: bool) -> Outcome:
        """On a variation, another side of a switch, the shader may be meant to do otherwise."""
        reading = self._first_reading(inventory)
        omissions = Omissions(reading, self.shader, elsewhere)
        reading = for_stated_claims(omissions.of_the_camera(), self.shader)
        best = self._starting_from(reading, is_variation)
        if is_undefined(best.trial) and (divisors := nonzero_divisors(self.attempt(reading).trial)):
            best = self._starting_from(reading.binding(divisors), is_variation)
        # A sky box or a billboard has no use for a model matrix.
        if not {"no view translation", "billboard"} & set(best.reading.clip):
            drawn = best.drawn
            is_plain = not best.reading.geometry and bool(drawn and best.trial.is_plain(drawn))
            reading = omissions.of_the_object(best.reading, is_plain)
            best = best if reading is best.reading else self.attempt(reading)
        return with_derived_claims(best, self.attempt)

    def attempt(self, reading: Reading, *, may_diagnose: bool = True) -> Outcome:
        """Without `may_diagnose`, no mistake is looked for unless the positions come out."""
        self.progress()
        trial = Trial(reading.apply_to(self.shader.spec), self.shader, self.captured)
        trial.may_diagnose = may_diagnose
        outcome = Outcome(reading, trial, Proposals(trial, reading, self.roles))
        trial.may_diagnose = True
        if not may_diagnose and trial.wanted_diagnosis and not outcome.wrong_positions:
            outcome.proposals = Proposals(trial, reading, self.roles)
        return outcome

    def _first_reading(self, inventory: Inventory) -> Reading:
        readings = ranked_readings(self.shader, inventory)
        if not self.shader.module.problem:
            return readings[0]
        # With no data flow there are no types, so only the driver can choose.
        outcomes = (
            self.attempt(each, may_diagnose=False) for each in readings[:_MAX_BLIND_READINGS]
        )
        return min(outcomes, key=lambda outcome: outcome.mismatch_counts).reading

    def _starting_from(self, reading: Reading, is_variation: bool) -> Outcome:
        best = self._improved(self.attempt(reading))
        best = self._as_a_sky(best) or best
        best = with_stages(best, self.attempt, self._improved)
        return try_own_geometry(best, self.attempt, is_variation)

    def _improved(self, best: Outcome) -> Outcome:
        for reading in other_values(best) if best.proposals.misfits else ():
            other = self.attempt(reading, may_diagnose=False)
            # Another reading must account for the positions, not just shuffle the failures.
            if other.mismatch_counts < best.mismatch_counts and not other.wrong_positions:
                best = other
                break
        # A convention is kept even where it is got wrong, so that it fails by its name.
        conventional = with_conventions(best)
        return self.attempt(conventional) if conventional else best

    def _as_a_sky(self, best: Outcome) -> Outcome | None:
        """A sky box with no view matrix may be given the view as its model."""
        reading = best.reading
        if not (best.is_drawn_wrongly and reading.lacks_view and reading.covers(MODEL)):
            return None
        other = self._improved(self.attempt(replace(reading, view_in_model=True)))
        other = try_own_geometry(other, self.attempt, is_variation=False)
        is_sky = {"no view translation", "far plane"} & set(other.reading.clip)
        return other if is_sky and not other.wrong_positions else None
