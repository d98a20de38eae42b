"""What a configuration says, and how that lies beneath a shader's own spec."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base.errors import HarnessError, suggest
from ..base.watching import remembered
from ..drivers.table import entry
from ..model.families import NAMES
from ..spec import readers
from ..spec.document import Document, parse_toml
from ..spec.model import EVERY, Spec
from ..spec.parse import KEYS, read_keys
from ..spec.words import folded
from .axes import Axes, Exclusion, read_axes, read_exclusions
from .patterns import Patterns
from .roots import CONFIGURATION_NAME

MAX_DEFINE_SETS = 64

_SPEC_KEYS = [key for key in KEYS if key not in ("shader", "infer", "sides")]
_TOP_KEYS = ["exclude", "drivers", "collect", "overrides"]
# These are merged across the layers. Of any other key, the nearest layer's value holds.
_MERGED_KEYS = ("defines", "include-dirs", "inputs", "outputs")

Defines = Mapping[str, str]


@dataclass(frozen=True)
class Layer:
    """The top level of a configuration, or one of its overrides."""

    files: Patterns | None  # None for the top level, which holds for every file
    values: Spec  # as if it were a spec, for its errors and its relative paths too
    keys: tuple[str, ...]
    define_sets: tuple[Defines, ...]
    axes: Axes
    exclusions: tuple[Exclusion, ...]


@dataclass(frozen=True)
class Configuration:
    """One configuration file, with every value in it checked."""

    path: Path
    layers: tuple[Layer, ...]  # the last override first, and the top level last
    exclude: Patterns | None
    drivers: tuple[str, ...]
    collect: bool  # whether pytest collects the shaders that have no spec

    def layers_for(self, *paths: Path) -> list[Layer]:
        """The layers that hold for a shader, or for its sidecar, nearest first."""
        wanted = [os.path.abspath(path) for path in paths]
        return [a for a in self.layers if not a.files or any(map(a.files.decide, wanted))]

    def define_sets(self, *paths: Path) -> tuple[Defines, ...]:
        return next((a.define_sets for a in self.layers_for(*paths) if a.define_sets), ({},))


@remembered(maxsize=8)
def read_configuration(path: Path, text: str) -> Configuration:
    document = parse_toml(text, path, what="configuration")
    if path.name != CONFIGURATION_NAME:
        document = _tool_table(document, path)
    blank = Spec(path, path, lines=document.lines)
    written = {folded(key): key for key in document.table}

    def strings(key: str) -> list[str]:
        name = written.get(key, key)
        return readers.strings(blank, name, document.table.get(name, []))

    top = _layer(document, path, _TOP_KEYS)
    overrides = [_layer(part, path, ["files"]) for part in _overrides(document, blank, written)]
    drivers = tuple(map(folded, strings("drivers")))
    for name in drivers:
        try:
            entry("llvmpipe" if name == "all" else name)
        except HarnessError as error:
            raise blank.error(str(error), written["drivers"]) from None
    exclude = (
        _patterns(blank, written["exclude"], strings("exclude")) if "exclude" in written else None
    )
    key = written.get("collect", "collect")
    collect = readers.flag(blank, key, document.table.get(key, True))
    return Configuration(path, (*overrides[::-1], top), exclude, drivers, collect)


def _tool_table(document: Document, path: Path) -> Document:
    for tool, tables in document.table.items():
        for name, table in tables.items() if folded(tool) == "tool" else ():
            if folded(name).replace("_", "-") == "glsl-harness" and isinstance(table, dict):
                return document.section(tool, name)
    raise Spec(path, path).error("[tool.glsl-harness] must be a table")


def _overrides(document: Document, blank: Spec, written: dict[str, str]) -> list[Document]:
    key = written.get("overrides", "overrides")
    tables = document.table.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise blank.error('write each override as [[overrides]], with files = "pattern"', key)
    return [document.section(key, str(index)) for index in range(len(tables))]


def _layer(document: Document, path: Path, own_keys: list[str]) -> Layer:
    blank = Spec(path, path, lines=document.lines)
    table: dict[str, Any] = {}
    files = None
    define_sets: tuple[Defines, ...] = ()
    axes: Axes = {}
    exclusions: tuple[Exclusion, ...] = ()
    for written, value in document.table.items():
        key = folded(written)
        if key == "files" and key in own_keys:
            files = _patterns(blank, written, readers.strings(blank, written, value))
        elif key == "defines" and isinstance(value, list):
            define_sets = _define_sets(document, blank, written)
        elif key == "define-axes":
            axes = read_axes(blank, written, value)
        elif key == "exclude-defines":
            exclusions = read_exclusions(blank, written, value)
        elif key in _SPEC_KEYS:
            table[written] = value
        elif key in _TOP_KEYS and key not in own_keys:
            raise blank.error(
                f"'{key}' holds for every file: put it above the first [table]", written
            )
        elif key not in own_keys:
            hint = suggest(key, [*_SPEC_KEYS, *own_keys, "define-axes", "exclude-defines"])
            raise blank.error(f"unknown key '{written}'{hint}", written)
    if "files" in own_keys and not files:
        raise blank.error('an override must say which shaders it is for: files = "pattern"')
    keys = tuple(map(folded, table))
    return Layer(files, read_keys(blank, table), keys, define_sets, axes, exclusions)


def _define_sets(document: Document, blank: Spec, key: str) -> tuple[Defines, ...]:
    tables = document.table[key]
    if not tables or not all(isinstance(table, dict) for table in tables):
        raise blank.error("'defines' is a table, or a list of tables such as [{}, {FOG = 1}]", key)
    if len(tables) > MAX_DEFINE_SETS:
        raise blank.error(f"there may be at most {MAX_DEFINE_SETS} sets of defines", key)
    sets = [readers.defines(blank, key, table) for table in tables]
    return tuple(each for index, each in enumerate(sets) if each not in sets[:index])


def _patterns(blank: Spec, key: str, lines: list[str]) -> Patterns:
    try:
        plain = [line.replace("\\", "/").removeprefix("./") for line in lines]
        return Patterns(blank.origin.parent, plain)
    except ValueError as error:
        raise blank.error(f"{key}: {error}", key) from None


def claimed_domains(arguments: Iterable[str]) -> tuple[str, ...]:
    """The names for Settings.valid_for. Each argument may hold several, with commas between."""
    names = tuple(folded(name) for text in arguments for name in text.split(","))
    for name in names:
        if name not in NAMES:
            raise HarnessError(
                f"valid-for: unknown domain or family '{name}'{suggest(name, NAMES)}"
            )
    return names


def with_defaults(spec: Spec, layers: list[Layer], define_set: Defines) -> Spec:
    """A spec, with the layers' value for each key that it does not state itself."""
    fields: dict[str, Any] = {}
    defines: dict[str, str] = {}
    for layer in reversed(layers):
        defines |= layer.values.defines
        for key in layer.keys:
            if key not in _MERGED_KEYS and (key,) not in spec.lines:
                fields[KEYS[key][0]] = getattr(layer.values, KEYS[key][0])
    folders = tuple(folder for layer in layers for folder in layer.values.include_dirs)
    return replace(
        spec,
        defines={**defines, **define_set, **spec.defines},
        include_dirs=spec.include_dirs + folders,
        **fields,
    )


def with_names(
    spec: Spec,
    layers: list[Layer],
    has_input: Callable[[str], bool],
    has_output: Callable[[str], bool],
) -> Spec:
    """A spec, with what the layers say of those names that its shader has."""
    if ("max-error",) not in spec.lines:
        limits = {k: limit for k, limit in spec.max_error.items() if k == EVERY or has_output(k)}
        spec = replace(spec, max_error=limits)
    for layer in layers if spec.infer else ():
        values = layer.values
        stated = {*spec.outputs, *spec.unchecked, *spec.laws, *spec.motions}

        def new(keys: Iterable[str], stated: set[str] = stated) -> tuple[str, ...]:
            return tuple(key for key in keys if key not in stated and has_output(key))

        inputs = {key: source for key, source in values.inputs.items() if has_input(key)}
        spec = replace(
            spec,
            inputs={**inputs, **spec.inputs},
            outputs={**spec.outputs, **{key: values.outputs[key] for key in new(values.outputs)}},
            unchecked=spec.unchecked + new(values.unchecked),
            laws=spec.laws + new(values.laws),
            motions=spec.motions + new(values.motions),
        )
    return spec
