"""Searching a folder for vertex shaders, by their suffixes and by their content."""

import codecs
import os
import re
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import MAX_SOURCE_BYTES, read_text
from ..glsl.hosts import LANGUAGES, embedded_shaders
from ..glsl.sections import names_other_stage
from ..glsl.sniffing import (
    count_mains,
    has_sign,
    has_vertex_name,
    is_minified,
    is_quoted,
    is_three_js,
    is_vertex_shader,
    may_be_vertex_shader,
)
from ..spec.document import SIDECAR_SUFFIX, is_sidecar
from .configuration import Configurations
from .indirect import candidate_strings, reaches_position
from .overrides import idle_overrides
from .roots import project_root
from .specs import SHADER_SUFFIXES, VERTEX_SUFFIXES, has_spec, shader_of
from .target import Target
from .walk import Folder, walk

MAX_SEARCHED_BYTES = 2**20

_HEAD_BYTES = 2**16
_OWN_SUFFIXES = frozenset(SHADER_SUFFIXES)
_READ_ONLY = os.O_RDONLY | getattr(os, "O_BINARY", 0)
# Documents and copies may quote a shader, and assets are not worth opening.
_DOCUMENTS = ".md .mdx .rst .adoc .tex .json .ipynb .map .patch .diff .log .bak .orig .toml .yml"
_IMAGES = ".png .jpg .jpeg .gif .webp .tga .bmp .dds .ktx .ktx2 .hdr .exr .svg .pdf .ttf .woff2"
_ASSETS = ".obj .fbx .dae .ply .stl .gltf .glb .blend .wav .ogg .mp3 .mp4 .zip .gz"
_BUILT = ".o .a .so .dll .lib .exe .pdb .class .jar .pyc .wasm .spv"
_NEVER_OPENED = frozenset(f"{_DOCUMENTS} {_IMAGES} {_ASSETS} {_BUILT}".split())
_GLSL_SUFFIXES = {".glsl", ".essl", ".glsles", ".vp", ".shader", ".fx", ".txt"}
_LIKELY_SUFFIXES = {*_GLSL_SUFFIXES, *LANGUAGES}
_UTF_16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_PYTHON_TEST = re.compile(r"test_.*\.py|.*_test\.py|conftest\.py")


