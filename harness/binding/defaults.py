"""Values for the inputs that a spec does not mention: each is varied, or held fixed and listed."""

from collections.abc import Iterable

from ..drivers.interface import BUILTIN_ATTRIBUTES, Variable
from ..geometry.words import words
from ..glsl.module import Module
from ..model.stage_inputs import RANDOM
from ..spec.model import Constant
from .dependence import GEOMETRY_WORDS, inputs_read, is_among, stated_sources
from .inputs import NO_DOUBLES, Feed, is_wide_geometry
from .outputs import Output
from .probe import Probe
from .rig import Rig

_SURFACE_WORDS = {"texture", "colour"}
_MAX_LISTED = 12


def supply_defaults(rig: Rig) -> list[str]:
    """Feed every unbound input its default, and report them.

    A spec that was written out must bind whatever could matter; only inference may guess at that.
    With the shader's own geometry, the inputs that could deform it are random instead.
    """
    module = rig.shader.module
    _feed_defaults(rig)
    if rig.spec.geometry:
        _randomise(rig, [v for v in _variable_inputs(rig) if _may_deform(v)])
    if not rig.spec.infer:
        _refuse(rig, [feed.variable for feed in relevant_defaults(rig)])
    values = [f"{name} = {value}" for name, value in _fixed_values(rig).items()]
    notes = [f"defaults: {_listed(values)}"] if values else []
    if rig.spec.geometry and rig.own and rig.own.shown:
        varied = [module.key(feed.variable.name) for feed in rig.defaults if feed.source == RANDOM]
        shown = _listed([output.key for output in rig.own.shown])
        after = "identity matrices" if rig.own.space == "object" else f"{rig.own.space} space"
        inputs = f", with random {_listed(list(dict.fromkeys(varied)))}" if varied else ""
        where = "under" if rig.own.space == "object" else "in"
        notes.append(f"taken as given: what the shader makes of {shown} {where} {after}{inputs}")
    return notes


def vary_defaults(rig: Rig, *, hold_placing: bool = True) -> None:
    """Feed every unbound input at random; or all but those that may move gl_Position."""
    _feed_defaults(rig)
    module, position = rig.shader.module, rig.shader.outputs.get("gl_Position")
    placing = inputs_read(module, position) if position else set()
    _randomise(
        rig,
        [
            variable
            for variable in _variable_inputs(rig)
            if not is_among(module.key(variable.name), placing)
            or (not hold_placing and _may_deform(variable))
        ],
    )
    # A texture matrix stands for the model only where a formula is claimed of what it transforms.
    rig.feeds = [
        feed._replace(source=RANDOM)
        if feed.variable.name.startswith("gl_Texture") and feed.variable.name not in rig.spec.inputs
        else feed
        for feed in rig.feeds
    ]


def random_feeds(rig: Rig) -> list[Feed]:
    """For Rig.run: every unbound input at random. The scene seeds the values."""
    return [Feed(variable, RANDOM) for variable in _variable_inputs(rig)]


def held_fixed(rig: Rig) -> dict[str, str]:
    """The inputs that may reach gl_Position or a claim but are never varied, with their values.

    A constant that the shader's own spec states is the user's choice, and is not among them.
    """
    module, position = rig.shader.module, rig.shader.outputs.get("gl_Position")
    read = inputs_read(module, position) if position else set()
    for output in rig.outputs:
        read |= inputs_read(module, output.variable, output.components)
    stated = stated_sources(rig.shader.spec, module)
    values = {
        key: str(source)
        for key, source in stated_sources(rig.spec, module).items()
        if isinstance(source, Constant) and key not in stated
    }
    values |= _fixed_values(rig)
    values |= rig.unchecked_indices
    fed = {feed.variable for feed in (*rig.feeds, *rig.defaults)}
    values |= {v.name: "GL's default" for v in builtin_attributes(module) if v not in fed}
    return {key: value for key, value in values.items() if is_among(key, read)}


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
    suspects = [f for f in rig.defaults if f.source != RANDOM and not _is_surface(f.variable)]
    if not suspects or not rig.outputs:
        return []
    probe = Probe(rig)
    return [
        feed
        for feed in suspects
        # Every member of a std140 block is active, so for those only a trial can tell.
        if (not feed.variable.layout and _is_geometry(feed.variable))
        or any(probe.reads(feed.variable, output) for output in rig.outputs)
    ]


