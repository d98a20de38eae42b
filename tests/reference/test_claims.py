"""Whole claims on real scenes: correct shaders, emulated, against World, expect and judge."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from harness.base.arrays import as_received, components_first
from harness.bounds.precision import HIGHP, MEDIUMP
from harness.model.expressions import parse_expression
from harness.model.families import FAMILIES, families_in
from harness.model.quantities import parse_quantity
from harness.reference.chain import Edge, Supply
from harness.reference.formulas import expect
from harness.reference.world import World
from harness.scenes.cells import Cell, Part, make_scene
from harness.scenes.setup import Setup
from harness.verdict.judge import judge
from tests.reference.machines import ROUNDINGS, Exact, Machine

SETUP = Setup()
M, V, P = SETUP.chain


class Shader(NamedTuple):
    given: str  # quantities, with commas between them
    claim: str
    uniforms: tuple[str, ...]
    valid_for: str
    main: Callable  # of a machine, the inputs and the uniforms


def t(matrix):
    return matrix.swapaxes(0, 1)


def mat3(matrix):
    return matrix[:3, :3]


def inverse_by_parts(m, p, model):
    return m.matmul(m.inverse(mat3(model)), m.add(p[:3], -model[:3, 3]))


def to_ndc(m, p, *matrices):
    clip = m.chain(*matrices, p)
    return m.div(clip[:3], clip[3])


def signed_cofactors(m, n, model):
    sign = np.where(m.determinant(mat3(model)) < 0, -1, 1)
    return m.matmul(m.cofactors(mat3(model)), n) * sign


def over_squared_scale(m, n, model):
    return m.matmul(mat3(model), m.div(n, m.dot(model[:3, :3], model[:3, :3])))


def derivative(m, d, p, model):
    """Of the map from p to its image over w, along d."""
    point, moved = m.matmul(model, p), m.matmul(model[:, :3], d)
    top = m.sum_of_products([(moved[:3], point[3]), (-point[:3], moved[3])])
    return m.div(top, m.mul(point[3], point[3]))


def normal_of_plane(m, n, p, model):
    plane = np.concatenate([n, -m.dot(n, p[:3])[None]])
    return m.matmul(plane, m.inverse(model))[:3]


def forwards(m, x, *matrices):
    return m.chain(*(matrix[: len(x), : len(x)] for matrix in matrices), x)


def transposed(m, x, *matrices):
    return m.chain(x, *(matrix[: len(x), : len(x)] for matrix in matrices))


def inverted(m, x, *matrices):
    """The inverse of the product or, as the machine likes, the product of the inverses."""
    matrices = [matrix[: len(x), : len(x)] for matrix in matrices]
    if m.choose(2):
        return m.chain(*map(m.inverse, matrices[::-1]), x)
    return m.matmul(m.inverse(m.chain(*matrices)), x)


def inverse_transposed(m, x, *matrices):
    return inverted(m, x, *map(t, matrices[::-1]))


def by_cofactors(m, n, *matrices):
    return m.matmul(m.cofactors(m.chain(*map(mat3, matrices))), n)


def normalized(main):
    return lambda m, *inputs: m.normalize(main(m, *inputs))


ANY, AFFINE, FLAT = "projective", "affine", "affine singular"
SHADERS = {
    "point": Shader("position", "position in world", (M,), f"{ANY} singular", forwards),
    "point to clip": Shader("position", "position in clip", (P, V, M), ANY, forwards),
    "point to clip, premultiplied": Shader(
        "position", "position in clip", (f"{P} * {V} * {M}",), ANY, forwards
    ),
    "point to ndc": Shader("position", "position in ndc", (P, V, M), ANY, to_ndc),
    "point back": Shader("position in view", "position in object", (V, M), ANY, inverted),
    "point back, supplied": Shader(
        "position in world", "position in object", (f"inverse({M})",), ANY, forwards
    ),
    "point back, by parts": Shader(
        "position in world", "position in object", (M,), AFFINE, inverse_by_parts
    ),
    "point back, orthogonal": Shader(
        "position in world",
        "position in object",
        (M,),
        "orthogonal",
        lambda m, p, model: m.matmul(m.add(p, -model[:, 3]), model)[:3],
    ),
    "direction": Shader("direction", "exact direction in view", (V, M), FLAT, forwards),
    "direction, as a vec4": Shader(
        "direction",
        "direction in view",
        (V, M),
        FLAT,
        lambda m, d, *matrices: forwards(m, np.concatenate([d, 0 * d[:1]]), *matrices)[:3],
    ),
    "unit direction": Shader(
        "direction", "unit direction in view", (V, M), FLAT, normalized(forwards)
    ),
    "direction, projective": Shader(
        "direction, position", "direction in world", (M,), ANY, derivative
    ),
    "direction back": Shader("direction in view", "direction in object", (V, M), AFFINE, inverted),
    "direction back, orthogonal": Shader(
        "direction in view", "exact direction in object", (V, M), "orthogonal", transposed
    ),
    "normal": Shader("normal", "exact normal in view", (V, M), AFFINE, inverse_transposed),
    "unit normal": Shader(
        "normal", "unit normal in world", (M,), AFFINE, normalized(inverse_transposed)
    ),
    "normal, supplied": Shader(
        "normal", "normal in view", (f"transpose(inverse({V} * {M}))",), AFFINE, forwards
    ),
    "normal, orthogonal": Shader("normal", "unit normal in view", (V, M), "orthogonal", forwards),
    "normal, similar": Shader("normal", "normal in view", (V, M), "similarity", forwards),
    "normal, over squared scale": Shader(
        "normal", "normal in world", (M,), "similarity nonuniform-scale", over_squared_scale
    ),
    "normal, signed cofactors": Shader("normal", "normal in world", (M,), AFFINE, signed_cofactors),
    "normal, projective": Shader("normal, position", "normal in world", (M,), ANY, normal_of_plane),
    "normal back": Shader("normal in view", "exact normal in object", (V, M), AFFINE, transposed),
    "face normal": Shader("normal", "face normal in view", (V, M), FLAT, by_cofactors),
    "exact face normal": Shader("normal", "exact face normal in world", (M,), FLAT, by_cofactors),
    "face normal back": Shader(
        "normal in world",
        "exact face normal in object",
        (M,),
        AFFINE,
        lambda m, n, model: m.div(transposed(m, n, model), m.determinant(mat3(model))),
    ),
    "plane": Shader("plane", "plane in view", (V, M), ANY, inverse_transposed),
    "plane, supplied": Shader("plane", "exact plane in world", (f"inverse({M})",), ANY, transposed),
    "plane back": Shader("plane in view", "plane in object", (V, M), ANY, transposed),
}
# These take a float32 rotation to be orthogonal, or an inverse that was rounded to be exact.
SHORTCUTS = ("orthogonal", "similar", "squared scale", "supplied", "premultiplied")
MATRICES, VERTICES, SEED = 6, 8, 0

each_shader = pytest.mark.parametrize("name", SHADERS)
each_precision = pytest.mark.parametrize("precision", [HIGHP, MEDIUMP], ids=lambda p: p.name)


@cache
def scene_of(family, matrices, vertices):
    cell = Cell(M, family, ({M: family},))
    return make_scene(SETUP, SEED, cell, Part(0, 0, matrices, vertices))


def families_of(name):
    return families_in(SHADERS[name].valid_for.split())


def given_to(name):
    return [parse_quantity(text, claim=False) for text in SHADERS[name].given.split(",")]


def inputs_of(name, scene):
    shader = SHADERS[name]
    uniforms = [scene.matrix(parse_expression(text)) for text in shader.uniforms]
    return [
        *map(scene.value, given_to(name)),
        *(components_first(as_received(uniform)) for uniform in uniforms),
    ]


def answers(name, scene, precision, size):
    shader, edges = SHADERS[name], set()
    for text in shader.uniforms:
        span = parse_expression(text).span()
        lower = SETUP.chain.index(span.matrices[0])
        edges.add(Edge(lower, lower + len(span.matrices), span.inverted))
    given = {quantity.kind: quantity for quantity in given_to(name)}
    world = World(scene, given, precision, Supply(frozenset(edges)))
    return list(expect(world, parse_quantity(shader.claim, claim=True), size))


def run(name, machine, families):
    """The output for each family. They share one pass, which is many times faster."""
    inputs = [inputs_of(name, scene_of(family, MATRICES, VERTICES)) for family in families]
    joined = [machine.load(np.concatenate(arrays, axis=-2)) for arrays in zip(*inputs, strict=True)]
    return np.split(SHADERS[name].main(machine, *joined), len(families), axis=1)


@cache
def judged(name, precision):
    """By family: the right answers, a well-rounded output, and each machine's judgement."""
    families = families_of(name)
    outputs = [
        run(name, Machine(precision, way, fma, flush=fma != bool(i % 2), seed=[SEED, i]), families)
        for i, way in enumerate(ROUNDINGS)
        for fma in (False, True)
    ]
    results = {}
    for family, values in zip(families, zip(*outputs, strict=True), strict=True):
        right = answers(name, scene_of(family, MATRICES, VERTICES), precision, len(values[0]))
        results[family] = right, values[0], [judge(value, right) for value in values]
    return results


