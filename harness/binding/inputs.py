"""Matching a spec's [inputs] to the program's attributes and uniforms."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..base.errors import HarnessError, suggest
from ..drivers.interface import BUILTIN_ATTRIBUTES, Type, Variable
from ..glsl.module import Module
from ..glsl.tokens import identifiers
from ..model.expressions import MatrixExpression
from ..model.packing import MATRICES_IN_TEXTURE
from ..model.quantities import KINDS as QUANTITIES
from ..model.quantities import Quantity, sizes
from ..model.stage_inputs import KINDS, RANDOM, StageInput
from ..model.stages import STAGES
from ..spec.builtins import derived_value, is_derived
from ..spec.model import Constant, Input, Spec

# Elements given to an array that is sized at run time.
RUNTIME_LENGTH = 16
NO_DOUBLES = "and double precision is not supported for the mesh or a matrix"


class Feed(NamedTuple):
    """What one of a program's inputs is given."""

    variable: Variable
    source: Input
    element: int | None = None  # of an array; None for all of them

    @property
    def array(self) -> str:
        return array_name(self.variable)

    @property
    def stages(self) -> set[str]:
        return stages_of(self.source)

    @property
    def per_bone(self) -> bool:
        return any(STAGES[name].per_bone for name in self.stages)

    @property
    def vectors(self) -> int:
        """How many elements of an array one matrix takes."""
        if isinstance(self.source, MatrixExpression) and self.source.packing:
            return self.source.packing.vectors
        if isinstance(self.source, StageInput) and self.source.stage:
            return KINDS[self.source.kind].columns // self.variable.type.columns
        return 1


def array_name(variable: Variable) -> str:
    """The variable's name, which all elements of an array of structs share."""
    return re.sub(r"\[\d+\]", "", variable.name)


def is_wide_geometry(variable: Variable) -> bool:
    """Whether it is an attribute or a matrix of doubles. Other doubles are fed, as a time is."""
    return variable.type.base == "double" and (variable.attribute or variable.type.columns > 1)


def length_of(variable: Variable) -> int:
    """How many elements the variable is fed, counting those of an array of structs round it."""
    repeats = variable.layout.repeats if variable.layout else 1
    return (variable.length or RUNTIME_LENGTH) * (repeats or RUNTIME_LENGTH)


def palette_lengths(feeds: Iterable[Feed], module: Module) -> dict[tuple[str, Input], int]:
    """How many matrices each array holds, by its name and its source."""
    lengths: dict[tuple[str, Input], float] = {}
    for feed in feeds:
        variable = feed.variable
        key = (feed.array, feed.source)
        held = length_of(variable) / (feed.vectors if variable.length else 1)
        if variable.length > feed.vectors and feed.per_bone:
            held = variable.length / feed.vectors  # each struct round it has a whole palette
        if variable.type.opaque:
            lengths[key] = lengths.get(key, 0) + MATRICES_IN_TEXTURE
        elif structs := _declared_structs(variable, module):
            lengths[key] = held * structs
        else:
            lengths[key] = lengths.get(key, 0) + held
    return {key: int(length) for key, length in lengths.items()}


def _declared_structs(variable: Variable, module: Module) -> int | None:
    """The size of the array of structs round a uniform. A driver lists only those that are read."""
    indexed = re.fullmatch(r"(\w+)\[\d+\]\.[\w.]+", variable.name)
    declaration = module.declarations.get(indexed[1]) if indexed and not variable.layout else None
    return next(iter(declaration.type.dimensions), None) if declaration else None


