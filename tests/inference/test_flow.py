"""Shaders with no spec whose reading rests on data flow: odd names, deformations and slips."""

import pytest

from tests.inference.snippets import assert_noticed, drawn, source

NAMELESS = "uniform mat4 m0, m1, m2; in vec3 a, b; out vec3 Normal; |"
NAMELESS += "gl_Position = m2 * m1 * m0 * vec4(a, 1.0);"
GERMAN = "uniform mat4 welt, kamera, abbildung; in vec3 ort, aNormal; |"
GERMAN += "gl_Position = abbildung * kamera * welt * vec4(ort, 1.0);"
FACTORS = "uniform mat4 translate, rotate, scale; |mat4 m = translate * rotate * scale;"
FACTORS += drawn("m * P")
SHADOW = "uniform mat4 lightSpaceMatrix; out vec4 FragPosLightSpace; |CLIP vec4 w = model * P;"
LIGHT = "uniform vec3 lightPosition; out vec3 lightVector; |CLIP vec3 w = (model * P).xyz;"
WIND = "uniform float time; |vec4 w = {}; w.x += sin(w.z + time) * aPos.y;" + drawn("w")
OUTLINE = "uniform float width; |vec3 n = normalize({} * aNormal);"
OUTLINE += drawn("vec4((model * P).xyz + n * width, 1.0)")
SPIN = "uniform float angle; |float c = cos(angle), s = sin(angle);"
SPIN += "mat3 spin = mat3(c, s, 0, -s, c, 0, 0, 0, 1);" + drawn("model * vec4(spin * aPos, 1.0)")
PARTS = "in vec3 iOffset; in {} iScale; uniform vec3 cameraPos; out vec3 toCamera; |"
PARTS += "FragPos = aPos * iScale + iOffset; Normal = aNormal; toCamera = cameraPos - FragPos;"
PARTS += drawn("vec4(FragPos, 1.0)")
MORPH = "in vec3 morphTarget0; uniform float morphWeight; |"
MORPH += drawn("model * vec4(aPos + morphWeight * morphTarget0{}, 1.0)")