def worst_ratios(name, precision):
    results = judged(name, precision).items()
    return {family: max(j.ratio.max() for j in verdicts) for family, (*_, verdicts) in results}


@pytest.mark.sampled
@each_precision
@each_shader
def test_a_correct_shader_never_fails(name, precision):
    assert {f: ratio for f, ratio in worst_ratios(name, precision).items() if not ratio <= 1} == {}


@each_precision
@each_shader
def test_a_bound_of_a_fortieth_would_fail_it(name, precision):
    assert max(worst_ratios(name, precision).values()) > 1 / 40


@each_shader
def test_every_family_has_conclusive_cases(name):
    shares = {f: verdicts[0].conclusive.mean() for f, (*_, verdicts) in judged(name, HIGHP).items()}
    assert [family for family, share in shares.items() if share == 0] == []
    assert shares["pose"] > 0.9


@each_shader
def test_mediump_is_conclusive_on_a_pose(name):
    *_, verdicts = judged(name, MEDIUMP)["pose"]
    assert verdicts[0].conclusive.mean() > 0.2


@each_shader
def test_a_component_skewed_by_5e_5_fails(name):
    missed = []
    for family, (right, output, _) in judged(name, HIGHP).items():
        skewed = output.copy()
        skewed[0] += 5e-5 * np.linalg.norm(output, axis=0)
        if not judge(skewed, right).failed.any():
            missed.append(family)
    assert set(missed) <= {"ill-conditioned"}


