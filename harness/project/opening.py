"""Opening a target: its spec and its text, as the project and the run's settings have them."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import DriverError, HarnessError, LimitError
from ..base.files import read_text, shown
from ..base.settings import Settings
from ..binding.compiler import Shader, compile_shader
from ..drivers.interface import Driver
from ..glsl import three
from ..glsl.hosts import LANGUAGES, embedded_shaders
from ..glsl.pipeline import FRAGMENT, VERTEX
from ..glsl.sniffing import is_part, is_quoted
from ..glsl.source import Source, Text, load_source
from ..glsl.stages import select_stage
from ..glsl.tokens import Line
from ..model.families import families_in
from ..spec.document import is_sidecar
from ..spec.model import EVERY, Spec
from ..spec.parse import load_spec
from .configuration import Configurations
from .discover import missing_file
from .indirect import candidate_strings
from .layers import Layer, with_defaults, with_names
from .modules import MODULE_SUFFIXES, exported_text
from .preamble import preamble_of
from .roots import project_root
from .target import Target

if TYPE_CHECKING:
    from .assembly import Assembly
    from .listing import Listing


def open_shader(driver: Driver, target: Target, settings: Settings) -> Shader:
    """The compiled shader, with a note of everything that was done to it."""
    return _compiled(driver, Opening(target, settings))


def open_later_stage(
    vertex: Shader, stage: str, text: Text, target: Target, settings: Settings
) -> Shader:
    """A stage that is linked with a vertex shader, under that one's defines and include folders."""
    own, prelude = vertex.spec, ""
    if stage == FRAGMENT and any(note.endswith(three.AS_IT_DOES) for note in vertex.notes):
        prelude = three.fragment_prefix(text.code, vertex.stages.version)
        own = replace(own, versions=(str(vertex.stages.version),))
    return _compiled(vertex.driver, later_opening(own, stage, text, target, settings, prelude))


def later_opening(
    own: Spec, stage: str, text: Text, target: Target, settings: Settings, prelude: str = ""
) -> "Opening":
    """`own` and `target` are the vertex shader's."""
    spec = Spec(text.file, own.origin, infer=True, shader_stage=stage, versions=own.versions)
    spec = replace(spec, defines=own.defines, include_dirs=own.include_dirs, prelude=prelude)
    return Opening(replace(target, path=text.file, label="", stage=stage), settings, spec, text)


def listing_for(target: Target, spec: Spec) -> "Listing":
    """The files of a target's project, and of its include folders."""
    from .listing import Listing

    folder = Path(os.path.abspath(target.path)).parent
    root = project_root(folder) or target.folder or folder
    given = [Path(os.path.abspath(each)) for each in spec.include_dirs]
    outside = [each for each in given if root not in (each, *each.parents)]
    return Listing([root, *outside], target.search)


def _compiled(driver: Driver, opening: "Opening") -> Shader:
    shader = opening.as_written(driver)
    if not shader:
        from .attempts import Attempts  # only now, since most shaders need no help

        shader = Attempts(driver, opening.assembly()).compiled()
    return opening.completed(shader)


def written_lines(target: Target, settings: Settings) -> list[Line]:
    """The lines that a target takes from each file. No driver is asked."""
    return Opening(target, settings).assembly().completed()[0].lines


def open_library(path: Path, settings: Settings) -> tuple[Spec, Source]:
    """A file of functions with no main, under the project's defines and include folders."""
    is_module = path.suffix.lower() in MODULE_SUFFIXES and os.path.exists(path)
    is_chunk = is_module and not embedded_shaders(read_text(path), path.suffix)
    text = exported_text(path) if is_chunk else None
    opening = Opening(Target(path), settings, Spec(path, path), text)
    return opening.spec, opening.assembly().completed()[0]


class Opening:
    """One target on its way to the compiler."""

    def __init__(
        self, target: Target, settings: Settings, spec: Spec | None = None, text: Text | None = None
    ) -> None:
        if not os.path.exists(target.path):
            raise missing_file(target.path)
        self.target, self.settings = target, settings
        if is_sidecar(target.path):
            spec = load_spec(target.path)
        self.text = text or _shader_text(spec.shader if spec else target.path, target.label)
        if target.stage != VERTEX:
            spec = spec or Spec(target.path, target.path, infer=True, shader_stage=target.stage)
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

    def as_written(self, driver: Driver) -> Shader | None:
        """None if it does not compile so. Adapting it either helps, or says why not."""
        try:
            preamble = preamble_of(self.spec, self.prelude)
            source = load_source(self.spec.shader, self.text, preamble)
            source, stage_notes = select_stage(self.spec.shader, source, self.spec.shader_stage)
            source, three_notes = three.with_usual_prefix(source)
            if is_part(source.code):
                return None
            shader = compile_shader(driver, self.spec, three.unrolled(source))
        except (DriverError, LimitError):
            raise
        except HarnessError:
            return None
        shader.notes[:0] = stage_notes + three_notes
        return shader

    def assembly(self) -> "Assembly":
        from .assembly import Assembly

        listing = listing_for(self.target, self.spec)
        return Assembly(self.spec, self.text, self.prelude, listing, self.settings.strict)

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


def _shader_text(path: Path, label: str) -> Text:
    code = read_text(path)
    chosen = embedded_shaders(code, path.suffix, label)
    if label and not chosen:
        chosen = [each for each in candidate_strings(code, path.suffix) if each.label == label]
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
    from ..glsl.pulling import with_attributes

    lines, pulled = with_attributes(shader.module, shader.source.lines, shader.spec.inputs)
    if not pulled:
        return shader
    rewritten = shader.rewritten(lines)
    rewritten.source = replace(rewritten.source, original=shader.source.digested)
    note = f"the vertices that it pulls from {', '.join(pulled)} were fed as attributes"
    rewritten.notes = [*shader.notes, note]
    return rewritten
