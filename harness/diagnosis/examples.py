"""One failing case in words and numbers: how far off the output is, and under what."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..model.cameras import simple_projection
from ..model.quantities import KINDS
from ..model.stages import STAGES
from ..reference.formulas import Expected
from ..verdict.judge import judge_one
from .diagnose import suspect_of
from .shrink import IDENTITY, Case

# Inputs that are unit vectors are shown as the whole numbers that they point along.
_UNIT_KINDS = ("normal", "face normal", "tangent", "bitangent", "light")


class Example(NamedTuple):
    """One failing case."""

    verdict: str  # a sentence on how far off it is
    rows: list[tuple[str, str]]  # its matrices, inputs and values, each with a label


def example(case: Case) -> Example:
    answer = nearest_answer(case)
    mid, actual = _at(answer.value.mid, case), _at(case.sample.actual, case)
    error, bound = _error(case, answer, mid, actual)
    matrices = _matrices(case)
    under = f" under {_under(matrices)}" if case.spoken else " here"
    rows = [("camera" if name == "projection" else name, text) for name, text in matrices.items()]
    rows += [("input", ", ".join(_inputs(case)))]
    rows += [("expected", _expected(answer, mid, actual, case)), ("actual", _numbers(actual))]
    verdict = f"It is {error if np.isfinite(actual).all() else 'not finite'}{under}."
    return Example(verdict, [*rows, ("bound", bound)])


def nearest_answer(case: Case) -> Expected:
    """Of the conventions that the claim allows, the one that the shader comes closest to."""

    def distance(answer: Expected) -> tuple[bool, float]:
        undefined = not np.isfinite(_at(answer.value.mid, case)).all()
        return undefined, float(judge_one(case.sample.actual, answer).ratio[case.matrix].max())

    return min(case.sample.right_answers(), key=distance).fitted(case.sample.actual)


def _at(values: Array | float, case: Case) -> Array:
    shape = (*np.shape(values)[:-2], *case.sample.actual.shape[1:])
    return np.asarray(np.broadcast_to(values, shape)[..., case.matrix, case.vertex])


def _error(case: Case, answer: Expected, mid: Array, actual: Array) -> tuple[str, str]:
    """How far off the value is, and how far off it may be."""
    if answer.test == "sign":
        return "of the wrong sign", "only the sign is checked"
    if answer.test == "value":
        rad = _at(answer.value.rad, case)
        worst = int(np.nan_to_num(np.abs(actual - mid) / (rad + 1e-45), nan=np.inf).argmax())
        where = f" in {'xyzw'[worst]}" if len(mid) > 1 else ""
        return f"{_units(abs(actual - mid)[worst])} off{where}", f"{rad[worst]:.2g} units{where}"
    bound = float(_at(judge_one(case.sample.actual, answer).bound, case))
    vector = actual[: len(mid)]
    length = float(np.linalg.norm(vector))
    if not length:
        return "the zero vector", _degrees(bound)
    angle = _angle(vector / length, mid / np.linalg.norm(mid))
    if angle <= bound and answer.w is not None:
        w = float(_at(answer.w, case))
        if abs(actual[3] - w) > (allowed := bound * (abs(w) or length)):
            return f"{_units(abs(actual[3] - w))} off in w", f"{allowed:.2g} units in w"
    if angle <= bound and answer.length is not None:
        allowed = bound + float(_at(answer.length, case))
        return f"{np.linalg.norm(vector[:3]):.7g} long instead of 1", f"{allowed:.2g} in length"
    if case.sample.output.claim.kind == "plane" and vector[:3].any() and mid[:3].any():
        # Four components have no angle that a person can picture.
        planes = vector / np.linalg.norm(vector[:3]), mid / np.linalg.norm(mid[:3])
        angle = _angle(planes[0][:3], planes[1][:3])
        if angle <= bound:
            return f"{_units(abs(planes[0][3] - planes[1][3]))} off", f"{bound:.2g} of its size"
    return f"{_degrees(angle)} off", _degrees(bound)


def _angle(a: Array, b: Array) -> float:
    """Between unit vectors. Unlike the arc cosine, this is accurate for small angles."""
    return float(2 * np.arctan2(np.linalg.norm(a - b), np.linalg.norm(a + b)))


def _units(distance: float) -> str:
    text = f"{distance:.3g}"
    return "1 unit" if text == "1" else f"{text} units"


def _degrees(radians: float) -> str:
    degrees = np.degrees(radians)
    text = np.format_float_positional(degrees, 2, fractional=False, trim="-")
    return f"{degrees:.0f}°" if degrees >= 10 else f"{text}°"


def _expected(answer: Expected, mid: Array, actual: Array, case: Case) -> str:
    if not np.isfinite(mid).all():
        return "any finite value: no right one exists here"
    if answer.test == "sign":
        return "above 0" if mid[0] > 0 else "below 0"
    if answer.test == "value":
        return _numbers(mid)
    # At the captured length, so that the two can be read against each other.
    length = np.linalg.norm(actual[:3])
    is_unit = answer.length is not None or not 0 < length < np.inf
    scaled = mid * (1 if is_unit else length) / (np.linalg.norm(mid[:3]) or 1)
    values = scaled if answer.w is None else np.append(scaled, _at(answer.w, case))
    return _numbers(values) + (", or any positive multiple" if answer.length is None else "")


def _numbers(values: Iterable[float], digits: int = 7) -> str:
    numbers = [float(value) for value in values]
    largest = max((abs(number) for number in numbers if np.isfinite(number)), default=0)
    # Not float64's noise about zero, and no -0.
    texts = [f"{0 if abs(n) <= largest * 1e-14 else n:.{digits}g}" for n in numbers]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def _matrices(case: Case) -> dict[str, str]:
    scene, rig = case.sample.scene, case.sample.rig
    crossed = suspect_of(case.sample).crossed
    shown = {}
    for name in scene.setup.stages:
        if case.spoken:
            text = case.spoken.get(name, IDENTITY)
            if STAGES[name].sample == "projection":
                text = simple_projection(case.spoken["projection"])[0]
            if (
                name in crossed
                if STAGES[name].sample == "projection"
                else text != IDENTITY or name == rig.subjects[0]
            ):
                shown[name] = text
        elif name in crossed:
            for label, rows in scene.labelled(name, case.matrix, case.vertex).items():
                shown[label] = f"\n{'':12}".join(_numbers(row, 9) for row in rows)
    return shown


def _under(matrices: dict[str, str]) -> str:
    moved = {n: text for n, text in matrices.items() if text != IDENTITY and "projection" not in n}
    if not moved and "projection" in matrices:
        return f"projection = {matrices['projection']}"
    if list(moved) == ["model"]:
        return moved["model"]
    return " and ".join(f"{name} = {text}" for name, text in moved.items()) or "the identity"


def _inputs(case: Case) -> list[str]:
    rig, claim = case.sample.rig, case.sample.output.claim
    needed = list(KINDS[claim.kind].sources(rig.given))
    if claim.space == "window":
        needed += ["viewport", "depth range"]
    if claim.kind == "facing":
        needed.append("eye")
    if not case.spoken:
        needed += ["joints", "weights"]
    texts = []
    for kind in (kind for kind in dict.fromkeys(needed) if kind in rig.given):
        value = _at(case.sample.scene.value(rig.given[kind]), case).astype(float)
        if kind in ("position", "eye") and value[3] == 1:
            value = value[:3]
        if case.spoken and kind in _UNIT_KINDS:
            value = np.round(value / np.abs(value[np.abs(value) > 1e-6]).min(), 5)
        if kind == "tangent" and rig.setup.handed:
            value = np.append(value, _at(case.sample.scene.stream("handedness"), case))
        texts.append(f"{kind} {_numbers(value, 6 if case.spoken else 9)}")
    return texts