@pytest.mark.parametrize("name", [name for name in SHADERS if ANY not in SHADERS[name].valid_for])
def test_outside_its_domain_a_shader_fails(name):
    beyond = next(family for family in FAMILIES if family not in families_of(name))
    [output] = run(name, Machine(HIGHP), [beyond])
    right = answers(name, scene_of(beyond, MATRICES, VERTICES), HIGHP, len(output))
    assert judge(output, right).failed.any()


@pytest.mark.parametrize("name", [name for name in SHADERS if not name.endswith(SHORTCUTS)])
def test_the_midpoint_is_the_exact_value(name):
    exact = Exact()
    for family in families_of(name):
        scene = scene_of(family, 2, 1)
        truth = SHADERS[name].main(exact, *map(exact.load, inputs_of(name, scene))).astype(float)
        expected = answers(name, scene, HIGHP, len(truth))[0]
        mid = expected.value.mid
        if expected.test == "direction":
            truth *= np.linalg.norm(mid, axis=0) / np.linalg.norm(truth, axis=0)
        # A hundred-thousandth of a float32 bound is room for float64's rounding alone.
        allowed = 1e-5 * np.linalg.norm(expected.value.rad, axis=0)
        assert (np.abs(mid - truth) <= allowed).all(), family
        assert family != "pose" or (np.abs(mid * (1 + 1e-7) - truth) > allowed).any()
