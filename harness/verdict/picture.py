"""A ring, sent through the real shader under the matrices of a failure, and seen flat."""

import numpy as np

from harness.arrays import Array
from harness.report.record import Picture
from harness.scenes.scene import with_w
from harness.scenes.vertices import unit
from harness.verdict.diagnose import Sample, suspect_of
from harness.verdict.explain import nearest_answer
from harness.verdict.shrink import Case, simple_scene

_POINTS = 24
_PLANES = ((0, 1), (1, 2), (2, 0))


def draw(case: Case) -> Picture:
    """Of rings in the three coordinate planes, the one that shows the failure best."""
    rings = [_ring(case, plane) for plane in _PLANES]
    return max(rings, key=lambda ring: ring[0])[1]


def _ring(case: Case, plane: tuple[int, int]) -> tuple[float, Picture]:
    rig, output = case.sample.rig, case.sample.output
    claim, angles = output.claim, np.linspace(0, 2 * np.pi, _POINTS, endpoint=False)
    radial, along = np.zeros((2, 3, _POINTS, 1))
    radial[plane, :, 0] = np.cos(angles), np.sin(angles)
    along[plane, :, 0] = -np.sin(angles), np.cos(angles)
    on_surface = claim.kind in ("direction", "tangent", "bitangent")
    matrices = {name: every[case.matrix] for name, every in case.sample.scene.matrices.items()}
    scene = simple_scene(rig, output, matrices, along if on_surface else radial)
    if not rig.setup.flat:
        scene.streams["position"] = radial.astype(np.float32)
    sample = Sample(rig, output, lambda: scene)
    answer = nearest_answer(Case(sample, int(sample.verdict.ratio.argmax()), 0, {}))
    expected = np.broadcast_to(answer.value.mid, (len(answer.value), _POINTS, 1))[:3, :, 0]
    actual = sample.actual[: len(expected), :, 0]
    arrows = claim.kind != "position"
    if arrows:
        source, target = suspect_of(sample).source, claim.space or "world"
        shape = scene.carry(with_w(radial, 1), source, target)[:3, :, 0]
        if rig.setup.bone_count and source == "object":
            skinned = np.einsum("ij,j...->i...", scene.matrices["bones"][0, 0], with_w(radial, 1))
            shape = scene.carry(skinned, source, target)[:3, :, 0]
        if len(expected) == 1:  # a scalar is a bar, standing on the ring
            outward = unit(shape - shape.mean(axis=1, keepdims=True))
            flatten = np.sign if answer.test == "sign" else np.asarray
            expected, actual = flatten(expected) * outward, flatten(actual) * outward
        elif answer.test == "direction":
            expected = unit(expected)
            actual = actual if answer.length is not None else unit(actual)
    else:
        shape = expected
    shape, expected, actual = (
        np.pad(a, ((0, 3 - len(a)), (0, 0))) for a in (shape, expected, actual)
    )
    basis = _best_view(shape, actual if not arrows else shape + (actual - expected) / 2)
    seen = np.nan_to_num(np.linalg.norm(basis @ (actual - expected), axis=0), nan=1, posinf=1)
    kind = claim.kind
    caption = (
        f"A unit circle in the {''.join('xyz'[axis] for axis in plane)} plane under this failure's "
        f"matrices, with the expected and the captured {kind} at each point."
    )
    outline = [point for point in _flat(basis, shape) if point]
    picture = Picture(caption, arrows, outline, _flat(basis, expected), _flat(basis, actual))
    return float(f"{seen.mean():.2g}"), picture


def _best_view(*clouds: Array) -> Array:
    """The two directions in which the points spread most: coordinate axes, if those will do."""
    points = np.concatenate(clouds, axis=1)
    points = points[:, np.isfinite(points).all(axis=0)]
    if not points.size:
        return np.eye(3)[:2]
    points = points - points.mean(axis=1, keepdims=True)
    spread = np.abs(points).max(axis=1)
    if spread.min() <= 1e-4 * spread.max():
        return np.delete(np.eye(3), 2 - spread[::-1].argmin(), axis=0)
    return np.asarray(np.linalg.svd(points, full_matrices=False)[0].T[:2])


def _flat(basis: Array, points: Array) -> list[list[float] | None]:
    flat = (basis @ points).T
    # Seven digits, so that a ring far from the origin keeps its shape.
    return [[float(f"{x:.7g}") for x in p] if np.isfinite(p).all() else None for p in flat.round(9)]
