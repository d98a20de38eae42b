"""How a shader fares under one reading."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from ..binding.outputs import Output
from ..model.names import words
from .output_flow import OutputFlow
from .proposals import Proposals
from .questions import Question
from .readings import Reading
from .trial import Trial


@dataclass
class Outcome:
    """A reading, its trial on the driver, and the claims that came of it."""

    reading: Reading
    trial: Trial
    proposals: Proposals
    doubts: tuple[Question, ...] = ()  # about the reading itself

    @property
    def outputs(self) -> list[Output]:
        proposals = self.proposals
        return [*self.trial.rig.outputs, *proposals.claimed.values(), *proposals.doubted]

    def flow(self, output: Output) -> OutputFlow:
        return OutputFlow(self.reading, self.trial.rig.shader.module, output.variable.name)

    @cached_property
    def unexplained(self) -> dict[str, list[Output]]:
        """Unnamed matrices and unbound skinning inputs, with the outputs that they move."""
        rig, unnamed = self.trial.rig, self.reading.inventory.unnamed
        is_skinned = "joints" in rig.given
        suspects = [
            variable
            for variable, *_ in rig.defaults
            if rig.shader.module.key(variable.name) in unnamed
            or (variable.attribute and "weight" in words(variable.name) and not is_skinned)
        ]
        moved: dict[str, list[Output]] = {}
        for output in self.outputs if suspects else ():
            for name in self.trial.defaults_read(output, suspects):
                moved.setdefault(name, []).append(output)
        return moved

    @property
    def wrong_positions(self) -> list[Output]:
        return [output for output in self.proposals.misfits if output.claim.kind == "position"]

    @property
    def trouble(self) -> tuple[int, ...]:
        """Worst first, so that less trouble compares as less."""
        proposals = self.proposals
        return len(self.wrong_positions), len(proposals.misfits), len(proposals.questions)


# Tries a reading, which inherits some doubts.
Attempt = Callable[[Reading, tuple[Question, ...]], Outcome]
