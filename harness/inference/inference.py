"""What inference came to, and how it is put to the user."""

from dataclasses import dataclass, field

from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.plan import Plan
from ..record.results import Finding
from ..rules.table import WARNING
from ..spec.model import BAKING_LAW, WORLD_MOTION, Input, Spec
from .doubts import MEANT, Doubt, variable_of
from .readings import Reading

_WIDTH = 96


@dataclass
class Inference:
    """An inferred spec for one side of a shader's switches, and what it leaves open."""

    shader: Shader
    spec: Spec
    reading: Reading
    doubts: list[Doubt]
    unchecked: dict[str, str]  # each with the reason
    independent: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    label: str = ""
    changed: list[str] = field(default_factory=list)  # the switches that differ from the first side
    switches: frozenset[str] = frozenset()  # those that are checked on every side
    held_fixed: dict[str, str] = field(default_factory=dict)  # the other switches

    @property
    def checks_a_transform(self) -> bool:
        """An output that is claimed in the space that the mesh comes in is only a copy."""
        spaces = {claim.space for claim in self.spec.outputs.values()}
        if self.spec.later.projects and spaces:
            return True
        return bool(self.spec.laws or self.spec.motions or spaces - {self.reading.first_space})

    def plan(self) -> Plan:
        return Plan(
            self.shader,
            self.spec,
            self.label,
            [f"also checked with {self.label}"] if self.changed else self._notes(),
            [self._warning(doubt) for doubt in self.doubts],
            self.unchecked,
            self.independent,
            self.switches,
            self.held_fixed,
            self.checks_a_transform,
        )

    def _notes(self) -> list[str]:
        spec, stated = self.spec, self.shader.spec
        inputs = [f"{k} = {brief(s)}" for k, s in spec.inputs.items() if k not in stated.inputs]
        outputs = [f"{k} = {c}" for k, c in spec.outputs.items() if k not in stated.outputs]
        outputs += [f"{key} = {BAKING_LAW}" for key in spec.laws if key not in stated.laws]
        outputs += [f"{key} = {WORLD_MOTION}" for key in spec.motions if key not in stated.motions]
        lists = {"assumed inputs": inputs, "assumed outputs": outputs}
        return [*(_listed(title, items) for title, items in lists.items() if items), *self.remarks]

    def _warning(self, doubt: Doubt) -> Finding:
        module, setting = self.shader.module, doubt.setting
        outputs = list(dict.fromkeys(map(variable_of, doubt.outputs)))
        if setting and setting.table == "inputs" and outputs == ["gl_Position"]:
            reached = [key for key in module.flow.outputs if setting.key in module.inputs_to(key)]
            outputs = outputs if "gl_Position" in reached else reached or outputs
        span = doubt.span
        if span is None and setting and setting.table == "inputs":
            span = module.place_of(setting.key)
        span = span or module.place_of_write(outputs[0] if outputs else "gl_Position")
        file, line = (span.file, span.line) if span and span.line > 0 else (self.spec.shader, None)
        place = shown(file) + (f":{line}" if line else "")
        side = f", with {self.label}" if self.changed else ""
        heading = f"{place}: warning: {doubt.what}{side} [{doubt.rule}]"
        has_a_host = doubt.host not in ("", MEANT)
        lead = f"It is right if {doubt.host}. If so," if has_a_host else "If it is meant,"
        how, *lines = self._remedy(doubt)
        advice = "\n    ".join([f"  {lead} {how}:", *lines])
        first, text = outputs[0] if outputs else None, f"{heading}\n{advice}"
        return Finding(
            first, doubt.rule, text, None, shown(file), line, [], outputs, WARNING, advice
        )

    def _remedy(self, doubt: Doubt) -> list[str]:
        """What to do to settle a doubt, and then the lines to write."""
        setting, stated = doubt.setting, self.shader.spec.lines
        if setting is None:
            return ["end that line with", f"// harness: ignore[{doubt.rule}]"]
        # Either of these tables turns inference off, unless the spec asks for it.
        needs_infer = setting.table in ("inputs", "outputs") and ("infer",) not in stated
        if stated:
            table = f"'s [{setting.table}]" if setting.table else ""
            also = ", with infer = true above the tables" if needs_infer else ""
            return [f"say in its spec{table}{also}", setting.line]
        line = f"{setting.table}.{setting.line}" if setting.table else setting.line
        first = next(each for each in self.doubts if each.setting)
        if doubt is not first:
            also = ", with infer = true" if needs_infer else ""
            return [f"add to the shader's one /* harness */ comment{also}", line]
        if needs_infer:
            return ["add to the shader", "/* harness infer = true", f"   {line} */"]
        return ["add to the shader", f"/* harness {line} */"]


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
