"""What three.js does to a ShaderMaterial's shaders before it compiles them."""

import re
from dataclasses import replace

from ..base.errors import HarnessError
from .module import Module
from .source import MAX_EXPANDED_CHARACTERS, MAX_EXPANDED_LINES, Source
from .tokens import Line, identifiers
from .versions import Version

STAND_IN_NOTE = "three.js is not installed, so its chunks were taken with every feature off"
AS_IT_DOES = "as three.js does"
INSTALL_HINT = (
    "; if it is from three.js's chunks, installing three.js supplies it: npm install three"
)

_USUAL = {
    **dict.fromkeys(
        ("modelMatrix", "modelViewMatrix", "projectionMatrix", "viewMatrix"), "uniform mat4"
    ),
    "normalMatrix": "uniform mat3",
    "cameraPosition": "uniform vec3",
    "position": "in vec3",
    "normal": "in vec3",
    "uv": "in vec2",
    "tangent": "in vec4",
    "instanceMatrix": "in mat4",
}
# Shaders often give a local one of these names, so they are declared only if that is needed.
_FURTHER = {
    "isOrthographic": "uniform bool",
    "morphTexture": "uniform sampler2D",
    "color": "in vec3",
    "instanceColor": "in vec3",
    **dict.fromkeys(("uv1", "uv2", "uv3"), "in vec2"),
    **dict.fromkeys(("skinIndex", "skinWeight"), "in vec4"),
    **{f"morphTarget{index}": "in vec3" for index in range(8)},
    **{f"morphNormal{index}": "in vec3" for index in range(4)},
}
# three.js compiles as GLSL ES 3.00, and maps the old qualifiers onto it.
_MAPPED = ("#define attribute in", "#define varying out", "#define texture2D texture")
# What it defines for a mesh that has normals, at its default precision.
_DEFINED = {
    "HAS_NORMAL": "",
    "HIGH_PRECISION": "",
    "SHADER_TYPE": "ShaderMaterial",
    "SHADER_NAME": "",
}
_SAMPLER = re.compile(r"[iu]?sampler(?:2D|3D|Cube|2DArray)|sampler(?:2D|Cube|2DArray)Shadow")
_OLD_SAMPLER = re.compile(r"sampler(?:2D|Cube)")
# It unrolls a loop of just this form. To a compiler, any other is an ordinary loop.
_LOOP = re.compile(
    r"#pragma unroll_loop_start\s+for\s*\(\s*int\s+i\s*=\s*(?P<start>\w+)\s*;"
    r"\s*i\s*<\s*(?P<end>\w+)\s*;\s*i\s*\+\+\s*\)\s*\{(?P<body>.+?)\}\s+#pragma unroll_loop_end",
    re.DOTALL,
)
_LOOP_INDEX = re.compile(r"\[\s*i\s*\]|\b\w*UNROLLED_LOOP_INDEX[\w.]*")
# It writes these counts into the text. With no lights and no planes, each is 0.
_COUNT = re.compile(r"(?:NUM|UNION)_\w*(?:LIGHT|CLIPPING)\w*|MAX_\w+_LIGHTS")
# A shader that defines one of these was written for WebGL 1, and is not valid GLSL ES 3.00.
_NEWER_BUILTINS = {"inverse", "transpose", "determinant", "round", "trunc", "sinh", "cosh", "tanh"}

# What the usual chunks come to in a material with no fog, skin, morph or other feature.
_IDLE_CHUNK = re.compile(
    r"(?:uv2?|color|fog|logdepthbuf|clipping_planes|shadowmap|envmap|displacementmap|batching"
    r"|worldpos|morph(?:target|normal|color|instance)|skin(?:base|normal|ning))_(?:pars_)?vertex"
    r"|(?:uv2?|color|fog|logdepthbuf|clipping_planes|dithering|alphatest|tonemapping|colorspace"
    r"|encodings|premultiplied_alpha)_(?:pars_)?fragment"
)
_COMMON_CHUNK = """\
#define PI 3.141592653589793
#define PI2 (2.0 * PI)
#define PI_HALF (0.5 * PI)
#define RECIPROCAL_PI (1.0 / PI)
#define EPSILON 1e-6
#define saturate(x) clamp(x, 0.0, 1.0)
float pow2(float x) { return x * x; }
bool isPerspectiveMatrix(mat4 m) { return m[2][3] == -1.0; }
vec3 transformDirection(vec3 d, mat4 m) { return normalize((m * vec4(d, 0.0)).xyz); }
vec3 inverseTransformDirection(vec3 d, mat4 m) { return normalize((vec4(d, 0.0) * m).xyz); }"""
_PLAIN_CHUNKS = {
    "common": _COMMON_CHUNK,
    "begin_vertex": "vec3 transformed = position;",
    "beginnormal_vertex": "vec3 objectNormal = normal;",
    "defaultnormal_vertex": "vec3 transformedNormal = normalMatrix * objectNormal;",
    "normal_pars_vertex": "varying vec3 vNormal;",
    "normal_vertex": "vNormal = normalize(transformedNormal);",
    "project_vertex": "vec4 mvPosition = modelViewMatrix * vec4(transformed, 1.0);\n"
    "gl_Position = projectionMatrix * mvPosition;",
}


