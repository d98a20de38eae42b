"""Telling from a text whether it is a vertex shader, quickly and without the parser."""

import re

from .tokens import strip_comments

_MAIN = re.compile(r"\bvoid\s+main\s*\(\s*(?:void\s*)?\)\s*\{")
_POSITION = re.compile(r"(?<![.\w])gl_Position\b[.\w ]{0,9}\s*=|<project_vertex>")
_LATER_STAGE = re.compile(
    r"\b(?:EmitVertex|gl_TessCoord|gl_InvocationID|gl_in|gl_MeshVertices\w+)\b"
    r"|\blayout\s*\(\s*(?:triangles|quads|isolines|vertices)\b"
)
_HLSL = re.compile(r"\bcbuffer\s+\w|\bfloat[34]x[34]\s|:\s*(?:SV_\w+|POSITION\d?)\s*[;,){]")
_VERTEX_NAME = re.compile(r"(?i:vert)|(?<![a-z])v[sp]h?(?![a-z])|V[Ss](?![a-z])")
_INCLUDE = re.compile(r"#\s*(?:pragma\s+|[a-z]+_)?(?:include|import|glslify)\b")
_VERSION = re.compile(r"(?m)^[ \t]*#[ \t]*version\b")
_FRAGMENT = re.compile(r"\bgl_Frag(?:Color|Data|Coord)\b|\bdiscard\s*;")


def has_sign(data: bytes) -> bool:
    """Whether a file names gl_Position, or seems to be a shader whose include might."""
    if b"gl_Position" in data or b"project_vertex" in data:
        return True
    is_shader = b"#" in data and (b"void main" in data or b"#version" in data)
    return is_shader and bool(_INCLUDE.search(data.decode("latin-1")))


def has_vertex_name(name: str) -> bool:
    return bool(_VERTEX_NAME.search(name))


def is_macro_name(name: str) -> bool:
    return bool(re.fullmatch(r"_*[A-Z][A-Z0-9_]+", name)) and not name.startswith("GL_")


def is_hlsl(code: str) -> bool:
    """Whether code that does not compile is in a language of the HLSL family."""
    return "gl_Position" not in code and bool(_HLSL.search(code))


def is_part(code: str) -> bool:
    """Whether code is meant to be included by a shader, and is none itself."""
    return not re.search(r"\b(?:main|gl_Position)\b", code)


def is_header(code: str) -> bool:
    """Whether code could go before a vertex shader."""
    return not count_mains(code) and not _FRAGMENT.search(code) and not is_quoted(code)


def count_mains(code: str) -> int:
    return len(_MAIN.findall(code))


def has_later_stage(code: str) -> bool:
    """Whether code is of a stage that writes gl_Position after the vertex shader has."""
    return bool(_LATER_STAGE.search(code))


def is_vertex_shader(text: str, named_so: bool = False) -> bool:
    """Whether GLSL text is a whole vertex shader, or holds one among other stages.

    One that is named as a vertex shader may leave gl_Position to an include.
    """
    code = strip_comments(text)
    mains = count_mains(code)
    if mains == 0 or (mains == 1 and has_later_stage(code)):
        return False
    return bool(_POSITION.search(code)) or (named_so and not _FRAGMENT.search(code))


def may_be_vertex_shader(text: str) -> bool:
    """Whether GLSL text is a whole shader, of no other stage, that could reach gl_Position."""
    code = strip_comments(text)
    mains = count_mains(code)
    if mains < 2 and (_FRAGMENT.search(code) or has_later_stage(code)):
        return False
    is_whole = mains or _VERSION.search(code)
    return bool(is_whole and ("gl_Position" in code or _INCLUDE.search(code)))


def is_quoted(text: str) -> bool:
    """Whether the shader in a text stands in the strings or the markup of some other language."""
    code = re.sub(r"(?m)^[ \t]*#.*|debugPrintfEXT.*", "", strip_comments(text))
    return bool(re.search(r"[\"`]|'''|</\w+>", code))


def is_minified(name: str, text: str) -> bool:
    """Whether a program's text has been packed, so that its lines mean nothing to a person."""
    if ".min." in name:
        return True
    sign = max(text.find("gl_Position"), 0)
    start, end = text.rfind("\n", 0, sign), text.find("\n", sign)
    is_packed = len(text) > 10_000 and len(text) > 300 * text.count("\n")
    return is_packed or (end if end >= 0 else len(text)) - start > 50_000


def is_three_js(text: str) -> bool:
    """Whether a script holds three.js itself, whose shaders only its renderer can complete."""
    return bool(re.search(r"ShaderLib\s*=\s*\{", text)) and "REVISION" in text
