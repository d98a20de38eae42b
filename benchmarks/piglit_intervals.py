"""Check that the values which piglit's vertex shader tests expect lie in the evaluator's intervals.

FOLDER is that of Debian's piglit package, which holds `tests` and `generated_tests`. A driver
only compiles each shader. The exit status is 1 if a value is outside, and 2 if nothing was judged.
"""

import random
import re
import sys
import tempfile
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.base.arrays import Array
from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.binding.received import dimensions_of
from harness.drivers import table
from harness.drivers.interface import Driver
from harness.glsl.module import Module
from harness.glsl.tokens import strip_comments
from harness.project.opening import open_shader
from harness.project.target import Target
from harness.reference.evaluator.data import shape_of
from harness.reference.evaluator.evaluation import Evaluation
from harness.reference.evaluator.inputs import Inputs
from harness.verdict.sameness import evaluated

_GENERATED = "generated_tests/spec/*/execution/built-in-functions/vs-*.shader_test"
_WRITTEN = ("tests/shaders/*.shader_test", "tests/spec/*/execution/**/*.shader_test")
_WINDOW = 250  # pixels
_CORNERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])
_WHOLE_WINDOW = ["-1.0", "-1.0", "1.0", "-1.0", "1.0", "1.0", "-1.0", "1.0"]
# A probe reads 8 bits of each channel, and this is what piglit allows for that.
_PROBE_TOLERANCE = 0.01
# A wider interval may hold the colour of a failure too, and counts as unbounded.
_WIDEST_COLOUR = 0.05
_NUMBER = r"(?<![\w.])-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_RESULT = re.compile(r"^ +(\w+) result\b", re.MULTILINE)
_PASSES_ON = re.compile(r"[^{]*main ?\((?: ?void ?)?\) ?\{ ?\w+ ?= ?(\w+) ?; ?\} ?")
_VERDICTS = ("outside", "unbounded", "inside")  # a test has the first that any of its values has


class UnsuitableError(Exception):
    """A test needs more of shader_runner than this script imitates."""


class Draw(NamedTuple):
    """A rectangle, and the state that it is drawn with."""

    corners: Array
    projection: Array
    uniforms: dict[str, list[str]]


class Probe(NamedTuple):
    """The colour that a place in the window must have."""

    place: Array  # from -1 to 1
    colour: Array
    draws: range  # those since the window was last cleared


@dataclass
class Script:
    """What the [test] section does."""

    draws: list[Draw] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list)


class Expectation(NamedTuple):
    """Expected numbers, and the evaluator's intervals for them."""

    values: Array
    slack: Array | float  # how far the test's own numbers may be from the true ones
    low: Array
    high: Array
    widest: float = np.inf  # an interval as wide as this proves nothing

    @property
    def verdict(self) -> str:
        if ((self.values + self.slack < self.low) | (self.values - self.slack > self.high)).any():
            return "outside"
        return "inside" if (self.high - self.low < self.widest).all() else "unbounded"


