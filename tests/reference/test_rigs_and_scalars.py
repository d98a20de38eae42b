"""Instancing, skinning, tangent frames and scalar claims, against exact and emulated arithmetic."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from harness.base.arrays import components_first
from harness.bounds.precision import HIGHP
from harness.model.quantities import parse_quantity
from harness.reference.chain import Edge, Supply
from harness.reference.formulas import expect
from harness.reference.world import World
from harness.scenes.cells import Cell, Part, make_scene
from harness.scenes.setup import Setup
from harness.verdict.judge import judge
from tests.reference.machines import Exact, machines

PLAIN = Setup()
AIMED = Setup(aim_from="object")
HANDED = Setup(handed=True)
INSTANCED = Setup(chain=("instance", *PLAIN.chain))
SKINNED = Setup(chain=("bones", *PLAIN.chain), bone_count=5, influences=4)


class Shader(NamedTuple):
    setup: Setup
    given: str
    claim: str
    main: Callable  # of a machine, and the inputs by name


def carried(m, matrix, vector):
    return m.matmul(matrix[:3, :3], vector)


def normal_by(m, matrix, normal):
    return m.matmul(normal, m.inverse(matrix[:3, :3]))


def blended(m, s, each):
    """The weighted sum of what `each` makes of a vertex's bones."""
    return m.sum_of_products([(each(b), w) for b, w in zip(s.bones, s.weights, strict=True)])


def skin(m, s):
    return m.matmul(s.model, blended(m, s, lambda bone: bone))


def gram_schmidt(m, s):
    normal, tangent = m.normalize(normal_by(m, s.model, s.normal)), carried(m, s.model, s.tangent)
    return m.normalize(m.add(tangent, -m.mul(normal, m.dot(normal, tangent))))


def diffuse_by_metric(m, s):
    linear = s.model[:3, :3]
    metric = m.inverse(m.matmul(linear.swapaxes(0, 1), linear))
    length = m.sqrt(m.dot(s.normal, m.matmul(metric, s.normal)))
    return m.div(m.dot(s.normal, m.matmul(m.inverse(linear), s.light)), length)[None]


def inside(m, s):
    clip = m.chain(s.projection, s.view, s.model, s.position)
    return 1.0 * (abs(clip[:3]) <= clip[3]).all(axis=0)[None]


SHADERS = {
    "instanced point": Shader(
        INSTANCED,
        "position",
        "position in view",
        lambda m, s: m.chain(s.view, s.model, s.instance, s.position),
    ),
    "instanced normal": Shader(
        INSTANCED,
        "normal",
        "exact normal in world",
        lambda m, s: normal_by(m, m.matmul(s.model, s.instance), s.normal),
    ),
    "skinned point": Shader(
        SKINNED, "position", "position in world", lambda m, s: m.matmul(skin(m, s), s.position)
    ),
    "skinned point, bone by bone": Shader(
        SKINNED,
        "position",
        "position in world",
        lambda m, s: m.matmul(s.model, blended(m, s, lambda bone: m.matmul(bone, s.position))),
    ),
    "skinned normal": Shader(
        SKINNED, "normal", "normal in world", lambda m, s: normal_by(m, skin(m, s), s.normal)
    ),
    "skinned normal, bone by bone": Shader(
        SKINNED,
        "normal",
        "normal in world",
        lambda m, s: normal_by(m, s.model, blended(m, s, lambda b: normal_by(m, b, s.normal))),
    ),
    "tangent": Shader(
        PLAIN, "tangent", "exact tangent in world", lambda m, s: carried(m, s.model, s.tangent)
    ),
    "tangent, squared up": Shader(PLAIN, "normal, tangent", "unit tangent in world", gram_schmidt),
    "bitangent": Shader(
        HANDED,
        "normal, tangent",
        "bitangent in world",
        lambda m, s: carried(m, s.model, m.cross(s.normal, s.tangent) * s.handedness),
    ),
    "diffuse": Shader(
        PLAIN,
        "normal, light in world",
        "diffuse",
        lambda m, s: m.dot(m.normalize(normal_by(m, s.model, s.normal)), s.light)[None],
    ),
    "diffuse, by the metric": Shader(PLAIN, "normal, light in world", "diffuse", diffuse_by_metric),
    "facing": Shader(
        PLAIN,
        "plane, eye in world",
        "facing",
        lambda m, s: m.dot(s.plane, m.matmul(m.inverse(s.model), s.eye))[None],
    ),
    "inside": Shader(AIMED, "position", "inside", inside),
}

pytestmark = [
    pytest.mark.parametrize("shader", SHADERS.values(), ids=SHADERS),
    pytest.mark.parametrize("family", ["pose", "mirrored-shear"]),
]


def prepared(shader, family, matrices, vertices):
    """The right answers for a scene, and a function that runs the shader on it."""
    setup = shader.setup
    moving = dict.fromkeys(setup.between("object", "world"), family)
    scene = make_scene(setup, 0, Cell("all", family, (moving,)), Part(0, 0, matrices, vertices))
    given = {q.kind: q for q in (parse_quantity(t, claim=False) for t in shader.given.split(","))}
    inputs = {kind: scene.value(quantity) for kind, quantity in given.items()}
    inputs |= {name: components_first(scene.matrices[name]) for name in setup.chain}
    inputs["handedness"] = scene.stream("handedness")
    if setup.bone_count:
        joints, draws = scene.stream("joints").astype(int), np.arange(matrices)[:, None]
        inputs["bones"] = scene.matrices["bones"][draws, joints].transpose(0, 3, 4, 1, 2)
        inputs["weights"] = scene.stream("weights")

    def run(machine):
        loaded = {name: machine.load(value) for name, value in inputs.items()}
        return shader.main(machine, SimpleNamespace(**loaded)).astype(float)

    reach = len(setup.chain) - (shader.claim != "inside")
    world = World(scene, given, HIGHP, Supply(frozenset(Edge(i, i + 1) for i in range(reach))))
    return run, lambda size: list(expect(world, parse_quantity(shader.claim, claim=True), size))


def test_one_answer_has_the_exact_value_as_its_midpoint(shader, family):
    run, answers = prepared(shader, family, 2, 4)
    truth = run(Exact())

    def error(expected):
        mid, value = expected.value.mid, truth
        if expected.test == "direction":
            mid, value = (x / np.linalg.norm(x, axis=0) for x in (mid, value))
        return np.abs(mid - value).max() / max(np.abs(value).max(), 1)

    # Float64's own rounding, and far below float32's.
    assert min(map(error, answers(len(truth)))) < 1e-12


def test_no_conforming_machine_fails_but_a_slightly_wrong_one_does(shader, family):
    run, answers = prepared(shader, family, 6, 8)
    outputs = list(map(run, machines(HIGHP)[::3]))
    right = answers(len(outputs[0]))
    for output in outputs:
        verdict = judge(output, right)
        assert not verdict.failed.any()
        assert verdict.conclusive.mean() > 0.9
    wrong = outputs[0].copy()
    wrong[0] *= -1 if shader.claim == "facing" else 1.0002
    assert judge(wrong, right).failed.any()