def refuse_unbound_geometry(rig: Rig, output: Output) -> None:
    """A normal or a matrix that was left out by mistake would be random, and break the law."""
    module = rig.shader.module
    read = set() if module.problem else inputs_read(module, output.variable, output.components)
    unbound = [v for v in rig.unbound if _is_geometry(v) and not _is_surface(v)]
    _refuse(rig, [v for v in unbound if is_among(module.key(v.name), read)], ', or "random"')


def has_initialiser(variable: Variable, module: Module) -> bool:
    root = module.declarations.get(module.key(variable.name).partition(".")[0])
    return bool(root and root.initializer) and not variable.attribute


def builtin_attributes(module: Module) -> list[Variable]:
    """Those that the shader names. A program does not list them among its inputs."""
    named = (name for name in BUILTIN_ATTRIBUTES if name in module.identifiers)
    return [Variable(name, BUILTIN_ATTRIBUTES[name], attribute=True) for name in named]


def _feed_defaults(rig: Rig) -> None:
    module, unbound = rig.shader.module, rig.unbound
    for variable in unbound:
        if is_wide_geometry(variable) and _is_read(variable, module):
            raise rig.spec.error(f"'{variable.name}' is a {variable.type}, {NO_DOUBLES}")
    fed = [v for v in unbound if not v.type.opaque and not is_wide_geometry(v)]
    plain = [v for v in fed if not has_initialiser(v, module)]
    rig.defaults = [Feed(variable, default_for(variable)) for variable in plain]


def _is_read(variable: Variable, module: Module) -> bool:
    return bool(module.problem) or is_among(module.key(variable.name), set(module.used_inputs))


def _randomise(rig: Rig, variables: list[Variable]) -> None:
    kept = [feed for feed in rig.defaults if feed.variable not in variables]
    rig.defaults = kept + [Feed(variable, RANDOM) for variable in variables]


def _variable_inputs(rig: Rig) -> list[Variable]:
    """The unbound inputs that can be varied. An initialiser is the author's own value."""
    module, fed = rig.shader.module, {feed.variable.name for feed in rig.feeds}
    return [
        variable
        for variable in (*rig.unbound, *builtin_attributes(module))
        if variable.name not in fed
        and (variable.type.texture if variable.type.opaque else not is_wide_geometry(variable))
        and not has_initialiser(variable, module)
    ]


def _may_deform(variable: Variable) -> bool:
    """A matrix or a switch chooses the transform itself, which is what is under test."""
    kind = variable.type
    is_switch = kind.base in ("bool", "int", "uint") and kind.size == 1 and not variable.attribute
    return not is_switch and min(kind.rows, kind.columns) < 3


def _fixed_values(rig: Rig) -> dict[str, str]:
    module, fed = rig.shader.module, {feed.variable for feed in rig.defaults}
    values = {
        module.key(variable.name): "identity" if variable.type.columns > 1 else str(source)
        for variable, source, *_ in rig.defaults
        if source != RANDOM
    }
    for variable in rig.unbound:
        if variable not in fed and not is_wide_geometry(variable):
            what = "no texture" if variable.type.opaque else "its initialiser"
            values[module.key(variable.name)] = what
    return values


def _refuse(rig: Rig, variables: list[Variable], or_else: str = "") -> None:
    if variables:
        names = dict.fromkeys(rig.shader.module.key(variable.name) for variable in variables)
        place = rig.shader.place_of(variables[0].name)
        raise rig.spec.error(
            f"the shader reads {_quoted(names)} ({place}), which [inputs] leaves unbound; "
            f"give a quantity, a matrix expression or a constant{or_else}",
            "inputs",
        )


def _is_surface(variable: Variable) -> bool:
    name = set(words(variable.name.rpartition(".")[2]))
    return bool(name & _SURFACE_WORDS) and not name & GEOMETRY_WORDS


def _is_geometry(variable: Variable) -> bool:
    geometric = variable.attribute and bool(set(words(variable.name)) & GEOMETRY_WORDS)
    return geometric or min(variable.type.rows, variable.type.columns) >= 3


def _listed(items: list[str]) -> str:
    more = [f"and {len(items) - _MAX_LISTED} more alike"] if len(items) > _MAX_LISTED else []
    return ", ".join(items[:_MAX_LISTED] + more)


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
