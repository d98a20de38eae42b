"""The quantities that a shader can be given or can claim, and how they are written."""

from ...base.errors import HarnessError, suggest
from ..spaces import is_clip
from .kind import SPACES, Kind, Quantity
from .table import KINDS

__all__ = ["KINDS", "SPACES", "Kind", "Quantity", "parse_quantity", "sizes"]

_LENGTHS = ("unit", "exact")
_EVERY_SPACE = tuple(dict.fromkeys(s for kind in KINDS.values() for s in kind.claim_spaces))


def parse_quantity(text: str, *, claim: bool, others: tuple[str, ...] = ()) -> Quantity:
    """Read `[unit|exact] QUANTITY [in SPACE]`, for an output if `claim`, else for an input.

    `others` are further words that would do here, for the suggestion in an error.
    """
    name, _, space = " ".join(text.split()).partition(" in ")
    first, _, rest = name.partition(" ")
    length, name = (first, rest) if first in _LENGTHS else ("", name)
    kind = _kind(name, claim, others)
    if space and space not in _EVERY_SPACE:
        raise HarnessError(f"unknown space '{space}'{suggest(space, _EVERY_SPACE)}")
    if length and not kind.any_length:
        raise HarnessError(f"'{length}' applies to directions, normals and planes, not to {name}")
    spaces = kind.claim_spaces if claim else kind.spaces
    if not spaces:
        return Quantity(name)  # the same in every space
    if len(spaces) == 1:
        space = space or spaces[0]
    if claim and not space:
        raise HarnessError(f"a claim needs a space, as in '{name} in world'")
    if space in kind.claim_spaces and space not in spaces:
        raise HarnessError(f"'{name} in {space}' can only be an output")
    if space and space not in spaces:
        raise HarnessError(f"a {name} is not defined in {space} space")
    if length == "unit" and space == "clip":
        raise HarnessError("clip space has no lengths, so nothing in it is 'unit'")
    return Quantity(name, space or "object", length)


def _kind(name: str, claim: bool, others: tuple[str, ...]) -> Kind:
    allowed = [
        n for n, kind in KINDS.items() if (kind.can_be_claimed if claim else kind.can_be_input)
    ]
    if name in allowed:
        return KINDS[name]
    if name in KINDS:
        raise HarnessError(f"'{name}' can only be an {'input' if claim else 'output'}")
    qualified = [f"{how} {n}" for n in allowed if KINDS[n].any_length for how in _LENGTHS]
    choices = allowed + qualified if " " in name else allowed
    raise HarnessError(f"unknown quantity '{name}'{suggest(name, [*choices, *others])}")


def sizes(quantity: Quantity, *, claim: bool) -> tuple[int, ...]:
    """The numbers of components that can hold the quantity."""
    kind = KINDS[quantity.kind]
    if claim:
        usual = (4,) if is_clip(quantity.space) else kind.output_sizes
        return kind.output_sizes_in.get(quantity.space, usual)
    return {"clip": (4,), "ndc": (3, 4), "window": (3,)}.get(quantity.space, kind.input_sizes)
