"""Vulkan's GLSL, rewritten so that OpenGL compiles it. Every line and every name is kept."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from .layouts import drop_vulkan_layouts
from .outline import unreached
from .references import as_buffers
from .rewriting import Rewriter
from .shadows import with_shadow_samplers
from .source import Source
from .tokens import DIRECTIVE, Line, identifiers

_SIGN = re.compile(
    r"\b(?:push_constant|constant_id|buffer_reference|gl_(?:Vertex|Instance|View)Index"
    r"|GL_KHR_vulkan_glsl|GL_EXT_(?:scalar_block_layout|nonuniform_qualifier|debug_printf))\b"
    r"|\b(?:readonly|restrict)\s+uniform\s+\w+\s*\{|GL_EXT_shader_(?:explicit|16bit|8bit)"
    r"|[(,]\s*set\s*=|\buniform\s+(?:\w+p\s+)?(?:[iu]?texture(?:\dD|Cube)\w*|sampler)\s"
)
_VULKAN_DEMANDED = re.compile(r"#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)VULKAN\b[\s)]*#\s*error")
_RENAMED = {
    "gl_VertexIndex": "gl_VertexID",
    "gl_InstanceIndex": "gl_InstanceID",
    "nonuniformEXT": "",
    "packed": "packed_",  # a reserved word in OpenGL alone
    # A texture becomes a combined sampler, so a sampler on its own has nothing left to do.
    "sampler": "int",
    "samplerShadow": "int",
}
_TEXTURE_TYPE = re.compile(r"[iu]?texture(?:[123]D|Cube|Buffer)(?:MS|Rect)?(?:Array)?")
_SAMPLER_TYPE = re.compile(r"[iu]?sampler(?:[123]D|Cube|Buffer)\w*")
_VULKAN_EXTENSION = re.compile(
    r"GL_(?:KHR_(?:vulkan|shader_subgroup|memory_scope)|GOOGLE_|EXT_(?:scalar_block|nonuniform"
    r"|buffer_reference|samplerless|control_flow|debug_printf|multiview|ray_|spirv|null_init"
    r"|shader_(?:explicit|16bit|8bit|atomic|image_load)|fragment_sh|device_group|demote))"
)
_REFUSED = {
    r"\b(?:float|u?int)(?:8|16)_t\b|\b[fiu](?:8|16)(?:vec|mat)\d": "8-bit and 16-bit types",
    r"\bgl_ViewIndex\b": "multiview",
    r"\bbuffer_reference\b": "buffer_reference, with several buffers of one type",
    r"\bu?int64_t\b|\b[iu]64vec\d": "64-bit integers",
    r"\bsubgroup[A-Z]\w*\s*\(|\bgl_Subgroup": "subgroup operations",
    r"\baccelerationStructure|\brayQuery": "ray queries",
    r"\bsubpassInput": "subpass inputs",
    r"\bgl_DeviceIndex\b": "device groups",
    r"\bgl_PrimitiveShadingRate": "shading rates",
}
_ANY_REFUSED = re.compile("|".join(_REFUSED))
# OpenGL has images, but Mesa wants a format on each, which Vulkan's bindless headers leave out.
_DISPENSABLE = re.compile(rf"{_ANY_REFUSED.pattern}|\b[iu]?image(?:[123]D|Cube|Buffer)")
_SIZED_TYPE = re.compile(r"(?:float|u?int)(?:8|16|64)_t|[fiu](?:8|16|64)(?:vec|mat)[\dx]+")
_MEMORY_QUALIFIERS = ("readonly", "restrict", "coherent")


def is_vulkan(source: Source) -> bool:
    return bool(_SIGN.search(source.code))


def for_opengl(source: Source, defines: Mapping[str, str]) -> Source:
    """The rewritten source. A define gives its value to the specialisation constant of its name."""
    if _needs_vulkan_macro(source):
        source = source.implying(["#define VULKAN 100"])
    lines = with_shadow_samplers(_without_idle_features(as_buffers(source.lines)))
    lines = _respelled(lines, defines, keeps_layouts=False)
    return replace(source, lines=lines, vulkan=source.lines)


def with_own_layouts(source: Source, defines: Mapping[str, str]) -> list[Line]:
    """A rewritten source's lines, with its blocks still laid out as Vulkan has them."""
    return _respelled(as_buffers(source.vulkan), defines, keeps_layouts=True)


def refusal(source: Source, failed: str) -> str | None:
    """A message, if a feature that OpenGL lacks is on one of the lines that a compiler refused."""
    for line in source.lines:
        for pattern, feature in _REFUSED.items():
            if re.search(pattern, line.code[:1000]) and f"{line.place}:" in failed:
                return f"{line.place}: OpenGL cannot run this Vulkan feature: {feature}"
    return None


def _respelled(lines: list[Line], defines: Mapping[str, str], keeps_layouts: bool) -> list[Line]:
    rewriter = Rewriter(lines)
    constants = _specialise(rewriter, defines)
    _plain_words(rewriter)
    if not keeps_layouts:
        drop_vulkan_layouts(rewriter)
    return [
        line._replace(code="") if _is_dropped(line, constants) else line
        for line in rewriter.lines()
    ]


