"""How a shader fares under one reading."""

from collections.abc import Callable
from dataclasses import dataclass

from ..binding.outputs import Output
from .proposals import Proposals
from .readings import Reading
from .trial import Trial


@dataclass
class Outcome:
    """A reading, its trial on the driver, and the claims that came of it."""

    reading: Reading
    trial: Trial
    proposals: Proposals

    @property
    def outputs(self) -> list[Output]:
        proposals = self.proposals
        return [*self.trial.rig.outputs, *proposals.claimed.values(), *proposals.doubted]

    @property
    def drawn(self) -> Output | None:
        """gl_Position, if it is held to a formula or in doubt."""
        return next((output for output in self.outputs if output.key == "gl_Position"), None)

    @property
    def wrong_positions(self) -> list[Output]:
        return [output for output in self.proposals.misfits if output.claim.kind == "position"]

    @property
    def is_drawn_wrongly(self) -> bool:
        return any(output.key == "gl_Position" for output in self.wrong_positions)

    @property
    def mismatch_counts(self) -> tuple[int, ...]:
        """Worst first, so that a better outcome compares as less."""
        proposals = self.proposals
        return len(self.wrong_positions), len(proposals.misfits), len(proposals.doubts)


Attempt = Callable[[Reading], Outcome]