RIGHT = {
    "numbered matrices": NAMELESS.replace(", b; out vec3 Normal", ""),
    "a node's model matrix and its parent's": "uniform mat4 localModel, parentModel; |"
    + drawn("parentModel * localModel * P"),
    "names in German": GERMAN + "Normal = transpose(inverse(mat3(welt))) * aNormal;",
    "the position that is drawn": "uniform mat4 viewProjection; in vec3 aWorldPos, aLocalPos;"
    "out vec3 local; |local = aLocalPos; gl_Position = viewProjection * vec4(aWorldPos, 1.0);",
    "a camera that holds the projection": "uniform mat4 camera; |"
    "gl_Position = camera * model * P; gl_Position.y = -gl_Position.y;",
    "a short name for the inverse transpose": "uniform mat4 invTransModel; |"
    "CLIP Normal = mat3(invTransModel) * aNormal;",
    "a model in three factors": FACTORS + "Normal = transpose(inverse(mat3(m))) * aNormal;",
    "a translation and a rotation": "uniform mat4 mpos, mrot; |Normal = mat3(mrot) * aNormal;"
    + drawn("mpos * mrot * P"),
    "factors in another order": "uniform mat4 translation, rotation, scaling; |"
    + drawn("translation * scaling * rotation * P"),
    "a model attribute that is left over": "in mat4 aModel; |CLIP",
    "a sky's own matrix": "uniform Frame { mat4 viewProjection, skyProjection, tilt; }; |"
    "gl_Position = skyProjection * P;",
    "waves": "|vec3 p = aPos + vec3(0.0, sin(aPos.x), 0.0); gl_Position = mvp * vec4(p, 1.0);",
    "a flattened mesh": drawn("model * vec4(aPos.x, 0.0, aPos.z, 1.0)"),
    "a lift in world space": drawn("(model * P + vec4(0.0, 0.05, 0.0, 0.0))"),
    "wind that grows with the height in object space": WIND.format("model * P"),
    "a sky box that is scaled up": "gl_Position = "
    "(projection * mat4(mat3(view)) * vec4(500.0 * aPos, 1.0)).xyww;",
    "a sky box that looks up a cube map": "out vec3 uvw, seen; |uvw = aPos;"
    "seen = mat3(modelView) * aPos; gl_Position = projection * vec4(seen, 1.0);",
    "a sky box that declares a model": "uniform mat4 model; out vec3 uvw; |uvw = aPos;"
    "gl_Position = projection * mat4(mat3(view)) * P;",
    "an impostor whose radius is 0 by default": "in vec3 iCentre; in float iRadius; |"
    "vec3 right = vec3(view[0][0], view[1][0], view[2][0]);"
    "FragPos = (model * vec4(iCentre, 1.0)).xyz + right * aPos.x * iRadius;"
    + drawn("vec4(FragPos, 1.0)"),
    "a rotation that the shader builds": SPIN + "Normal = NM * spin * aNormal;",
    "a sky box whose model matrix is the view": "out vec3 uvw; |uvw = aPos;"
    "gl_Position = projection * mat4(mat3(model)) * P;",
    "a camera after the view": "uniform mat4 camera; |gl_Position = camera * view * model * P;",
    "a count of the bones": "uniform int numBones; |mat4 skin = mat4(0.0); for (int i = 0; i < 4; "
    "i++) if (aJoints[i] < numBones) skin += aWeights[i] * bones[aJoints[i]];"
    "gl_Position = mvp * skin * P;",
    "waves that follow the world position": "uniform float time; |vec3 p = aPos;"
    "p.y += sin((model * P).x + time);" + drawn("model * vec4(p, 1.0)"),
    "an angle in a vec4 named as a rotation": "in vec4 iRotBend; |vec3 p = aPos;"
    "float c = cos(iRotBend.x), s = sin(iRotBend.x); p.y *= iRotBend.y;"
    "p.xz = mat2(c, -s, s, c) * p.xz;" + drawn("vec4(p, 1.0)"),
    "instances that only move and grow": PARTS.format("float"),
    "a box whose size is 0 by default": "uniform vec3 low, high; |"
    + drawn("model * vec4(aPos * (high - low) + low, 1.0)"),
    "the inverse of the camera's pose": "uniform mat4 cameraInverse; |"
    "gl_Position = projection * cameraInverse * model * P;",
    "trees that sway, with no model matrix": "in vec3 aOffset; uniform float time; |"
    "FragPos = aPos + aOffset; FragPos.x += sin(time + aOffset.x + 1.0) * aPos.y; Normal = aNormal;"
    + drawn("vec4(FragPos, 1.0)"),
    "a light's whole chain after the skin": "uniform mat4 lightMvp; out vec4 lightSpacePos; |"
    "SKIN gl_Position = mvp * skin * P; lightSpacePos = lightMvp * skin * P;",
    "a position from before the waves": "uniform float time; out vec3 restPos; |"
    "restPos = (model * P).xyz;" + drawn("vec4(restPos + sin(restPos.x + time), 1.0)"),
    "a position from a texture": "in vec3 aPos; in vec2 uv; uniform sampler2D places; |"
    + drawn("model * vec4(texture(places, uv).xyz, 1.0)"),
    "a billboard at the model's origin": "uniform vec3 cameraRight, cameraUp; |"
    + drawn("vec4(model[3].xyz + cameraRight * aPos.x + cameraUp * aPos.y, 1.0)"),
    "a billboard with no attribute": "uniform vec4 centre; |vec3 right = transpose(view)[0].xyz;"
    + drawn("vec4(centre.xyz + float(gl_VertexID % 2) * right, 1.0)"),
    "an outline in world space": OUTLINE.format("NM"),
    "an outline on the screen": "gl_Position = projection * modelView * P; vec4 n = projection * "
    "vec4(normalMatrix * aNormal, 0.0); gl_Position.xy += normalize(n.xy) * 0.01 * gl_Position.w;",
    "a morph": MORPH.format(""),
    "a shadow coordinate with its own remap": SHADOW + "FragPosLightSpace = lightSpaceMatrix * w;"
    "FragPosLightSpace.xy = FragPosLightSpace.xy * vec2(0.5, -0.5) + 0.5 * FragPosLightSpace.w;",
    "a light vector": LIGHT + "lightVector = lightPosition - w;",
    "the direction from the eye": "out vec3 eyePos; |CLIP"
    " eyePos = normalize((view * model * P).xyz); Normal = normalMatrix * aNormal;",
    "a switch with no default side": "uniform int mode; |vec4 p;"
    "if (mode == 1) p = model * P; else if (mode == 2) p = model * vec4(2.0 * aPos, 1.0);"
    + drawn("p"),
}


