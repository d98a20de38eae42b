"""Which inputs are the mesh and the eye: by their names, or failing that by the data flow."""

from collections.abc import Collection, Iterable, Mapping

from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.values import Value, inputs_of, upstream
from ..model.names import AFFIXES, words
from ..model.quantities import KINDS

_ABBREVIATIONS = {"p": "position", "vp": "position", "n": "normal", "vn": "normal"}
_ABBREVIATIONS |= {"t": "tangent", "b": "bitangent"}
_NOT_THE_MESH = {"instance", "morph", "previous", "next", "texture", "colour", "light", "offset"}
_NOT_THE_MESH |= {"scale", "rotation", "matrix", "column", "delta"}
_PLAIN_POSITION = {"vertex", "coord", "2", "3", "object", "model", "space"}


def named_kind(key: str, variable: Variable) -> str:
    """The quantity that a name stands for, or nothing."""
    name = set(meaningful_words(key))
    if not variable.attribute:
        member = set(meaningful_words(key.rpartition(".")[2]))
        is_eye = "position" in name and name & {"eye", "camera", "view"} and "light" not in name
        plain = member <= {"position", "eye", "camera", "view", "world", "space"}
        return "eye" if is_eye and plain else ""
    if name & _NOT_THE_MESH - {"matrix"}:
        return ""
    if "weight" in name:
        return "weights"
    if "bone" in name or ("index" in name and name & {"skin", "blend", "matrix", "transform"}):
        return "joints"
    if "matrix" in name:
        return ""
    for kind in ("bitangent", "tangent", "normal", "position"):
        if kind in name:
            return kind
    if name <= _PLAIN_POSITION and name & {"vertex", "coord"}:
        return "position"
    return _ABBREVIATIONS.get("".join(name), "")


def meaningful_words(key: str) -> list[str]:
    name = [word for word in words(key) if word not in AFFIXES and word != "0"]
    return [word for word in name if len(word) > 1 or word.isdigit()] or name[-1:]


def by_name(
    found: Mapping[str, Variable], kinds: Collection[str], drawn: Collection[str] = ()
) -> dict[str, str]:
    """At most one input for each of the kinds. Those in `drawn` reach gl_Position."""
    chosen: dict[str, str] = {}

    def rank(key: str) -> tuple[bool, int, int, str]:
        """The plainest name wins: a_position before a_position2 or a_endPosition."""
        is_aside = named_kind(key, found[key]) == "position" and key not in drawn
        return is_aside, len(meaningful_words(key)), len(words(key)), key

    for key in sorted(found, key=rank):
        kind = named_kind(key, found[key])
        if kind in kinds and kind not in chosen.values() and can_hold(found[key], kind):
            chosen[key] = kind
    # A lone "b" is a bitangent only beside a tangent.
    is_lone = "tangent" in kinds and "tangent" not in chosen.values()
    return {k: kind for k, kind in chosen.items() if not is_lone or meaningful_words(k) != ["b"]}


def can_hold(variable: Variable, kind: str) -> bool:
    numeric = variable.type.base == "float" or kind == "joints"
    is_vector = variable.type.columns == 1 and variable.length == 1
    return numeric and is_vector and variable.type.rows in KINDS[kind].input_sizes


def position_by_flow(module: Module, free: Mapping[str, Variable]) -> str | None:
    """The attribute that goes through the most matrices on its way to gl_Position."""
    spare = [
        key
        for key, variable in free.items()
        if variable.attribute and can_hold(variable, "position")
        if not _NOT_THE_MESH & set(words(key))
    ]
    if len(spare) == 1:
        return spare[0]
    paths = [path for path in module.paths.to(module.output("gl_Position")) if path.source in spare]
    declared = list(module.members)

    def rank(key: str) -> tuple[int, bool, int]:
        length = max(len(path.steps) for path in paths if path.source == key)
        return -length, free[key].type.rows < 3, declared.index(key)

    return min({path.source for path in paths}, key=rank, default=None)


def skinning_by_flow(
    computed: Iterable[Value], palette: str, free: Mapping[str, Variable]
) -> dict[str, str]:
    """The attributes that index an array of matrices, and that weigh what is taken from it."""
    reached: set[object] = set()
    found: dict[str, list[str]] = {"joints": [], "weights": []}
    for value in upstream(*computed):
        if value.op == "input" and value.name == palette:
            reached.add(value)
            found["joints"] += inputs_of(value.operands)
        elif not reached.isdisjoint(value.operands):
            reached.add(value)
            factors = [part for part in value.operands if part.type.is_scalar]
            if value.op == "*" and reached.isdisjoint(factors):
                found["weights"] += inputs_of(factors)
    chosen: dict[str, str] = {}
    for kind, keys in found.items():
        usable = (k for k in keys if k in free and free[k].attribute and can_hold(free[k], kind))
        if key := next((key for key in usable if key not in chosen), None):
            chosen[key] = kind
    return chosen if "joints" in chosen.values() else {}
