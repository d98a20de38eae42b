"""The inputs that drive a stage, and how they are written. A new stage adds its KINDS here."""

import re
from collections.abc import Mapping

from ..base.errors import HarnessError, suggest
from . import encodings, morphs, packing
from .input_kinds import InputKind, StageInput
from .stages import STAGES

__all__ = [
    "KINDS",
    "RANDOM",
    "STAGE_INPUT_EXAMPLES",
    "StageInput",
    "first_influence",
    "parse_stage_input",
]

# Its value depends on the variable's type, so the binding makes it.
RANDOM = StageInput("random")
_MAX_INDEX = 63


def first_influence(source: StageInput, sizes: Mapping[StageInput, int]) -> int:
    """A later set of joints or weights takes up where the sets before it end."""
    return sum(
        size
        for other, size in sizes.items()
        if other.kind == source.kind and (other.index_ or 0) < (source.index_ or 0)
    )


def _lacks_set(source: StageInput, sizes: dict[StageInput, int]) -> str | None:
    earlier = source._replace(index_=(source.index_ or 1) - 1)
    if earlier not in sizes:
        return f'an input that is "{earlier if earlier.index_ else source.kind}"'
    joints = sum(size for other, size in sizes.items() if other.kind == "joints")
    if source.kind == "weights" and joints <= first_influence(source, sizes):
        return f'an input that is "joints {source.index_}"'
    return None


KINDS = {
    "joints": InputKind((1, 2, 3, 4), "index", whole=True, lacks=_lacks_set),
    "weights": InputKind((1, 2, 3, 4), "index", lacks=_lacks_set),
    "mirror sign": InputKind((1, 2, 3, 4), whole=True),
    **encodings.KINDS,
    **packing.KINDS,
    **morphs.KINDS,
}

_FORMS = {"": "{}", "index": "{} 1", "stage": "{}(instance)"}
STAGE_INPUT_EXAMPLES = (
    str(RANDOM),
    *(_FORMS[kind.argument].format(name) for name, kind in KINDS.items()),
)


def parse_stage_input(text: str) -> StageInput | None:
    """None if the text is not meant as a stage's input."""
    text = " ".join(text.split())
    if text == str(RANDOM):
        return RANDOM
    name, bracket, rest = text.partition("(")
    if bracket and (name := name.strip()) in KINDS and KINDS[name].argument == "stage":
        return StageInput(name, _stage(name, rest))
    numbered = re.fullmatch(r"(.*) ([0-9]{1,9})", text)
    name, index = (numbered[1], int(numbered[2])) if numbered else (text, None)
    is_set = name in ("joints", "weights")
    if name not in KINDS or (is_set and index is None):
        return None
    if KINDS[name].argument != ("" if index is None else "index"):
        raise HarnessError(f"write '{name}' as in '{_FORMS[KINDS[name].argument].format(name)}'")
    if is_set and index == 0:
        raise HarnessError(f"the first set is just '{name}', and the second is '{name} 1'")
    if (index or 0) > _MAX_INDEX:
        raise HarnessError(f"the number after '{name}' may be at most {_MAX_INDEX}")
    return StageInput(name, index_=index)


def _stage(kind: str, rest: str) -> str:
    name, choices = rest.removesuffix(")").strip(), [n for n in STAGES if not STAGES[n].camera]
    if not rest.endswith(")") or name not in choices:
        hint = suggest(name, choices) if name not in STAGES else ""
        raise HarnessError(
            f"{kind}(...) takes a stage such as model or instance, not '{name}'{hint}"
        )
    return name
