import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from harness.base.arrays import as_received
from harness.base.settings import Settings
from harness.model.cameras import CAMERAS, simple_projection
from harness.model.expressions import parse_expression
from harness.model.families import FAMILIES, families_in
from harness.model.quantities import Quantity
from harness.scenes.cells import TOGETHER, Cell, Part, cells, make_scene, parts
from harness.scenes.setup import Setup
from harness.scenes.vertices import STREAMS

PLAIN = Setup()
SKINNED = Setup(("bones", "model", "view", "projection"), bone_count=4, influences=4, handed=True)
PART = Part(0, 0, 12, 64)


def scene(family="shear", setup=PLAIN, seed=0, part=PART, subject="model"):
    return make_scene(setup, seed, Cell(subject, family, ({subject: family},)), part)


def contents(of, order=STREAMS):
    return {**of.matrices, **{name: of.stream(name) for name in order}}


def differing(a, b):
    return {name for name in a if not np.array_equal(a[name], b[name])}


def test_a_scene_does_not_depend_on_what_was_drawn_before_it():
    first = contents(scene(setup=SKINNED))
    contents(scene("pose", SKINNED))
    assert differing(first, contents(scene(setup=SKINNED), reversed(STREAMS))) == set()


def test_a_scene_does_not_depend_on_the_process():
    code = (
        "from tests.scenes.test_scenes import *;"
        "print(scene().matrices['model'].sum(), scene().stream('normal').sum())"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    here = scene().matrices["model"].sum(), scene().stream("normal").sum()
    assert printed.split() == [str(value) for value in here]


def test_a_scene_does_not_depend_on_the_shaders_other_inputs():
    names = ["position", "normal", "tangent", "direction"]
    assert differing(contents(scene(), names), contents(scene(setup=SKINNED), names)) == set()


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"family": "perspective"}, {"part": PART._replace(first_matrix=12)}]
)
def test_another_seed_row_or_block_changes_everything(change):
    first = contents(scene(setup=SKINNED))
    assert differing(first, contents(scene(setup=SKINNED, **change))) == set(first) - {"bones"}


def test_later_vertices_keep_their_matrices():
    later = scene(part=PART._replace(first_vertex=64))
    assert differing(contents(scene(), ["normal"]), contents(later, ["normal"])) == {"normal"}


@pytest.mark.parametrize(("matrices", "vertices"), [(1, 1), (32, 64), (2500, 3), (3, 70_000)])
def test_the_blocks_hold_each_case_once(matrices, vertices):
    seen = np.zeros((matrices, vertices), int)
    settings = Settings(matrices=matrices, vertices=vertices)
    for (m, v, height, width), share in parts(PLAIN, settings):
        assert m + height <= matrices
        assert v + width <= vertices
        seen[m : m + height, v : v + width] += 1
        assert share == pytest.approx(seen.mean())
    assert (seen == 1).all()


def test_matrices_move_one_at_a_time_and_then_together():
    setup = Setup(("instance", "model", "view", "projection"))
    rows = cells({"model": families_in(["affine"]), "instance": families_in(["rigid"])})
    assert len(rows) == 3 * len(FAMILIES)
    for row in rows:
        matrices = make_scene(setup, 0, row, PART).matrices
        moved = {
            n for n in ("model", "instance") if (matrices[n] != np.eye(4)).any(axis=(1, 2)).all()
        }
        assert moved == ({"model", "instance"} if row.subject == TOGETHER else {row.subject})


def test_everything_is_a_float32_value():
    for name, array in contents(scene(setup=SKINNED, subject="bones")).items():
        assert np.array_equal(array, as_received(array)), name


def test_vectors_lie_on_the_axes_and_off_them():
    normals = scene().stream("normal")
    nonzero = np.count_nonzero(normals, axis=0)
    assert (nonzero == 3).mean() == 7 / 8
    assert len(np.unique(normals[:, nonzero == 1], axis=1).T) == 6
    assert scene("singular").stream("normal").all()


def test_a_tangent_frame_is_orthonormal_and_of_either_hand():
    frames = scene(setup=SKINNED)
    kinds = ("tangent", "bitangent", "normal")
    frame = np.array([frames.value(Quantity(kind, "object")) for kind in kinds], float).T
    assert np.abs(frame @ frame.swapaxes(-1, -2) - np.eye(3)).max() < 1e-6
    assert np.array_equal(np.linalg.det(frame).round().T, frames.stream("handedness")[0])
    assert set(frames.stream("handedness").flat) == {-1, 1}


def test_weights_add_up_to_exactly_one_even_in_half_precision():
    weights = scene(setup=SKINNED).stream("weights")
    assert (weights.astype(np.float16).sum(axis=0) == 1).all()
    assert weights.min() == 0


def test_a_stream_that_feeds_a_uniform_is_constant_in_a_draw():
    shared = scene(setup=replace(PLAIN, shared=frozenset(["normal"])))
    assert shared.stream("normal").shape == (3, PART.matrices, 1)


def test_a_projective_model_keeps_w_positive():
    projective = scene("perspective", part=Part(0, 0, 200, 64))
    points = projective.value(Quantity("position", "object"))
    w = projective.transform(points, "object", "world")[3]
    assert 0.3 < w.min() < 0.9


def test_aimed_points_lie_on_both_sides_of_each_clipping_plane():
    aimed = scene(setup=replace(PLAIN, aim_from="object"))
    clip = aimed.transform(aimed.value(Quantity("position", "object")), "object", "clip")
    beyond = np.concatenate([clip[:3] > clip[3], clip[:3] < -clip[3]])
    assert (beyond & (beyond.sum(axis=0) == 1)).any(axis=(1, 2)).all()
    assert (~beyond.any(axis=0)).mean() > 0.1


@pytest.mark.parametrize("camera", CAMERAS)
def test_a_simple_camera_sends_its_box_to_the_cube(camera):
    text, matrix = simple_projection(camera)
    left, right, bottom, top, near, far = map(float, text.partition("(")[2][:-1].split(","))
    far = min(far, 1e12)
    spread = 1 if camera == "orthographic" else far / near
    corners = (
        matrix @ np.array([[left, bottom, -near, 1], [right * spread, top * spread, -far, 1]]).T
    )
    np.testing.assert_allclose(corners[:3] / corners[3], [[-1, 1]] * 3, atol=1e-9)


def test_a_matrix_expression_is_worked_out_as_written():
    sheared = scene()
    product = sheared.matrices["view"] @ sheared.matrices["model"]
    normal_matrix = np.linalg.inv(product).swapaxes(1, 2)
    for text, right in [
        ("transpose(inverse(view * model))", normal_matrix),
        ("cofactor(view * model)", normal_matrix * np.linalg.det(product)[:, None, None]),
    ]:
        np.testing.assert_allclose(sheared.matrix(parse_expression(text))[:, 0], right, atol=1e-12)
    assert np.isnan(scene("singular").matrix(parse_expression("inverse(model)"))).all()
