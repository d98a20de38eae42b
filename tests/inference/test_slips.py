"""Right shaders with no spec, each beside a slip that a default or an idle input would hide."""

import re

import pytest

from tests.inference.snippets import assert_noticed, drawn

OFFSET = "in vec3 aOffset; |FragPos = aPos + aOffset;" + drawn("vec4(aPos {+ aOffset ~ %s}, 1.0)")
MORPHS = "in vec3 morphTarget0, morphTarget1; uniform vec2 morphWeights; |"
MORPHS += drawn("model * vec4(aPos + morphWeights.x * morphTarget0 + %s, 1.0)")
EYE = "uniform vec3 cameraPos; out vec3 %s; |CLIP WORLD "
LIT = "uniform vec3 sun; out float light; |CLIP WORLD light = dot(sun, normalize(%s));"
TURN = "vec3 turn(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }"
PLACED = "uniform vec4 modelRotation; uniform vec3 modelTranslation; " + TURN + "|"
YAW = "in vec3 aOffset; in float aYaw; vec3 yaw(vec3 v, float a) { return vec3("
YAW += "v.x * cos(a) - v.z * sin(a), v.y, v.x * sin(a) + v.z * cos(a)); } |"
YAW += drawn("vec4(yaw(aPos, aYaw) + aOffset, 1.0)")
PACKED = "in uint data; out vec3 worldPos; |vec4 p = vec4(data & 1u, data >> 1, data % 3u, 1.0);"
PACKED += drawn("model * p")
WAVE = "vec4 p = P; p.y += sin(p.x + time);" + drawn("model * p")
KEYFRAMES = "in vec3 aPos2, aNormal2; uniform float t; |"
KEYFRAMES += drawn("model * vec4(mix(aPos, aPos2, t), 1.0)")
FRAME = "uniform vec3 lightPos; out vec3 L; |CLIP"
FRAME += " vec3 n = normalize(NM * aNormal), t = normalize(mat3(model) * aTangent.xyz);"