@pytest.mark.sampled
@pytest.mark.parametrize("text", RIGHT.values(), ids=list(RIGHT))
def test_a_right_shader_passes(infer, text):
    check = infer(text)
    assert check.outcome == "pass", check


WRONG = {
    "names in German": (GERMAN + "Normal = mat3(welt) * aNormal;", "Normal"),
    "numbered matrices": (NAMELESS + "Normal = mat3(m0) * b;", "Normal"),
    "a normal that reaches only a condition": (
        "uniform vec3 sun; flat out int lit; |CLIP"
        " lit = dot(mat3(model) * aNormal, sun) > 0.0 ? 1 : 0;",
        "lit",
    ),
    "a shortcut in another space than the position": (
        "CLIP FragPos = (view * model * P).xyz; Normal = mat3(model) * aNormal;",
        "Normal",
    ),
    "instances that stretch": (PARTS.format("vec3"), "Normal"),
    "a sky box in the wrong order": (
        "gl_Position = (model * projection * view * P).xyww;",
        "gl_Position",
    ),
    "a normal that only rotates": (FACTORS + "Normal = mat3(rotate) * aNormal;", "Normal"),
    "an outline along a wrong normal": (OUTLINE.format("mat3(model)"), "gl_Position (baking law)"),
    "a remap that forgets w": ("CLIP gl_Position.z = gl_Position.z * 0.5 + 0.5;", "gl_Position"),
    "an offset that one output lacks": (
        "in vec3 aOffset; |WORLD " + drawn("model * vec4(aPos + aOffset, 1.0)"),
        "FragPos",
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "output"), WRONG.values(), ids=list(WRONG))
def test_a_wrong_shader_fails(infer, text, output):
    check = infer(text)
    assert {result.output for result in check.results if result.contradicts_claim} == {output}, (
        check
    )


