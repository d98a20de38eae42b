"""Holding a driver to the evaluator's intervals, and reducing a case that lies outside."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.received import received
from ..drivers.interface import Draws, Program
from ..glsl.module import Module
from ..glsl.syntax import Statement
from ..glsl.tokens import Line
from ..record.results import Finding
from ..reference.evaluator.inputs import Inputs
from ..rules.table import RULES, WARNING
from .cases_shown import Case, at, inputs_shown, numbers_shown
from .sameness import Run, apart, evaluated, run_of

RULE = "driver-out-of-bounds"
_MAX_TRIES = 150
_MAX_LISTED = 384  # numbers of one input: enough for the largest seeded texture


class Held(NamedTuple):
    """One output on one driver, beside all that GLSL allows it to be."""

    actual: Array  # (component, draw, vertex)
    allowed: Run
    inputs: Inputs
    has_gaps: bool  # then a value with no bound may be one that was not evaluated

    @property
    def is_outside(self) -> Array:
        is_lost = ~np.isfinite(self.actual) & self.allowed.is_known
        return np.asarray(apart(Run(self.actual, np.zeros(())), self.allowed) | is_lost)

    @property
    def standing(self) -> str:
        if self.is_outside.any():
            return "outside"
        is_known = self.allowed.is_known
        return "inside" if (is_known.all() if self.has_gaps else is_known.any()) else ""


def held_to_intervals(
    shader: Shader, program: Program, draws: Draws, captured: Mapping[str, Array]
) -> dict[str, Held]:
    """By GL's name. It is empty if the shader cannot be evaluated."""
    inputs = received(shader.module, program, draws)
    try:
        evaluation = evaluated(shader, inputs)
    except HarnessError:
        return {}
    return {
        name: Held(
            values.transpose(2, 0, 1).astype(float),
            run_of(evaluation, shader.module.shader_name(name), values.shape[2]),
            inputs,
            bool(evaluation.gaps),
        )
        for name, values in captured.items()
    }


def outside_warning(
    shader: Shader, name: str, held: Held, hold: Callable[[Shader], Held | None]
) -> Finding:
    """`hold` runs another text on the same inputs, and gives that output."""
    key, span = shader.module.shader_name(name), shader.module.place_of_write(name)
    file, line = (span.file, span.line) if span and span.line > 0 else (shader.spec.shader, None)
    place = shown(file) + (f":{line}" if line else "")
    case = _worst_case(held)
    given = inputs_shown(held.inputs, shader.module.inputs_to(name), case)
    lines = [
        f"{place}: warning: the driver computes {key} outside what GLSL allows [{RULE}]",
        f"  It gives {numbers_shown(held.actual, case, 9)}"
        + (f" with {', '.join(given)}." if given else "."),
        f"  GLSL allows {_allowed(held, case)}.",
        f"  {RULES[RULE].fix}.",
        "",
        *(f"  {each}".rstrip() for each in _standalone(*_reduced(shader, held, hold), name)),
    ]
    return Finding(key, RULE, "\n".join(lines), None, shown(file), line, level=WARNING)


def _worst_case(held: Held) -> Case:
    with np.errstate(all="ignore"):
        error = np.fmin(np.abs(held.actual - held.allowed.values) / held.allowed.radius, np.inf)
    worst = np.where(held.is_outside, error, 0).max(axis=0)
    return np.unravel_index(worst.argmax(), worst.shape)


def _allowed(held: Held, case: Case) -> str:
    values, radius = held.allowed
    return f"{numbers_shown(values, case, 9)} ± {numbers_shown(radius, case, 2)}"


def _reduced(
    shader: Shader, held: Held, hold: Callable[[Shader], Held | None]
) -> tuple[Shader, Held]:
    """The least of the shader for which the driver is still outside."""
    directives = [line for line in shader.lines if line.code.lstrip().startswith("#extension")]
    tried: set[str] = set()
    hazards = _hazards(shader, held.inputs)

    def attempt(module: Module, kept: list[int]) -> tuple[Shader, Held] | None:
        text = _printed([module.tokens[index].text for index in kept])
        if text in tried or len(tried) >= _MAX_TRIES:
            return None
        tried.add(text)
        lines = [Line(code, shader.spec.shader, n) for n, code in enumerate(text.split("\n"), 1)]
        try:
            with shader.rewritten(directives + lines) as other:
                own = hold(other) if _hazards(other, held.inputs) <= hazards else None
        except DriverError:
            raise
        except HarnessError:
            return None
        return (other, own) if own and own.is_outside.any() else None

    best = attempt(shader.module, list(range(len(shader.module.tokens)))) or (shader, held)
    while len(tried) < _MAX_TRIES:
        module = best[0].module
        smaller = next(filter(None, (attempt(module, kept) for kept in _cuts(module))), None)
        if smaller is None:
            break
        best = smaller
    return best