def _as_declared(feeds: list[Feed], module: Module) -> list[Feed]:
    """With the declared length for each array of uniforms that is given a meaning.

    A driver cuts an array off after the last element that is read, which would hide the mistake
    of reading only the first. GL ignores the values that it is sent for the rest.
    """
    whole = {}
    for variable, source, _ in feeds:
        is_plain = not (variable.attribute or variable.layout or variable.type.opaque)
        if is_plain and not isinstance(source, Constant) and source != RANDOM:
            declaration = module.declaration(variable.name)
            sizes = declaration.type.dimensions if declaration else ()
            if sizes and sizes[-1]:
                whole[variable] = variable._replace(length=max(variable.length, sizes[-1]))
    return [feed._replace(variable=whole.get(feed.variable, feed.variable)) for feed in feeds]


def stages_of(source: Input) -> set[str]:
    """The stages whose matrices an input holds, in any form."""
    if isinstance(source, MatrixExpression):
        return {term.matrix for term in source.terms}
    if isinstance(source, StageInput) and source.stage and KINDS[source.kind].encodes:
        return {source.stage}
    return set()


def aliases(variable: Variable, module: Module) -> list[str]:
    """The keys by which a spec can name a variable."""
    names = [variable.name, module.shader_name(variable.name)]
    if variable.layout:
        block = variable.layout.block.name.partition("[")[0]
        names.append(f"{block}.{variable.name.removeprefix(block + '.')}")
    else:
        declaration = module.declarations.get(variable.name)
        if declaration and declaration.storage == "out" and declaration.block:
            names.append(f"{declaration.block}.{variable.name}")
    # Without indices, a key names that member in every element of an array of structs.
    return list(dict.fromkeys(names + [re.sub(r"\[\d+\]", "", name) for name in names]))


def match_inputs(
    spec: Spec,
    active: Mapping[str, Variable],
    builtins: dict[str, Input],
    code: Module,
    text: str,
) -> list[Feed]:
    """The feeds for the active inputs. `text` is all of the shader, dead code included."""
    feeds = [Feed(builtin_variable(name), source) for name, source in builtins.items()]
    by_alias: dict[str, list[Variable]] = {}
    for variable in active.values():
        for alias in aliases(variable, code):
            by_alias.setdefault(alias, []).append(variable)
    for key, source in spec.inputs.items():
        indexed = re.fullmatch(r"(.*)\[([0-9]{1,6})\]", key)
        if is_derived(key):
            _check_derived(spec, key, source, builtins)
        elif key in by_alias:
            feeds += [Feed(variable, source) for variable in by_alias[key]]
        elif key in BUILTIN_ATTRIBUTES and key not in builtins:
            feeds.append(Feed(builtin_variable(key), source))
        elif indexed and indexed[1] in by_alias:
            feeds += [Feed(v, source, int(indexed[2])) for v in by_alias[indexed[1]]]
        elif key not in builtins and not is_declared(key, text, by_alias):
            hint = suggest(key, [*by_alias, *builtins] or identifiers(text))
            raise spec.error(f"the shader has no input '{key}'{hint}", "inputs", key)
    feeds = _as_declared(feeds, code)
    for feed in feeds:
        if problem := _misfit(feed):
            key = next((a for a in aliases(feed.variable, code) if a in spec.inputs), "")
            name = feed.variable.name
            raise spec.error(f"'{name}' is a {feed.variable.type}, {problem}", "inputs", key)
    return feeds


def given_quantities(spec: Spec, sources: Iterable[tuple[str, Input]]) -> dict[str, Quantity]:
    given: dict[str, Quantity] = {}
    for key, source in sources:
        if isinstance(source, Quantity):
            first = given.setdefault(source.kind, source)
            if first.space != source.space and not QUANTITIES[source.kind].of_scene:
                message = f"{key}: the {source.kind} is already given in {first.space} space"
                raise spec.error(message, "inputs", key)
    return given


def builtin_variable(name: str) -> Variable:
    if name in BUILTIN_ATTRIBUTES:
        return Variable(name, BUILTIN_ATTRIBUTES[name], attribute=True)
    return Variable(name, Type("float", 4, 4))