class Search:
    """One search of one folder: what it found, and what it passed over."""

    def __init__(self, top: Path, configurations: Configurations) -> None:
        self.top, self.configurations = top, configurations
        self.root = project_root(top) or top
        self.passed_over: Counter[str] = Counter()  # files and folders, by reason
        self.ignored: list[Target] = []  # by git, although their names would have had them checked
        self.notes: list[str] = []
        self._number = time.time_ns()  # so that the project is listed once for all includes
        found = [
            target
            for folder in walk(top, self.root, self.passed_over, self._excludes_folder)
            for target in self._in_folder(folder)
        ]
        # A folder of nothing but generated shaders was surely named for their sake.
        if not found:
            found, self.ignored = self.ignored, []
        if self.ignored:
            self.passed_over["ignored by git"] = len(self.ignored)
        named = {shader_of(target.path) for target in found if is_sidecar(target.path)}
        self.targets = [
            t for t in found if not (t.searched and named and t.path.resolve() in named)
        ]
        self.notes += idle_overrides(top, self.targets, configurations)

    def _excludes_folder(self, folder: str) -> bool:
        return self.configurations.excludes(folder, self.top, is_folder=True)

    def _in_folder(self, folder: Folder) -> Iterator[Target]:
        if problem := folder.git.problem:
            note = f"git did not say what it ignores ({problem}), so those files were searched too"
            self.notes += [] if note in self.notes else [note]
        for name in folder.files:
            path, suffix = folder.prefix + name, name[name.rfind(".") :].lower()
            if suffix not in _OWN_SUFFIXES and not name.lower().endswith(SIDECAR_SUFFIX):
                if suffix in _NEVER_OPENED or folder.git.covers_all:
                    continue
                # Nearly every file ends here, so nothing slow may come before.
                if not _is_worth_reading(path, name, suffix):
                    continue
            if self.configurations.excludes(path, self.top):
                continue
            if not folder.git.ignores(path):
                yield from self._in_file(Path(path))
            elif name.lower().endswith(VERTEX_SUFFIXES) or has_spec(Path(path)):
                self.ignored.append(Target(Path(path), searched=not has_spec(Path(path))))

    def _in_file(self, path: Path) -> list[Target]:
        if has_spec(path):
            return [Target(path)]
        is_vertex = path.name.lower().endswith(VERTEX_SUFFIXES)
        text = self._text(path, MAX_SOURCE_BYTES if is_vertex else MAX_SEARCHED_BYTES)
        if is_vertex and (text is not None or not os.access(path, os.R_OK)):
            labels = [shader.label for shader in embedded_shaders(text or "", path.suffix)]
            return [Target(path, searched=True, label=label) for label in labels or [""]]
        if text is None:
            return self._pass_over(_why_unread(path, is_vertex))
        suffix = path.suffix.lower()
        if _PYTHON_TEST.fullmatch(path.name) and re.search(r"harness|\bglsl\.", text):
            return []  # it checks its own shaders, and some may be wrong on purpose
        if suffix in LANGUAGES and is_minified(path.name, text):
            return self._pass_over("minified file")
        if suffix in LANGUAGES and is_three_js(text):
            return self._pass_over("copy of three.js")
        labels = [shader.label for shader in embedded_shaders(text, suffix)]
        if not labels and is_vertex_shader(text, _has_vertex_name(path.name, suffix)):
            if is_quoted(text):
                return self._pass_over("file whose strings hold only parts of a shader")
            labels = [""]
        if labels != [""]:
            unsure = [string.label for string in candidate_strings(text, suffix)]
            if not labels and not unsure and _may_be_vertex_file(path.name, suffix, text):
                unsure = [""]
            labels += [label for label in unsure if self._reaches_position(path, label)]
        return [Target(path, searched=True, optional=True, label=label) for label in labels]

    def _reaches_position(self, path: Path, label: str) -> bool:
        try:
            return reaches_position(Target(path, label=label, folder=self.top, search=self._number))
        except HarnessError:
            if not names_other_stage(label or path.name):
                self._pass_over("shader of unknown stage, whose includes cannot be read")
            return False

    def _text(self, path: Path, limit: int) -> str | None:
        try:
            return read_text(path, limit)
        except HarnessError:
            return None

    def _pass_over(self, reason: str) -> list[Target]:
        self.passed_over[reason] += 1
        return []


def _has_vertex_name(name: str, suffix: str) -> bool:
    return suffix in _GLSL_SUFFIXES and has_vertex_name(name)


def _may_be_vertex_file(name: str, suffix: str, text: str) -> bool:
    is_program = LANGUAGES.get(suffix, "markup") != "markup"
    # With a main() of its own, a file called geometry.glsl may well be a vertex shader.
    if is_program or names_other_stage(suffix if count_mains(text) else name):
        return False
    return may_be_vertex_shader(text) and not is_quoted(text)


def _is_worth_reading(path: str, name: str, suffix: str) -> bool:
    """Whether a file may hold a vertex shader, or is one to count among those passed over."""
    try:
        file = os.open(path, _READ_ONLY)
        try:
            data = os.read(file, _HEAD_BYTES)
            if len(data) == _HEAD_BYTES and b"\0" not in data:
                data += os.read(file, MAX_SEARCHED_BYTES)
        finally:
            os.close(file)
    except OSError:
        return suffix in _LIKELY_SUFFIXES
    if has_sign(data) or _has_vertex_name(name, suffix):
        return True
    is_unsearched = len(data) > MAX_SEARCHED_BYTES or data[:2] in _UTF_16_MARKS
    return is_unsearched and suffix in _LIKELY_SUFFIXES


def _why_unread(path: Path, is_vertex: bool) -> str:
    if not os.access(path, os.R_OK):
        return "unreadable file"
    limit = MAX_SOURCE_BYTES if is_vertex else MAX_SEARCHED_BYTES
    return "huge file" if path.stat().st_size > limit else "binary file"
