"""A ring, sent through the real shader under the matrices of a failure, and seen flat."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, with_w
from ..model.quantities.kind import TANGENT
from ..model.spaces import is_clip
from ..record.results import Picture
from ..reference.formulas import Expected, source_kind
from ..scenes.scene import Scene
from ..scenes.vertices import unit
from .diagnose import Sample, suspect_of
from .examples import nearest_answer
from .shrink import Case, simple_scene

_POINTS = 24
_PLANES = ((0, 1), (1, 2), (2, 0))
_ON_SURFACE = ("direction", "tangent", "bitangent")
# Where an error that leaves the ring's plane goes on the page, as in an oblique drawing.
_SLANT = np.array([0.5, 0.35])
# A smaller difference, as a share of the picture's size, is under a pixel.
_VISIBLE = 0.004
# In view space: two radii, and a point between every simple camera's near and far planes.
_BEFORE_CAMERA = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, -4], [0, 0, 1]])


class _Circle(NamedTuple):
    """The ring before it is transformed."""

    name: str
    axes: Array  # (3, 2): two radii, a quarter turn apart
    centre: Array | float = 0


class _Drawn(NamedTuple):
    """A picture, after the figures by which the best one is chosen."""

    alike: bool  # it fails as the case does: with finite values, or without
    fails: bool
    difference: float
    picture: Picture


def draw(case: Case) -> Picture:
    """Of a few rings, the one that shows the failure best."""
    drawn = [_ring(case, circle) for circle in _plain(case)]
    if not any(ring.alike for ring in drawn):
        drawn += [_ring(case, circle) for circle in _through_failure(case)]
    return max(drawn, key=lambda ring: ring[:3]).picture


def _plain(case: Case) -> Iterator[_Circle]:
    scene, source = case.sample.scene, suspect_of(case.sample).source
    if {source, case.sample.output.claim.space} & {"ndc", "window"} and not scene.setup.flat:
        # Dividing by w would tear apart a ring that crosses the plane of the eye.
        frame = np.broadcast_to(_BEFORE_CAMERA[:, None], (4, scene.count, 3))
        frame = scene.transform(frame, "view", _stream_space(source))[:, case.matrix]
        if np.isfinite(frame).all():
            yield _Circle(
                "A circle that faces the camera", frame[:3, :2], frame[:3, 2:] / frame[3, 2]
            )
            return
    for i, j in _PLANES[: 1 if scene.setup.flat else 3]:
        yield _Circle(f"A unit circle in the {'xyz'[i]}{'xyz'[j]} plane", np.eye(3)[:, (i, j)])


def _stream_space(source: str) -> str:
    """An input beyond view space is made by projecting one in view space."""
    return source if source in ("object", "world") else "view"


def _through_failure(case: Case) -> Iterator[_Circle]:
    for name in ("position", "normal", "tangent", "direction"):
        if name in case.sample.scene.streams:
            radius = _failing(case, name).astype(float)
            across = np.cross(np.eye(3)[2 - np.abs(radius[::-1]).argmin()], radius)
            if across.any():
                axes = np.stack([radius, unit(across) * np.linalg.norm(radius)], axis=1)
                yield _Circle("A circle through the failing input", axes)


def _failing(case: Case, stream: str) -> Array:
    data = case.sample.scene.streams[stream]
    every = np.broadcast_to(data, (len(data), *case.sample.actual.shape[1:]))
    return every[:, case.matrix, case.vertex]


def _ring(case: Case, circle: _Circle) -> _Drawn:
    rig, output = case.sample.rig, case.sample.output
    scene = _scene(case, circle)
    sample = Sample(rig, output, lambda: scene)
    answer = nearest_answer(Case(sample, int(sample.verdict.ratio.argmax()), 0, {}))
    expected, actual = _values(sample, answer)
    arrows, scalar = output.claim.kind != "position", len(expected) == 1
    shape = _shape(sample) if arrows else expected
    if not np.isfinite(shape).all():  # no inverse takes it there, so it is drawn as given
        shape = scene.streams["position"][..., 0].astype(float)
    shape = _padded(shape)
    if scalar:
        outward = np.nan_to_num(unit(shape - shape.mean(axis=1, keepdims=True)))
        expected, actual = expected * outward, actual * outward
    expected, actual = _padded(expected), _padded(actual)
    view, slanted = _view(shape, actual - expected)
    size = _largest(view @ (expected if arrows else shape - shape.mean(axis=1, keepdims=True)))
    gaps = np.linalg.norm(view @ (actual - expected), axis=0) / (size or 1)
    gaps = np.nan_to_num(gaps, nan=1, posinf=1)
    fails = bool(sample.verdict.failed.any())
    finite = np.isfinite(case.sample.actual[:, case.matrix, case.vertex]).all()
    alike = (sample.verdict.failed & (np.isfinite(sample.actual).all(axis=0) == finite)).any()
    what = "value" if scalar else output.claim.kind
    caption = (
        f"{circle.name} under this failure's matrices, with the expected and the captured "
        f"{what} at each point{', drawn outwards if positive' if scalar else ''}."
    )
    if not fails:
        caption += " None of these points fails."
    elif gaps.max() < _VISIBLE:
        caption += " They differ by too little to see."
    elif slanted:
        caption += f" {slanted} is drawn at a slant."
    outline = [point for point in _flat(view, shape) if point]
    picture = Picture(caption, arrows, outline, _flat(view, expected), _flat(view, actual))
    # Rounded, so that rounding errors do not make drivers choose different rings.
    return _Drawn(bool(alike), fails, float(f"{gaps.mean():.2g}"), picture)


def _scene(case: Case, circle: _Circle) -> Scene:
    """The failing vertex again and again, but for its place and its frame on the ring."""
    rig, output = case.sample.rig, case.sample.output
    angles = np.linspace(0, 2 * np.pi, _POINTS, endpoint=False)
    radii = circle.axes @ [np.cos(angles), np.sin(angles)]
    points, normal = (circle.centre + radii)[..., None], unit(radii)[..., None]
    along = unit(circle.axes @ [-np.sin(angles), np.cos(angles)])[..., None]
    failing = case.sample.scene.matrices
    matrices = {
        name: np.repeat(every[case.matrix, None], _POINTS, 0) for name, every in failing.items()
    }
    scene = simple_scene(rig, output, matrices, points)
    streams = {name: _failing(case, name)[:, None, None] for name in case.sample.scene.streams}
    tangent = np.cross(along, normal, axis=0) if output.claim.kind == "bitangent" else along
    streams |= {"position": points, "normal": normal, "tangent": tangent, "direction": along}
    if output.claim.kind in _ON_SURFACE and source_kind(rig.given, output.claim) == "light":
        streams["light"] = along
    for name, data in streams.items():
        scene.streams[name] = np.broadcast_to(data, (len(data), _POINTS, 1)).astype(np.float32)
    return scene


def _values(sample: Sample, answer: Expected) -> tuple[Array, Array]:
    """Expected and actual, of shape (component, point), with what is not claimed taken out."""
    expected = np.broadcast_to(answer.value.mid, (len(answer.value), _POINTS, 1))[..., 0]
    actual = sample.actual[..., 0]
    if answer.test == "sign":
        return np.sign(expected), np.where(np.isfinite(actual), np.sign(actual), np.nan)
    if answer.test == "value":
        return expected, actual[: len(expected)]
    vector = actual[: len(expected)]
    # A plane's distance is no part of its length; a clip-space w is.
    measured = 4 if sample.output.claim.space == "clip" else 3
    length = np.linalg.norm(vector[:measured], axis=0)
    expected = expected / np.linalg.norm(expected[:measured], axis=0)
    if answer.length is None:
        vector = vector / np.where(length > 0, length, 1)
    if answer.w is None:
        return expected, vector
    # Only the error in w: a right handedness would tilt every arrow for nothing.
    wrong_w = actual[3] - np.broadcast_to(answer.w, (_POINTS, 1))[:, 0]
    return _padded(expected), np.vstack([vector, wrong_w])


def _shape(sample: Sample) -> Array:
    """The ring itself, in the claim's space."""
    scene, source = sample.scene, suspect_of(sample).source
    space = sample.output.claim.space
    target = "world" if space in ("", TANGENT) else space
    points = with_w(scene.streams["position"].astype(float), 1)
    if scene.setup.bone_count and source == "object":
        points = np.einsum("ij,j...->i...", scene.at_vertex("bones", 0, 0), points)
    points = scene.transform(points, _stream_space(source), target)[..., 0]
    return points if is_clip(target) else np.asarray(points[:3] / points[3])


