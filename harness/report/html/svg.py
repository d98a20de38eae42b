"""The few shapes that the figures are made of. A point is a complex number, y downwards."""

from collections.abc import Iterable

from .markup import Html, tag


def drawing(size: complex, label: str, *parts: str | None) -> Html:
    return tag("svg", *parts, viewBox=f"0 0 {_xy(size)}", role="img", aria_label=label)


def path(kind: str, pieces: Iterable[str]) -> Html | None:
    """Many shapes as one element, which keeps a large report small and quick to open."""
    data = "".join(pieces)
    return tag("path", d=data, class_=kind) if data else None


def text(at: complex, *content: str, kind: str | None = None) -> Html:
    return tag("text", *content, x=round(at.real), y=round(at.imag), class_=kind)


def line(*points: complex) -> str:
    return "M" + " ".join(map(_xy, points)) if points else ""


def dot(at: complex) -> str:
    """A line of no length, which a round cap makes a disc."""
    return f"M{_xy(at)}h0"


def circle(at: complex) -> str:
    return f"M{_xy(at - 4)}a4 4 0 1 0 8 0a4 4 0 1 0-8 0"


def cross(at: complex) -> str:
    return f"M{_xy(at - 4 - 4j)}l8 8m0-8l-8 8"


def _xy(point: complex) -> str:
    return f"{round(point.real, 1):g} {round(point.imag, 1):g}"
