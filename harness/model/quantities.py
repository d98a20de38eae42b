"""The quantities that a shader can be given or can claim, and how they are written."""

from typing import NamedTuple

from ..base.errors import HarnessError, suggest

SPACES = ("object", "world", "view", "clip", "ndc", "window")
_LINEAR = SPACES[:4]


class Kind(NamedTuple):
    spaces: tuple[str, ...]
    input_sizes: tuple[int, ...] = ()
    output_sizes: tuple[int, ...] = ()
    # The inputs that a claim can be computed from: the first set that the spec gives is used.
    needs: tuple[tuple[str, ...], ...] = ()
    any_length: bool = False


_NORMAL_FROM = (("normal",), ("face normal",), ("tangent", "bitangent"))

KINDS = {
    "position": Kind(SPACES, (2, 3, 4), (2, 3, 4), (("position",), ("eye",))),
    "direction": Kind(_LINEAR, (3, 4), (3, 4), (("direction",), ("tangent",), ("light",)), True),
    "tangent": Kind(_LINEAR, (3, 4), (3, 4), (("tangent",), ("direction",)), True),
    "bitangent": Kind(_LINEAR, (3, 4), (3, 4), (("bitangent",), ("normal", "tangent")), True),
    "normal": Kind(_LINEAR, (3, 4), (3, 4), _NORMAL_FROM, True),
    "face normal": Kind(_LINEAR, (3, 4), (3, 4), _NORMAL_FROM, True),
    "plane": Kind(_LINEAR, (4,), (4,), (("plane",), ("position", "normal")), True),
    "eye": Kind(_LINEAR, (3, 4)),
    "light": Kind(_LINEAR, (3, 4)),
    "viewport": Kind((), (4,)),
    "depth range": Kind((), (2,)),
    "joints": Kind((), (1, 2, 3, 4)),
    "weights": Kind((), (1, 2, 3, 4)),
    "diffuse": Kind((), (), (1,), (("normal", "light"),)),
    "facing": Kind((), (), (1,), (("plane",), ("position", "normal"))),
    "inside": Kind((), (), (1,), (("position",),)),
}


class Quantity(NamedTuple):
    kind: str
    space: str = ""
    length: str = ""  # "unit", "exact", or "" for any positive length

    def __str__(self) -> str:
        return f"{self.length} {self.kind}{f' in {self.space}' if self.space else ''}".strip()


def parse_quantity(text: str, *, claim: bool, others: tuple[str, ...] = ()) -> Quantity:
    """Read `[unit|exact] QUANTITY [in SPACE]`, for an output if `claim`, else for an input."""
    name, _, space = " ".join(text.split()).partition(" in ")
    first, _, rest = name.partition(" ")
    length, name = (first, rest) if first in ("unit", "exact") else ("", name)
    allowed = [n for n, k in KINDS.items() if (k.output_sizes if claim else k.input_sizes)]
    if name not in allowed:
        if name in KINDS:
            raise HarnessError(f"'{name}' can only be an {'input' if claim else 'output'}")
        qualified = [f"{how} {n}" for n in allowed if KINDS[n].any_length for how in _LENGTHS]
        choices = allowed + qualified if " " in name else allowed
        raise HarnessError(f"unknown quantity '{name}'{suggest(name, [*choices, *others])}")
    kind = KINDS[name]
    if space and space not in SPACES:
        raise HarnessError(f"unknown space '{space}'{suggest(space, SPACES)}")
    if length and not kind.any_length:
        raise HarnessError(f"'{length}' applies to directions, normals and planes, not to {name}")
    if not kind.spaces:
        return Quantity(name)  # the same in every space
    if claim and not space:
        raise HarnessError(f"a claim needs a space, as in '{name} in world'")
    if space and space not in kind.spaces:
        raise HarnessError(f"a {name} is not defined in {space} space")
    if length == "unit" and space == "clip":
        raise HarnessError("clip space has no lengths, so nothing in it is 'unit'")
    return Quantity(name, space or "object", length)


def sizes(quantity: Quantity, *, claim: bool) -> tuple[int, ...]:
    """The numbers of components that can hold the quantity."""
    kind = KINDS[quantity.kind]
    if quantity.space == "clip":
        return (3, 4) if claim and quantity.kind in ("direction", "tangent", "bitangent") else (4,)
    if quantity.space == "window":
        return (2, 3) if claim else (3,)
    if claim:
        return tuple(n for n in kind.output_sizes if n != 2 or quantity.space == "ndc")
    return tuple(n for n in kind.input_sizes if n != 2 or quantity.space != "ndc")


_LENGTHS = ("unit", "exact")