def looks_like_a_material(code: str) -> bool:
    sign = r"\b(?:projection|modelView)Matrix\b|(?:<|ShaderChunk\.)\w+_vertex\b"
    return "#version" not in code and bool(re.search(sign, code))


def takes_stand_ins(code: str) -> bool:
    """Whether a shader is one of three.js's, and counts on no feature of its chunks."""
    if "#version" in code or re.search(r"define\s+USE_(?:SKIN|INSTANC|MORPH|DISPLACE|BATCH)", code):
        return False
    if "project_vertex" in code:
        return "instanceMatrix" not in code or "USE_INSTANCING" in code
    return "projectionMatrix" in code or bool(re.search(r"<\w+_fragment>", code))


def stand_in(chunk: str) -> str | None:
    return "" if _IDLE_CHUNK.fullmatch(chunk) else _PLAIN_CHUNKS.get(chunk)


def with_usual_prefix(source: Source) -> tuple[Source, list[str]]:
    """For a shader with no #version that uses three.js's names and declares none of them.

    Saved records hold a digest of these declarations, so they must stay as they are.
    """
    code = source.code
    if source.versions or "projectionMatrix" not in code:
        return source, []
    missing = {n: kind for n, kind in _USUAL.items() if _uses(code, n) and not _declares(code, n)}
    if not {"projectionMatrix", "position"} <= missing.keys():
        return source, []
    return _declaring(source, missing, list(_MAPPED), "300 es")


def with_whole_prefix(source: Source) -> tuple[Source, list[str]]:
    """For such a shader that needs more: colours, skinning, or the counts that chunks test."""
    code = source.code
    if source.versions or not (_uses(code, "position") or _uses(code, "uv")):
        return source, []
    module = Module(source.lines)
    missing = {
        name: kind
        for name, kind in (_USUAL | _FURTHER).items()
        if _uses(code, name) and name not in module.declarations
    }
    if not _is_shader_material(module, {n for n in missing if not _is_local(code, n)}, missing):
        return source, []
    if "color" in missing and re.search(
        r"define\s+USE_COLOR_ALPHA\b|(?<![.\w])color\.\w*a\b", code
    ):
        missing["color"] = "in vec4"
    counts = sorted(filter(_COUNT.fullmatch, identifiers(code)))
    macros = [f"#define {n} 0" for n in counts if not re.search(rf"define\s+{n}\b", code)]
    if _NEWER_BUILTINS & {function.name for function in module.functions}:
        old = {name: re.sub("^in ", "attribute ", kind) for name, kind in missing.items()}
        return _declaring(source, old, macros, "100")
    return _declaring(source, missing, [*_MAPPED, "#define textureCube texture", *macros], "300 es")


def fragment_prefix(code: str, version: Version) -> str:
    """What three.js puts before the fragment shader of a material."""
    texts = ["precision highp float;", "precision highp int;", *_predefined(code, str(version))]
    if version.number >= 300:
        texts += ["#define varying in", "#define texture2D texture", "#define textureCube texture"]
        if "gl_FragColor" in code:
            texts += ["out vec4 pc_fragColor;", "#define gl_FragColor pc_fragColor"]
    for name in ("viewMatrix", "cameraPosition", "isOrthographic"):
        if _uses(code, name) and not _declares(code, name):
            texts.append(f"{(_USUAL | _FURTHER)[name]} {name};")
    return "\n".join(texts)


