"""Opening a target: its spec and its source, as the project and the run's settings have them.

A shader is first compiled as it is written. Only if that fails is it adapted, a step at a time.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..base.errors import DriverError, HarnessError, NoTransformError, UnsupportedError
from ..base.files import read_text, shown
from ..base.settings import Settings
from ..binding.compiler import Shader, compile_shader
from ..drivers.interface import Driver
from ..glsl import three, vulkan
from ..glsl.hosts import LANGUAGES, embedded_shaders
from ..glsl.layouts import without_slots
from ..glsl.macros import missing_macro
from ..glsl.pulling import with_attributes
from ..glsl.sniffing import is_hlsl, is_part, is_quoted
from ..glsl.source import Source, Text, load_source
from ..glsl.stages import select_vertex_stage
from ..glsl.tokens import Line
from ..model.families import families_in
from ..spec.document import is_sidecar
from ..spec.model import EVERY, Spec
from ..spec.parse import load_spec
from .configuration import Configurations
from .discover import missing_file
from .includes import IncludeSearch
from .layers import Layer, with_defaults, with_names
from .roots import project_root
from .target import Target

_VULKAN_NOTE = "this is Vulkan GLSL, and it ran on OpenGL, with its bindings rewritten"
_SLOTS_NOTE = "warning: this driver refuses its locations or bindings, so they were left out"


def open_shader(driver: Driver, target: Target, settings: Settings) -> Shader:
    """The compiled shader, with a note of everything that was done to it."""
    opening = Opening(target, settings)
    failure: tuple[Source, HarnessError] | None = None
    for source, notes in opening.attempts():
        if failure and source.lines == failure[0].lines:
            continue
        if is_part(source.code) and not is_hlsl(source.code) and not source.problems:
            place = shown(opening.spec.shader)
            raise NoTransformError(f"{place}: it has no main(), so it is only a part of a shader")
        try:
            shader = compile_shader(driver, opening.spec, source)
        except DriverError:
            raise
        except HarnessError as error:
            failure = source, error
        else:
            shader.notes[:0] = notes
            return opening.completed(shader)
    assert failure
    raise _explained(opening.spec.shader, *failure)


def written_lines(target: Target, settings: Settings) -> list[Line]:
    """The lines that a target takes from each file. No driver is asked."""
    opening = Opening(target, settings)
    return select_vertex_stage(opening.spec, opening.load(opening.include_search()))[0].lines


def open_library(path: Path, settings: Settings) -> tuple[Spec, Source]:
    """A file of functions with no main, under the project's defines and include folders."""
    opening = Opening(Target(path), settings, Spec(path, path))
    return opening.spec, opening.load(opening.include_search())


