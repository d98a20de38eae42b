"""What inference cannot settle from the shader alone. Each doubt becomes a warning."""

from typing import NamedTuple

from ..geometry.types import Conflict, Setting
from ..glsl.module import Module
from ..glsl.tokens import Span
from ..spec.model import Later

MEANT = "it is meant so"  # for a host, where only the author can say


class Doubt(NamedTuple):
    """Something that is wrong unless the host program makes it right."""

    rule: str
    what: str  # a sentence
    host: str  # a clause: what would make it right; empty if nothing ordinary would
    setting: Setting | None = None  # the line of a spec that says so
    outputs: tuple[str, ...] = ("gl_Position",)  # which count as unchecked while it stands
    span: Span | None = None  # by default that of the setting's input, or of the first output
    otherwise: str = ""  # the setting's value if no host makes it right, which `init` writes


def from_conflict(conflict: Conflict, module: Module, outputs: tuple[str, ...]) -> Doubt:
    span, what = conflict.placed(module)
    span = span or module.place_of_write(outputs[0])
    return Doubt(conflict.rule, what, conflict.host, conflict.setting, outputs, span)


def about_input(rule: str, what: str, host: str, key: str, meaning: object) -> Doubt:
    """One that a line in [inputs] settles. A number stands for itself, and 1 for the identity."""
    value = str(meaning) if isinstance(meaning, int | list) else f'"{meaning}"'
    return Doubt(rule, what, host, Setting("inputs", key, value))


def about_output(
    rule: str, what: str, host: str, key: str, claim: object, otherwise: object = ""
) -> Doubt:
    """One that a line in [outputs] settles."""
    setting = Setting("outputs", key, f'"{claim}"')
    return Doubt(rule, what, host, setting, (key,), otherwise=f'"{otherwise}"' if otherwise else "")


def variable_of(key: str) -> str:
    """The output that a key such as `tbn[2]` or `v.xyz` is a part of."""
    whole, _, letters = key.removeprefix("transpose(").partition(")")[0].rpartition(".")
    name = whole if whole and set(letters) <= set("xyzw") else f"{whole}.{letters}".lstrip(".")
    return name.partition("[")[0] if name.endswith("]") else name


def is_settled_later(doubt: Doubt, later: Later) -> bool:
    """Whether the later stages of the shader's program do what would make it right."""
    outputs = set(map(variable_of, doubt.outputs))
    if doubt.setting and doubt.setting.key == "geometry":
        return later.turns_normals
    if later.projects and doubt.host.startswith("a later stage") and outputs <= {"gl_Position"}:
        return True
    is_about_a_space = doubt.rule in ("left-in-object-space", "wrong-space", "mixed-spaces")
    return is_about_a_space and bool(outputs) and outputs <= later.reworked
