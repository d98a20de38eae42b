"""Error and bound against the matrix's condition number, on logarithmic axes."""

from collections.abc import Iterable
from math import ceil, floor, inf, log10
from typing import NamedTuple

from ...record.results import OutputSummary
from . import svg
from .markup import Html, tag

_SIZE = 300 + 180j
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 286, 10, 142
_MAX_STEPS = 5


class _Point(NamedTuple):
    """Logarithms. An error of zero has none, and is minus infinity."""

    condition: float
    error: float
    bound: float


def chart(outputs: list[OutputSummary], keys: str) -> Html | None:
    """One output, as several drivers measured it."""
    points = _worst(row for output in outputs for row in output.conditioning)
    if not points:
        return None
    across = _decades([point.condition for point in points])
    up = _decades([value for point in points for value in point[1:] if value > -inf])

    def place(x: float, y: float) -> complex:
        return complex(
            _LEFT + (_RIGHT - _LEFT) * (x - across[0]) / (across[-1] - across[0]),
            _BOTTOM + (_TOP - _BOTTOM) * (max(y, up[0]) - up[0]) / (up[-1] - up[0]),
        )

    # Only the first of a shader's matrices is measured in this way.
    varied = next(iter(outputs[0].holds), "model").replace("bones", "bone")
    x_label = f"condition number of the {varied} matrix"
    grid = [svg.line(place(x, up[0]), place(x, up[-1])) for x in across]
    grid += [svg.line(place(across[0], y), place(across[-1], y)) for y in up]
    errors = [(place(point.condition, point.error), point) for point in points]
    over = [at for at, point in errors if point.error > point.bound]
    zero = [at for at, point in errors if point.error == -inf]
    bounds = [place(point.condition, point.bound) for point in points]
    drawing = svg.drawing(
        _SIZE,
        f"the error is over its bound at {len(over)} of {len(points)} condition numbers",
        svg.path("grid", grid),
        *(svg.text(place(x, up[0]) + 15j, _power(x)) for x in across),
        *(svg.text(place(across[0], y) - 6 + 4j, _power(y), kind="y") for y in up),
        svg.text(complex((_LEFT + _RIGHT) / 2, _SIZE.imag - 5), x_label),
        svg.text(complex(-(_TOP + _BOTTOM) / 2, 11), "relative error", kind="upright"),
        svg.path("expected", [svg.line(*bounds)]),
        svg.path("expected end", map(svg.circle, bounds)) if len(bounds) == 1 else None,
        svg.path("actual", [svg.line(*(at for at, _ in errors))]),
        svg.path("actual dots", [svg.dot(at) for at, _ in errors if at not in over + zero]),
        svg.path("zero", map(svg.circle, zero)),
        svg.path("lost", map(svg.cross, over)),
    )
    key = {"expected": "bound", "actual": "error"}
    key |= {"lost": "over the bound"} if over else {}
    key |= {"zero": "no error"} if zero else {}
    entries = [tag("span", text, class_=f"key {kind}") for kind, text in key.items()]
    name = tag("code", outputs[0].name, " (mediump)" * (outputs[0].precision == "mediump"))
    caption = tag("figcaption", *entries, class_="keys")
    return tag("figure", name, drawing, caption, class_="chart", data_keys=keys)


def _worst(rows: Iterable[list[float]]) -> list[_Point]:
    """At each half decade, the case that uses most of its bound."""
    points = [
        _Point(log10(row[0]), log10(row[1]) if 0 < row[1] < inf else -inf, log10(row[2]))
        for row in rows
        if len(row) >= 3 and 0 < row[0] < inf and 0 < row[2] < inf
    ]
    points.sort(key=lambda point: point.error - point.bound)
    return sorted({round(2 * point.condition): point for point in points}.values())


def _decades(values: list[float]) -> range:
    low = floor(min(values))
    high = max(low + 1, ceil(max(values)))
    step = ceil((high - low) / _MAX_STEPS)
    return range(low - low % step, high + step, step)


def _power(exponent: int) -> str:
    return str(10**exponent) if 0 <= exponent <= 3 else f"1e{exponent}".replace("-", "−")
