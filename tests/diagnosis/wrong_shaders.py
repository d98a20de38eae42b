"""Wrong shaders, written as engines write them, each with the mistake that it makes (model-labelled)."""

# A row of the table reads best on one line.
# ruff: noqa: E501

import json
import re
from typing import NamedTuple

# A name in a shader's code brings in its declaration and its lines of the spec.
INPUTS = {
    "model": ("uniform mat4 model;", "model"),
    "model3": ("uniform mat3 model3;", "model"),
    "view": ("uniform mat4 view;", "view"),
    "proj": ("uniform mat4 proj;", "projection"),
    "modelView": ("uniform mat4 modelView;", "view * model"),
    "viewProj": ("uniform mat4 viewProj;", "projection * view"),
    "mvp": ("uniform mat4 mvp;", "projection * view * model"),
    "normalMatrix": ("uniform mat3 normalMatrix;", "transpose(inverse(view * model))"),
    "worldNormal": ("uniform mat4 worldNormal;", "transpose(inverse(model))"),
    "worldCofactor": ("uniform mat3 worldCofactor;", "cofactor(model)"),
    "invModel": ("uniform mat4 invModel;", "inverse(model)"),
    "invView": ("uniform mat4 invView;", "inverse(view)"),
    "rowModel": ("uniform mat4 rowModel;", "transpose(model)"),
    "affine": ("uniform mat4x3 affine;", "model"),
    "inst": ("in mat4 inst;", "instance"),
    "i0": ("in vec4 i0;", "instance[0]"),
    "i1": ("in vec4 i1;", "instance[1]"),
    "i2": ("in vec4 i2;", "instance[2]"),
    "i3": ("in vec4 i3;", "instance[3]"),
    "r0": ("in vec4 r0;", "transpose(instance)[0]"),
    "r1": ("in vec4 r1;", "transpose(instance)[1]"),
    "r2": ("in vec4 r2;", "transpose(instance)[2]"),
    "bones": ("uniform mat4 bones[8];", "bones"),
    "duals": ("uniform mat2x4 duals[8];", "dual_quaternion(bones)"),
    "joints": ("in ivec4 joints;", "joints"),
    "weights": ("in vec4 weights;", "weights"),
    "pos": ("in vec3 pos;", "position"),
    "pos2": ("in vec2 pos2;", "position"),
    "pos4": ("in vec4 pos4;", "position"),
    "nrm": ("in vec3 nrm;", "normal"),
    "nrm4": ("in vec4 nrm4;", "normal"),
    "tng": ("in vec3 tng;", "tangent"),
    "tng4": ("in vec4 tng4;", "tangent"),
    "btn": ("in vec3 btn;", "bitangent"),
    "dir": ("in vec3 dir;", "direction"),
    "plane": ("in vec4 plane;", "plane"),
    "wpos": ("in vec4 wpos;", "position in world"),
    "wnrm": ("in vec3 wnrm;", "normal in world"),
    "sun": ("uniform vec3 sun;", "light in world"),
    "viewSun": ("uniform vec3 viewSun;", "light in view"),
    "eye": ("uniform vec3 eye;", "eye in world"),
    "port": ("uniform vec4 port;", "viewport"),
    "ubo": (
        "layout(std140) uniform Frame { mat4 M; mat4 V; mat4 P; } ubo;",
        {"Frame.M": "model", "Frame.V": "view", "Frame.P": "projection"},
    ),
    "World": (
        "layout(std140, row_major) uniform Draw { mat4 World, Camera; mat3 WorldIT; };",
        {"World": "model", "Camera": "view", "WorldIT": "transpose(inverse(model))"},
    ),
    "node": (
        "struct Node { mat4 toWorld; mat3 forNormals; };\nuniform Node node;",
        {"node.toWorld": "model", "node.forNormals": "transpose(inverse(model))"},
    ),
    "each": ("uniform mat4 each[4];", "instance"),
    "things": (
        "struct Thing { mat4 place; vec4 tint; };\n"
        "layout(std430, binding = 0) readonly buffer Things { Thing things[]; };",
        {"things.place": "instance"},
    ),
    "rig": (
        "struct Bone { mat4 pose; };\nuniform Bone rig[4];",
        {"rig.pose": "bones"},
    ),
}
SKIN = "mat4 skin = " + " + ".join(f"weights.{c} * bones[joints.{c}]" for c in "xyzw") + ";"
RIG = "mat4 skin = " + " + ".join(f"weights[{n}] * rig[joints[{n}]].pose" for n in range(4)) + ";"
IT = "transpose(inverse(mat3(model)))"
COFACTOR = (
    "mat3 a = mat3(model); mat3 c = mat3(cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1]));"
)
LEAKY_FRAME = (
    "vec3 T = normalize(vec3(model * vec4(tng, 1.0))), N = normalize(vec3(model * vec4(nrm, 1.0)));"
    "T = normalize(T - dot(T, N) * N); tbn = mat3(T, cross(N, T), N);"
)
ROWS = "mat4 m = transpose(mat4(r0, r1, r2, vec4(0, 0, 0, 1)));"