def unrolled(source: Source) -> Source:
    """With the body of each marked loop written out for each round. Copies keep their places."""
    code = source.code
    lines: list[Line] = []
    done = 0
    for loop in _LOOP.finditer(code):
        start, end = _bound(loop["start"], code), _bound(loop["end"], code)
        if start is None or end is None:
            continue
        lines += _stretch(source, done, loop.start())
        body = _stretch(source, *loop.span("body"))
        rounds = range(start, end)
        is_too_long = len(rounds) * len(loop["body"]) > MAX_EXPANDED_CHARACTERS
        if is_too_long or len(lines) + len(rounds) * len(body) > MAX_EXPANDED_LINES:
            raise HarnessError(
                f"{body[0].place}: with this loop unrolled, the shader is over the size limit "
                f"of 2 MiB or {MAX_EXPANDED_LINES:,} lines"
            )
        for index in rounds:
            # An edit finds each copy of a line only if another line stands between them.
            lines += [Line("", body[0].file, 0), *(_in_round(line, index) for line in body)]
        done = loop.end()
    if not done:
        return source
    lines += _stretch(source, done, len(code))
    return replace(source, lines=lines, original=source.digested)


def _bound(word: str, code: str) -> int | None:
    if _COUNT.fullmatch(word) and (defined := re.search(rf"#\s*define\s+{word}\s+(\w+)", code)):
        word = defined[1]
    return int(word) if re.fullmatch(r"[0-9]{1,18}", word) else None


def _stretch(source: Source, start: int, end: int) -> list[Line]:
    """The lines between two offsets into the code, with each character in its own column."""
    code = source.code
    column = start - (code.rfind("\n", 0, start) + 1)
    texts = (" " * column + code[start:end]).split("\n")
    lines = source.lines[code.count("\n", 0, start) :]
    return [line._replace(code=text) for line, text in zip(lines, texts, strict=False)]


def _in_round(line: Line, index: int) -> Line:
    def spelled(found: re.Match[str]) -> str:
        name = "i" if found[0].startswith("[") else "UNROLLED_LOOP_INDEX"
        return found[0].replace(name, str(index)).ljust(len(found[0]))

    return line._replace(code=_LOOP_INDEX.sub(spelled, line.code))


def _is_shader_material(module: Module, undeclared: set[str], missing: dict[str, str]) -> bool:
    """Any other shader that leaves a name undeclared has a mistake, which must be shown."""
    has_attributes = any(each.storage == "in" for each in module.declarations.values())
    if "position" not in missing and (has_attributes or "uv" not in undeclared):
        return False
    has_own_matrix = any(each.type.name == "mat4" for each in module.members.values())
    uses_its_matrices = bool(undeclared & {"projectionMatrix", "modelViewMatrix", "modelMatrix"})
    return uses_its_matrices or ("position" in undeclared and not has_own_matrix)


def _declaring(
    source: Source, names: dict[str, str], macros: list[str], version: str
) -> tuple[Source, list[str]]:
    texts = macros + [f"{kind} {name};" for name, kind in names.items()]
    lines = [Line(text, source.lines[-1].file, 0) for text in texts]
    note = f"declared {', '.join(names)}, {AS_IT_DOES}"
    declared = source.preceded_by(lines).implying(_predefined(source.code, version))
    return replace(declared, versions=[(0, version)]), [note]


def _predefined(code: str, version: str) -> list[str]:
    """The precisions and macros of three.js's that the code names."""
    names = sorted(identifiers(code))
    own = set(re.findall(r"#\s*define\s+(\w+)", code))
    sampler = _OLD_SAMPLER if version == "100" else _SAMPLER
    precisions = [f"precision highp {name};" for name in names if sampler.fullmatch(name)]
    macros = [f"#define {n} {_DEFINED[n]}" for n in names if n in _DEFINED and n not in own]
    return precisions + macros


def _uses(code: str, name: str) -> bool:
    return bool(re.search(rf"(?<![.\w]){name}\b", code))


def _is_local(code: str, name: str) -> bool:
    return bool(re.search(rf"\b(?:mat|vec)\d\s+{name}\b", code))


def _declares(code: str, name: str) -> bool:
    statement = rf"\b(?:uniform|attribute|in)\s[^;(){{}}]*\b{name}\b|\b(?:mat|vec)\d\s+{name}\s*;"
    return bool(re.search(statement, code))
