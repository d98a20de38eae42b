"""Values for the inputs that a spec does not mention."""

import re
from collections.abc import Iterable

from ..drivers.interface import Variable
from ..model.names import words
from ..spec.model import Constant
from .inputs import Feed, short_name
from .probe import Probe
from .rig import Rig

_SURFACE_WORDS = {"texture", "colour"}
_GEOMETRY_WORDS = {"position", "normal", "tangent", "bitangent", "bone", "weight", "direction"}
_MAX_LISTED = 12


def supply_defaults(rig: Rig) -> list[str]:
    """Feed every unbound input its default, and report them.

    A spec that was written out must bind whatever could matter; only inference may guess at that.
    """
    unbound = rig.unbound
    own = [v for v in unbound if v.type.opaque or has_initialiser(v, rig.shader.code)]
    for variable in unbound:
        if variable.type.base == "double":
            raise rig.spec.error(
                f"'{variable.name}' is a {variable.type}: double precision is not supported"
            )
    rig.defaults = [Feed(v, default_for(v)) for v in unbound if v not in own]
    if not rig.spec.infer:
        _refuse_relevant(rig)
    code = rig.shader.code
    values = {short_name(feed.variable, code): _described(feed) for feed in rig.defaults}
    for variable in own:
        what = "no texture" if variable.type.opaque else "its initialiser"
        values[short_name(variable, code)] = what
    listed = [f"{name} = {value}" for name, value in values.items()]
    if len(listed) > _MAX_LISTED:
        listed[_MAX_LISTED:] = [f"and {len(listed) - _MAX_LISTED} more alike"]
    return [f"defaults: {', '.join(listed)}"] if listed else []


def default_for(variable: Variable) -> Constant:
    """The value that is likeliest to leave the geometry alone."""
    name, kind = set(words(variable.name.rpartition(".")[2])), variable.type
    if kind.columns > 1:
        return Constant((1,))  # the identity
    if (
        kind.size == 1
        and name & {"skin", "bone", "instance"}
        and not name & {"offset", "index", "base"}
    ):
        counts = name & {"num", "count", "max", "influences"}
        return Constant(
            (4 if counts else 0 if variable.attribute or name & {"no", "disable"} else 1,)
        )
    if kind.rows == 4 and "rotation" in name:
        return Constant((0, 0, 0, 1))
    if kind.rows == 4 and {"scale", "offset"} <= name:
        return Constant((0, 0, 0, 1) if "texture" not in name else (1, 1, 0, 0))
    neutral_at_one = name & {"scale", "colour", "aspect"} or {"has", "normal"} <= name
    return Constant((1 if neutral_at_one else 0,))


def relevant_defaults(rig: Rig) -> list[Feed]:
    """The defaults that stand in for geometry, or that a claimed output depends on."""
    suspects = [feed for feed in rig.defaults if not _is_surface(feed.variable)]
    if not suspects:
        return []
    probe = Probe(rig)
    return [
        feed
        for feed in suspects
        # Every member of a std140 block is active, so for those only a trial can tell.
        if (not feed.variable.layout and _is_geometry(feed.variable))
        or any(probe.reads(feed.variable, output) for output in rig.outputs)
    ]


def _refuse_relevant(rig: Rig) -> None:
    if refused := [feed.variable for feed in relevant_defaults(rig)]:
        names = list(dict.fromkeys(short_name(v, rig.shader.code) for v in refused))
        place = rig.shader.place_of(refused[0].name)
        raise rig.spec.error(
            f"the shader reads {_quoted(names)} ({place}), which [inputs] leaves unbound; "
            "give a quantity, a matrix expression or a constant",
            "inputs",
        )


def _is_surface(variable: Variable) -> bool:
    name = set(words(variable.name.rpartition(".")[2]))
    return bool(name & _SURFACE_WORDS) and not name & _GEOMETRY_WORDS


def _is_geometry(variable: Variable) -> bool:
    geometric = variable.attribute and bool(set(words(variable.name)) & _GEOMETRY_WORDS)
    return geometric or min(variable.type.rows, variable.type.columns) >= 3


def has_initialiser(variable: Variable, code: str) -> bool:
    name = re.escape(re.split(r"[.\[]", variable.name)[0])
    pattern = rf"\buniform\b[^;{{}}()]*\b{name}\s*(\[[^\]]*\]\s*)?="
    return not variable.attribute and not variable.layout and bool(re.search(pattern, code))


def _described(feed: Feed) -> str:
    return "identity" if feed.variable.type.columns > 1 else str(feed.source)


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
