"""What a matrix is, going by its name."""

from typing import NamedTuple

from ..model.stages import MATRICES
from .words import AFFIXES, words

BONES, INSTANCE, MODEL, VIEW, PROJECTION = range(len(MATRICES))


class StageRange(NamedTuple):
    """The product of the chain's matrices from `first` to `last`."""

    first: int
    last: int
    inverted: bool = False
    transposed: bool = False
    # A bare "normal matrix", which some engines end in world space and others in view space.
    open_ended: bool = False

    def covers(self, stage: int) -> bool:
        return self.first <= stage <= self.last

    @property
    def for_normals(self) -> bool:
        return self.inverted and self.transposed

    @property
    def is_plain(self) -> bool:
        return not (self.inverted or self.transposed)


_STAGES = {
    "model": (MODEL,),
    "world": (MODEL,),
    "object": (MODEL,),
    "view": (VIEW,),
    "eye": (VIEW,),
    "projection": (PROJECTION,),
    "clip": (PROJECTION,),
    "mv": (MODEL, VIEW),
    "vp": (VIEW, PROJECTION),
    "mvp": (MODEL, PROJECTION),
}
# These count only in a name with no whole word for a stage: m is also a prefix for "matrix".
_LETTERS = {"m": (MODEL,), "w": (MODEL,), "v": (VIEW,), "p": (PROJECTION,)}
_FILLERS = {"matrix", "inverse", "transpose", "it", "instance", "uniform", "in"}
# Beside "inverse", where none of them can mean a translation or a transform.
_TRANSPOSED = {"transpose", "trans", "tr", "tp", "t", "xpose"}
# For each space, the first matrix that acts on it.
_SPACES = {"object": MODEL, "model": MODEL, "world": VIEW, "view": PROJECTION, "eye": PROJECTION}
_SPACES |= {"camera": PROJECTION} | dict.fromkeys(("clip", "projection", "ndc"), PROJECTION + 1)
# Another camera, another frame, or only one factor of the matrix.
_SOMETHING_ELSE = {"light", "previous", "texture", "colour", "bind", "tangent", "tbn"}
_SOMETHING_ELSE |= {"depth", "bias", "reflection", "rotation", "scale", "offset", "screen"}
_PARTS = {
    "scale": {"scale"},
    "rotation": {"rotation", "rotate", "spin"},
    "translation": {"offset", "position", "move"},
}


def part_named(key: str) -> str:
    """Scale, rotation or translation, for a matrix that is named as just that one."""
    name = set(words(key.rpartition(".")[2]))
    parts = [part for part, own in _PARTS.items() if own & name]
    return parts[0] if len(parts) == 1 else ""


def has_a_purpose(key: str) -> bool:
    """Whether a name says more than which stages the matrix holds."""
    plain = {*_STAGES, *_SPACES, *_FILLERS, *AFFIXES, "transform", "to", "from", "space"}
    return any(len(word) > 2 and word not in plain for word in words(key.rpartition(".")[2]))


def branch_of(key: str) -> str:
    """ "light" or "previous" for a matrix of another camera or frame than the one that is drawn."""
    name = set(words(key))
    if "previous" in name:
        return "previous"
    return "light" if "light" in name or ("depth" in name and name & {"mvp", "vp", "bias"}) else ""


def read_branch_name(key: str) -> StageRange | None:
    """What a light's matrix or last frame's would be, if it were the camera's."""
    name = (word for word in words(key.rpartition(".")[2]) if word not in _SOMETHING_ELSE)
    return read_matrix_name("_".join(name))


def read_matrix_name(
    key: str, *, is_array: bool = False, is_attribute: bool = False
) -> StageRange | None:
    owner, _, member = key.rpartition(".")
    own, outer = words(member), words(owner)
    if _SOMETHING_ELSE & set(own) - {"rotation"} or {"light", "previous"} & set(outer):
        return None
    if "rotation" in own and "normal" not in own:
        return None
    both = {*own, *outer}
    if is_array and not is_attribute and both & {"bone", "skin"}:
        found: StageRange | None = StageRange(BONES, BONES)
    else:
        found = _between_spaces(own) or _by_stages(own, outer, is_attribute)
    for_normals = "normal" in own or "it" in own or (found is None and "n" in own)
    for_normals |= "ti" in own or ("inverse" in own and bool(_TRANSPOSED & set(own)))
    per_instance = is_attribute or "instance" in both
    if found is None and not for_normals and not per_instance:
        return None
    stages = found or StageRange(MODEL, MODEL, open_ended=for_normals and not per_instance)
    if for_normals and stages.first == VIEW and "normal" in own:
        # viewNormalMatrix takes normals to view space, through the model too if there is one.
        stages = stages._replace(first=MODEL, open_ended=True)
    if per_instance and stages.first == MODEL:
        last = INSTANCE if stages.last == MODEL else stages.last
        stages = stages._replace(first=INSTANCE, last=last)
    if for_normals:
        return stages._replace(inverted=not stages.inverted, transposed=True)
    inverted = stages.inverted != ("inverse" in own)
    return stages._replace(inverted=inverted, transposed="transpose" in own)


def _between_spaces(name: tuple[str, ...]) -> StageRange | None:
    """Names like objectToWorld, world2view and clip_from_view."""
    name = tuple(word for word in name if word != "space")
    for before, link, after in zip(name, name[1:], name[2:], strict=False):
        if link in ("to", "2", "from") and before in _SPACES and after in _SPACES:
            start, end = _SPACES[before], _SPACES[after]
            if start != end:
                backwards = (start > end) != (link == "from")
                return StageRange(min(start, end), max(start, end) - 1, inverted=backwards)
    return None


def _by_stages(
    own: tuple[str, ...], outer: tuple[str, ...], is_attribute: bool
) -> StageRange | None:
    stages = [stage for word in own for stage in _STAGES.get(word, ())]
    if not stages and "camera" in own:
        stages = [VIEW]
    # On what each instance has for itself, a letter is only a prefix.
    if not stages and not {"normal", "instance"} & set(own) and not is_attribute:
        letters = [word for word in own if word in _LETTERS]
        # In m0, m1 and m2 the letter stands for "matrix".
        described = any(word.isdigit() or (len(word) > 1 and word not in _FILLERS) for word in own)
        stages = [] if described else list(_LETTERS[letters[-1]]) if letters else []
    if not stages and "normal" not in own and set(own) <= {"matrix", "transform"}:
        stages = [stage for word in outer for stage in _STAGES.get(word, ())]  # model.matrix
    return StageRange(min(stages), max(stages)) if stages else None
