"""A shortcut presented as one: for which matrices it is right, and how to claim no more."""

import json
from collections.abc import Sequence

from ..model.families import UNMIRRORED, families_in, in_words
from ..scenes.cells import TOGETHER
from .faults import Fault
from .sides import Side

# What a matrix does in each family, and the families that say no more once it is said.
_DOINGS = (
    ("mirror", "mirrors", ()),
    ("uniform-scale", "scales", ("nonuniform-scale", "shear")),
    ("nonuniform-scale", "scales unevenly", ()),
    ("shear", "shears", ()),
)
_RIGID = set(families_in(["rigid"]))


def shortcut_lines(faults: Sequence[Fault], sides: Sequence[Side]) -> list[str]:
    """Nothing, unless the outputs are right for every rigid matrix."""
    own = _failing(sides, {fault.output.key for fault in faults})
    families = {family for failing in own.values() for family in failing}
    doings, said = [], set[str]()
    for family, doing, covered in _DOINGS:
        if family in families - said:
            doings.append(doing)
            said.update(covered)
    if not doings or families & _RIGID:
        return []
    # One line should serve for all of the shader's shortcuts, where that is all that it has.
    every = _failing(sides, None)
    is_rigid = not any(failing & _RIGID for failing in every.values())
    setting = f"valid-for = {_narrowed(sides, every if is_rigid else own)}"
    has_spec = bool(sides[0].survey.rig.shader.spec.lines)
    matrix = " or ".join(subject.replace("bones", "bone") for subject in own)
    either = " or ".join(filter(None, [", ".join(doings[:-1]), doings[-1]]))
    return [
        f"It is a shortcut, which is right unless the {matrix} matrix {either}.",
        f"If yours never does, say so in the spec: {setting}"
        if has_spec
        else f"If yours never does, add this line instead: /* harness {setting} */",
    ]


def _failing(sides: Sequence[Side], keys: set[str] | None) -> dict[str, set[str]]:
    """For each subject, the claimed families in which any of these outputs fails."""
    failing: dict[str, set[str]] = {}
    for result in (result for side in sides for result in side.results):
        is_wanted = result.matrix != TOGETHER and (keys is None or result.output in keys)
        if is_wanted and (result.expected, result.status) == ("pass", "fail"):
            failing.setdefault(str(result.matrix), set()).add(str(result.family))
    return failing


def _narrowed(sides: Sequence[Side], failing: dict[str, set[str]]) -> str:
    """The value of valid-for that leaves those families out, as TOML."""
    valid = {subject: own for side in sides for subject, own in side.claims.valid.items()}
    texts = {}
    for subject, families in valid.items():
        kept = set(families) - failing.get(subject, set())
        words = [UNMIRRORED] if kept == set(families_in([UNMIRRORED])) else in_words(kept)
        texts[subject] = json.dumps(words[0] if len(words) == 1 else words)
    if len(set(texts.values())) == 1:
        return next(iter(texts.values()))
    pairs = (f"{subject} = {text}" for subject, text in texts.items() if text != '"affine"')
    return f"{{ {', '.join(pairs)} }}"