def is_declared(key: str, text: str, active: Iterable[str]) -> bool:
    """Whether the key can be an input that the compiler optimised away, which is no error."""
    if "." not in key and any(name.endswith("." + key) for name in active):
        return False
    return bool(identifiers(key)) and identifiers(key) <= identifiers(text)


def _check_derived(spec: Spec, key: str, source: Input, stacks: dict[str, Input]) -> None:
    try:
        derived = derived_value(key, stacks)
    except HarnessError:
        return  # a stack holds no matrix, which _misfit reports
    if not isinstance(source, MatrixExpression) or source.span() != derived.span():
        message = f"the driver derives {key} from the matrix stacks, as {derived}; leave it out"
        raise spec.error(message, "inputs", key)


def _misfit(feed: Feed) -> str | None:
    (name, kind, length, attribute, _), source, element = feed
    is_number = source == RANDOM or isinstance(source, Constant)
    if is_wide_geometry(feed.variable) or (kind.base == "double" and not is_number):
        return NO_DOUBLES
    if source == RANDOM:
        return None
    is_single = attribute or (length == 1 and "[" not in name and not kind.opaque)
    if feed.per_bone and is_single:
        return f"but bones need an array{' of matrices' if kind.columns > 1 else ''}"
    if element is not None and length == 1 and kind.columns > 1:
        return "so it takes a whole matrix, not single columns"
    if isinstance(source, Constant):
        if kind.opaque:
            fits = kind.base == "sampler2D" and len(source.values) in (1, 4)
            return None if fits else "and only a sampler2D takes a constant: [r, g, b, a]"
        counts = (1, kind.size, kind.size * length if element is None else 1)
        return None if len(source.values) in counts else f"which does not hold {source}"
    if isinstance(source, Quantity):
        numeric = kind.base == "float" or (
            source.kind in ("joints", "viewport") and kind.base in ("int", "uint")
        )
        allowed = sizes(source, claim=False)
        fits = numeric and kind.columns == 1 and kind.rows in allowed
        return None if fits else f"but {source} needs {needed_types(allowed)}"
    if isinstance(source, StageInput):
        return _stage_misfit(feed, source)
    if source.packing:
        return _packed_misfit(feed)
    if source.column is not None:
        fits = kind.base == "float" and kind.columns == 1 and kind.rows > 2
        return None if fits else f"but the column {source} needs a vec3 or vec4"
    if kind.base != "float" or min(kind.rows, kind.columns) < 3:
        return f"but {source} needs a matrix type, mat3 or larger"
    return None


def _stage_misfit(feed: Feed, source: StageInput) -> str | None:
    kind, (base, rows, columns) = KINDS[source.kind], feed.variable.type
    numeric = base == "float" or (kind.whole and base in ("int", "uint"))
    in_array = columns == 1 and feed.variable.length % kind.columns == 0
    if kind.deforms and not feed.variable.attribute:
        return f"but {source} differs from vertex to vertex, so it needs an attribute"
    if numeric and rows in kind.rows and (columns == kind.columns or in_array):
        return None
    if kind.columns > 1:
        return f"but {source} needs a {Type('float', 4, kind.columns)}, or two vec4 for each"
    return f"but {source} needs {needed_types(kind.rows)}"


def _packed_misfit(feed: Feed) -> str | None:
    _, kind, length, attribute, _ = feed.variable
    if kind.base in ("sampler2D", "samplerBuffer"):
        return None
    narrowest = 3 if feed.vectors == 4 else 4
    enough = length == feed.vectors if attribute else length == 0 or length >= feed.vectors
    if kind.base == "float" and kind.columns == 1 and kind.rows >= narrowest and enough:
        return None
    array = f"an array with {feed.vectors} vec4 for each matrix"
    return f"but {feed.source} needs {array}, a sampler2D or a samplerBuffer"


def needed_types(allowed: Iterable[int]) -> str:
    return "a " + " or ".join(str(Type("float", size)) for size in allowed)
