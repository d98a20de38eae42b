"""The kinds of camera, and their matrices."""

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from .matrices import log_uniform, random_pose, scale, signed

# The default set.
CAMERAS = ("symmetric", "off-centre", "infinite", "orthographic")
CAMERA_GROUPS = {"perspective": CAMERAS[:3]}
# Conventions that a spec must ask for. Each is what stands left and right of glFrustum's matrix.
_SAME = np.eye(4)
_ZERO_TO_ONE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.5, 0.5], [0, 0, 0, 1]])
_MIRRORED_Z = np.diag([1.0, 1, -1, 1])
_CONVENTIONS = {
    "left-handed": (_SAME, _MIRRORED_Z),
    "zero-to-one": (_ZERO_TO_ONE, _SAME),
    "reversed-z": (_ZERO_TO_ONE @ _MIRRORED_Z, _SAME),
    # These two differ in the view matrix: it has a scale, or the eye stays near the object.
    "scaled": (_SAME, _SAME),
    "following": (_SAME, _SAME),
}
ALL_CAMERAS = (*CAMERAS, *_CONVENTIONS)


def random_views(rng: Generator, count: int, cameras: tuple[str, ...]) -> Array:
    """The view matrices that go with random_projections."""
    views = random_pose(rng, count)
    if "scaled" in cameras:
        scaled = np.resize(np.array(cameras), count) == "scaled"
        views[scaled] = (scale(2 ** signed(rng, 0.3, 2, (count, 1))) @ views)[scaled]
    return views


def random_projections(rng: Generator, count: int, cameras: tuple[str, ...]) -> Array:
    """The given kinds of camera in turn."""
    kinds = np.resize(np.array(cameras), count)
    near = log_uniform(rng, 0.5, 2, (count,))
    far = np.where(kinds == "infinite", np.inf, near * log_uniform(rng, 20, 200, (count,)))
    focal = log_uniform(rng, 0.7, 2.5, (count, 2))
    centre = signed(rng, 0.1, 0.6, (count, 2)) * (kinds != "symmetric")[:, None]
    matrices = projections(kinds == "orthographic", focal, centre, near, far)
    for name in _CONVENTIONS.keys() & cameras:
        left, right = _CONVENTIONS[name]
        matrices[kinds == name] = left @ matrices[kinds == name] @ right
    return matrices


def simple_projection(camera: str) -> tuple[str, Array]:
    """One camera of the kind, as it would be written and as a matrix."""
    if camera in _CONVENTIONS:
        (left, right), (text, matrix) = _CONVENTIONS[camera], simple_projection("symmetric")
        return text if left is right else f"{camera} {text}", left @ matrix @ right
    text, centre, far = {
        "symmetric": ("frustum(-1, 1, -1, 1, 1, 9)", 0, 9),
        "off-centre": ("frustum(0, 2, 0, 2, 1, 9)", 1, 9),
        "infinite": ("frustum(-1, 1, -1, 1, 1, infinity)", 0, np.inf),
        "orthographic": ("ortho(-10, 10, -10, 10, 1, 9)", 0, 9),
    }[camera]
    flat, one = np.array([camera == "orthographic"]), np.ones(1)
    return text, projections(flat, np.ones((1, 2)), np.full((1, 2), centre), one, far * one)[0]


def projections(flat: Array, focal: Array, centre: Array, near: Array, far: Array) -> Array:
    """glFrustum's matrices, or where `flat` glOrtho's, with the frustum's width at depth 10."""
    matrices = np.zeros((len(flat), 4, 4))
    share = near / far
    matrices[:, (0, 1), (0, 1)] = np.where(flat[:, None], focal / 10, focal)
    matrices[:, :2, 2] = np.where(flat[:, None], 0, centre)
    matrices[:, :2, 3] = np.where(flat[:, None], -centre, 0)
    matrices[:, 2, 2] = -np.where(flat, 2 / far, 1 + share) / (1 - share)
    matrices[:, 2, 3] = -np.where(flat, 1 + share, 2 * near) / (1 - share)
    matrices[:, 3, 2] = np.where(flat, 0, -1)
    matrices[:, 3, 3] = flat
    return matrices