def _hazards(shader: Shader, inputs: Inputs) -> set[str]:
    """A cut may leave an endless loop or a wild index, which would take the driver down."""
    evaluation = evaluated(shader, inputs)
    return {*evaluation.gaps, *(rule for rule, _ in evaluation.lapses)}


def _cuts(module: Module) -> Iterator[list[int]]:
    """The tokens that are left without a statement, or with an operand in its operation's place."""
    everything = range(len(module.tokens))

    def without(first: int, last: int, kept: range = range(0)) -> list[int]:
        return [index for index in everything if not first <= index <= last or index in kept]

    names = [token.text for token in module.tokens]
    idle = [f for f in module.functions if f.name != "main" and names.count(f.name) == 1]
    spare = [(f.first, f.last) for f in idle] + list(_idle_declarations(module, names))
    if spare:
        yield [i for i in everything if not any(first <= i <= last for first, last in spare)]
    statements: list[Statement] = [s for f in module.functions for s in f.body.walk()]
    for block in (each for each in statements if each.kind == "block"):
        yield from (without(each.first, each.last) for each in reversed(block.body))
    for node in (n for each in statements for root in each.roots for n in root.walk()):
        if node.kind in ("binary", "call", "ternary", "unary", "group"):
            for operand in node.operands:
                yield without(node.first, node.last, range(operand.first, operand.last + 1))


def _idle_declarations(module: Module, names: list[str]) -> Iterator[tuple[int, int]]:
    """The statements at the top level that declare only what nothing else names."""
    start, depth = 0, 0
    ends = {function.last for function in module.functions}
    for index, name in enumerate(names):
        depth += (name == "{") - (name == "}")
        if index in ends or (name == ";" and not depth):
            own = [each for each in names[start:index] if each in module.declarations]
            if name == ";" and own and all(names.count(each) == 1 for each in own):
                yield start, index
            start = index + 1


def _printed(words: list[str]) -> str:
    lines, depth, brackets = [""], 0, 0
    for before, word in zip(["", *words], words, strict=False):
        depth -= word == "}"
        brackets += (word == "(") - (word == ")")
        follows_a_name = before[-1:].isalnum() and before not in ("if", "for", "while", "return")
        is_call = word in ("(", "[") and (follows_a_name or before == "]")
        is_tight = is_call or word in (",", ";", ")", "]", ".") or before in ("(", "[", ".")
        lines[-1] += ("    " * depth if not lines[-1] else "" if is_tight else " ") + word
        depth += word == "{"
        if word in ("{", "}", ";") and not brackets:
            lines.append("")
    return "\n".join(lines).rstrip()


def _standalone(shader: Shader, held: Held, name: str) -> list[str]:
    """A shader for a bug report, with its inputs and both results in a comment."""
    case, module = _worst_case(held), shader.module
    lines = [f"#version {shader.stages.version}", *(line.code for line in shader.source.lines), ""]
    # Some faults show only beside other vertices.
    lines.append(f"// For vertex {case[1]} of a draw of {held.inputs.cases[1]}:")
    for key in module.inputs_to(name):
        if key in held.inputs.values:
            value, member = at(held.inputs.values[key], case), module.members.get(key)
            is_matrix = member.type.columns > 1 if member else value.ndim > 1
            lines.append(f"// {key} = {_listed(value.swapaxes(-1, -2) if is_matrix else value)}")
        elif image := held.inputs.images.get(key):
            texels = image.texels[case[0] % len(image.texels)]
            size = " × ".join(map(str, texels.shape[-2::-1]))
            how = "linear" if image.linear else "nearest"
            how += ", repeat" if image.repeat else ", clamp"
            lines.append(f"// {key} = {size} RGBA texels ({how}): {_listed(texels)}")
    lines.append(f"// {module.shader_name(name)} is {numbers_shown(held.actual, case, 9)}")
    return [*lines, f"// and should be {_allowed(held, case)}"]


def _listed(values: Array) -> str:
    """With the digits that give the same 32 bits again."""
    numbers = values.ravel().tolist()
    texts = [f"{x:.0f}" if x % 1 == 0 else f"{x:.9g}" for x in numbers[:_MAX_LISTED]]
    rest = len(numbers) - _MAX_LISTED
    return ", ".join(texts) + (f", and {rest:,} more" if rest > 0 else "")