# In each snippet, {right ~ wrong} marks the slip. What the report says of it follows.
SLIPS = {
    "an offset with the other sign": (OFFSET % "- aOffset", "warn outputs-disagree"),
    "an offset that is not drawn": (OFFSET % "", "warn outputs-disagree"),
    "a uniform offset with the other sign": (
        "uniform vec3 shift; |FragPos = (model * P).xyz + shift;"
        + drawn("(model * P {+ ~ -} vec4(shift, 0.0))"),
        "warn outputs-disagree",
    ),
    "a morph with no weight": (
        MORPHS % "{morphWeights.y * ~ }morphTarget1",
        None,
    ),
    "a morph that divides": (
        MORPHS % "morphWeights.y {* ~ /} morphTarget1",
        None,
    ),
    "an instance's normal from the position": (
        "uniform mat4 models[8]; in vec3 aNormal; |mat4 m = models[gl_InstanceID];"
        "Normal = {aNormal ~ aPos} * inverse(mat3(m));" + drawn("m * P"),
        "warn unexpected-value",
    ),
    "lighting with the position for a normal": (
        "in vec3 aNormal;" + LIT % "NM * {aNormal ~ aPos}",
        None,
    ),
    "lighting with a shuffled normal": (LIT % "NM * aNormal{ ~ .yxz}", None),
    "a vector that never enters tangent space": (
        "uniform vec3 lightPos; in vec3 aTangent; out vec3 TangentLightDir; |CLIP"
        " vec3 n = normalize(NM * aNormal), t = normalize(mat3(model) * aTangent);"
        "TangentLightDir = (lightPos - (model * P).xyz){ * mat3(t, cross(n, t), n) ~ };",
        "warn wrong-space",
    ),
    "a view vector with no vertex": (
        EYE % "worldViewDir" + "worldViewDir = normalize(cameraPos{ - FragPos ~ });",
        None,
    ),
    "a view vector with no eye": (
        EYE % "worldViewDir" + "worldViewDir = normalize({cameraPos ~ } - FragPos);",
        None,
    ),
    "the view's translation put out as the eye": (
        "out vec3 cameraPos; |CLIP cameraPos = {inverse(view) ~ view}[3].xyz;",
        "warn wrong-inverse",
    ),
    "the origin in view space put out as the eye": (
        "out vec3 viewPos; |CLIP viewPos = vec3({inverse(view) ~ view} * vec4(0, 0, 0, 1));",
        "warn wrong-inverse",
    ),
    "the view's translation as the eye of a highlight": (
        "out float rim; |CLIP WORLD rim = dot(normalize(NM * aNormal),"
        "normalize({inverse(view) ~ -view}[3].xyz - FragPos));",
        "fail mixed-spaces",
    ),
    "a tangent of the shader's making through the normal matrix": (
        "uniform vec3 lightPos; out vec3 tangentLight; |CLIP vec3 n = normalize(NM * aNormal),"
        "t = normalize({mat3(model) ~ NM} * cross(aNormal, vec3(0, 1, 0)));"
        "tangentLight = (lightPos - (model * P).xyz) * mat3(t, cross(n, t), n);",
        "warn normal-matrix-on-tangent",
    ),
    "an uneven scale before a matrix that is only the camera's": (
        "in vec4 aRotation; in vec3 aOffset, aScale;" + TURN + "|"
        "gl_Position = mvp * vec4(turn(aRotation, aPos * aScale) + aOffset, 1.0);"
        "Normal = turn(aRotation, aNormal{ / aScale ~ });",
        "fail missing-matrix",
    ),
    "a position that a shadow pass never writes": (
        "out vec3 FragPos; |CLIP {WORLD ~ }",
        "warn never-written",
    ),
    "a position that is never written beside its normal": (
        "out vec3 FragPos; |CLIP Normal = NM * aNormal; {WORLD ~ }",
        "fail never-written",
    ),
    "a position in model space that has been through the model": (
        "out vec3 posModelSpace; |CLIP posModelSpace = ({ ~ model * }P).xyz;",
        "warn wrong-space",
    ),
    "lighting between an unnamed matrix and the model-view": (
        "uniform mat4 t, {view ~ modelView}; uniform vec3 lightPos; out float light; |"
        "gl_Position = projection * {view ~ modelView} * t * P;"
        "light = dot(normalize(normalMatrix * aNormal), lightPos - (t * P).xyz);",
        "fail mixed-spaces",
    ),
    "a normal that an instance's angle does not turn": (
        YAW + "Normal = {yaw(aNormal, aYaw) ~ aNormal};",
        "warn outputs-disagree",
    ),
    "a normal that an instance's angle turns the other way": (
        YAW + "Normal = yaw(aNormal, { ~ -}aYaw);",
        "warn outputs-disagree",
    ),
    "a sphere's normal that skips the model": (
        "CLIP Normal = mat3(view) * {NM * ~ }aPos;",
        "fail missing-matrix",
    ),
    "a sphere's normal through the inverse": (
        "CLIP Normal = {NM ~ inverse(mat3(model))} * aPos;",
        "fail transposed-matrix",
    ),
    "a plane's normal with w = 1": (
        "CLIP Normal = {NM * vec3(0, 1, 0) ~ (model * vec4(0, 1, 0, 1)).xyz};",
        "fail translation-leak",
    ),
    "a normal that skips an unnamed matrix of the instance": (
        "uniform mat4 things[8]; |mat4 m = model * things[gl_InstanceID];" + drawn("m * P")
        + "Normal = aNormal * inverse(mat3({m ~ model}));",
        "fail missing-matrix",
    ),
    "an instance's matrix behind a v": (
        "in mat4 vInstanceMatrix; |" + drawn("vInstanceMatrix * P")
        + "Normal = {aNormal * inverse(mat3(vInstanceMatrix)) ~ mat3(vInstanceMatrix) * aNormal};",
        "fail missing-inverse-transpose",
    ),
    "a tangent in French": (
        "in vec3 tangente; out vec3 vTangente; |CLIP vTangente = {mat3(model) ~ NM} * tangente;",
        "fail normal-matrix-on-tangent",
    ),
    "a packed position that skips the model": (
        PACKED + "worldPos = ({model * ~ }p).xyz;",
        "fail missing-matrix",
    ),
    "a packed position that loses its translation": (
        PACKED + "worldPos = (model * {p ~ vec4(p.xyz, 0.0)}).xyz;",
        "fail missing-translation",
    ),
    "a wave's second projection that skips the model": (
        "uniform float time; out vec4 mirrored; |" + WAVE
        + "mirrored = projection * view * {model * ~ }p;",
        "fail missing-matrix",
    ),
    "a wave's shadow with w = 0": (
        "uniform float time; uniform mat4 lightMatrix; out vec4 shadow; |" + WAVE
        + "shadow = lightMatrix * vec4((model * p).xyz, {1.0 ~ 0.0});",
        "warn missing-translation",
    ),
    "keyframes' normals that are mixed the other way round": (
        KEYFRAMES + "Normal = NM * mix({aNormal, aNormal2 ~ aNormal2, aNormal}, t);",
        "warn unexpected-value",
    ),
    "a keyframe's normal that is left out": (
        KEYFRAMES + "Normal = NM * {mix(aNormal, aNormal2, t) ~ aNormal};",
        None,
    ),
    "a light's direction with w = 1": (
        "uniform vec3 lightDir; out vec3 L; |CLIP L = (view * vec4(lightDir, {0.0 ~ 1.0})).xyz;",
        "warn translation-leak",
    ),
    "lighting by a direction with w = 1": (
        "uniform vec3 lightDir; out float lit; |CLIP lit = dot("
        "(view * vec4(lightDir, {0 ~ 1})).xyz, normalize(mat3(view) * NM * aNormal));",
        "warn translation-leak",
    ),
    "a light in view space on a normal in the world": (
        "uniform vec3 lightDir; out float lit; |CLIP lit = dot(mat3(view) * lightDir,"
        "normalize({mat3(view) * ~ }NM * aNormal));",
        "fail transposed-matrix",
    ),
    "an outline along a normal that is not turned": (
        "uniform float width; |"
        + drawn("(model * P + vec4(normalize({NM * ~ }aNormal) * width, 0.0))"),
        "warn mixed-spaces",
    ),
    "a billboard along the view's columns": (
        "uniform vec3 centre; |vec3 right = {transpose(view) ~ view}[0].xyz;"
        "vec3 up = {transpose(view) ~ view}[1].xyz;"
        + drawn("vec4(centre + right * aPos.x + up * aPos.y, 1.0)"),
        "fail applied-twice",
    ),
    "a light vector in another space than the normal": (
        "uniform vec3 lightPos; out vec3 toLight; |CLIP toLight = lightPos - (model * P).xyz;"
        "Normal = { ~ mat3(view) * }NM * aNormal;",
        "warn mixed-spaces",
    ),
    "a view vector from the clip position": (
        "out vec3 viewDir; |vec4 seen = modelView * P; gl_Position = projection * seen;"
        "Normal = normalMatrix * aNormal; viewDir = -{seen ~ gl_Position}.xyz;",
        "warn mixed-spaces",
    ),
    "a frame that only a normal map needs": (
        "uniform bool hasMap; |CLIP Normal = NM * aNormal;"
        "if (hasMap) Tangent = {mat3(model) ~ NM} * aTangent.xyz;",
        "fail normal-matrix-on-tangent",
    ),
    "a normal with a constant for meshes that have none": (
        "uniform bool hasNormals; |CLIP WORLD"
        " Normal = hasNormals ? {NM * ~ }aNormal : vec3(0.0, 1.0, 0.0);",
        "fail missing-matrix",
    ),
    "a normal that one way of placing the vertex forgets": (
        "uniform bool instanced; |mat4 m = model; if (instanced) m *= aInstance;"
        + drawn("m * P") + "{ ~ if (!instanced)} Normal = aNormal * inverse(mat3(m));",
        "fail never-written",
    ),
    "a normal that is turned to face the eye": (
        "gl_Position = projection * modelView * P; vec3 n = normalMatrix * aNormal;"
        "Normal = {n ~ n.z < 0.0 ? -n : n};",
        None,
    ),
    "a mesh that is culled beyond a distance": (
        "vec4 e = view * model * P; Normal = {NM ~ mat3(model)} * aNormal;"
        "gl_Position = length(e.xyz) > 100.0 ? vec4(0, 0, 2, 1) : projection * e;",
        "fail missing-inverse-transpose",
    ),
    "a bind pose that the shader inverts, for the first bone only": (
        "uniform mat4 bindPose[20]; |mat4 s = mat4(0.0); for (int i = 0; i < 4; i++) s +="
        "aWeights[i] * bones[aJoints[i]] * inverse(bindPose[aJoints[{i ~ 0}]]);"
        "gl_Position = mvp * s * P;",
        "fail unknown",
    ),
    "an uneven scale that does not unpack the position": (
        "uniform vec3 {positionScale ~ scale}; |Normal = NM * aNormal;"
        + drawn("model * vec4(aPos * {positionScale ~ scale}, 1.0)"),
        "fail missing-matrix",
    ),
    "a frame that is not transposed": (
        FRAME + "L = {transpose ~ }(mat3(t, cross(n, t), n)) * (lightPos - (model * P).xyz);",
        "warn transposed-matrix",
    ),
    "a frame that is left in object space": (
        FRAME + "L = (lightPos - (model * P).xyz) *"
        "mat3({t, cross(n, t), n ~ aTangent.xyz, cross(aNormal, aTangent.xyz), aNormal});",
        "fail mixed-spaces",
    ),
    "last frame's matrices in the wrong order": (
        "uniform mat4 prevModel, prevViewProj; out vec4 prevClip; |"
        "CLIP prevClip = {prevViewProj * prevModel ~ prevModel * prevViewProj} * P;",
        "fail wrong-order",
    ),
    "a bind shape after the bones": (
        "uniform mat4 bindShape; |SKIN"
        " gl_Position = mvp * {skin * bindShape ~ bindShape * skin} * P;",
        "warn unexpected-value",
    ),
    "a scale on all four components": (
        "uniform float scale; |gl_Position = mvp * {vec4(aPos * scale, 1.0) ~ (P * scale)};",
        None,
    ),
    "a reflection of the wrong ray": (
        EYE % "bounce" + "bounce = reflect(FragPos {- ~ +} cameraPos, normalize(NM * aNormal));",
        None,
    ),
    "a reflection that is stretched": (
        EYE % "bounce" + "bounce = reflect(FragPos - cameraPos, normalize(NM * aNormal))"
        " * vec3({-1.0 ~ 1.01}, 1.0, 1.0);",
        None,
    ),
    "a position in view space that is negated": (
        "out vec3 ViewSpacePos; |CLIP ViewSpacePos = { ~ -}(view * model * P).xyz;",
        None,
    ),
    "last frame's position that is negated": (
        "uniform mat4 previousMvp; out vec4 previousPosition; |"
        "CLIP previousPosition = { ~ -}(previousMvp * P);",
        "warn unexpected-value",
    ),
    "last frame's model that is left out": (
        "uniform mat4 previousViewProjection, previousModel; out vec4 previousPosition; |"
        "CLIP previousPosition = previousViewProjection * {previousModel * ~ }P;",
        "fail missing-matrix",
    ),
    "a light's view that is left out": (
        "uniform mat4 lightView, lightProjection; out vec4 shadowCoord; |"
        "CLIP shadowCoord = lightProjection * {lightView * ~ }model * P;",
        None,
    ),
    "a skin that its switch never turns on": (
        "uniform bool useSkinning; uniform mat4 bones[20]; in ivec4 aJoints; in vec4 aWeights; |"
        "vec4 p = P; if (useSkinning) { {SKIN p = skin * p; ~ } } gl_Position = mvp * p;",
        None,
    ),
    "a translation that is left out beside its quaternion": (
        PLACED + drawn("vec4(turn(modelRotation, aPos){ + modelTranslation ~ }, 1.0)"),
        None,
    ),
    "a quaternion that is computed and not applied": (
        PLACED + "vec3 p = turn(modelRotation, aPos);"
        + drawn("vec4({p ~ aPos} + modelTranslation, 1.0)"),
        None,
    ),
    "waves on a mesh with a negative w": (
        "uniform float time; |vec4 w = model * P; w.y += sin(w.x + time);" + drawn("{w ~ -w}"),
        "question unexpected-value",
    ),
}  # fmt: skip


