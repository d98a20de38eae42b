"""Morph targets: v + Σ wᵢ dᵢ for deltas dᵢ, and v + Σ wᵢ (tᵢ − v) for absolute targets tᵢ."""

from .input_kinds import InputKind, StageInput

_WEIGHTS = ("morph weights", "morph weight")


def _lacks_weight(source: StageInput, sizes: dict[StageInput, int]) -> str | None:
    starts = {s: s.index_ or 0 for s in sizes if s.kind in _WEIGHTS}
    if any(start <= (source.index_ or 0) < start + sizes[s] for s, start in starts.items()):
        return None
    return f'an input that holds its weight: "morph weights" or "morph weight {source.index_}"'


TARGETS = {
    f"{moved} {form}": InputKind(rows, "index", deforms=moved, lacks=_lacks_weight)
    for moved, rows in (("position", (2, 3, 4)), ("normal", (3, 4)), ("tangent", (3, 4)))
    for form in ("morph", "target")
}

KINDS = {
    **TARGETS,
    "morph weights": InputKind((1, 2, 3, 4)),
    "morph weight": InputKind((1, 2, 3, 4), "index"),
    "morph base weight": InputKind((1,)),
}