UNCLEAR = {
    "a nameless output": (
        NAMELESS.replace("Normal", "c") + "c = mat3(m0) * b;",
        None,
    ),
    "w = -1": (drawn("model * vec4(aPos, -1.0)"), "fail unknown"),
    "one axis twice": (drawn("model * vec4(aPos.xzz, 1.0)"), "warn unexpected-value"),
    "a shuffle after the model": (drawn("(model * P).yxzw"), "warn unexpected-value"),
    "wind on a mesh that lost its place": (
        WIND.format("vec4(mat3(model) * aPos, 1.0)"),
        "question unexpected-value",
    ),
    "a world position of another mesh": (
        "CLIP FragPos = (model * P).xzz;",
        "warn unexpected-value",
    ),
    "a normal from the position": (
        "in vec3 aNormal; |CLIP Normal = NM * aPos;",
        "warn unexpected-value",
    ),
    "a normal that stays as the mesh spins": (
        SPIN + "Normal = NM * aNormal;",
        "warn outputs-disagree",
    ),
    "a tangent from the position": (
        "out vec3 va_tan; |CLIP va_tan = mat3(model) * aPos;",
        "warn wrong-attribute",
    ),
    "a projection that is left to a later stage": (
        "uniform mat4 projection; out Next { vec3 normal; } o; |"
        "gl_Position = modelView * P; o.normal = normalMatrix * aNormal;",
        "warn unused-matrix",
    ),
    "a world position that is upside down": (
        "out vec3 worldPos; |CLIP worldPos = (model * P).xyz; worldPos.y = -worldPos.y;",
        "warn unexpected-value",
    ),
    "bones that the shader transposes": (
        "gl_Position = mvp * transpose(bones[aJoints.x]) * P;",
        "warn row-major",
    ),
    "a made normal that is left in object space": (
        "CLIP WORLD Normal = normalize(vec3(-cos(aPos.x), 1.0, 0.0));",
        "warn left-in-object-space",
    ),
    "matrices that are handed to a later stage": (
        "out Next { mat4 mvp; } o; |o.mvp = projection * view * model; gl_Position = P;",
        "error",
    ),
    "a position that is left to a later stage": (
        "uniform mat4 mvp; |gl_Position = P;",
        "question unused-matrix",
    ),
    "joints that are packed in one integer": (
        "in uint packedJoints; uniform mat2x4 joints[20]; |mat2x4 q = joints[packedJoints & 15u] * "
        "aWeights.x + joints[packedJoints >> 8] * aWeights.y;"
        "gl_Position = mvp * vec4(aPos + cross(q[0].xyz, aPos) + q[1].xyz, 1.0);",
        None,
    ),
    "a pass over the screen": (
        "out vec3 ray; |gl_Position = P; ray = (inverse(projection * view) * P).xyz;",
        "error",
    ),
    "a light vector in object space": (
        "uniform vec3 lightPos; out vec3 lightVec; |CLIP WORLD lightVec = lightPos - aPos;"
        "Normal = aNormal;",
        "warn left-in-object-space",
    ),
    "last frame's matrix, inverted": (
        "uniform mat4 previousMvp; out vec4 previousPosition; |"
        "CLIP previousPosition = inverse(previousMvp) * P;",
        "warn missing-matrix",
    ),
    "a light vector with no light": (LIGHT + "lightVector = w;", None),
    "a shadow coordinate that is slightly off": (
        SHADOW + "FragPosLightSpace = lightSpaceMatrix * w * vec4(1.0005, 1.0, 1.0, 1.0);",
        "warn unexpected-value",
    ),
    "a negated view on a mesh that deforms": (
        "uniform float width; |"
        "gl_Position = projection * -view * model * vec4(aPos + aNormal * width, 1.0);",
        "question unexpected-value",
    ),
    "a skinned normal from the position": (
        "in vec3 aNormal; |SKIN gl_Position = projection * view * skin * P;"
        "Normal = transpose(inverse(mat3(skin))) * aPos;",
        "warn unexpected-value",
    ),
    "a decoded normal that is left in object space": (
        "in vec2 aNormalOct; |CLIP Normal = vec3(aNormalOct, 1.0 - length(aNormalOct));",
        "warn left-in-object-space",
    ),
    "a second model matrix that only the normal meets": (
        "uniform mat4 iModel; |CLIP Normal = mat3(iModel) * aNormal;",
        "warn misnamed-matrix",
    ),
    "a shuffled morph": (MORPH.format(".yxz"), "warn unexpected-value"),
    "a light vector that adds": (
        LIGHT + "lightVector = lightPosition + w;",
        "warn unexpected-value",
    ),
    "an inverted light matrix": (
        SHADOW + "FragPosLightSpace = inverse(lightSpaceMatrix) * w;",
        "warn missing-matrix",
    ),
    "a light matrix that is left out": (SHADOW + "FragPosLightSpace = w;", "warn wrong-space"),
    "a light's view before the model": (
        "uniform mat4 lightView, lightProjection; out vec4 shadowCoord; |"
        "CLIP shadowCoord = lightProjection * model * lightView * P;",
        "warn misnamed-matrix",
    ),
    "an inverse bind matrix that is left out": (
        "uniform mat4 inverseBind[20]; |SKIN gl_Position = mvp * skin * P;",
        None,
    ),
    "an instance matrix that is left out": ("in mat4 aInstance; |CLIP", "warn unused-matrix"),
    "a world position with no model at hand": (
        "out vec3 worldPos; |worldPos = aPos; gl_Position = mvp * P;",
        "warn left-in-object-space",
    ),
    "lighting that may be in object space": (
        "out vec3 localPos; |CLIP WORLD localPos = aPos; Normal = aNormal;",
        "warn left-in-object-space",
    ),
    "a sign with no telling name": (
        "uniform float k; |CLIP Normal = NM * aNormal; Tangent = mat3(model) * aTangent.xyz;"
        "Bitangent = cross(Normal, Tangent) * aTangent.w * k;",
        None,
    ),
    "subroutines": (
        "subroutine void Pass(); subroutine uniform Pass chosen; uniform mat4 mvp; in vec3 aPos;"
        "subroutine(Pass) void idle() { gl_Position = vec4(0.0); }"
        "subroutine(Pass) void twice() { gl_Position = mvp * mvp * vec4(aPos, 1.0); } |chosen();",
        "question unexpected-value",
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "rule"), UNCLEAR.values(), ids=list(UNCLEAR))
def test_what_may_be_a_slip_is_named(infer, text, rule):
    assert_noticed(infer(text), rule)


def test_bones_are_found_at_low_precision(write, checked):
    text = source(
        "uniform mat4 poses[20]; in vec4 ids; |gl_Position = mvp * poses[int(ids.x)] * P;"
    )
    check = checked(write("own.vert", text.replace("430 core", "300 es\nprecision mediump float;")))
    assert (check.verdict, "poses = bones" in check.text) == ("pass", True), check
