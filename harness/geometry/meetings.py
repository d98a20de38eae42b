"""The typing rules for two vectors in one operation, which needs them in one space."""

from dataclasses import replace
from typing import Protocol

from .types import (
    ALONG_THE_SURFACE,
    DIRECTION,
    LOOSE_POINT,
    NORMAL,
    POINT,
    SURFACE,
    Factor,
    Frame,
    Setting,
    Vector,
)
from .vector_names import read_uniform_name

_POINTS = (POINT, LOOSE_POINT)
NEVER_UNEVEN, EVEN = "the matrix never scales unevenly", Setting("", "valid-for", '"similarity"')
_ORTHOGONAL = Setting("", "valid-for", '"orthogonal"')


class Report(Protocol):
    """Notes a conflict at the value that is being typed."""

    def __call__(
        self,
        rule: str,
        what: str,
        host: str = "",
        setting: Setting | None = None,
        *,
        is_shortcut: bool = False,
    ) -> None: ...


def meet(a: Vector, b: Vector, report: Report) -> Frame | None:
    """The frame that they share."""
    if a.frame is None or b.frame is None or a.frame.unify(b.frame):
        return a.frame or b.frame
    own, other = sorted((a, b), key=_is_up_to_the_host)
    assert own.frame
    assert other.frame
    space = own.space or min(own.frame.spaces)
    if _is_up_to_the_host(other):
        what = f"{{it}} takes {other.uniform} to be in {space} space"
        report("mixed-spaces", what, *host_of_uniform(other, space))
        return own.frame
    what = f"{{it}} mixes {space} space with {other.space or min(other.frame.spaces)} space"
    is_displacement = a.parts == b.parts and a.kind == b.kind and bool(a.parts)
    report("mixed-spaces", what, "it measures how far the mesh moves" if is_displacement else "")
    return leading(a, b).frame


def host_of_uniform(vector: Vector, space: str) -> tuple[str, Setting | None]:
    """The host program that would put a uniform in a space, and the line that says so."""
    name, host = read_uniform_name(vector.uniform), f"the host gives {vector.uniform} in {space}"
    if name is None or name.quantity == "plane" or space not in ("object", "world", "view"):
        return f"{host} space", None
    return f"{host} space", Setting("inputs", vector.uniform, f'"{name.quantity} in {space}"')


def leading(*vectors: Vector) -> Vector:
    """The one whose history the result takes over: the vertex, or else the most travelled."""
    return max(vectors, key=lambda v: ("position" in v.parts, bool(v.parts), len(v.steps)))


def summed(a: Vector, b: Vector, report: Report) -> Vector:
    """a + b. A difference is the sum with b negated, so both spellings have one type."""
    first = leading(a, b)
    other = b if first is a else a
    parts, kind = a.parts | b.parts, first.kind or other.kind
    if a.kind in _POINTS and b.kind in _POINTS and a.is_negated != b.is_negated:
        _check_translations(a, b, report)
        return Vector(meet(a, b, report), DIRECTION, parts, first.steps, w=_sum(a.w, b.w))
    if not first.frame and other.frame and not other.uniform:
        first, other = replace(other, steps=first.steps or other.steps), first
    if _is_up_to_the_host(other):
        # It may be an offset in any space. Or it is a place, to which the mesh is the offset.
        frame = None if other.kind == POINT and _is_offset(first) else first.frame
    elif _is_offset(first) and other.kind == POINT:
        first, frame = other, other.frame  # the corners of a billboard, around its centre
    elif _is_offset(other) and first.kind == POINT:
        frame = first.frame
    else:
        frame = meet(a, b, report)
    if POINT in (a.kind, b.kind):
        kind = POINT
    elif {a.kind, b.kind} == {DIRECTION, ""}:
        kind = ""  # the unknown one may be a point
    elif kind in (NORMAL, *ALONG_THE_SURFACE) and other.kind in ALONG_THE_SURFACE:
        kind = first.kind if first.kind in ALONG_THE_SURFACE else other.kind  # as in Gram-Schmidt
    is_bare = a.is_bare and b.is_bare and parts <= SURFACE
    is_stretched = a.is_stretched or b.is_stretched
    w, uniform = _sum(a.w, b.w), "" if parts - {"eye"} else first.uniform
    return Vector(
        frame, kind, parts, first.steps, w, first.is_negated, is_bare, is_stretched, uniform=uniform
    )


