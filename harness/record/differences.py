"""What `diff` found."""

from dataclasses import dataclass, field


@dataclass
class OutputDifference:
    """One output that both shaders have."""

    name: str
    verdict: str  # "same", "different" or "not compared"
    place: str = ""
    lines: list[str] = field(default_factory=list)  # an input and both values, or a reason
    only_for: list[str] = field(default_factory=list)  # the matrices for which it is the same


@dataclass
class Difference:
    """One shader, before and after."""

    shader: str
    outputs: list[OutputDifference] = field(default_factory=list)
    outputs_gone: list[str] = field(default_factory=list)
    outputs_new: list[str] = field(default_factory=list)
    inputs_gone: list[str] = field(default_factory=list)
    inputs_new: list[str] = field(default_factory=list)
    unreached: list[str] = field(default_factory=list)  # the branches that no input took
    has_the_same_code: bool = False
    only_in: str = ""  # "old" or "new", for a shader that has gone or come
    problem: str = ""  # why the two could not be compared

    @property
    def exit_status(self) -> int:
        verdicts = {output.verdict for output in self.outputs}
        if self.problem:
            return 2
        if "different" in verdicts or self.only_in or self.outputs_gone or self.outputs_new:
            return 1
        return 2 if "not compared" in verdicts else 0
