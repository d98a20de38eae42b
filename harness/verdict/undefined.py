"""Undefined behaviour that ordinary inputs reach.

The mesh and the matrices are what the spec says. What the host gives the other inputs is not known,
so many hosts are tried, and only what goes wrong for every one of them is reported.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..base.errors import HarnessError
from ..base.files import shown
from ..binding.compiler import Shader
from ..binding.declared import Declared
from ..binding.random_values import TEXELS
from ..drivers.interface import Variable
from ..glsl.module import Module
from ..glsl.pipeline import DISCARD
from ..glsl.syntax import Declaration, Expression
from ..glsl.tokens import Span
from ..glsl.values import inputs_of, upstream
from ..glsl.varyings import feeding
from ..model.matrices import random_pose
from ..model.quantities import Quantity
from ..record.results import Finding
from ..reference.evaluator.evaluation import Evaluation, Lapse
from ..reference.evaluator.inputs import Inputs
from ..rules.table import RULES, WARNING
from ..scenes.cells import TOGETHER, Cell, Part, make_scene
from ..scenes.scene import Scene
from ..spec.model import Spec
from .cases_shown import inputs_shown, numbers_shown
from .claims import Claims
from .sameness import evaluated

# A check must not wait long for these warnings, so a longer shader goes without them.
_MAX_STEPS, _MAX_FRAGMENT_STEPS = 5_000, 2_000
_FAMILIES = ("pose", "pose", "mirror", "nonuniform-scale")
_VERTICES = 16
_MIN_HOSTS = 3  # that must come by a place, for all of them to mean something


class _Host(NamedTuple):
    """How one host program fills the inputs that have no meaning."""

    low: float
    high: float
    whole: int | None = None  # what all its whole numbers are; None for random ones
    turns_round: bool = False  # it has the last host's numbers, with the largest now the smallest
    has_a_small_mesh: bool = False
    names_last_elements: bool = False
    packs_w: bool = False  # the w of its positions is not 1, but a small number of its own


_HOSTS = (
    _Host(0.05, 1),
    _Host(0.05, 1, turns_round=True),
    _Host(0.05, 0.3, 0, has_a_small_mesh=True, packs_w=True),
    _Host(0.05, 0.3, 1, turns_round=True, has_a_small_mesh=True),
    *(_Host(0.01, 1e4), _Host(0.01, 1e4, turns_round=True)) * 2,
    _Host(0.45, 0.55),
    _Host(1e3, 1e5),
    _Host(-0.05, -1),
    # This one comes last, and has no vote on what goes wrong for every host.
    _Host(0.05, 1, 0, names_last_elements=True),
)
_DRAWS = len(_FAMILIES)


class Undefined(NamedTuple):
    """A warning, and the outputs that it leaves with no value."""

    warning: Finding
    spoils: list[str]


def find_undefined(shader: Shader, spec: Spec) -> list[Undefined]:
    """Raises HarnessError if the shader cannot be evaluated."""
    declared = Declared(shader.module, spec, shader.spec.inputs)
    scene = _scene(declared, spec)
    rng = np.random.default_rng(0)
    free = {v.name: _values(v, rng, _indexed_length(declared, v)) for v in declared.free}
    inputs = declared.inputs(scene, free)
    _pack_data_into_w(declared, inputs)
    return _lapses(shader, inputs, evaluated(shader, inputs, _MAX_STEPS))


def find_undefined_fragments(vertex: Shader, fragment: Shader, spec: Spec) -> list[Undefined]:
    """The same for a fragment shader, which gets what its vertex shader gives."""
    first, second = (Declared(each.module, spec, vertex.spec.inputs) for each in (vertex, fragment))
    scene, rng = _scene(first, spec, second), np.random.default_rng(0)
    values = {v: _values(v, rng, 0) for v in dict.fromkeys([*first.free, *second.free])}
    given, inputs = (
        each.inputs(scene, {v.name: values[v] for v in each.free}) for each in (first, second)
    )
    sent = evaluated(vertex, given, _MAX_STEPS).outputs
    for key, output in feeding(vertex.module, fragment.module).items():
        declaration = fragment.module.members.get(key)
        if declaration and output in sent and sent[output].type == declaration.type:
            inputs.values[key] = sent[output].numbers.mid
    inputs.are_rounded = True
    return _lapses(fragment, inputs, evaluated(fragment, inputs, _MAX_FRAGMENT_STEPS))


def _lapses(shader: Shader, inputs: Inputs, evaluation: Evaluation) -> list[Undefined]:
    spoiled = {key: evaluation.is_undefined(key) for key in evaluation.outputs if key != DISCARD}
    found = []
    for lapse in evaluation.lapses.values():
        cases = _ordinary_cases(lapse, evaluation, shader.module)
        spoils = [
            key for key in _reached(lapse, shader.module, spoiled) if (spoiled[key] & cases).any()
        ]
        if spoils:
            found.append(Undefined(_told(lapse, cases, shader.module, inputs), spoils))
    return found + list(_partly_written(evaluation, shader.module))


def _scene(declared: Declared, spec: Spec, *others: Declared) -> Scene:
    setup = declared.setup(*others)
    try:
        valid: Mapping[str, tuple[str, ...]] = Claims(spec, setup.subjects, setup).valid
    except HarnessError:
        valid = {}
    turns = tuple(
        {subject: family if family in own else own[0] for subject, own in valid.items()}
        for family in _FAMILIES
    )
    part = Part(0, 0, _DRAWS * len(_HOSTS), _VERTICES)
    scene = make_scene(setup, 0, Cell(TOGETHER, "pose", turns), part)
    # A shader may count on a mesh of unit size, or on one that stands on the ground.
    positions = scene.stream("position")
    is_small = np.repeat([host.has_a_small_mesh for host in _HOSTS], _DRAWS)[:, None]
    small = np.abs(positions) / (4 * np.abs(positions).max())
    return scene.altered(streams={"position": np.where(is_small, small, positions)})


def _pack_data_into_w(declared: Declared, inputs: Inputs) -> None:
    packs = np.repeat([host.packs_w for host in _HOSTS], _DRAWS)
    for variable, source, *_ in declared.feeds:
        is_a_position = isinstance(source, Quantity) and source.kind == "position"
        if is_a_position and variable.attribute and variable.type.size * variable.length == 4:
            inputs.values[declared.module.key(variable.name)][3, packs] = 2**-16


def _values(variable: Variable, rng: Generator, indexed_length: int) -> Array:
    """Each host keeps its values for all of its draws."""
    base, rows, columns = variable.type
    shape: tuple[int, ...] = (
        _VERTICES if variable.attribute else 1,
        variable.length,
        rows,
        columns,
    )
    shape = (*TEXELS.get(variable.type.texture or "", (1,)), 4) if variable.type.opaque else shape
    shares, values = np.zeros(shape), []
    for host in _HOSTS:
        shares = 1 - shares if host.turns_round else rng.random(shape)
        own = host.low * (host.high / host.low) ** shares
        if variable.type.dtype is not np.float32:
            own = (
                np.floor(shares * (2 if base == "bool" else 4))
                if host.whole is None
                else 0 * own + host.whole
            )
        if columns > 1:
            own = np.broadcast_to(random_pose(rng, 1)[:, :rows, :columns], shape)
        if host.names_last_elements and indexed_length and not variable.type.opaque:
            own = np.full(shape, indexed_length - (0.5 if base == "float" else 1))
        values.append(own)
    return np.repeat(np.array(values), _DRAWS, axis=0)


def _indexed_length(declared: Declared, variable: Variable) -> int:
    """The length of a uniform array among whose elements an attribute chooses; or 0."""
    module = declared.module
    if not variable.attribute or variable.name.startswith("gl_"):
        return 0
    reads = (v for v in upstream(*module.flow.outputs.values()) if v.op == "input" and v.operands)
    keys = (read.name for read in reads if variable.name in inputs_of(read.operands))
    sizes = (each.type.dimensions for key in keys if (each := module.members.get(key)))
    return next((size[0] for size in sizes if size and size[0]), 0)


def _ordinary_cases(lapse: Lapse, evaluation: Evaluation, module: Module) -> Array:
    """The cases of a lapse, if no host keeps clear of it; else none."""

    def by_host(cases: Array) -> Array:
        return np.asarray(
            np.broadcast_to(cases, evaluation.cases).reshape(len(_HOSTS), -1).any(axis=1)
        )

    visits, lapses = by_host(evaluation.visits[lapse.node])[:-1], by_host(lapse.cases)[:-1]
    node = lapse.node
    array = (
        node.operands[0]
        if isinstance(node, Expression) and lapse.rule == "index-out-of-range"
        else None
    )
    if array and any(None in each.type.dimensions for each in module.flow.values.get(array, ())):
        return np.zeros(evaluation.cases, bool)  # the host decides how long it is
    # Where only the hosts with huge numbers come by, an overflow says nothing of the shader.
    is_fair = lapse.rule != "mediump-overflow" or visits[0] or visits[1]
    if visits.sum() >= _MIN_HOSTS and (lapses == visits).all() and is_fair:
        return lapse.cases
    if array:
        # A mesh may name any element, so what is read beside the last one must be there too.
        is_last = np.repeat([host.names_last_elements for host in _HOSTS], _DRAWS)[:, None]
        return np.asarray(lapse.cases & is_last & evaluation.ends[module.text(array)])
    return np.zeros(evaluation.cases, bool)


def _reached(lapse: Lapse, module: Module, outputs: Mapping[str, Array]) -> list[str]:
    """The outputs that the data flow leads to from a lapse. If it has no such value, all."""
    values = (
        set(module.flow.values.get(lapse.node, ())) if isinstance(lapse.node, Expression) else ()
    )
    reached = [key for key in outputs if not set(module.values_to(key)).isdisjoint(values)]
    return reached if values and lapse.rule != "index-out-of-range" else list(outputs)


def _told(lapse: Lapse, cases: Array, module: Module, inputs: Inputs) -> Finding:
    node = lapse.node
    if isinstance(node, Declaration):
        return _warning(lapse.rule, node.span, lapse.what, [])
    case = np.unravel_index(np.argmax(2 * (cases & lapse.first) + cases), cases.shape)
    lines = []
    if lapse.operands and lapse.first[case]:
        values = ", ".join(numbers_shown(each.numbers.mid, case) for each in lapse.operands)
        reads = inputs_of(module.flow.values.get(node, ()))
        given = inputs_shown(inputs, reads, case)
        lines = [f"It gets {values}" + (f" with {', '.join(given)}." if given else ".")]
    return _warning(
        lapse.rule, module.origin(node), lapse.what.replace("{it}", module.text(node)[:80]), lines
    )


def _partly_written(evaluation: Evaluation, module: Module) -> Iterator[Undefined]:
    """A vector with some components written and some not, whatever the inputs are."""
    for key, datum in evaluation.outputs.items():
        is_for_the_host_to_cut = key.startswith("gl_") and key != "gl_Position"
        if datum.unwritten is None or not datum.type.is_vector or is_for_the_host_to_cut:
            continue
        never = datum.unwritten.min(axis=(1, 2))
        span = module.place_of_write(key)
        if never.any() and not never.all() and span:
            letters = "".join(
                letter for letter, is_unwritten in zip("xyzw", never, strict=False) if is_unwritten
            )
            what = f"{key} is written, but not {key}.{letters}"
            yield Undefined(_warning("partly-written", span, what, []), [key])


def _warning(rule: str, span: Span, what: str, lines: list[str]) -> Finding:
    advice = f"  {RULES[rule].fix}."
    text = "\n".join(
        [f"{span.place}: warning: {what} [{rule}]", *(f"  {each}" for each in lines), advice]
    )
    return Finding(
        None, rule, text, None, shown(span.file), span.line or None, level=WARNING, advice=advice
    )
