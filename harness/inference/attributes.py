"""Which inputs are the mesh and the eye: by their names, or failing that by the data flow."""

from collections.abc import Collection, Iterable, Mapping

from ..drivers.interface import Variable
from ..geometry.vector_names import NOT_THE_MESH, is_the_eye, meaningful_words, read_attribute_name
from ..geometry.words import words
from ..glsl.module import Module
from ..glsl.values import Value, dependence, inputs_of, upstream
from ..model.quantities import KINDS


def by_name(
    found: Mapping[str, Variable], kinds: Collection[str], drawn: Collection[str] = ()
) -> dict[str, str]:
    """At most one input for each of the kinds. Those in `drawn` reach gl_Position."""
    chosen: dict[str, str] = {}

    def rank(key: str) -> tuple[bool, int, int]:
        """The plainest name wins: a_position before a_position2 or a_endPosition."""
        is_aside = _named_kind(key, found[key]) == "position" and key not in drawn
        return is_aside, len(meaningful_words(key)), len(words(key))

    for key in sorted(found, key=rank):
        kind = _named_kind(key, found[key])
        if kind in kinds and kind not in chosen.values() and _can_hold(found[key], kind):
            chosen[key] = kind
    # A lone "b" is a bitangent only beside a tangent.
    is_lone = "tangent" in kinds and "tangent" not in chosen.values()
    # A record's digest of the inputs goes by this order, so it must not change.
    keys = sorted(chosen, key=lambda key: (rank(key), key))
    return {key: chosen[key] for key in keys if not is_lone or meaningful_words(key) != ["b"]}


def position_by_flow(module: Module, free: Mapping[str, Variable]) -> str | None:
    """The attribute that goes through the most matrices on its way to gl_Position."""
    spare = [
        key
        for key in module.members
        if key in free and free[key].attribute and _can_hold(free[key], "position")
        if not NOT_THE_MESH & set(words(key))
    ]
    if len(spare) == 1:
        return spare[0]
    drawn = module.values_to("gl_Position")
    reads = dependence(drawn)
    products = (v.operands for v in drawn if v.op == "*" and v.type.is_vector)
    moved = [
        vector
        for pair in products
        for matrix, vector in (pair, pair[::-1])
        if matrix.type.is_matrix
    ]

    def rank(key: str) -> tuple[int, bool]:
        return -sum(key in reads[vector] for vector in moved), free[key].type.rows < 3

    return min((key for key in spare if drawn and key in reads[drawn[-1]]), key=rank, default=None)


def skinning_by_flow(
    computed: Iterable[Value], palette: str, free: Mapping[str, Variable]
) -> dict[str, str]:
    """The attributes that index an array of matrices, and that weigh what is taken from it."""
    values = list(upstream(*computed))
    reads = dependence(values)
    found: dict[str, list[str]] = {"joints": [], "weights": []}
    for value in values:
        factors = [part for part in value.operands if part.type.is_scalar]
        if value.op == "input" and value.name == palette:
            found["joints"] += inputs_of(value.operands)
        elif value.op == "*" and palette in reads[value] and palette not in inputs_of(factors):
            found["weights"] += inputs_of(factors)
    chosen: dict[str, str] = {}
    for kind, keys in found.items():
        usable = (k for k in keys if k in free and free[k].attribute and _can_hold(free[k], kind))
        if key := next((key for key in usable if key not in chosen), None):
            chosen[key] = kind
    return chosen if "joints" in chosen.values() else {}


def _named_kind(key: str, variable: Variable) -> str:
    return read_attribute_name(key) if variable.attribute else "eye" if is_the_eye(key) else ""


def _can_hold(variable: Variable, kind: str) -> bool:
    numeric = variable.type.base == "float" or kind == "joints"
    is_vector = variable.type.columns == 1 and variable.length == 1
    return numeric and is_vector and variable.type.rows in KINDS[kind].input_sizes
