"""Whether two bodies of one shader mean the same under its claims, without asking the harness.

Both run in 80-digit arithmetic on random inputs that meet the claimed domain to as many digits.
Two different algebraic formulas agree at a random point with negligible probability. Signs and
comparisons agree far more often, so they get more trials.
"""

import re
from decimal import Decimal, localcontext
from functools import cache
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
from exact_glsl import (
    ONE,
    Assignment,
    Lookup,
    Value,
    body_of,
    construct,
    cross,
    evaluate,
    execute,
    expression,
    inverse,
    normalize,
    parse,
)

from harness.model.cameras import CAMERAS
from harness.model.families import FAMILIES
from harness.model.quantities import Quantity
from harness.spec.builtins import builtin_inputs, derived_value
from harness.spec.model import EVERY
from harness.spec.parse import load_spec

# A round is one trial for each claimed family and camera.
_ROUNDS, _ROUNDS_FOR_DECISIONS = 2, 10
_DIGITS = 80
_AGREEMENT = Decimal("1e-40")
_BUILTIN_TYPES = {"gl_Vertex": "vec4", "gl_Normal": "vec3", "gl_NormalMatrix": "mat3"}


class Original:
    """A shader, to which other bodies for its main() are compared."""

    def __init__(self, path: Path) -> None:
        self.spec, self.source = load_spec(path), path.read_text(encoding="utf-8")
        self.program = parse(body_of(self.source))
        declared = re.findall(r"\b((?:vec|mat)\d) (\w+);", self.source)
        self._types = _BUILTIN_TYPES | {name: kind for kind, name in declared}
        decides = any(claim.kind in ("facing", "inside") for claim in self.spec.outputs.values())
        cases = list(product(self.spec.valid_for[EVERY], self.spec.cameras or CAMERAS))
        self._cases = cases * (_ROUNDS_FOR_DECISIONS if decides else _ROUNDS)
        self._trials: list[tuple[Lookup, Lookup]] = []

    def trial(self, index: int) -> tuple[Lookup, Lookup]:
        """The inputs, and the values after the original has run on them."""
        with localcontext() as context:
            context.prec = _DIGITS
            for seed in range(len(self._trials), index + 1):
                inputs = self._inputs(Random(seed), *self._cases[seed])
                self._trials.append((inputs, execute(self.program, inputs)))
        return self._trials[index]

    def is_equivalent(self, other: list[Assignment]) -> bool:
        with localcontext() as context:
            context.prec = _DIGITS
            for inputs, right in map(self.trial, range(len(self._cases))):
                try:
                    values = execute(other, inputs)
                    claims = self.spec.outputs.items()
                    if not all(_same(claim, right(name), values(name)) for name, claim in claims):
                        return False
                except ArithmeticError:  # undefined where the original is not
                    return False
        return True

    def _inputs(self, rng: Random, family: str, camera: str) -> Lookup:
        spec = self.spec
        matrices = {
            "model": _model(rng, family),
            "view": _model(rng, "pose"),
            "projection": _projection(rng, camera),
        }
        quantities = _quantities(rng, matrices["view"])
        sources = {name.rpartition(".")[2]: source for name, source in spec.inputs.items()}
        sources |= builtin_inputs(spec, "gl_Vertex gl_Normal")
        by_rows = spec.upload.order == "row-major" and not spec.upload.transpose

        @cache
        def lookup(name: str) -> Value:
            source = sources.get(name) or derived_value(name, {})
            if isinstance(source, Quantity):
                value = quantities[source.kind]
                if source[:2] == ("position", "clip"):
                    value = matrices["projection"] @ value
                return construct(self._types[name], value)
            matrix = evaluate(expression(str(source)), matrices.__getitem__)
            matrix = construct(self._types.get(name, "mat4"), matrix)
            if name.startswith("gl_Texture"):
                return np.array([matrix] * 8)
            return matrix.T if by_rows and name in spec.inputs else matrix

        return lookup


def _same(claim: Quantity, right: Value, value: Value) -> bool:
    if claim.kind == "facing":
        return bool(right * value > 0)
    if claim.kind not in ("position", "diffuse", "inside") and not claim.length:
        right, value = normalize(right), normalize(value)
    error, size = (max(map(abs, np.ravel(x).tolist())) for x in (right - value, right))
    return bool(error <= _AGREEMENT * size)


def _numbers(rng: Random, count: int, low: float = -2, high: float = 2) -> Value:
    return np.array([Decimal(rng.uniform(low, high)) for _ in range(count)])


def _quantities(rng: Random, view: Value) -> dict[str, Value]:
    normal = normalize(_numbers(rng, 3))
    tangent = normalize(cross(normal, _numbers(rng, 3)))
    return {
        "position": np.append(_numbers(rng, 3), 1),
        "direction": np.append(_numbers(rng, 3), 0),
        "normal": np.append(normal, 0),
        "tangent": np.append(tangent, rng.choice([-1, 1])),
        "bitangent": cross(normal, tangent),
        "plane": _numbers(rng, 4),
        "eye": inverse(view)[:, 3],
        "light": normalize(_numbers(rng, 3)),
        "viewport": _numbers(rng, 4, 1, 999),
        "depth range": _numbers(rng, 2, 0, 1),
    }


def _model(rng: Random, family: str) -> Value:
    """Any matrix of the family's kind, whatever the scenes choose to draw."""
    x = normalize(_numbers(rng, 3))
    y = normalize(cross(x, _numbers(rng, 3)))
    axes, domain = np.array([x, y, cross(x, y)]), FAMILIES[family].domain
    if family == "nonuniform-scale":
        axes *= _numbers(rng, 3)
    elif domain == "orthogonal":
        axes *= -1
    elif domain == "similarity":
        axes *= _numbers(rng, 1)
    elif domain != "rigid":
        axes = _numbers(rng, 9).reshape(3, 3)
    if family == "singular":
        axes[:, rng.randrange(3)] *= 0
    matrix = np.eye(4, dtype=object) * ONE
    matrix[:3, :3], matrix[:3, 3] = axes, _numbers(rng, 3)
    if domain == "projective":
        matrix[3, :3] = _numbers(rng, 3, -0.05, 0.05)
    return matrix


def _projection(rng: Random, camera: str) -> Value:
    x, y, near = _numbers(rng, 3, 0.2, 1)
    far = near + _numbers(rng, 1, 1, 4)[0]
    u, v = _numbers(rng, 2, -0.5, 0.5) * (camera != "symmetric")
    depth = [(near + far) / (near - far), 2 * near * far / (near - far)]
    rows = [[x, 0, u, 0], [0, y, v, 0], [0, 0, *depth], [0, 0, -1, 0]]
    if camera == "infinite":
        rows[2] = [0, 0, -1, -2 * near]
    if camera == "orthographic":
        rows = [[x, 0, 0, u], [0, y, 0, v], [0, 0, 2 / (near - far), depth[0]], [0, 0, 0, 1]]
    return np.array(rows, object) * ONE
