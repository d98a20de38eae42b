"""Working out a shader's stages from its spec, and refusing stages that are incomplete."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..glsl.module import Module
from ..glsl.values import Value, upstream
from ..model.cameras import CAMERAS
from ..model.encodings import Encoding, encoding_of
from ..model.expressions import MatrixExpression
from ..model.packing import Packing
from ..model.quantities import Quantity
from ..model.stage_inputs import KINDS, RANDOM, StageInput
from ..model.stages import STAGES
from ..reference.quantities import FORMULAS
from ..scenes.quantities import DRAWINGS
from ..scenes.setup import Setup
from ..scenes.vertices import SMALL_PALETTE
from ..spec.model import Input, Spec
from .inputs import Feed, length_of, palette_lengths, stages_of

_MAX_BONES = 2**14
_SETS = ("joints", "weights")


def setup_for(
    spec: Spec,
    module: Module,
    sources: Mapping[str, Input],
    feeds: Sequence[Feed],
    given: Mapping[str, Quantity],
) -> Setup:
    stages = _stages(spec, sources.values())
    skinned = any(STAGES[name].moves_with == "bones" or name == "bones" for name in stages)
    if skinned and "bones" not in stages:
        first = next(name for name in stages if STAGES[name].moves_with)
        raise spec.error(f'{first} needs an input that is "bones"', "inputs")
    if skinned and "joints" not in given:
        raise spec.error('bones need an input that is "joints"', "inputs")
    if not skinned and given.keys() & _SETS:
        raise spec.error('joints and weights need an input that is "bones"', "inputs")
    quantities = [(f.variable, f.source) for f in feeds if isinstance(f.source, Quantity)]
    rows = {source.kind: variable.type.rows for variable, source in quantities}
    sizes = {StageInput(kind, index_=0): rows.get(kind, 4) for kind in _SETS if kind in given}
    sizes |= _stage_sizes(module, sources, feeds)
    setup = Setup(
        chain=tuple(name for name in stages if not STAGES[name].branch),
        branches=tuple(name for name in stages if STAGES[name].branch),
        cameras=spec.cameras or CAMERAS,
        handed=any(
            v.type.rows == 4 and q.kind == "tangent" and q.space != "clip" for v, q in quantities
        ),
        flat=rows.get("position") == 2,
        cheap_claims=all(
            FORMULAS[c.kind].cheap and c.space != "tangent" for c in spec.outputs.values()
        ),
        aim_from=_aim_from(given, spec.outputs.values()),
        shared=frozenset(
            name
            for variable, source, _ in feeds
            if not variable.attribute and isinstance(source, Quantity | StageInput)
            if source.kind in DRAWINGS
            for name in DRAWINGS[source.kind].streams
        ),
        stage_inputs=sizes,
        encodings=_encodings(sources, sizes),
        textures=_textures(feeds),
    )
    _check_complete(spec, sources, given, setup)
    if not skinned:
        return setup
    palettes = palette_lengths((feed for feed in feeds if feed.per_bone), module)
    bones = min(palettes.values(), default=SMALL_PALETTE)
    if bones > _MAX_BONES:
        raise spec.error(
            f"a palette may have at most {_MAX_BONES:,} bones, not {bones:,}", "inputs"
        )
    return replace(
        setup,
        bone_count=bones,
        influences=_influences(module, feeds, sizes),
        sorted_weights=spec.sorted_weights,
    )


def _stages(spec: Spec, sources: Iterable[Input]) -> list[str]:
    named = {name for source in sources for name in stages_of(source)} | {"view", "projection"}
    if any(claim.space.startswith("light ") for claim in spec.outputs.values()):
        named.add("light_view")
    named |= {needed for name in named for needed in STAGES[name].needs}
    # A shader whose instance or bone matrices reach world space has no model matrix to miss.
    if not any(STAGES[name].varied for name in named):
        named.add("model")
    return [name for name in STAGES if name in named]


def _stage_sizes(
    module: Module, sources: Mapping[str, Input], feeds: Sequence[Feed]
) -> dict[StageInput, int]:
    """An input that the compiler dropped still counts: leaving it out may be the mistake."""
    sizes: dict[StageInput, int] = {}
    for key, source in sources.items():
        if isinstance(source, StageInput) and source != RANDOM:
            feed = next((feed for feed in feeds if feed.source == source), None)
            declared = module.declaration(key)
            if feed:
                rows, length = feed.variable.type.rows, length_of(feed.variable)
            elif declared:
                rows, length = declared.type.rows, next(iter(declared.type.dimensions), 1) or 1
            else:
                continue  # it is in code that the preprocessor left out
            sizes[source] = rows if source.stage else rows * length
    return sizes


def _encodings(
    sources: Mapping[str, Input], sizes: Mapping[StageInput, int]
) -> dict[str, Encoding]:
    encodings = {}
    for stage in {source.stage for source in sizes if stages_of(source)}:
        parts = {source.kind: size for source, size in sizes.items() if source.stage == stage}
        has_matrix = any(
            isinstance(s, MatrixExpression) and s.names(stage) for s in sources.values()
        )
        if encoding := encoding_of(parts, has_matrix):
            encodings[stage] = encoding
    return encodings


def _textures(feeds: Iterable[Feed]) -> dict[str, Packing]:
    return {
        stage: source.packing
        for variable, source, _ in feeds
        if variable.type.opaque and isinstance(source, MatrixExpression) and source.packing
        for stage in stages_of(source)
    }


def _check_complete(
    spec: Spec, sources: Mapping[str, Input], given: Mapping[str, Quantity], setup: Setup
) -> None:
    sizes = dict(setup.stage_inputs)
    for key, source in sources.items():
        if not isinstance(source, StageInput) or source not in sizes:
            continue
        kind, encoding = KINDS[source.kind], setup.encodings.get(source.stage)
        lacking = kind.lacks(source, sizes) if kind.lacks else None
        spaces = [
            q.space for name, q in given.items() if name.removeprefix("face ") == kind.deforms
        ]
        if kind.deforms and not {"object", "world", "view"} & set(spaces):
            lacking = f'an input that is "{kind.deforms}"'
        if source.stage and not kind.encodes and source.stage not in setup.textures:
            lacking = f'a sampler that is "columns({source.stage})" or "rows({source.stage})"'
        if encoding and encoding.dual and (encoding.scale or setup.unblended):
            lacking = "rigid bones, with no scale and with any inverse bind matrix multiplied in"
        if lacking:
            raise spec.error(f"{key}: {source} needs {lacking}", "inputs", key)


def _influences(module: Module, feeds: Sequence[Feed], sizes: Mapping[StageInput, int]) -> int:
    joints, weights = (sum(n for s, n in sizes.items() if s.kind == kind) for kind in _SETS)
    if not weights:
        return 1
    if joints > weights and _implies_last_weight(module, feeds):
        return weights + 1
    return min(joints, weights)


def _implies_last_weight(module: Module, feeds: Sequence[Feed]) -> bool:
    """Whether the shader gives some bone the share that its weights leave over.

    More joints than weights do not prove that: the spare joints may be padding.
    """
    kinds = {
        module.key(variable.name): source.kind
        for variable, source, _ in feeds
        if isinstance(source, Quantity | StageInput)
    }
    # For each value: the kinds of input that it comes from, and "rest" after a subtraction.
    made_of: dict[Value, frozenset[str]] = {}
    for value in upstream(*module.flow.outputs.values()):
        parts = [made_of[operand] for operand in value.operands]
        whole = frozenset().union(*parts)
        if value.op == "input":
            whole |= {kinds.get(value.name, "other")}
        elif value.op == "-" and whole == {"weights"}:
            whole |= {"rest"}
        if value.op == "*" and {"weights", "rest"} in parts and "joints" in whole:
            return True
        is_mix = value.op == "call" and value.name == "mix"
        if is_mix and parts[2] == {"weights"} and "joints" in parts[0] & parts[1]:
            return True
        made_of[value] = whole
    return False


def _aim_from(given: Mapping[str, Quantity], claims: Iterable[Quantity]) -> str | None:
    space = given["position"].space if "position" in given else None
    after_clipping = any(c.kind == "inside" or c.space in ("ndc", "window") for c in claims)
    return space if after_clipping or space in ("clip", "ndc", "window") else None
