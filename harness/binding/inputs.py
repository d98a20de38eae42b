"""Matching a spec's [inputs] to the program's attributes and uniforms."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..base.errors import HarnessError, suggest
from ..drivers.interface import Type, Variable
from ..glsl.text import block_prefixes, identifiers
from ..model.expressions import MatrixExpression
from ..model.quantities import Quantity, sizes
from ..spec.builtins import builtin_inputs, derived_value, is_derived
from ..spec.model import Constant, Input, Spec

_BUILTIN_TYPES = {"gl_Vertex": Type("float", 4), "gl_Normal": Type("float", 3)}


class Feed(NamedTuple):
    variable: Variable
    source: Input
    element: int | None = None  # of an array; None for all of them


def glsl_name(name: str, code: str) -> str:
    """GL names a block's member after the block. The shader uses the block's instance name."""
    block, dot, member = name.partition(".")
    instance = block_prefixes(code).get(block) if dot else None
    return f"{instance}.{member}" if instance else name


def short_name(variable: Variable, code: str) -> str:
    """The key that names a variable in a spec, in every element of an array of structs."""
    return re.sub(r"\[\d+\]", "", glsl_name(variable.name, code))


def aliases(variable: Variable, code: str) -> list[str]:
    """The keys by which a spec can name a variable."""
    names = [variable.name, glsl_name(variable.name, code)]
    if variable.layout:
        block = variable.layout.block.name.partition("[")[0]
        names.append(f"{block}.{variable.name.removeprefix(block + '.')}")
    elif "." not in variable.name and not variable.attribute:
        blocks = re.findall(rf"\bout\s+(\w+)\s*\{{[^{{}}]*\b{re.escape(variable.name)}\b", code)
        names += [f"{block}.{variable.name}" for block in blocks]
    # Without indices, a key names that member in every element of an array of structs.
    return list(dict.fromkeys(names + [re.sub(r"\[\d+\]", "", name) for name in names]))


def match_inputs(spec: Spec, active: Mapping[str, Variable], code: str, text: str) -> list[Feed]:
    """The feeds for the active inputs. `code` is what the driver compiled, `text` all of it."""
    builtins = builtin_inputs(spec, code)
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
        elif indexed and indexed[1] in by_alias:
            feeds += [Feed(v, source, int(indexed[2])) for v in by_alias[indexed[1]]]
        elif key not in builtins and not is_declared(key, text, by_alias):
            hint = suggest(key, [*by_alias, *builtins] or identifiers(text))
            raise spec.error(f"the shader has no input '{key}'{hint}", "inputs", key)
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
            if first.space != source.space and source.kind not in ("eye", "light"):
                message = f"{key}: the {source.kind} is already given in {first.space} space"
                raise spec.error(message, "inputs", key)
    return given


def builtin_variable(name: str) -> Variable:
    if name in _BUILTIN_TYPES:
        return Variable(name, _BUILTIN_TYPES[name], attribute=True)
    return Variable(name, Type("float", 4, 4))


def is_idle_member(variable: Variable, code: str) -> bool:
    """A driver calls every member of a block active, even one that is only declared."""
    member = re.escape(variable.name.rpartition(".")[2].partition("[")[0])
    return bool(variable.layout) and len(re.findall(rf"\b{member}\b", code)) <= 1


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
    if kind.base == "double":
        return "and double precision is not supported"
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
    if source.column is not None:
        fits = kind.base == "float" and kind.columns == 1 and kind.rows > 2
        return None if fits else f"but the column {source} needs a vec3 or vec4"
    if kind.base != "float" or min(kind.rows, kind.columns) < 3:
        return f"but {source} needs a matrix type, mat3 or larger"
    if source.names("bones") and (attribute or (length == 1 and "[" not in name)):
        return "but bones need an array of matrices"
    return None


def needed_types(allowed: Iterable[int]) -> str:
    return "a " + " or ".join(str(Type("float", size)) for size in allowed)
