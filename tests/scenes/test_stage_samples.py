"""The graph of spaces, the coverage of a palette, the encodings and the cameras."""

from dataclasses import replace

import numpy as np
import pytest

from harness.base.settings import Settings
from harness.model import quaternions
from harness.model.cameras import simple_projection
from harness.model.encodings import Encoding, decompose
from harness.model.expressions import parse_expression
from harness.model.quantities import Quantity
from harness.scenes.cells import Cell, Part, make_scene, parts
from harness.scenes.setup import Setup

SKINNED = Setup(("bones", "model", "view", "projection"), bone_count=16, influences=4)
LIT = Setup(branches=("light_view", "light_projection", "previous_model"))


def scene_of(setup, subject="model", family="pose", part=None, seed=0):
    cell = Cell(subject, family, ({subject: family},))
    return make_scene(setup, seed, cell, part or Part(0, 0, 12, 8))


@pytest.mark.parametrize(
    ("source", "target", "stages"),
    [
        ("object", "light clip", ("model", "light_view", "light_projection")),
        ("view", "light view", ("view", "light_view")),
        ("object", "previous clip", ("previous_model", "view", "projection")),
        ("world", "previous world", ("model", "previous_model")),
    ],
)
def test_a_branch_leaves_the_chain_at_its_first_own_stage(source, target, stages):
    assert LIT.crossed(source, target) == stages


def test_last_frame_is_this_one_where_no_input_says_otherwise():
    assert Setup().node("previous clip") == Setup().node("clip")


@pytest.mark.parametrize(
    ("text", "ways"),
    [
        ("projection * view", [("world", "clip"), ("previous world", "previous clip")]),
        ("light_view * inverse(view)", [("view", "light view")]),
        ("transpose(inverse(view * model))", [("view", "object")]),
        ("model * view", []),
        ("inverse(model) * model", []),
    ],
)
def test_an_expression_is_each_way_that_it_spells(text, ways):
    ends = [tuple(map(LIT.node, way)) for way in ways]
    assert LIT.graph.ends_of(parse_expression(text).path()) == ends


@pytest.mark.parametrize(
    ("bones", "influences", "matrices", "vertices"),
    [(16, 1, 2, 8), (16, 4, 1, 16), (17, 1, 17, 1), (200, 4, 8, 25), (4096, 1, 64, 64)],
)
@pytest.mark.parametrize("seed", range(3))
def test_every_bone_has_weight_somewhere(bones, influences, matrices, vertices, seed):
    setup, used = replace(SKINNED, bone_count=bones, influences=influences), set()
    for part, _ in parts(setup, Settings(matrices=matrices, vertices=vertices)):
        scene = scene_of(setup, part=part, seed=seed)
        used |= set(scene.stream("joints")[scene.stream("weights") > 0])
    assert used == set(range(bones))


def test_the_first_and_the_last_bone_come_first():
    scene = scene_of(replace(SKINNED, bone_count=99, influences=1), part=Part(0, 0, 1, 2))
    assert set(scene.stream("joints").ravel()) == {0, 98}


def test_a_small_palette_keeps_its_random_joints():
    scene = scene_of(SKINNED, part=Part(0, 0, 8, 32))
    assert (scene.stream("joints") == scene.random("joints").integers(0, 16, (4, 8, 32))).all()


@pytest.mark.parametrize("family", Encoding(3, True, 3).families)
def test_an_encoding_keeps_the_matrices_of_a_family_that_it_holds(family):
    encoded = Setup(encodings={"model": Encoding(3, True, 3)})
    plain, held = (scene_of(setup, family=family).matrices["model"] for setup in (Setup(), encoded))
    assert np.allclose(held, plain, rtol=1e-6, atol=0)


def test_a_half_turn_has_a_quaternion():
    _, q, scale = decompose(np.diag([-2.0, -3, 4, 1])[..., None])
    assert np.allclose(quaternions.to_rotation(q)[..., 0] * scale.T, np.diag([-2, -3, 4]))


def test_examples_leave_out_what_an_encoding_cannot_hold():
    setup = Setup(encodings={"model": Encoding(scale=1)})
    assert setup.examples("model", "uniform-scale") == ("scale(2)", "scale(0.5)")


@pytest.mark.parametrize(
    ("camera", "ahead", "near", "far"),
    [("left-handed", 1, -1, 1), ("zero-to-one", -1, 0, 1), ("reversed-z", -1, 1, 0)],
)
def test_a_convention_puts_the_near_and_far_planes_where_it_says(camera, ahead, near, far):
    clip = simple_projection(camera)[1] @ [[0, 0], [0, 0], [ahead, 9 * ahead], [1, 1]]
    assert np.allclose([clip[2] / clip[3], clip[3]], [[near, far], [1, 9]])
    scene = scene_of(Setup(cameras=(camera,), aim_from="clip"))
    assert (scene.value(Quantity("position", "clip"))[3] > 0).all()


def test_a_following_camera_stays_near_a_far_object():
    matrices = scene_of(Setup(cameras=("following",)), family="far").matrices
    assert np.abs((matrices["view"] @ matrices["model"])[:, :3, 3]).max() < 11