class Opening:
    """One target on its way to the compiler."""

    def __init__(self, target: Target, settings: Settings, spec: Spec | None = None) -> None:
        if not os.path.exists(target.path):
            raise missing_file(target.path)
        self.target, self.settings = target, settings
        if is_sidecar(target.path):
            spec = load_spec(target.path)
        self.text = _shader_text(spec.shader if spec else target.path, target.label)
        spec = spec or load_spec(target.path, self.text.code, self.text.numbers[0])
        configuration = Configurations().of_file(target.path)
        self.layers = configuration.layers_for(target.path, spec.shader) if configuration else []
        self.prelude = None if spec.prelude else _prelude(self.layers)
        spec = with_defaults(spec, self.layers, dict(target.defines))
        claimed = {EVERY: families_in(settings.valid_for)} if settings.valid_for else {}
        self.spec = replace(
            spec,
            defines={**spec.defines, **dict(settings.defines)},
            include_dirs=spec.include_dirs + settings.include_dirs,
            valid_for=claimed or spec.valid_for,
        )

    def load(self, search: IncludeSearch | None = None) -> Source:
        return load_source(self.spec, self.text, self.prelude, search)

    def include_search(self) -> IncludeSearch:
        folder = Path(os.path.abspath(self.target.path)).parent
        root = project_root(folder) or self.target.folder or folder
        given = [Path(os.path.abspath(each)) for each in self.spec.include_dirs]
        outside = [each for each in given if root not in (each, *each.parents)]
        return IncludeSearch(self.spec.shader, [root, *outside], self.target.search)

    def attempts(self) -> Iterator[tuple[Source, list[str]]]:
        """Each source to try, with its notes."""
        try:
            source, notes = select_vertex_stage(self.spec, self.load())
        except HarnessError:
            pass  # the next attempt either finds what is missing, or says the same
        else:
            yield _noted(three.with_usual_prefix(source), notes)
        search = self.include_search()
        source, notes = select_vertex_stage(self.spec, self.load(search))
        notes = search.notes + notes
        yield _noted(three.with_usual_prefix(source), notes)
        if vulkan.is_vulkan(source):
            yield vulkan.for_opengl(source, self.spec.defines), [*notes, _VULKAN_NOTE]
        elif (whole := three.with_whole_prefix(source))[1]:
            yield _noted(whole, notes)
        elif not self.spec.lines and not self.settings.strict:
            yield without_slots(source), [*notes, _SLOTS_NOTE]

    def completed(self, shader: Shader) -> Shader:
        """What can be done only once it is known which lines the preprocessor keeps."""
        if "gl_VertexID" in shader.module.identifiers:
            shader = _with_pulled_vertices(shader)
        if self.layers:
            module = shader.module

            def has(key: str, *storages: str) -> bool:
                names = re.findall(r"[A-Za-z_][\w.]*", key.removeprefix("transpose("))[:1]
                parts = [*names, *(name.rpartition(".")[0] for name in names)]
                return any(_declares(shader, name, storages) for name in parts if name) or (
                    key.startswith("gl_") and key.partition(".")[0] in module.identifiers
                )

            shader.spec = with_names(
                shader.spec,
                self.layers,
                lambda key: has(key, "in", "uniform", "buffer"),
                lambda key: has(key, "out"),
            )
        return shader


def _declares(shader: Shader, name: str, storages: tuple[str, ...]) -> bool:
    module = shader.module
    key = module.key(name)
    block, _, member = name.partition(".")
    if (own := module.declarations.get(member)) and own.block == block:
        key = member  # of a block with no instance name
    return key in module.members and module.storage(key) in storages


def _noted(adapted: tuple[Source, list[str]], notes: list[str]) -> tuple[Source, list[str]]:
    return adapted[0], notes + adapted[1]


def _shader_text(path: Path, label: str) -> Text:
    code = read_text(path)
    shaders = embedded_shaders(code, path.suffix)
    chosen = [shader for shader in shaders if label in ("", shader.label)]
    if len(chosen) == 1:
        return Text(path, chosen[0].text, chosen[0].numbers)
    if chosen:
        raise HarnessError(
            f"{shown(path)}: it holds {len(chosen)} vertex shaders; "
            "give each its spec in a /* harness */ comment of its own"
        )
    if label or (LANGUAGES.get(path.suffix.lower(), "markup") != "markup" and is_quoted(code)):
        raise HarnessError(f"{shown(path)}: none of its strings is a whole vertex shader")
    return Text.of_file(path, code)


def _prelude(layers: list[Layer]) -> Text | None:
    for spec in (layer.values for layer in layers if "prelude" in layer.keys):
        return Text.of_file(spec.origin, spec.prelude, spec.lines.get(("prelude",), 0) + 1)
    return None


def _with_pulled_vertices(shader: Shader) -> Shader:
    lines, pulled = with_attributes(shader.module, shader.source.lines, shader.spec.inputs)
    if not pulled:
        return shader
    rewritten = shader.rewritten(lines)
    note = f"the vertices that it pulls from {', '.join(pulled)} were fed as attributes"
    rewritten.notes = [*shader.notes, note]
    return rewritten


def _explained(path: Path, source: Source, error: HarnessError) -> HarnessError:
    """A compiler's complaint, or what lies behind it if that is clear."""
    if is_hlsl(source.code):
        return NoTransformError(f"{shown(path)}: this is HLSL or Slang; only GLSL can be checked")
    if refusal := vulkan.refusal(source, str(error)):
        return UnsupportedError(refusal)
    if missing := missing_macro(source, str(error)):
        place, name = missing
        return HarnessError(f"{place}: the macro {name} is not defined; give it with -D or defines")
    return error
