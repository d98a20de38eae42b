"""A spec for a shader, with what was assumed, what is unchecked, and what must be asked."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from ..base.errors import HarnessError, NoTransformError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.inputs import aliases, short_name
from ..binding.outputs import match_outputs
from ..binding.plan import Plan
from ..drivers.interface import COMPONENTS_AT_ONCE
from ..glsl.text import toml_key
from ..model.expressions import MatrixExpression
from ..model.names import words
from ..model.quantities import Quantity
from ..spec.model import Input, Spec
from .inventory import take_inventory
from .output_names import FRAME, Role, read_output_name
from .questions import Question, quoted
from .search import Outcome, Search

_WIDTH = 96
_FRAGMENT_SUFFIXES = {".frag", ".fs", ".fsh", ".fp", ".fragment", ".fragmentshader", ".glslf"}


@dataclass
class Inference:
    shader: Shader
    spec: Spec  # without the outputs that are in question
    questions: list[Question]
    unchecked: dict[str, str]  # each with a reason, or ""
    remarks: list[str]

    def plan(self) -> Plan:
        return Plan(self.shader, self.spec, "", self.notes, self.asked, self.unchecked)

    @property
    def notes(self) -> list[str]:
        stated = self.shader.spec
        inputs = [
            f"{key} = {brief(source)}"
            for key, source in self.spec.inputs.items()
            if key not in stated.inputs
        ]
        outputs = [f"{k} = {c}" for k, c in self.spec.outputs.items() if k not in stated.outputs]
        unchecked = [f"{key} ({why})" if why else key for key, why in self.unchecked.items()]
        lists = {"assumed inputs": inputs, "assumed outputs": outputs, "unchecked": unchecked}
        return [*(_listed(title, items) for title, items in lists.items() if items), *self.remarks]

    @property
    def asked(self) -> list[str]:
        """The lines of an error message; none if all is clear."""
        shader, spec, lines = self.shader, self.shader.spec, []
        for question in self.questions:
            name = question.key.removeprefix("transpose(").partition(")")[0].partition("[")[0]
            find = shader.place_of_write if question.table == "outputs" else shader.place_of
            place = find("gl_Position" if question.table == "upload" else name.removesuffix(".xyz"))
            line = f"{toml_key(question.key)} = {question.choices}"
            request = "Say which" if question.answers[1:] else "Accept that"
            lines.append(f"{place}: {question.doubt}. {request} in [{question.table}]:\n    {line}")
        if not self.spec.outputs and not lines:
            cause = "no output is recognisably a position, a normal or a tangent under a matrix"
            if not any(isinstance(source, Quantity) for source in self.spec.inputs.values()):
                cause = "no attribute is recognisably a position or a normal"
            if "gl_Position" not in shader.outputs:
                cause += "; with no gl_Position, it may be a fragment shader"
            raise NoTransformError(f"{shown(spec.shader)}: nothing to check: {cause}")
        if lines and not spec.lines:
            lines.append("`glsl-harness init` writes a spec for the shader, for you to edit.")
        return lines


def infer(shader: Shader, progress: Callable[[], None] = lambda: None) -> Inference:
    """What the shader's own spec states is kept, and never questioned."""
    _refuse_fragment_shader(shader)
    stated = [output.variable.name for output in match_outputs(shader.spec, shader)]
    roles = dict(_roles(shader, stated))
    captured = [name for name in shader.outputs if name in roles or name in stated]
    kinds = {role.kind for role in roles.values()} | {c.kind for c in shader.spec.outputs.values()}
    if FRAME in kinds:
        kinds |= {"normal", "tangent"}
    inventory = take_inventory(shader, shader.link(captured).inputs.values(), kinds)
    by_key = {short_name(shader.outputs[name], shader.code): role for name, role in roles.items()}
    best = Search(shader, by_key, captured, progress).best(inventory)
    spec = best.trial.rig.spec
    transforms = any(isinstance(s, MatrixExpression) for s in best.trial.rig.sources.values())
    if not transforms and not best.unexplained:
        return Inference(shader, spec, [], _unchecked(shader, best, stated), [])
    declared = list(shader.outputs)
    outputs = sorted(
        [*best.trial.rig.outputs, *best.claims.claimed.values()],
        key=lambda output: (declared.index(output.variable.name), output.components),
    )
    questions = [*best.doubts, *_unexplained(best), *_untested_placing(best)]
    # Whatever an unexplained input moves could fail, or pass, for that reason alone.
    moved = {output.key for outputs in best.unexplained.values() for output in outputs}
    questions += [q for q in best.claims.questions if q.key not in moved]
    spec = replace(spec, outputs={o.key: o.claim for o in outputs if o.key not in moved})
    covered = [*stated, *(output.variable.name for output in best.outputs)]
    remarks = [*inventory.notes, *_remarks(best)]
    return Inference(shader, spec, questions, _unchecked(shader, best, covered), remarks)