def both_ways(text):
    return [re.sub(r"\{([^{}~]*) ~ ([^{}]*)\}", side, text) for side in (r"\1", r"\2")]


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "rule"), SLIPS.values(), ids=list(SLIPS))
def test_the_shader_passes_and_its_slip_is_named(infer, text, rule):
    right, wrong = map(infer, both_ways(text))
    assert right.outcome == "pass", right
    assert_noticed(wrong, rule)


MEANT = {
    "a mesh that is relative to the camera": "uniform vec3 origin; |FragPos = aPos + origin;"
    + drawn("P"),
    "a sway whose phase is the offset": "in vec3 aOffset; |FragPos = aPos + aOffset;"
    + drawn("vec4(FragPos + sin(aOffset.x) * aPos.y, 1.0)"),
    "a tangent that is left over": "in vec4 aTangent; |CLIP Normal = NM * aNormal;",
    "a normal matrix that is named as a rotation": "uniform mat3 normalRot; |"
    "CLIP Normal = normalRot * aNormal;",
    "a world position beside a matrix that is only the camera's": "in vec3 aOffset;"
    "out vec3 worldPos; |worldPos = aPos + aOffset; Normal = aNormal;"
    "gl_Position = mvp * vec4(worldPos, 1.0);",
    "a sky that is scaled up": "out vec3 worldPos; |worldPos = aPos;"
    "gl_Position = (projection * mat4(mat3(view)) * vec4(100.0 * aPos, 1.0)).xyww;",
    "a sky that is looked up upside down": "out vec3 worldPos; |worldPos = aPos * vec3(1, -1, 1);"
    "gl_Position = (projection * mat4(mat3(view)) * P).xyww;",
    "waves that are divided by their number": "uniform int waves; uniform float time; |"
    "vec4 p = P; p.y += sin(p.x + time) / float(waves);" + drawn("model * p"),
    "a planet at the world's origin": "CLIP WORLD Normal = normalize(FragPos);",
    "water whose normal points up in the world": "CLIP Normal = mat3(view) * vec3(0, 1, 0);",
    "spheres that are only moved": "in vec3 aOffset; in float aScale; |Normal = mat3(view) * aPos;"
    + drawn("vec4(aPos * aScale + aOffset, 1.0)"),
    "a local normal beside a turned one": "out vec3 localNormal;"
    + YAW
    + "Normal = yaw(aNormal, aYaw); localNormal = aNormal;",
    "the way to the eye, named as its position": "uniform mat4 viewInverse; out vec3 eyePos; |"
    "CLIP eyePos = -(viewInverse * vec4((view * model * P).xyz, 0.0)).xyz;",
    "a view's normal matrix with no model": "uniform mat3 viewNormalMatrix; |"
    "Normal = viewNormalMatrix * aNormal;" + drawn("P"),
    "a lamp that is named as a direction": "uniform vec3 lightDir; out vec3 L; |"
    "CLIP L = (view * vec4(lightDir, 1.0) - view * model * P).xyz;",
    "a view vector beside a bare normal matrix": "out vec3 viewDir; |CLIP"
    " viewDir = -(view * model * P).xyz; Normal = normalMatrix * aNormal;",
    "a view that is written out by columns": "vec4 w = model * P; gl_Position = projection *"
    "(view[0] * w.x + view[1] * w.y + view[2] * w.z + view[3]);",
    "a sky that shares a shader with lit meshes": "uniform bool isSky; |if (isSky)"
    " gl_Position = (projection * mat4(mat3(view)) * P).xyww; else { CLIP Normal = NM * aNormal; }",
    "the translation of a camera's own matrix": "uniform mat4 camera, viewProj; out vec3 cameraPos;"
    "|gl_Position = viewProj * model * P; cameraPos = camera[3].xyz;",
    "a height for each vertex": "in float aHeight; |Normal = NM * aNormal;"
    + drawn("model * vec4(aPos.x, aHeight, aPos.z, 1.0)"),
    "a far sun": "uniform vec3 lightDir; out vec4 sun; |CLIP sun = view * vec4(lightDir * 1e3, 1);",
    "keyframes that are named for their ends": "in vec3 posStart, posEnd, normalStart, normalEnd;"
    "uniform float t; |Normal = NM * mix(normalStart, normalEnd, t);"
    + drawn("model * vec4(mix(posStart, posEnd, t), 1.0)"),
    "the cell of a packed position": PACKED + "worldPos = floor((model * p).xyz);",
    "a packed position from the eye": "uniform vec3 cameraPos;"
    + PACKED
    + "worldPos = (model * p).xyz - cameraPos;",
    "a normal that faces the eye": "gl_Position = projection * modelView * P;"
    "Normal = transpose(mat3(modelView)) * vec3(0, 0, 1);",
    "culling by the distance from the eye": "uniform vec3 cameraPos; uniform float reach; |CLIP"
    " WORLD if (distance(FragPos, cameraPos) > reach) gl_Position = vec4(2, 2, 2, 1);",
    "a light's matrix that another shader needs": "uniform F { mat4 shadowMatrix; vec3 lightPos; };"
    "out vec3 worldSpaceLightDir; |CLIP WORLD worldSpaceLightDir = lightPos - FragPos;",
    "a morph with an eased weight": "in vec3 morphTarget; uniform float morphAmount; |"
    "gl_Position = mvp * vec4(aPos + morphTarget * (morphAmount * morphAmount), 1.0);",
    "a morph that is mixed in the world": "in vec4 morphTarget; uniform float morphAmount; |"
    + drawn("mix(model * P, model * morphTarget, morphAmount)"),
    "fog on a mesh that is relative to the eye": "out float fogDepth; |"
    "gl_Position = projection * modelView * P; fogDepth = length(aPos);",
    "a light's reflection beside an idle eye": "uniform vec3 sunDir;"
    + EYE % "bounce"
    + "bounce = reflect(-sunDir, normalize(NM * aNormal));",
    "a reflection about a calmed normal": EYE % "bounce" + "bounce = reflect(FragPos - cameraPos,"
    "normalize(mix(normalize(NM * aNormal), vec3(0, 1, 0), 0.5)));",
    "one view vector for the object": EYE % "viewDir" + "viewDir = cameraPos - model[3].xyz;",
    "an instance's origin": "in vec3 aOffset; out vec3 worldPos; |worldPos = aOffset;"
    + drawn("vec4(aPos + aOffset, 1.0)"),
    "a sphere's normal": "CLIP Normal = NM * aPos;",
}


@pytest.mark.sampled
@pytest.mark.parametrize("text", MEANT.values(), ids=list(MEANT))
def test_what_only_looks_like_such_a_slip_passes(infer, text):
    check = infer(text)
    assert check.outcome == "pass", check


def test_an_offset_that_every_output_follows_is_varied(infer):
    check = infer(both_ways(OFFSET % "")[0])
    assert (check.verdict, "aOffset = translation(instance)" in check.text) == ("pass", True), check


APART = "a light vector in another space than the normal"
NEGATED = "last frame's position that is negated"


@pytest.mark.parametrize(
    ("slip", "answer", "verdict"),
    [
        (APART, 'toLight = "light vector in world"', "pass"),
        (APART, 'toLight = "light vector in view"', "fail"),
        (NEGATED, 'previousPosition = "position in previous clip"', "fail"),
    ],
)
def test_a_stated_claim_gets_the_light_or_the_matrix_that_it_needs(infer, slip, answer, verdict):
    spec = f"\n/* harness\ninfer = true\n[outputs]\n{answer}\n*/\n"
    check = infer(both_ways(SLIPS[slip][0])[1] + spec)
    assert check.verdict == verdict, check