class Wrong(NamedTuple):
    claim: str
    type: str  # of the output `o`; or a declaration, and after `|` the spec's key
    code: str  # statements, and then an expression for `o` unless they end in `;`
    spec: str = ""
    version: str = "330 core"

    @property
    def key(self):
        return self.type.partition("|")[2] or "o"

    def source(self):
        used = set(re.findall(r"(?<![.\w])\w+", self.code))
        declarations, inputs = [], {}
        for name, (declared, meaning) in INPUTS.items():
            if name in used:
                declarations.append(declared)
                inputs |= meaning if isinstance(meaning, dict) else {name: meaning}
        declared, bar, _ = self.type.partition("|")
        text = "\n".join([*declarations, declared if bar else f"out {declared} o;"])
        if self.version in ("100", "110", "120"):
            text = re.sub(r"\bout\b", "varying", re.sub(r"\bin\b", "attribute", text))
        statements, end, value = self.code.rpartition(";")
        body = [statements + end, value.strip() and f"o = {value.strip()};"]
        if self.version != "330 core":
            body.insert(0, "gl_Position = vec4(0.0);")
        spec, _, tables = self.spec.partition("[upload]")
        return "\n".join(
            [
                f"#version {self.version}",
                "/* harness",
                spec,
                "[inputs]",
                *(f"{json.dumps(name)} = {json.dumps(value)}" for name, value in inputs.items()),
                "[outputs]",
                f"{json.dumps(self.key)} = {json.dumps(self.claim)}",
                f"[upload]{tables}" * bool(tables),
                "*/",
                text,
                "void main() {",
                *filter(None, body),
                "}\n",
            ]
        )


W = Wrong
CLIP = ("position in clip", "|gl_Position")
TBN = "out mat3 tbn;|"
BLOCK = "out Varyings { vec3 normal; } vs;|Varyings.normal"
ROW_MAJOR = '[upload]\norder = "row-major"'