def _refuse_fragment_shader(shader: Shader) -> None:
    """A modern one is often a legal vertex shader too."""
    path, outputs = shader.spec.shader, shader.outputs
    colours = any("colour" in words(name) for name in outputs)
    named = _FRAGMENT_SUFFIXES & {suffix.lower() for suffix in path.suffixes}
    if "gl_Position" not in outputs and not shader.spec.lines and (colours or named):
        raise HarnessError(
            f"{shown(path)}: it never writes gl_Position, and looks like a fragment shader; "
            "only vertex shaders can be checked. If it is one, give it a spec"
        )


def _roles(shader: Shader, stated: list[str]) -> Iterator[tuple[str, Role]]:
    """The outputs worth a trial, as many as a driver can capture."""
    left_out = set(shader.spec.unchecked)
    room = COMPONENTS_AT_ONCE - sum(shader.outputs[name].type.size for name in set(stated))
    found = [(v, role) for v in shader.outputs.values() if (role := read_output_name(v))]
    for variable, role in sorted(found, key=lambda pair: not pair[1].kind):
        if not left_out & set(aliases(variable, shader.code)):
            room -= variable.type.size * variable.length * (variable.name not in stated)
            if room >= 0:
                yield variable.name, role


def _unexplained(best: Outcome) -> Iterator[Question]:
    rig = best.trial.rig
    rows = {short_name(v, rig.shader.code): v.type.rows for v, _, _ in rig.defaults}
    for name, outputs in best.unexplained.items():
        moves = f"{name} moves {', '.join(dict.fromkeys(o.key for o in outputs))}"
        if name not in best.reading.inventory.unnamed:
            doubt = f"{moves}, but it has no joints and bone matrices to go with"
            first_bone = str([1] + [0] * (rows[name] - 1))
            yield Question("inputs", name, doubt, (first_bone, *quoted("weights")))
        elif {"bone", "skin"} & set(words(name)):
            doubt = f"{moves}, but no attribute is recognisably the joints"
            yield Question("inputs", name, doubt, ("1", *quoted("bones")))
        else:
            only_normals = all(output.claim.kind == "normal" for output in outputs)
            guess = "transpose(inverse(model))" if only_normals else "model"
            doubt = f"{moves}, but its name does not say which matrix it is (1 is the identity)"
            yield Question("inputs", name, doubt, ("1", *quoted(guess)))


def _untested_placing(best: Outcome) -> Iterator[Question]:
    """A quaternion or an uneven scale at its neutral default would hide a wrong normal."""
    if all(output.claim.kind == "position" for output in best.outputs):
        return
    for variable, source, _ in best.trial.rig.defaults:
        name, size = words(variable.name), variable.type.size
        scales = "scale" in name and variable.attribute and size in (3, 4)
        if scales or ("rotation" in name and size == 4):
            for key in {k for o in best.outputs for k in best.trial.defaults_read(o, [variable])}:
                doubt = f"{key} places the vertex, but is no matrix, so what it does goes untested"
                yield Question("inputs", key, doubt, (str(source),))


def _unchecked(shader: Shader, best: Outcome, covered: Iterable[str]) -> dict[str, str]:
    names = [short_name(v, shader.code) for v in shader.outputs.values() if v.name not in covered]
    excuses = {key.removesuffix(".xyz"): why for key, why in best.claims.excuses.items()}
    names = [name for name in names if not any(f"{name}[" in key for key in excuses)]
    return dict.fromkeys([*names, *shader.spec.unchecked], "") | excuses


def _remarks(best: Outcome) -> Iterator[str]:
    reading, given = best.reading, best.reading.inventory.declared
    if reading.first_space == "world":
        yield "there is no model matrix, so only the camera's matrices are tested"
    if best.trial.rig.spec.valid_for != best.trial.rig.shader.spec.valid_for:
        yield "the model matrix is named as a rotation, so only rigid matrices are claimed"
    if reading.row_major:
        yield "assumed that matrices arrive row by row, since the shader multiplies v * M"
    kinds = {output.claim.kind for output in best.outputs}
    unseen = [k for k in ("normal", "tangent") if k in given and not kinds & {k, "diffuse"}]
    if unseen and not best.claims.questions:
        yield f"no checked output is the {' or the '.join(unseen)}, so that transform is untested"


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