def _needs_vulkan_macro(source: Source) -> bool:
    """A shader that keeps all of Vulkan behind the macro has a side for OpenGL, which is run."""
    if "VULKAN" not in identifiers(source.code):
        return False
    code = "\n".join(_outside_vulkan_tests(source.lines))
    if re.search(r"#\s*define\s+VULKAN\b", code):
        return False
    return bool(_SIGN.search(code) or _VULKAN_DEMANDED.search(source.code))


def _outside_vulkan_tests(lines: list[Line]) -> Iterator[str]:
    """The code that is under no #if about VULKAN."""
    tests_it: list[bool] = []  # for each open #if
    for line in lines:
        directive = DIRECTIVE.match(line.code)
        name = directive[1] if directive else ""
        if name.startswith("if"):
            tests_it.append(False)
        if name == "endif":
            del tests_it[-1:]
        elif tests_it and name.startswith(("if", "elif")):
            tests_it[-1] |= "VULKAN" in identifiers(line.code)
        elif not any(tests_it):
            yield line.code


def _without_idle_features(lines: list[Line]) -> list[Line]:
    """A shared header often declares what OpenGL lacks, for the sake of some other stage."""
    if not any(_DISPENSABLE.search(line.code[:1000]) for line in lines):
        return lines
    rewriter = Rewriter(lines)
    # What is declared with a name that goes must go too.
    gone: set[str] = set()
    for first, last, names in unreached(rewriter):
        own = rewriter.words[first : last + 1]
        if "#" not in own and (_DISPENSABLE.search(" ".join(own)) or gone.intersection(own)):
            gone |= names
            rewriter.replace(first, last)
    rewriter = Rewriter(rewriter.lines())
    uses = Counter(rewriter.words)
    for index, word in enumerate(rewriter.words):
        # The driver says where each member lies, so the size of one that is never read is free.
        is_idle = uses[rewriter.word(index + 1)] == 1 and rewriter.word(index + 2) in (";", "[")
        if is_idle and _SIZED_TYPE.fullmatch(word):
            rewriter.replace(index, index, "float")
    return rewriter.lines()


def _is_dropped(line: Line, constants: set[str]) -> bool:
    directive = DIRECTIVE.match(line.code)
    if directive and directive[1] == "define":
        return directive[2].partition(" ")[0] in constants
    return bool(directive and directive[1] == "extension" and _VULKAN_EXTENSION.match(directive[2]))


def _specialise(rewriter: Rewriter, defines: Mapping[str, str]) -> set[str]:
    """Put the values in, and give the names of the constants that got one."""
    constants = set()
    for start in rewriter.find("constant_id"):
        equals = rewriter.next(rewriter.next(start, ")"), "=", ";")
        kind, name = rewriter.word(equals - 2), rewriter.word(equals - 1)
        if name in defines and rewriter.word(equals) == "=":
            rewriter.replace(equals + 1, rewriter.next(equals, ";") - 1, f"{kind}({defines[name]})")
            constants.add(name)
    return constants


def _plain_words(rewriter: Rewriter) -> None:
    for index, word in enumerate(rewriter.words):
        following = rewriter.word(index + 1)
        if word in _RENAMED:
            rewriter.replace(index, index, _RENAMED[word])
        elif _TEXTURE_TYPE.fullmatch(word) and following != "(":
            rewriter.replace(index, index, word.replace("texture", "sampler"))
    for index, word in enumerate(rewriter.words):
        following = rewriter.word(index + 1)
        if _SAMPLER_TYPE.fullmatch(word) and following == "(":
            # sampler2D(image, filter) is just the image.
            end = rewriter.closing(index + 1)
            rewriter.replace(index, index)
            rewriter.replace(min(rewriter.next(index + 2, ",", ")"), end - 1), end - 1)
        elif word == "[" and following == "[":  # an attribute, such as [[unroll]]
            rewriter.replace(index, rewriter.closing(index))
        elif word == "debugPrintfEXT" and following == "(":
            rewriter.replace(index, rewriter.closing(index + 1))
        elif word in _MEMORY_QUALIFIERS and not _qualifies_memory(rewriter, index):
            rewriter.replace(index, index)
        elif word in ("uniform", "buffer"):
            _size_descriptors(rewriter, index)


def _qualifies_memory(rewriter: Rewriter, index: int) -> bool:
    """OpenGL allows such a word on a buffer or an image alone."""
    rest = rewriter.words[index : rewriter.next(index, "{", ";", "=", ")")]
    return any(word == "buffer" or "image" in word for word in rest)


def _size_descriptors(rewriter: Rewriter, start: int) -> None:
    """An array of textures or of blocks with no size is the bindless kind. One of them will do."""
    end = rewriter.next(start, ";", "#")
    if [rewriter.word(index) for index in range(end - 2, end + 1)] == ["[", "]", ";"]:
        rewriter.replace(end - 1, end - 1, "1]")
