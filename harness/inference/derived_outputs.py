"""Candidate claims for an output that is made from several inputs, such as a view vector."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ..geometry.words import spelled, words
from ..model.quantities import KINDS, Quantity, sizes
from ..model.quantities.kind import FRAME, TANGENT


class Candidate(NamedTuple):
    """A claim to try on an output."""

    claim: Quantity
    certain: bool  # the output's name says that it is this, or another of the certain candidates


def derived_claims(
    key: str,
    size: int,
    given: Mapping[str, Quantity],
    matrices: Collection[str],
) -> list[Candidate]:
    """The claims that the inputs determine, likeliest first.

    `matrices` are the stages that reach the output.
    """
    name = set(words(key)) | {"shadow"}.intersection(spelled(key))
    meant, hinted = _meaning(name)
    spaces = _spaces(name, meant)
    claims = [
        claim
        for claim in _claims(given, matrices)
        if size in sizes(claim, claim=True) and KINDS[claim.kind].sources(given)
    ]

    def is_certain(claim: Quantity) -> bool:
        return claim.kind in meant and (not spaces or claim.space in spaces)

    claims.sort(
        key=lambda c: (not is_certain(c), c.kind not in meant | hinted, c.space not in name)
    )
    return [Candidate(claim, is_certain(claim)) for claim in claims]


def _claims(given: Mapping[str, Quantity], matrices: Collection[str]) -> Iterator[Quantity]:
    if any(matrix.startswith("light") for matrix in matrices):
        yield from (Quantity(kind, "light clip") for kind in ("position", "shadow coordinate"))
        yield Quantity("position", "light view")
    if any(matrix.startswith("previous") for matrix in matrices):
        yield from (
            Quantity("position", f"previous {space}") for space in ("clip", "world", "view")
        )
    frame = {given[kind].space if kind in given else "" for kind in FRAME}
    has_frame = len(frame) == 1 and frame <= {"object", "world", "view"}
    for space in ("world", "view", TANGENT, "object"):
        if space == TANGENT and not has_frame:
            continue
        yield from (Quantity(f"{kind} vector", space) for kind in ("view", "light", "reflection"))
        yield Quantity("light position", space)
        if space != "view":  # where the eye is zero, as any output that is never written may be
            yield Quantity("eye", space)
        if space == TANGENT:
            yield Quantity("position", space)
        else:
            yield from (Quantity(f"{how} normal", space) for how in ("encoded", "octahedral"))


def _meaning(name: set[str]) -> tuple[set[str], set[str]]:
    """The kinds that a name stands for beyond doubt, and those that it only hints at."""
    is_vector = bool(name & {"direction", "to"})
    is_point = bool(name & {"position", "vertex", "frag", "coord"})
    of_eye = bool(name & {"view", "eye", "camera"})
    if "reflection" in name:
        return set(), {"reflection vector"}  # or the light's reflection, or a mirror's coordinate
    if "normal" in name:
        return set(), {"octahedral normal" if "octahedral" in name else "encoded normal"}
    if "light" in name:
        if is_point and ("shadow" in name or ("space" in name and not _other_space(name))):
            return {"position", "shadow coordinate"}, set()
        if is_vector:
            return {"light vector"}, set()
        if is_point and TANGENT in name:
            return {"light position"}, set()
        return set(), {"light position", "light vector", "position", "shadow coordinate"}
    if is_point and "previous" in name:
        return {"position"}, set()
    if is_point and TANGENT in name and not is_vector:
        return {"eye" if of_eye and not name & {"vertex", "frag"} else "position"}, set()
    # A camera's direction may be its axis, and a direction in view space any vector at all.
    if is_vector and of_eye and not name & {"bitangent", "space"}:
        is_axis = "camera" in name and "to" not in name
        return (set(), {"view vector"}) if is_axis else ({"view vector"}, set())
    return set(), {"view vector", "eye"} if of_eye else set()


def _other_space(name: set[str]) -> bool:
    return bool(name & {"world", "view", "eye", "camera", "object", TANGENT})


def _spaces(name: set[str], kinds: set[str]) -> set[str]:
    """The spaces that a name allows for what it means; none if it allows any."""
    if "shadow coordinate" in kinds:
        return {"light clip", "light view"}
    if "previous" in name:
        return {"previous clip", "previous world", "previous view"}
    return {TANGENT} if TANGENT in name else name & {"world"}
