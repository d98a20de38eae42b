"""What inference came to, and how it is put to the user."""

from dataclasses import dataclass, field

from ..binding.compiler import Shader
from ..binding.plan import Plan
from ..spec.model import BAKING_LAW, Input, Spec
from .questions import Question
from .readings import Reading

_WIDTH = 96


@dataclass
class Inference:
    """An inferred spec for one side of a shader's switches, and what it leaves open."""

    shader: Shader
    spec: Spec  # without the outputs that are in question
    reading: Reading
    questions: list[Question]
    unchecked: dict[str, str]  # each with the reason
    independent: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubts: tuple[Question, ...] = ()  # those of the questions that any side of a switch must ask
    label: str = ""
    changed: list[str] = field(default_factory=list)  # the switches that differ from the first side
    switches: frozenset[str] = frozenset()  # those that are checked on every side
    held_fixed: dict[str, str] = field(default_factory=dict)  # the other switches

    @property
    def checks_a_transform(self) -> bool:
        """An output that is claimed in the space that the mesh comes in is only a copy."""
        spaces = {claim.space for claim in self.spec.outputs.values()}
        return bool(self.spec.laws or spaces - {self.reading.first_space})

    def plan(self) -> Plan:
        notes = [f"also checked with {self.label}"] if self.changed else self._notes()
        asked = [self._asked(question) for question in self.questions]
        return Plan(
            self.shader,
            self.spec,
            self.label,
            notes,
            asked,
            self.unchecked,
            self.independent,
            self.switches,
            self.held_fixed,
        )

    def _notes(self) -> list[str]:
        stated = self.shader.spec
        inputs = [
            f"{k} = {brief(s)}" for k, s in self.spec.inputs.items() if k not in stated.inputs
        ]
        outputs = [f"{k} = {c}" for k, c in self.spec.outputs.items() if k not in stated.outputs]
        outputs += [f"{key} = {BAKING_LAW}" for key in self.spec.laws if key not in stated.laws]
        lists = {"assumed inputs": inputs, "assumed outputs": outputs}
        return [*(_listed(title, items) for title, items in lists.items() if items), *self.remarks]

    def _asked(self, question: Question) -> str:
        table, key, doubt, answers = question
        name = key.removeprefix("transpose(").partition(")")[0].removesuffix(".xyz")
        if table == "inputs":
            place = self.shader.place_of(name)
        else:
            place = self.shader.place_of_write(name if table == "outputs" else "gl_Position")
        request = "Say which" if answers[1:] else "Accept that"
        where = f"in [{table}]" if table else "above the spec's first table"
        return f"{place}: {doubt}. {request} {where}:\n    {question.line}"


def brief(source: Input) -> str:
    """An input with no space is in object space."""
    return str(source).removesuffix(" in object")


def _listed(title: str, items: list[str]) -> str:
    """Wrapped between items, never inside one."""
    lines = [f"{title}: {items[0]}"]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 3 > _WIDTH:
            lines[-1] += ","
            lines.append(f"  {item}")
        else:
            lines[-1] += f", {item}"
    return "\n".join(lines)
