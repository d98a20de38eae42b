"""Shaders that are embedded in a host file: a web page, or the source of a program."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..pipeline import FRAGMENT, PIPELINE, split_name, stage_shown
from ..sections import sections_of
from ..sniffing import count_mains, has_vertex_name, is_quoted, is_vertex_shader
from ..tokens import strip_comments

if TYPE_CHECKING:
    from .values import Host

_SUFFIXES = {
    "javascript": ".js .mjs .cjs .jsx .ts .mts .cts .tsx .qml .hx",
    "python": ".py .pyw",
    "c": ".c .cc .cpp .cxx .h .hh .hpp .hxx .inl .ipp .m .mm .cu .ixx .cppm",
    "java": ".java .kt .cs .swift .scala .dart .groovy .pde",
    "go": ".go .odin",
    "rust": ".rs",
    "lua": ".lua",
    "zig": ".zig",
    "other": ".nim .jl .d .v .ml .rb .cr .clj .cljs .lisp .rkt .r .coffee .jai .c3",
    "markup": ".html .htm .xhtml .vue .svelte .php .astro .xml .txt .shader",
}
_XML_SUFFIXES = (".xml", ".xhtml")
MAYBE_XML = (".shader", ".txt")
LANGUAGES = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


class Embedded(NamedTuple):
    """A shader in a host file. As far as can be, its code keeps the host's columns."""

    label: str  # the variable or the id that it goes by; unique in the file
    text: str
    numbers: tuple[int, ...]  # the host's line for each line of the text


def embedded_shaders(text: str, suffix: str, label: str = "") -> list[Embedded]:
    """Every vertex shader that a file holds among other things, or the one with this label."""
    shaders = _shaders_named(text, suffix, label.partition("#")[0])
    return [shader for shader in shaders if label in ("", shader.label)]


@lru_cache(maxsize=4)
def _shaders_named(text: str, suffix: str, wanted: str) -> list[Embedded]:
    """Each try of a fix reads the file anew, so the strings of other names are not laid out."""
    host = host_of(text, suffix)
    found = list(_in_strings(host, wanted)) if host else []
    if not found and (not host or host.strings.language in ("markup", "xml")):
        found = _sections(text)
    if len(found) == 1 and not wanted and suffix.lower() not in LANGUAGES:
        return [found[0]._replace(label="")]
    shaders, seen = [], Counter[str]()
    for shader in found:
        name = shader.label
        seen[name] += 1
        shaders.append(shader._replace(label=name if seen[name] == 1 else f"{name}#{seen[name]}"))
    return shaders


def host_of(text: str, suffix: str) -> "Host | None":
    """The strings of a file, unless it is plain GLSL."""
    language = _language(text, suffix)
    return _host(text, language) if language else None


def _language(text: str, suffix: str) -> str:
    """A file of any name may be C++, as one is that wraps a shader in R"(...)" for #include."""
    language = LANGUAGES.get(suffix.lower(), "")
    is_declared_xml = suffix.lower() in MAYBE_XML and text.startswith("<?xml")
    if suffix.lower() in _XML_SUFFIXES or is_declared_xml:
        return "xml"
    is_open = not language or suffix.lower() == ".txt"
    return "c" if is_open and '"' in text and "</" not in text and is_quoted(text) else language


def _in_strings(host: "Host", wanted: str) -> Iterator[Embedded]:
    for string in host.strings.all:
        name = string.name or "shader"
        if wanted not in ("", name):
            continue
        if any("main" in p.text for p in string.pieces) and not host.strings.is_prose(string):
            code, numbers = host.laid_out(string)
            is_whole = code.count("{") == code.count("}")
            if is_vertex_shader(code, is_whole and has_vertex_name(string.name)):
                yield Embedded(name, code, numbers)


@lru_cache(maxsize=4)
def later_shaders(text: str, suffix: str) -> list[tuple[str, Embedded]]:
    """The strings of a host file that are whole shaders of a later stage, each with its stage."""
    host = host_of(text, suffix)
    found, seen = [], Counter[str]()
    for string in host.strings.all if host else ():
        if not host or not any("main" in piece.text for piece in string.pieces):
            continue
        code, numbers = host.laid_out(string)
        name, bare = string.name or "shader", strip_comments(code)
        is_vertex = is_vertex_shader(code, has_vertex_name(name))
        stage = stage_shown(bare) or split_name(name).stage or FRAGMENT
        is_prose = host.strings.is_prose(string)
        if count_mains(bare) == 1 and stage in PIPELINE[1:] and not (is_vertex or is_prose):
            seen[name] += 1
            label = name if seen[name] == 1 else f"{name}#{seen[name]}"
            found.append((stage, Embedded(label, code, numbers)))
    return found


@lru_cache(maxsize=2)
def _sections(text: str) -> list[Embedded]:
    """The shaders of a file that has several vertex stages."""
    sections = sections_of(text)
    shaders = []
    for name, code in sections if len(sections) > 1 else ():
        lines = {number: line for number, line in enumerate(code.split("\n"), 1) if line}
        shaders.append(Embedded(name, "\n".join(lines.values()), tuple(lines)))
    return shaders


def strings_with(text: str, suffix: str, word: str) -> Iterator[Embedded]:
    """The strings of a host file that hold a word."""
    host = _host(text, _language(text, suffix))
    for string in host.strings.all:
        if any(word in piece.text for piece in string.pieces if not piece.is_hole):
            yield Embedded(string.name, *host.laid_out(string))


def named_string(text: str, suffix: str, name: str = "") -> Embedded | None:
    """The string that a host file gives this name, or else a script's default export."""
    host = _host(text, _language(text, suffix))
    for string in host.strings.all:
        if (string.name == name) if name else host.strings.is_default_export(string):
            return Embedded(name, *host.laid_out(string))
    default = re.search(r"export\s+default\s+([\w$]+)", text)
    return named_string(text, suffix, default[1]) if default and not name else None


@lru_cache(maxsize=4)
def _host(text: str, language: str) -> "Host":
    from .values import Host  # only now, since a plain shader file needs none of it

    return Host(text, language)