def _view(shape: Array, errors: Array) -> tuple[Array, str]:
    """A projection that faces the ring, and the name of what it draws at a slant, if anything."""
    spread = shape - shape.mean(axis=1, keepdims=True)
    for pair in combinations(range(4), 2):  # coordinate axes, if those will do
        if _largest(np.delete(spread, pair, axis=0)) <= 1e-4 * _largest(spread):
            view = np.eye(4)[list(pair)]
            break
    else:
        view = _main_axes(spread)[:2]
    errors = errors[:, np.isfinite(errors).all(axis=0)]
    hidden = errors - view.T @ view @ errors
    if _largest(hidden) <= 0.1 * _largest(errors):
        return view, ""
    depth = _main_axes(hidden)[0]
    name = f"The {'xyzw'[depth.argmax()]} axis" if depth.max() > 0.999 else "Depth"
    return view + np.outer(_SLANT, depth), name


def _main_axes(vectors: Array) -> Array:
    axes = np.linalg.svd(vectors)[0].T
    signs = np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])
    return np.asarray(axes * signs[:, None])


def _largest(values: Array) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _padded(vectors: Array) -> Array:
    return np.pad(vectors, ((0, 4 - len(vectors)), (0, 0)))


def _flat(view: Array, points: Array) -> list[list[float] | None]:
    flat = (view @ points).T
    # Nine digits, so that a ring far from the origin keeps its shape.
    noise = _largest(flat) * 1e-12
    return [
        [float(f"{x:.9g}") if abs(x) > noise else 0.0 for x in point]
        if np.isfinite(point).all()
        else None
        for point in flat
    ]