WRONG = {
    "missing-inverse-transpose": {
        "cast": W("normal in world", "vec3", "mat3(model) * nrm"),
        "vec4": W("normal in world", "vec4", "model * nrm4"),
        "block": W("normal in view", BLOCK, "vs.normal = mat3(ubo.V) * mat3(ubo.M) * nrm;"),
        "row-major-block": W("normal in world", "vec3", "mat3(World) * nrm"),
        "tbn": W(
            "unit normal in world",
            TBN + "tbn[2]",
            "vec3 t = normalize(model3 * tng), n = normalize(model3 * nrm);"
            "tbn = mat3(t, cross(n, t), n);",
        ),
        "tbn-rows": W(
            "normal in world",
            TBN + "transpose(tbn)[2]",
            "tbn = transpose(model3 * mat3(tng, btn, nrm));",
        ),
        "swizzled": W("normal in world", "out vec4 o;|o.xyz", "vec4(model3 * nrm, 7.0)"),
        "instance-only": W("normal in view", "vec3", "normalMatrix * (mat3(inst) * nrm)"),
        "columns": W("normal in world", "vec3", "mat3(mat4(i0, i1, i2, i3)) * nrm"),
        "rows": W("normal in world", "vec3", ROWS + "mat3(m) * nrm"),
        "skinned": W("unit normal in world", "vec3", SKIN + "normalize(mat3(model * skin) * nrm)"),
        "struct-bones": W("normal in world", "vec3", RIG + "mat3(skin) * nrm"),
        "built-in": W("normal in view", "vec3", "mat3(gl_ModelViewMatrix) * gl_Normal", "", "120"),
        "glsl-110": W("normal in world", "vec3", "(model * vec4(nrm, 0.0)).xyz", "", "110"),
        "mat4x3": W("normal in world", "vec3", "affine * vec4(nrm, 0.0)"),
        "row-vectors": W("normal in world", "vec3", "(vec4(nrm, 0.0) * model).xyz", ROW_MAJOR),
        "backwards": W("normal in object", "vec3", "mat3(invModel) * wnrm"),
        "plane": W("plane in world", "vec4", "model * plane"),
        "plane-from-point": W(
            "plane in world",
            "vec4",
            "vec3 n = mat3(model) * nrm; vec4(n, -dot(n, (model * vec4(pos, 1.0)).xyz))",
        ),
        "diffuse-view": W("diffuse", "float", "dot(normalize(mat3(modelView) * nrm), viewSun)"),
        "facing": W("facing", "float", "dot(mat3(model) * nrm, eye - (model * pos4).xyz)"),
        "bitangent": W("bitangent in world", "vec3", "cross(model3 * nrm, model3 * tng4.xyz) * tng4.w"),
        "gram-schmidt": W(
            "unit tangent in world",
            "vec3",
            "vec3 n = normalize(model3 * nrm), t = normalize(model3 * tng);"
            "normalize(t - dot(t, n) * n)",
        ),
        "unnormalised": W("unit normal in world", "vec3", "mat3(model) * nrm"),
        "diffuse-unnormalised": W("diffuse", "float", "dot(model3 * nrm, sun)"),
        "array": W("normal in world", "vec3", "mat3(each[gl_InstanceID]) * nrm"),
        "storage": W("normal in world", "vec3", "mat3(things[gl_InstanceID].place) * nrm", "", "430 core"),
        "glsl-100": W("normal in view", "vec3", "mat3(view * model) * nrm", "", "100"),
        "mediump": W("unit normal in world", "mediump vec3", "normalize(mat3(model) * nrm)", "", "300 es"),
        "clip": W("normal in clip", "vec4", "mvp * nrm4"),
    },
    "normal-matrix-on-tangent": {
        "view": W("unit tangent in view", "vec3", "normalize(normalMatrix * tng)"),
        "vec4": W("tangent in world", "vec4", "vec4(mat3(worldNormal) * tng4.xyz, tng4.w)"),
        "crossed": W("bitangent in view", "vec3", "normalMatrix * cross(nrm, tng4.xyz) * tng4.w"),
        "built-in": W("tangent in view", "vec3", "gl_NormalMatrix * tng", "", "120"),
        "gram-schmidt": W(
            "unit tangent in world",
            TBN + "tbn[0]",
            f"mat3 m = {IT}; vec3 n = normalize(m * nrm), t = normalize(m * tng);"
            "t = normalize(t - dot(t, n) * n); tbn = mat3(t, cross(n, t), n);",
        ),
        "cofactor": W("tangent in world", "vec3", COFACTOR + "c * tng"),
    },
    "transposed-matrix": {
        "point": W("position in world", "vec4", "pos4 * model"),
        "clip": W(*CLIP, "gl_Position = vec4(pos, 1.0) * mvp;"),
        "memory": W(*CLIP, "gl_Position = proj * view * model * pos4;", ROW_MAJOR),
        "memory-merged": W(*CLIP, "gl_Position = proj * modelView * pos4;", ROW_MAJOR),
        "projection": W(*CLIP, "gl_Position = (modelView * pos4) * proj;"),
        "no-transpose-view": W("normal in view", "vec3", "mat3(inverse(view * model)) * nrm"),
        "no-inverse": W("normal in world", "vec3", "transpose(mat3(model)) * nrm"),
        "tangent": W("tangent in world", "vec3", "tng * model3"),
        "rows": W("position in world", "vec4", "mat4(r0, r1, r2, vec4(0, 0, 0, 1)) * pos4"),
        "plane": W("plane in world", "vec4", "invModel * plane"),
        "built-in": W(*CLIP, "gl_Position = gl_Vertex * gl_ModelViewProjectionMatrix;", "", "110"),
    },
    "translation-leak": {
        "direction": W("direction in world", "vec3", "(model * vec4(dir, 1.0)).xyz"),
        "model-view": W("normal in view", "vec3", "(modelView * vec4(nrm, 1.0)).xyz"),
        "view-only": W("normal in view", "vec3", f"(view * vec4({IT} * nrm, 1.0)).xyz"),
        "handedness": W("tangent in world", "vec4", "model * tng4"),
        "junk-w": W("unit normal in world", "vec3", "normalize(worldNormal * vec4(nrm, 0.0)).xyz"),
        "junk-w-kept": W("normal in world", "vec4", "worldNormal * nrm4"),
        "junk-w-view": W("normal in view", "vec3", "(view * worldNormal * vec4(nrm, 0.0)).xyz"),
        "normalised-vec4": W("unit tangent in world", "vec3", "normalize(model * vec4(tng, 1.0)).xyz"),
        "skinned": W("normal in view", "vec3", SKIN + "normalMatrix * (skin * vec4(nrm, 1.0)).xyz"),
        "frame": W("unit tangent in world", TBN + "tbn[0]", LEAKY_FRAME),
        "clip": W("direction in clip", "vec4", "mvp * vec4(dir, 1.0)"),
        "unit-with-w": W("unit normal in view", "vec3", "normalize(vec4(normalMatrix * nrm, 1.0)).xyz"),
        "light": W("direction in view", "vec3", "(view * vec4(sun, 1.0)).xyz"),
        "diffuse-light": W("diffuse", "float", "dot(normalize(normalMatrix * nrm), normalize((view * vec4(sun, 1.0)).xyz))"),
        "bitangent": W("bitangent in world", "vec3", "(model * vec4(cross(nrm, tng), 1.0)).xyz"),
    },
    "missing-translation": {
        "mat3": W("position in world", "vec3", "mat3(model) * pos"),
        "zero-w": W("position in world", "vec4", "model * vec4(pos, 0.0)"),
        "clip": W(*CLIP, "gl_Position = mvp * vec4(pos, 0.0);"),
        "skybox": W(*CLIP, "gl_Position = proj * mat4(mat3(view)) * model * pos4;"),
        "flat": W(*CLIP, "gl_Position = mvp * vec4(pos2, 0.0, 0.0);"),
        "instance": W("position in world", "vec4", "model * vec4(mat3(inst) * pos, 1.0)"),
        "backwards": W("position in object", "vec3", "inverse(mat3(model)) * wpos.xyz"),
        "plane": W("plane in world", "vec4", f"vec4({IT} * plane.xyz, plane.w)"),
    },
    "mirror-sign": {
        "cofactor": W("normal in world", "vec3", COFACTOR + "c * nrm"),
        "supplied": W("unit normal in world", "vec3", "model; normalize(worldCofactor * nrm)"),
        "crossed": W("normal in view", "vec3", "cross(mat3(modelView) * tng, mat3(modelView) * btn)"),
        "face": W("face normal in world", "vec3", f"{IT} * nrm"),
        "rebuilt": W("bitangent in view", "vec3", "cross(normalMatrix * nrm, normalMatrix * tng4.xyz) * tng4.w"),
        "shortcut": W("face normal in world", "vec3", "mat3(model) * nrm", 'valid-for = "orthogonal"'),
        "glsl-120": W("exact face normal in view", "vec3", "gl_NormalMatrix * gl_Normal", "", "120"),
    },
    "not-normalized": {
        "normal": W("unit normal in view", "vec3", "normalMatrix * nrm"),
        "tangent": W("unit tangent in world", "vec4", "vec4(model3 * tng4.xyz, tng4.w)"),
        "exact": W("exact direction in world", "vec3", "normalize(model3 * dir)"),
        "diffuse": W("diffuse", "float", "dot(mat3(worldNormal) * nrm, sun)"),
        "object-light": W("diffuse", "float", "dot(nrm, normalize(mat3(invModel) * sun))"),
        "plane": W("unit plane in world", "vec4", "plane * invModel"),
        "shortcut": W("unit normal in world", "vec3", "mat3(model) * nrm", 'valid-for = "similarity"'),
    },
    "orthogonal-inverse-misused": {
        "trick": W("position in object", "vec4", "vec4(vec3((wpos - model[3]) * model), 1.0)"),
        "parts": W("position in object", "vec3", "transpose(mat3(model)) * (wpos.xyz - model[3].xyz)"),
        "light": W("direction in object", "vec3", "sun * model3"),
        "diffuse": W("diffuse", "float", "dot(nrm, normalize(sun * mat3(model)))"),
        "eye": W("position in object", "vec3", "(eye - model[3].xyz) * mat3(model)"),
        "facing": W("facing", "float", "dot(nrm, (eye - model[3].xyz) * mat3(model) - pos)"),
    },
    "wrong-space": {
        "view-normal": W("normal in world", "vec3", "view; normalMatrix * nrm"),
        "world-normal": W("unit normal in view", "vec3", f"normalize({IT} * nrm) + 0.0 * view[0].xyz"),
        "shortcut": W("normal in view", "vec3", "view; mat3(model) * nrm"),
        "no-projection": W(*CLIP, "proj; gl_Position = modelView * pos4;"),
        "undivided": W("position in ndc", "vec3", "(mvp * pos4).xyz"),
        "divided": W(*CLIP, "vec4 p = mvp * pos4; gl_Position = p / p.w;"),
        "built-in": W("normal in world", "vec3", "view; gl_NormalMatrix * gl_Normal", "", "120"),
        "diffuse": W("diffuse", "float", "view; dot(normalize(normalMatrix * nrm), sun)"),
        "facing": W("facing", "float", "view; dot(normalMatrix * nrm, eye - (modelView * pos4).xyz)"),
        "window": W("position in window", "vec2", "vec4 p = mvp * pos4; p.xy / p.w + 0.0 * port.xy"),
    },
    "wrong-order": {
        "reversed": W(*CLIP, "gl_Position = model * view * proj * pos4;"),
        "swapped": W(*CLIP, "gl_Position = ubo.P * ubo.M * ubo.V * vec4(pos, 1.0);"),
        "ndc": W("position in ndc", "vec3", "vec4 p = model * view * proj * pos4; p.xyz / p.w"),
        "merged": W(*CLIP, "gl_Position = modelView * proj * pos4;"),
        "normal": W("normal in view", "vec3", "transpose(inverse(mat3(model * view))) * nrm"),
        "instance": W("position in world", "vec4", "inst * model * pos4"),
        "built-in": W(*CLIP, "gl_Position = gl_ModelViewMatrix * gl_ProjectionMatrix * gl_Vertex;", "", "120"),
    },
    "missing-matrix": {
        "model": W(*CLIP, "gl_Position = proj * view * pos4; model;"),
        "view": W(*CLIP, "gl_Position = proj * model * pos4; view;"),
        "untouched": W("normal in world", "vec3", "model; nrm"),
        "instance": W("normal in view", "vec3", "inst; normalMatrix * nrm"),
        "skin": W("unit normal in world", "vec3", SKIN + f"normalize({IT} * nrm)"),
        "shortcut": W("normal in world", "vec3", "inst; model3 * nrm", 'valid-for = "similarity"'),
        "diffuse": W("diffuse", "float", "model; dot(nrm, sun)"),
    },
    "through-projection": {
        "mvp": W("normal in view", "vec3", "modelView; (mvp * vec4(nrm, 0.0)).xyz"),
    },
    "squared-scale": {
        "columns": W("normal in world", "vec3", "mat3 m = model3; m * (nrm / vec3(dot(m[0], m[0]), dot(m[1], m[1]), dot(m[2], m[2])))"),
    },
    "length-guard": {
        "ternary": W("unit tangent in world", "vec3", "vec3 t = model3 * tng; dot(t, t) > 0.001 ? normalize(t) : tng"),
    },
    "mixed-spaces": {
        "half-way": W("position in world", "vec3", "vec3(model * pos4) + mat3(modelView) * tng"),
    },
    "applied-twice": {
        "in-one-product": W("position in world", "vec4", "model * model * pos4"),
        "in-two": W("position in view", "vec3", "vec4 p = modelView * pos4; vec3(modelView * p)"),
    },
    "wrong-inverse": {
        "point": W("position in world", "vec4", "inverse(model) * pos4"),
    },
    "wrong-attribute": {
        "normal-for-tangent": W("tangent in world", "vec3", "tng; model3 * nrm"),
    },
    "wrong-index": {
        "first-instance": W("position in world", "vec4", "each[0] * pos4"),
        "one-joint-twice": W("position in world", "vec4", SKIN.replace("joints.w", "joints.z") + "skin * pos4"),
    },
    "lost-handedness": {
        "bitangent": W("bitangent in world", "vec3", "model3 * cross(nrm, tng4.xyz)"),
        "tangent": W("tangent in world", "vec4", "vec4(model3 * tng4.xyz, 1.0)"),
    },
    "quaternion-sign": {
        "dual": W(
            "position in world",
            "vec3",
            "mat2x4 q = " + " + ".join(f"weights.{c} * duals[joints.{c}]" for c in "xyzw") + "; q /= length(q[0]);"
            "vec3 r = q[0].xyz, d = q[1].xyz;"
            "pos + 2.0 * (cross(r, cross(r, pos) + q[0].w * pos) + q[0].w * d - q[1].w * r + cross(r, d))",
        ),
    },
    "remap-without-w": {
        "half": W(*CLIP, "vec4 p = mvp * pos4; p.z = 0.5 * p.z + 0.5; gl_Position = p;", 'clip = ["depth 0 to 1"]'),
    },
    "jitter": {
        "far": W("position in view", "vec3", "(view * (model * pos4)).xyz", 'max-error = 0.0001\ncamera = "following"\nvalid-for = "rigid"'),
    },
    "never-written": {
        "forgotten": W("normal in world", "vec3", "gl_Position = model * vec4(nrm, 1.0);"),
    },
    "non-finite": {
        "singular": W("face normal in world", "vec3", f"{IT} * nrm * determinant(mat3(model))", 'valid-for = ["affine", "singular"]'),
        "zero": W("unit normal in world", "vec3", f"normalize({IT} * nrm * step(0.0, nrm.x))"),
        "root": W("position in world", "vec3", "(model * pos4).xyz / step(0.0, pos4.x)"),
    },
    "unknown": {
        "swizzle": W("normal in world", "vec3", f"({IT} * nrm).xzy"),
        "negated": W("normal in view", "vec3", "-normalMatrix * nrm"),
        "offset": W("position in world", "vec3", "(model * pos4).xyz + vec3(0.0, 0.01, 0.0)"),
        "nudged": W(*CLIP, "gl_Position = mvp * pos4; gl_Position.x *= 1.0001;"),
        "almost-shortcut": W("normal in world", "vec3", "model3 * nrm * vec3(1.0, 1.0, 1.001)"),
        "flipped-y": W(*CLIP, "gl_Position = mvp * pos4 * vec4(1, -1, 1, 1);"),
        "clamped": W("diffuse", "float", f"max(dot(normalize({IT} * nrm), sun), 0.0)"),
        "inside": W("inside", "float", "vec4 p = mvp * pos4; float(all(lessThan(p.xyz, p.www)))"),
        "zero": W("normal in world", "vec3", "0.0 * (model3 * nrm)"),
        "window": W("position in window", "vec3", "vec4 p = mvp * pos4; vec3(p.xy / p.w * port.zw + port.xy, p.z / p.w)"),
    },
}  # fmt: skip

# The mistakes, and the single shaders, whose cure is only described.
NO_FIX = {
    *("unknown", "non-finite", "jitter", "never-written", "quaternion-sign", "mixed-spaces"),
    *("mirror-sign/glsl-120", "normal-matrix-on-tangent/cofactor", "not-normalized/object-light"),
    *("missing-translation/backwards", "missing-translation/plane"),
    *("orthogonal-inverse-misused/diffuse", "wrong-space/world-normal"),
    *(f"wrong-space/{name}" for name in ("diffuse", "divided", "facing", "undivided", "window")),
}
