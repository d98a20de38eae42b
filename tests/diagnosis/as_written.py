"""Wrong shaders with no spec, in the styles that real projects have (model-labelled).

Each entry gives the findings that it must get, and the body of main().
"""

# ruff: noqa: E501

import re
from typing import NamedTuple

# A name in the code brings in its declaration.
DECLARATIONS = {
    **{name: f"uniform mat4 {name};" for name in ("model", "view", "projection", "modelView", "mvp", "translation", "rotation", "scale")},
    "normalMatrix": "uniform mat3 normalMatrix;",
    "bones": "uniform mat4 bones[8];",
    **{name: f"uniform vec3 {name};" for name in ("lightDir", "lightPos", "cameraPos")},
    "thickness": "uniform float thickness;",
    **{name: f"in vec3 {name};" for name in ("position", "normal", "bitangent", "aScale", "aOffset")},
    "aRotation": "in vec4 aRotation;",
    "tangent": "in vec4 tangent;",
    "joints": "in ivec4 joints;",
    "weights": "in vec4 weights;",
    "instanceMatrix": "in mat4 instanceMatrix;",
    **{name: f"out vec3 {name};" for name in ("vNormal", "vBitangent", "vEyePos", "worldPos", "vColor", "vReflect", "vLight")},
    "vTangent": "out vec4 vTangent;",
    "worldTangent": "out vec4 worldTangent;",
    "worldNormal": "out vec3 worldNormal;",
    "TBN": "out mat3 TBN;",
}  # fmt: skip
PLACE = "gl_Position = projection * view * model * vec4(position, 1.0);"
IN_VIEW = "gl_Position = projection * modelView * vec4(position, 1.0);"
ROTATE = "vec3 rotate(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }"
NORMAL, TANGENT = "missing-inverse-transpose", "normal-matrix-on-tangent"


class Written(NamedTuple):
    findings: list[str]
    body: str
    functions: str = ""
    version: str = "330 core"

    def source(self):
        used = set(re.findall(r"\w+", f"{self.functions} {self.body}"))
        head = "\n".join(text for name, text in DECLARATIONS.items() if name in used)
        if self.version in ("100", "110", "120"):
            head = re.sub(r"\bout\b", "varying", re.sub(r"\bin\b", "attribute", head))
        body = "".join(f"    {line.strip()}\n" for line in self.body.strip().split("\n"))
        return f"#version {self.version}\n{head}\n{self.functions}\nvoid main() {{\n{body}}}\n"