def compared(a: Vector, b: Vector, report: Report) -> Frame | None:
    """For dot(), distance(), reflect() and their like."""
    _check_translations(a, b, report)
    return meet(a, b, report)


def check_length(a: Vector, b: Vector, report: Report, is_a_mirror: bool) -> None:
    """A cosine needs unit vectors. To mirror or bend `a`, only the normal `b` must be one."""
    stretched = [v for v in (a, b) if v.is_stretched and v.parts == {"normal"}]
    is_in_a_frame = a.parts | b.parts <= SURFACE and bool(a.parts and b.parts)
    if (b.is_blended or (a.is_blended and not is_a_mirror)) and not is_in_a_frame:
        what = "{it} needs a unit vector, and interpolation has shortened it"
        report("not-renormalized", what)
    elif len(stretched) == 1:
        what = "{it} takes the normal at the length that its matrix gives it, so a scale dims it"
        report("not-normalized", what, "the matrix never scales", _ORTHOGONAL, is_shortcut=True)


def check_lit(a: Vector, b: Vector, report: Report) -> None:
    """What is set against a light's direction serves as a normal, whatever it is made from."""
    for own, light in ((a, b), (b, a)):
        is_made_up = not own.kind and not own.uniform and own.parts <= {"position"}
        is_moved_plainly = Factor("model") in own.steps and all(step.is_sure for step in own.steps)
        if is_made_up and is_moved_plainly and light.kind == DIRECTION and light.uniform:
            what = "{it} lights a normal that was transformed as if it were a direction"
            report("missing-inverse-transpose", what, NEVER_UNEVEN, EVEN, is_shortcut=True)


def crossed(a: Vector, b: Vector, report: Report) -> Vector:
    kinds, parts = {a.kind, b.kind}, a.parts | b.parts
    if len(parts) == 2 and parts < {"normal", "tangent", "bitangent"}:
        [kind] = parts = frozenset({"normal", "tangent", "bitangent"} - parts)
    elif NORMAL in kinds:
        kind = "bitangent" if kinds & set(ALONG_THE_SURFACE) else "tangent"
    elif kinds == {DIRECTION} and a.parts == b.parts == {"position"}:
        kind = DIRECTION  # of two edges, which gives their face's normal under any matrix
    else:
        kind = NORMAL if kinds == set(ALONG_THE_SURFACE) else ""
    is_bare = a.is_bare and b.is_bare and parts <= SURFACE
    return Vector(meet(a, b, report), kind, parts, leading(a, b).steps, is_bare=is_bare)


def _check_translations(a: Vector, b: Vector, report: Report) -> None:
    for own, other in ((a, b), (b, a)):
        is_lost = own.kind == LOOSE_POINT and own.parts == {"position"}
        if is_lost and other.kind in (POINT, "plane") and other.uniform:
            what = f"{{it}} loses its translation, and is then set against {other.uniform}"
            report("missing-translation", what)
        elif own.kind == LOOSE_POINT and own.uniform and other.kind == POINT and other.stages:
            what = "{it} loses its translation, and is then set against the vertex"
            report("missing-translation", what, f"{own.uniform} is given from the camera")


def _is_up_to_the_host(vector: Vector) -> bool:
    return bool(vector.uniform) and not vector.steps


def _is_offset(vector: Vector) -> bool:
    """Whether it is the vertex before any stage, which a shader may lay out in any space."""
    return vector.parts == {"position"} and not vector.stages


def _sum(a: float | None, b: float | None) -> float | None:
    return None if a is None or b is None else a + b
