"""What one stage hands to the next, and which output feeds which input."""

import re
from typing import NamedTuple

from .module import Module
from .pipeline import CONTROL, FRAGMENT
from .syntax import Declaration
from .types import Type
from .values import Value, upstream

_BUILTINS = {"gl_in.gl_Position": "gl_Position", "gl_Color": "gl_FrontColor"}


class Varying(NamedTuple):
    """An input or an output of a stage, or one member of a block of them."""

    key: str
    declaration: Declaration
    type: Type  # for one vertex
    link_name: str  # a block's member goes by the block's name, and not by the instance's
    location: tuple[str, int] | None  # of the whole variable, with the member's place in it


def varyings(module: Module, storage: str) -> list[Varying]:
    """A stage's inputs or its outputs."""
    found: list[Varying] = []
    has_each_vertex = module.stage == CONTROL or (storage == "in" and module.stage != FRAGMENT)
    for key, member in module.members.items():
        name, _, path = key.partition(".")
        if module.storage(key) != storage or name.startswith("gl_"):
            continue
        root, kind = module.declarations[name], member.type
        if has_each_vertex and root is member and "patch" not in root.qualifiers:
            kind = kind._replace(dimensions=kind.dimensions[1:])
        inner = path if root.block == root.type.name else key
        stated = re.search(r"\blocation (\w+)", " ".join(root.layout))
        earlier = sum(each.key.partition(".")[0] == name for each in found)
        location = (stated[1], earlier) if stated else None
        link_name = f"{root.block}.{inner}" if root.block else key
        found.append(Varying(key, member, kind, link_name, location))
    return found


def matched(earlier: Module, later: Module) -> dict[Varying, Varying | None]:
    """Each input of a stage, with the output that feeds it: by location, or else by name."""
    outputs = varyings(earlier, "out")
    by_location = {each.location: each for each in outputs if each.location}
    by_name = {each.link_name: each for each in outputs}
    return {
        each: (by_location.get(each.location) if each.location else None)
        or by_name.get(each.link_name)
        for each in varyings(later, "in")
    }


def feeding(earlier: Module, later: Module) -> dict[str, str]:
    """For the key of each input that is fed, that of its output."""
    pairs = matched(earlier, later).items()
    return _BUILTINS | {own.key: output.key for own, output in pairs if output}


def sent(module: Module, key: str) -> Value | None:
    """The value that a stage hands on for one vertex; None if it writes none."""
    if module.stage != CONTROL:
        value = module.flow.outputs.get(key)
        return value if value and value.op != "undefined" else None
    # A control shader writes an element of an array, whose index is known only as it runs.
    root, *path = ("gl_out.gl_Position" if key == "gl_Position" else key).split(".")
    variable = module.declarations.get(root) if root != "gl_out" else root
    for write in reversed(module.flow.writes):
        if write.variable == variable and [s for s in write.path if isinstance(s, str)] == path:
            return write.value
    return None


def inputs_named(module: Module) -> dict[str, Value]:
    """The inputs that a stage reads on some path, even if only to decide on a `discard`."""
    computed = (value for values in module.flow.values.values() for value in values)
    return {value.name: value for value in upstream(*computed) if value.op == "input"}