W = Written
WRITTEN = {
    "normalised-vec4": W([NORMAL], f"vNormal = normalize(modelView * vec4(normal, 0.0)).xyz;\n{IN_VIEW}"),
    "w-of-one": W(["translation-leak"], f"vNormal = vec3(model * vec4(normal, 1.0));\n{PLACE}"),
    "from-columns": W([NORMAL], f"""
        mat3 turn = mat3(model[0].xyz, model[1].xyz, model[2].xyz);
        vNormal = normalize(turn * normal);
        {PLACE}""", version="110"),
    "one-matrix-for-the-frame": W([NORMAL], f"""
        mat3 turn = mat3(model);
        vNormal = turn * normal;
        vTangent = vec4(turn * tangent.xyz, tangent.w);
        {PLACE}"""),
    "one-function-for-the-frame": W([NORMAL], f"""
        vNormal = toWorld(normal, model);
        vTangent = vec4(toWorld(tangent.xyz, model), tangent.w);
        {PLACE}""", "vec3 toWorld(vec3 v, mat4 m) { return normalize((m * vec4(v, 0.0)).xyz); }"),
    "function-with-the-matrix-inside": W([NORMAL], f"""
        vNormal = toWorld(normal);
        vTangent = vec4(toWorld(tangent.xyz), tangent.w);
        {PLACE}""", "vec3 toWorld(vec3 v) { return normalize(mat3(model) * v); }"),
    "in-a-macro": W([NORMAL], f"vNormal = TO_WORLD(normal);\n{PLACE}", "#define TO_WORLD(v) (mat3(model) * (v))"),
    "matrix-in-a-macro": W([NORMAL], f"vNormal = mul(WORLD, vec4(normal, 0.0)).xyz;\n{PLACE}", "#define mul(a, b) ((a) * (b))\n#define WORLD model"),
    "frame-in-a-local": W([TANGENT], f"""
        mat3 frame = mat3(tangent.xyz, bitangent, normal);
        TBN = normalMatrix * frame;
        {IN_VIEW}"""),
    "tangent-left-behind": W(["missing-matrix", NORMAL], f"worldTangent = tangent;\nvNormal = mat3(model) * normal;\n{PLACE}"),
    "tangent-with-its-w": W(["translation-leak"], f"""
        vNormal = normalMatrix * normal;
        vTangent = modelView * tangent;
        {IN_VIEW}"""),
    "view-applied-twice": W(["applied-twice"], """
        vec4 eye = modelView * vec4(position, 1.0);
        vEyePos = vec3(modelView * eye);
        gl_Position = projection * eye;"""),
    "vertex-lighting": W([NORMAL], f"""
        vec3 p = vec3(modelView * vec4(position, 1.0));
        vec3 n = vec3(modelView * vec4(normal, 0.0));
        float distance = length(lightPos - p);
        vColor = vec3(max(dot(n, normalize(lightPos - p)), 0.1) / (1.0 + 0.25 * distance));
        {IN_VIEW}""", version="100"),
    "lighting-with-w-of-one": W(["translation-leak"], f"""
        vec4 n = model * vec4(normal, 1.0);
        vColor = vec3(0.2) + max(dot(normalize(n.xyz), lightDir), 0.0);
        {PLACE}"""),
    "reflection": W([NORMAL], """
        vec4 world = model * vec4(position, 1.0);
        vReflect = reflect(normalize(world.xyz - cameraPos), normalize(mat3(model) * normal));
        gl_Position = projection * view * world;"""),
    "light-by-dot-products": W([TANGENT], f"""
        vec3 n = normalize(normalMatrix * normal), t = normalize(normalMatrix * tangent.xyz);
        vec3 b = cross(n, t) * tangent.w;
        vec3 l = lightPos - (modelView * vec4(position, 1.0)).xyz;
        vLight = normalize(vec3(dot(l, t), dot(l, b), dot(l, n)));
        {IN_VIEW}"""),
    "frame-never-normalised": W([NORMAL], f"""
        mat3 turn = mat3(modelView);
        mat3 frame = transpose(mat3(turn * tangent.xyz, turn * bitangent, turn * normal));
        vLight = frame * (lightPos - (modelView * vec4(position, 1.0)).xyz);
        {IN_VIEW}"""),
    "outline": W([NORMAL], """
        vNormal = normalize(mat3(model) * normal);
        vec4 world = model * vec4(position, 1.0);
        gl_Position = projection * view * vec4(world.xyz + thickness * vNormal, 1.0);"""),
    "instance-left-out": W(["missing-matrix"], """
        vNormal = normalMatrix * normal;
        gl_Position = projection * modelView * instanceMatrix * vec4(position, 1.0);"""),
    "instance-and-model": W([NORMAL], """
        mat4 world = model * instanceMatrix;
        vNormal = mat3(world) * normal;
        gl_Position = projection * view * world * vec4(position, 1.0);"""),
    "skin-of-points-left-out": W(["missing-matrix"], """
        vec4 skinned = vec4(0.0);
        for (int i = 0; i < 4; i++) {
            skinned += weights[i] * (bones[joints[i]] * vec4(position, 1.0));
        }
        vNormal = normalMatrix * normal;
        gl_Position = projection * modelView * skinned;"""),
    "skin-in-a-function": W([NORMAL], """
        mat4 skin = skinMatrix();
        vNormal = normalize(normalMatrix * mat3(skin) * normal);
        gl_Position = projection * modelView * skin * vec4(position, 1.0);""", """
mat4 skinMatrix() {
    return weights.x * bones[joints.x] + weights.y * bones[joints.y]
         + weights.z * bones[joints.z] + weights.w * bones[joints.w];
}"""),
    "only-mvp-at-hand": W([NORMAL], """
        vNormal = (model * vec4(normal, 0.0)).xyz;
        gl_Position = mvp * vec4(position, 1.0);""", version="120"),
    "placed-by-parts": W(["missing-matrix"], """
        worldNormal = normal;
        worldPos = vec3(model * translation * rotation * scale * vec4(position, 1.0));
        gl_Position = projection * view * vec4(worldPos, 1.0);"""),
    "instance-parts-left-out": W(["missing-matrix"], """
        vec3 placed = rotate(aRotation, position * aScale) + aOffset;
        vNormal = normalMatrix * normal;
        gl_Position = projection * modelView * vec4(placed, 1.0);""", ROTATE),
    "instance-scale-left-out": W(["missing-matrix"], """
        vNormal = rotate(aRotation, normal);
        gl_Position = projection * view * vec4(rotate(aRotation, position * aScale) + aOffset, 1.0);""", ROTATE),
    "lit-by-a-normalised-vec4": W(["translation-leak"], f"""
        vec3 n = normalize(transpose(inverse(model)) * vec4(normal, 0.0)).xyz;
        vColor = vec3(max(dot(n, lightDir), 0.0));
        {PLACE}"""),
    "reassigned": W([NORMAL], f"""
        vec4 n = vec4(normal, 0.0);
        n = model * n;
        n = view * n;
        vNormal = n.xyz;
        {PLACE}"""),
}  # fmt: skip