def judge(driver: Driver, path: Path, scratch: Path) -> tuple[str, str]:
    """The verdict on one test, and the reason for any other than "inside"."""
    parts = re.split(r"^\[([a-z ]+)\].*$", path.read_text("latin-1"), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    needed = sorted(each for each in parts[1::2] if each not in ("fragment shader", "vertex data"))
    if needed != ["require", "test", "vertex shader"]:
        raise UnsuitableError("it has other stages, or not exactly one vertex shader")
    if "vertex data" in sections and sections["vertex data"].split()[1:] != _WHOLE_WINDOW:
        raise UnsuitableError("it has a mesh of its own")
    script, code = _script(sections["test"]), _versioned(sections)
    result = _RESULT.search(code)
    has_result = bool(result) and all("expected" in draw.uniforms for draw in script.draws)
    if result and has_result:
        # As a global, any type can be brought out, even one that GLSL allows no output to have.
        code = _RESULT.sub("  result", code, count=1)
        code = code.replace("void main", f"{result[1]} result;\nvoid main", 1)
    scratch.write_text(code, encoding="utf-8")
    try:
        with open_shader(driver, Target(scratch), Settings()) as shader:
            module = shader.module
            if has_result and not module.problem:
                module.declarations["result"].qualifiers = frozenset({"out"})
            inputs = _inputs(module, script.draws)
            evaluation = evaluated(shader, inputs)
    except HarnessError as error:
        return "refused", str(error).partition("\n")[0].removeprefix(str(scratch))
    if has_result:
        found = [_expected_result(evaluation, script)]
    else:
        found = list(_expected_colours(evaluation, script, sections.get("fragment shader")))
    if not found:
        raise UnsuitableError("it probes no rectangle of one colour")
    worst = min(found, key=lambda each: _VERDICTS.index(each.verdict))
    return worst.verdict, ", ".join(evaluation.gaps) or _first_exception(worst)


def _versioned(sections: dict[str, str]) -> str:
    """shader_runner takes the version from the requirements, unless the shader has one."""
    code = sections["vertex shader"]
    found = re.search(r"GLSL( ES)? *>= *(\d)\.(\d\d)", sections["require"])
    if "#version" in code or not found:
        return code
    suffix = " es" if found[1] and found[2] == "3" else ""
    return f"#version {found[2]}{found[3]}{suffix}\n{code}"


def _script(text: str) -> Script:
    script, projection, cleared = Script(), np.eye(4), 0
    uniforms: dict[str, list[str]] = {}
    for line in filter(
        None, (re.split("#|//", each)[0].strip("; \t") for each in text.split("\n"))
    ):
        words, numbers = line.split(), np.array(re.findall(_NUMBER, line), float)
        if words[0] == "uniform":
            uniforms[words[2]] = words[3:]
        elif words[0] == "ortho":
            left, right, bottom, top = numbers if numbers.size else (0, _WINDOW, 0, _WINDOW)
            projection = np.diag([2 / (right - left), 2 / (top - bottom), -1, 1])
            projection[:2, 3] = (left + right) / (left - right), (bottom + top) / (bottom - top)
        elif words[:2] == ["draw", "rect"] and "tex" not in words:
            corners = numbers[:2, None] + numbers[2:4, None] * _CORNERS
            corners = corners * 2 / _WINDOW - 1 if "ortho" in words else corners
            script.draws.append(Draw(corners, projection, dict(uniforms)))
        elif words == ["draw", "arrays", "GL_TRIANGLE_FAN", "0", "4"]:
            script.draws.append(Draw(_CORNERS * 2.0 - 1, projection, dict(uniforms)))
        elif found := re.match(r"(relative )?probe (all |rect )?(rgba?)\b", line):
            count = len(found[3])
            if found[2] == "all ":
                place, colour = np.full(2, 0.5), numbers[:count]
            else:
                place = numbers[:2] + (numbers[2:4] / 2 if found[2] else 0)
                place = place if found[1] else (place + 0.5) / _WINDOW
                colour = numbers[4 if found[2] else 2 :][:count]
            script.probes.append(Probe(place * 2 - 1, colour, range(cleared, len(script.draws))))
        elif words == ["clear"]:
            cleared = len(script.draws)
        elif words[0] not in ("clear", "tolerance") and words != ["link", "success"]:
            raise UnsuitableError("it has other commands, as for textures or clipping")
    if not script.draws:
        raise UnsuitableError("it probes no rectangle of one colour")
    return script


def _inputs(module: Module, draws: list[Draw]) -> Inputs:
    """All of a test's draws at once, with four vertices each."""
    corners = np.stack([draw.corners for draw in draws], axis=1)
    vertex = np.stack([*corners, np.zeros_like(corners[0]), np.ones_like(corners[0])])
    projections = np.stack([draw.projection for draw in draws], axis=-1)[..., None]
    values = {"gl_Vertex": vertex, "gl_ProjectionMatrix": projections}
    for key, declaration in module.members.items():
        if module.storage(key) == "in":
            values[key] = (
                vertex[: declaration.type.rows] if declaration.type.rows > 1 else vertex[0]
            )
    for index, draw in enumerate(draws):
        for name, words in draw.uniforms.items():
            key = module.key(name)
            if key not in module.members:
                continue
            kind = module.members[key].type._replace(dimensions=dimensions_of(module, key))
            if None in kind.dimensions or module.members[key].initializer:
                raise UnsuitableError("it sets a uniform that has an initialiser or no size")
            array = values.setdefault(key, np.zeros((*shape_of(kind), len(draws), 1)))
            element = [int(each) for each in re.findall(r"\[(\d+)\]", name)]
            element += [0] * (len(kind.dimensions) - len(element))
            size = kind.rows * kind.columns
            numbers = [_number(word, kind.base) for word in (*words, *"0" * size)[:size]]
            shaped = np.reshape(numbers, (kind.columns, kind.rows)).T.squeeze()
            array[..., index, 0][tuple(element)] = shaped
    return Inputs((len(draws), 4), values)


def _number(word: str, base: str) -> float:
    """As shader_runner reads it. In hexadecimal, a float is given by its bits."""
    dtype = {"float": np.float32, "double": np.float64, "uint": np.uint32}.get(base, np.int32)
    if word.startswith("0x") and "p" not in word:
        bits = np.array(int(word, 16), f"u{np.dtype(dtype).itemsize}")
        return float(bits.view(dtype))
    number = np.array(
        float.fromhex(word) if "0x" in word else float(re.sub(r"(\d)[uf]$", r"\1", word))
    )
    return float((number if base in ("float", "double") else number.astype(np.int64)).astype(dtype))


def _expected_result(evaluation: Evaluation, script: Script) -> Expectation:
    """The test's own tolerance is not used."""
    base = evaluation.outputs["result"].type.base
    words = [draw.uniforms["expected"] for draw in script.draws]
    values = np.array([[_number(word, base) for word in each] for each in words]).T[..., None]
    # It is printed with just the digits that pick one float32, which is the nearest to the truth.
    slack = np.spacing(np.abs(values).astype(np.float32)) / 2 if base == "float" else 0
    return Expectation(values, slack, *evaluation.interval("result"))


def _expected_colours(
    evaluation: Evaluation, script: Script, fragment: str | None
) -> Iterator[Expectation]:
    name = "gl_Color"
    if fragment is not None:
        found = _PASSES_ON.fullmatch(" ".join(strip_comments(fragment).split()))
        name = found[1] if found else ""
    name = name.replace("gl_Color", "gl_FrontColor")
    if name not in evaluation.outputs:
        raise UnsuitableError("its fragment shader does more than pass a colour on")
    low, high = evaluation.interval(name)
    position, _ = evaluation.listed("gl_Position", 4)
    corners = position[:2] / position[3]
    for place, colour, draws in script.probes:
        covers = (place >= corners.min(axis=2).T) & (place <= corners.max(axis=2).T)
        for draw in [each for each in draws if covers[each].all()][-1:]:
            ends = [each[: len(colour), draw] for each in (low, high)]
            if all((each == each[:, :1]).all() for each in ends):
                expected, least, most = (each.clip(0, 1) for each in (colour[:, None], *ends))
                yield Expectation(expected, _PROBE_TOLERANCE, least, most, _WIDEST_COLOUR)


def _first_exception(found: Expectation) -> str:
    columns = (each.ravel() for each in np.broadcast_arrays(*found))
    for value, slack, low, high, widest in zip(*columns, strict=True):
        if Expectation(value, slack, low, high, widest).verdict == found.verdict:
            return f"it expects {value:.9g}, and the interval is {low:.9g} to {high:.9g}"
    return ""


def _report(title: str, paths: list[Path], driver: Driver, folder: Path) -> Counter[str]:
    verdicts, left_out = Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch, np.errstate(all="ignore"):
        for path in paths:
            try:
                verdict, reason = judge(driver, path, Path(scratch) / "test.vert")
            except UnsuitableError as error:
                left_out[str(error)] += 1
                continue
            verdicts[verdict] += 1
            if verdict != "inside":
                print(f"{verdict}: {path.relative_to(folder)}: {reason}")
    counts = ", ".join(f"{verdicts[each]:,} {each}" for each in (*_VERDICTS[::-1], "refused"))
    print(f"{title}: {counts}")
    for reason, count in left_out.most_common():
        print(f"  {count:,} left out: {reason}")
    return verdicts


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.piglit_intervals", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("--sample", type=int, default=1200, help="of the generated tests")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    generated = sorted(options.folder.glob(_GENERATED))
    generated = random.Random(options.seed).sample(generated, min(options.sample, len(generated)))
    written = [path for pattern in _WRITTEN for path in options.folder.glob(pattern)]
    written = [path for path in written if "vs" in re.split("[-_.]", path.name)]
    driver = table.start("llvmpipe")
    verdicts = _report("generated tests", sorted(generated), driver, options.folder)
    verdicts += _report("other tests", sorted(written), driver, options.folder)
    return int(verdicts["outside"] > 0) if verdicts["inside"] else 2


if __name__ == "__main__":
    sys.exit(main())
