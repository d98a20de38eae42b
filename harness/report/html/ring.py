"""A finding's picture: the transformed ring, with expected and actual values on it."""

import cmath
from collections.abc import Callable, Sequence
from itertools import zip_longest

from ...record.results import Picture
from . import svg
from .markup import Html, tag

_SIZE = 380 + 270j
_MARGIN = 14
_ARROW = 0.24  # the longest expected arrow, as a share of the ring's width
_OVERSHOOT = 2.5  # an actual arrow is cut at this many times that, or the ring would vanish

Points = list[complex | None]
Drawn = tuple[list[Html | None], dict[str, str]]  # the paths, and the key to them by class


def ring(picture: Picture) -> Html | None:
    shape = _points(picture.shape)
    expected, actual = _points(picture.expected), _points(picture.actual)
    if not _finite(shape if picture.arrows else expected + actual):
        return None
    paths, key = _vectors(shape, expected, actual) if picture.arrows else _places(expected, actual)
    entries = [tag("span", text, class_=f"key {kind}") for kind, text in key.items()]
    return tag(
        "figure",
        svg.drawing(_SIZE, "expected and actual values on the transformed shape", *paths),
        tag("figcaption", tag("div", *entries, class_="keys"), picture.caption),
        class_="ring",
    )


def _vectors(shape: Points, expected: Points, actual: Points) -> Drawn:
    centre, width = _centre(_finite(shape)), _width(_finite(shape))
    roots = [None if point is None else (point - centre) / width for point in shape]
    longest = max(map(abs, _finite(expected)), default=0)
    longest = longest or max(map(abs, _finite(actual)), default=0) or 1

    def arrows(vectors: Points) -> list[tuple[complex, complex]]:
        return [
            (root, root + v / max(longest, abs(v) / _OVERSHOOT) * _ARROW)
            for root, v in zip(roots, vectors, strict=False)
            if root is not None and v is not None
        ]

    right, found = arrows(expected), arrows(actual)
    place = _fit(_finite(roots) + [tip for _, tip in right + found])
    lost = [r for r, v in zip(roots, actual, strict=False) if r is not None and v is None]
    paths = [svg.path("shape", [svg.line(*map(place, _finite(roots))), "z"])]
    key = {"expected": "expected", "actual": "actual"}
    # Dashes go on top, so that both show where they coincide.
    for kind, pairs in (("actual", found), ("expected", right)):
        placed = [(place(root), place(tip)) for root, tip in pairs]
        paths.append(svg.path(kind, [svg.line(*pair) for pair in placed]))
        paths.append(svg.path(f"{kind} end", [_head(*pair) for pair in placed]))
        if any(abs(tip - root) < 1 for root, tip in placed):
            key["zero"] = "no length in this view"
    if any(abs(vector) > _OVERSHOOT * longest for vector in _finite(actual)):
        key["actual"] = "actual (the longest are cut short)"
    return _with_lost(paths, key, [place(point) for point in lost])


def _places(expected: Points, actual: Points) -> Drawn:
    place = _fit(_finite(expected + actual))
    pairs = list(zip_longest(expected, actual))
    links = [svg.line(place(a), place(b)) for a, b in pairs if a is not None and b is not None]
    right, found = ([place(point) for point in _finite(ps)] for ps in (expected, actual))
    paths = [
        svg.path("link", links),
        svg.path("expected", [svg.line(*right, *right[:1])]),
        svg.path("expected end", map(svg.circle, right)),
        svg.path("actual", [svg.line(*found, *found[:1])]),
        svg.path("actual dots", map(svg.dot, found)),
    ]
    lost = [place(point) for point, value in pairs if point is not None and value is None]
    return _with_lost(paths, {"expected": "expected", "actual": "actual"}, lost)


def _with_lost(paths: list[Html | None], key: dict[str, str], lost: list[complex]) -> Drawn:
    marks = svg.path("lost", map(svg.cross, lost))
    return [*paths, marks], key | ({"lost": "NaN or infinite"} if lost else {})


def _head(root: complex, tip: complex) -> str:
    length = abs(tip - root)
    if length < 1:
        return svg.circle(root)
    back = (root - tip) / length * min(7, length)
    return svg.line(tip + back * (1 + 0.4j), tip, tip + back * (1 - 0.4j))


def _points(rows: Sequence[list[float] | None]) -> Points:
    points = [complex(row[0], -row[1]) if row and len(row) > 1 else None for row in rows]
    return [point if point is not None and cmath.isfinite(point) else None for point in points]


def _finite(points: Points) -> list[complex]:
    return [point for point in points if point is not None]


def _corners(points: list[complex]) -> tuple[complex, complex]:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def _centre(points: list[complex]) -> complex:
    return sum(_corners(points)) / 2


def _width(points: list[complex]) -> float:
    low, high = _corners(points)
    return max((high - low).real, (high - low).imag) or 1


def _fit(points: list[complex]) -> Callable[[complex], complex]:
    """Into the frame, with one scale for both axes so that angles are true."""
    (low, high), centre, width = _corners(points), _centre(points), _width(points)
    extent, room = (high - low) / width, _SIZE - 2 * _MARGIN * (1 + 1j)
    share = max(extent.real / room.real, extent.imag / room.imag) or 1
    return lambda point: (point - centre) / width / share + _SIZE / 2
