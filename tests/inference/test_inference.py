"""Shaders with no spec. Each is a few declarations and a main(); the rest is filled in."""

import pytest

from tests.inference.snippets import assert_noticed, source


@pytest.fixture
def matrices():
    return 8


WORLD_NORMAL, VIEW_NORMAL = {"Normal": "normal in world"}, {"Normal": "normal in view"}
COLUMNS = "in vec4 aModel0, aModel1, aModel2, aModel3; |mat4 m = "
COLUMNS += "mat4(aModel0, aModel1, aModel2, aModel3); gl_Position = projection * view * m * P;"
BLOCK = "layout(std140) uniform Scene { mat4 proj; vec3 tint; mat4 view; mat4 model; mat3 normal; "
BLOCK += "mat4 lightSpace; } u; out Vertex { vec3 pos; vec3 normal; vec2 uv; } o; |"
BLOCK += "o.pos = (u.model * P).xyz; o.uv = aPos.xy; gl_Position = u.proj * u.view * u.model * P;"
STORAGE = "struct Item { mat4 transform; vec4 colour; }; buffer Items { Item instances[]; }; |"
STORAGE += "mat4 m = instances[gl_InstanceID].transform; gl_Position = projection * view * m * P;"
STRUCT = "struct Eye { mat4 view; mat4 projection; }; uniform Eye camera; uniform mat4 models[4];|"
STRUCT += "gl_Position = camera.projection * camera.view * models[2] * P;"
INSTANCED = "mat4 m = model * aInstance; gl_Position = projection * view * m * P;"
SKINNED = "SKIN mat4 m = model * skin; gl_Position = projection * view * m * P;"
OF_M = "Normal = transpose(inverse(mat3(m))) * aNormal;"
FRAME = "CLIP vec3 n = normalize(NM * aNormal), t = normalize(mat3(model) * aTangent.xyz);"
MIRROR = "sign(determinant(mat3(model)))"

RIGHT = {
    "world": ("CLIP WORLD Normal = NM * aNormal;", {"FragPos": "position in world"} | WORLD_NORMAL),
    "view": (
        "FragPos = (modelView * P).xyz; gl_Position = projection * modelView * P;"
        "Normal = normalize(normalMatrix * aNormal);",
        {"FragPos": "position in view"} | VIEW_NORMAL,
    ),
    "normal matrix to world": ("CLIP WORLD Normal = normalMatrix * aNormal;", WORLD_NORMAL),
    "normal matrix to view": (
        "CLIP FragPos = (view * model * P).xyz; Normal = normalMatrix * aNormal;",
        VIEW_NORMAL,
    ),
    "normal matrix, then view": ("CLIP Normal = mat3(view) * normalMatrix * aNormal;", VIEW_NORMAL),
    "normal matrix, then back to world": (
        "uniform mat4 viewInverse; out vec3 worldNormal; |gl_Position = projection * modelView * P;"
        "worldNormal = mat3(viewInverse) * normalMatrix * aNormal;",
        {"worldNormal": "normal in world"},
    ),
    "only mvp": (
        "out vec3 worldNormal; |gl_Position = mvp * P; worldNormal = normalMatrix * aNormal;",
        {"worldNormal": "normal in world"},
    ),
    "no view": ("gl_Position = projection * model * P; WORLD Normal = NM * aNormal;", WORLD_NORMAL),
    "the model is the model-view": (
        "out vec3 eyeNormal; |gl_Position = projection * model * P; eyeNormal = NM * aNormal;",
        {"eyeNormal": "normal in view"},
    ),
    "no model": ("gl_Position = projection * view * P; Normal = aNormal;", WORLD_NORMAL),
    "one unnamed matrix": (
        "uniform mat4 u_matrix; |gl_Position = u_matrix * P;",
        {"gl_Position": "position in clip"},
    ),
    "two unnamed matrices": (
        "uniform mat4 a, b; |mat4 m = b; gl_Position = a * b * P;" + OF_M,
        WORLD_NORMAL,
    ),
    "a second matrix that places the mesh": (
        "uniform mat4 extra; |gl_Position = projection * view * model * extra * P;",
        {"gl_Position": "position in clip"},
    ),
    "shadow pass": (
        "uniform mat4 lightSpaceMatrix; |gl_Position = lightSpaceMatrix * model * P;",
        {"gl_Position": "position in clip"},
    ),
    "a rotation by name": (
        "uniform mat4 rotation; |gl_Position = projection * view * rotation * P;"
        "Normal = mat3(rotation) * aNormal;",
        WORLD_NORMAL,
    ),
    "row vectors": (
        "gl_Position = P * model * view * projection; Normal = aNormal * NM;",
        WORLD_NORMAL,
    ),
    "named for object space": (
        "out vec3 localPos, objectNormal; |CLIP localPos = aPos; objectNormal = aNormal;",
        {"localPos": "position in object", "objectNormal": "normal in object"},
    ),
    "packed w": (
        "out vec4 v_pos, v_normal; |CLIP v_pos = vec4((model * P).xyz, gl_Position.z);"
        "v_normal = vec4(NM * aNormal, 0.3);",
        {"v_pos.xyz": "position in world", "v_normal.xyz": "normal in world"},
    ),
    "blocks": (BLOCK + "o.normal = u.normal * aNormal;", {"o.normal": "normal in world"}),
    "storage buffer": (STORAGE + OF_M, WORLD_NORMAL),
    "struct and array": (STRUCT + "mat4 m = models[1];" + OF_M, WORLD_NORMAL),
    "instance": (INSTANCED + OF_M, WORLD_NORMAL),
    "instance columns": (COLUMNS + OF_M, WORLD_NORMAL),
    "instance columns by other names": (
        COLUMNS.replace("aModel", "a_instance_col") + OF_M,
        WORLD_NORMAL,
    ),
    "instance columns in an array": (
        "in vec4 aModel[4]; |mat4 m = mat4(aModel[0], aModel[1], aModel[2], aModel[3]);"
        "gl_Position = projection * view * m * P;" + OF_M,
        WORLD_NORMAL,
    ),
    "a face normal that follows the winding": (
        "out vec3 faceNormal; |CLIP faceNormal = NM * aNormal * determinant(mat3(model));",
        {"faceNormal": "face normal in world"},
    ),
    "a face normal that does not": (
        "out vec3 faceNormal; |CLIP faceNormal = NM * aNormal;",
        {"faceNormal": "normal in world"},
    ),
    "a vector in tangent space": (
        "out vec3 eye_tangentspace, tangentViewDir; |" + FRAME + "eye_tangentspace = "
        "tangentViewDir = (model * P).xyz * mat3(t, cross(n, t), n);",
        {"gl_Position": "position in clip"},
    ),
    "instance rows": (
        "in vec4 row0, row1, row2; |mat4 m = transpose(mat4(row0, row1, row2, vec4(0, 0, 0, 1)));"
        "gl_Position = projection * view * m * P;" + OF_M,
        WORLD_NORMAL,
    ),
    "instance under mvp": ("mat4 m = aInstance; gl_Position = mvp * m * P;" + OF_M, WORLD_NORMAL),
    "skinning": (SKINNED + OF_M, WORLD_NORMAL),
    "skinning behind a flag": (
        "uniform int mode; |SKIN mat4 m = mode == 1 ? model * skin : model;"
        "gl_Position = projection * view * m * P;" + OF_M,
        WORLD_NORMAL,
    ),
    "frame": (
        FRAME + f"TBN = mat3(t, cross(n, t) * aTangent.w * {MIRROR}, n);",
        {"TBN[0]": "tangent in world", "TBN[1]": "bitangent in world", "TBN[2]": "normal in world"},
    ),
    "transposed frame": (
        FRAME + "TBN = transpose(mat3(t, mat3(model) * aBitangent, n));",
        {"transpose(TBN)[2]": "normal in world"},
    ),
    "handedness": (
        "out vec4 vTangent; |" + FRAME + "vTangent = vec4(t, aTangent.w);",
        {"vTangent": "tangent in world"},
    ),
    "inputs beside the point": (
        "in vec2 uv; uniform sampler2D heights; uniform float time, amount, gain; out vec4 colour;|"
        "vec3 p = gain * aPos + aNormal * amount * (sin(time) + texture(heights, uv).r);"
        "gl_Position = mvp * vec4(p, 1.0); colour = vec4(uv, time, 1.0); Normal = NM * aNormal;",
        WORLD_NORMAL,
    ),
    "back to world and forward again": (
        "uniform mat4 viewInverse; |FragPos = (viewInverse * modelView * P).xyz;"
        "gl_Position = projection * view * vec4(FragPos, 1.0);",
        {"gl_Position": "position in clip"},
    ),
    "camera-relative": (
        "uniform vec3 cameraPos; |vec3 p = (model * P).xyz - cameraPos;"
        "gl_Position = projection * vec4(mat3(view) * p, 1.0);",
        {"gl_Position": "position in clip"},
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "claims"), RIGHT.values(), ids=list(RIGHT))
def test_a_right_shader_passes(infer, text, claims):
    check = infer(text)
    assert check.outcome == "pass", check
    assert claims.items() <= check.claims.items(), check


SHORTCUT, MISSING = "missing-inverse-transpose", "missing-matrix"
WRONG = {
    "the model on a normal": ("CLIP WORLD Normal = mat3(model) * aNormal;", SHORTCUT, "model"),
    "the model-view on a normal": (
        "gl_Position = projection * modelView * P; Normal = mat3(modelView) * aNormal;",
        SHORTCUT,
        "model",
    ),
    "under an unnamed matrix": (
        "uniform mat4 xf; |gl_Position = projection * xf * P; Normal = mat3(xf) * aNormal;",
        SHORTCUT,
        "model",
    ),
    "an output with no telling name": (
        "out vec3 foo; |CLIP foo = mat3(model) * aNormal;",
        SHORTCUT,
        "model",
    ),
    "an object normal beside a world position": ("CLIP WORLD Normal = aNormal;", MISSING, "model"),
    "a world normal that is not": (
        "out vec3 worldNormal; |CLIP worldNormal = mat3(view) * NM * aNormal;",
        "wrong-space",
        "model",
    ),
    "a view position that is not": (
        "out vec3 posView; |CLIP posView = (model * P).xyz;",
        "wrong-space",
        "model",
    ),
    "w = 1": ("CLIP Normal = (model * vec4(aNormal, 1.0)).xyz;", "translation-leak", "model"),
    "junk in w": (
        "out vec4 vNormal; |CLIP vNormal = normalize(vec4(aNormal, 0.0) * inverse(model));",
        "translation-leak",
        "model",
    ),
    "a world position that is slightly off": (
        "out vec3 worldPos; |CLIP worldPos = (model * P).xyz * vec3(1.001, 1.0, 1.0);",
        "unknown",
        "model",
    ),
    "w = 0": ("CLIP FragPos = mat3(model) * aPos;", "missing-translation", "model"),
    "one product reversed": ("CLIP FragPos = (P * model).xyz;", "transposed-matrix", "model"),
    "the order": ("gl_Position = model * view * projection * P;", "wrong-order", "model"),
    "a forgotten model": (
        "uniform mat4 model; |gl_Position = projection * view * P;",
        MISSING,
        "model",
    ),
    "an input with no telling name": (
        "in vec3 a_1; |CLIP Normal = mat3(model) * a_1;",
        SHORTCUT,
        "model",
    ),
    "a normal that ignores each instance's scale": (
        "in vec3 aScale; |gl_Position = mvp * vec4(aScale * aPos, 1.0); Normal = NM * aNormal;",
        MISSING,
        "instance",
    ),
    "a swizzle": ("CLIP WORLD Normal = NM * aNormal.xzy;", "unknown", "model"),
    "blocks": (BLOCK + "o.normal = mat3(u.model) * aNormal;", SHORTCUT, "model"),
    "storage buffer": (STORAGE + "Normal = mat3(m) * aNormal;", SHORTCUT, "instance"),
    "struct and array": (STRUCT + "Normal = mat3(models[1]) * aNormal;", SHORTCUT, "model"),
    "a normal that ignores the instance": (
        INSTANCED + "Normal = normalMatrix * aNormal;",
        MISSING,
        "instance",
    ),
    "the same under mvp": (
        "gl_Position = mvp * aInstance * P; Normal = normalMatrix * aNormal;",
        MISSING,
        "instance",
    ),
    "the instance on a normal": (
        INSTANCED + "Normal = NM * mat3(aInstance) * aNormal;",
        SHORTCUT,
        "instance",
    ),
    "instance columns": (COLUMNS + "Normal = mat3(m) * aNormal;", SHORTCUT, "instance"),
    "a position skinned but not its normal": (SKINNED + "Normal = NM * aNormal;", MISSING, "bones"),
    "the normal matrix on a tangent": (
        "CLIP Normal = NM * aNormal; Tangent = NM * aTangent.xyz;",
        "normal-matrix-on-tangent",
        "model",
    ),
    "the normal matrix on a bitangent": (
        "CLIP Bitangent = NM * aBitangent;",
        "normal-matrix-on-tangent",
        "model",
    ),
    "a frame that ignores mirrors": (
        FRAME + "TBN = mat3(t, cross(n, t) * aTangent.w, n);",
        "mirror-sign",
        "model",
    ),
    "a lost handedness": (
        "out vec4 vTangent; |" + FRAME + "vTangent = vec4(t, 1.0);",
        None,
        "model",
    ),
    "a normal that is never written": ("in vec3 aNormal; out vec3 Normal; |CLIP", None, "model"),
    "a tangent made from the normal": (
        "in vec3 aTangent; |CLIP Normal = NM * aNormal; Tangent = mat3(model) * aNormal;",
        None,
        "model",
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "diagnosis", "culprit"), WRONG.values(), ids=list(WRONG))
def test_a_wrong_shader_fails(infer, text, diagnosis, culprit):
    check = infer(text)
    assert check.verdict == "fail", check
    assert check.culprits == {culprit}, check
    assert diagnosis is None or set(check.diagnoses.values()) == {diagnosis}, check


UNCLEAR = {
    "a normal left in object space": (
        "CLIP Normal = aNormal;",
        "warn left-in-object-space",
    ),
    "both left in object space": (
        "CLIP FragPos = aPos; Normal = aNormal;",
        "warn left-in-object-space",
    ),
    "two spaces": (
        "CLIP WORLD Normal = mat3(view) * NM * aNormal;",
        "warn mixed-spaces",
    ),
    "a named normal beside another space": (
        "out vec3 worldNormal; |CLIP worldNormal = NM * aNormal; FragPos = (view * model * P).xyz;",
        "warn mixed-spaces",
    ),
    "a constant normal": (
        "in vec3 aNormal; |CLIP Normal = vec3(0, 0, 1);",
        "warn unexpected-value",
    ),
    "an object position": ("CLIP FragPos = aPos; Normal = NM * aNormal;", "warn mixed-spaces"),
    "a tangent in another space than its normal": (
        "CLIP Normal = NM * aNormal; Tangent = mat3(view * model) * aTangent.xyz;",
        "warn mixed-spaces",
    ),
    "one v * M": ("gl_Position = P * mvp;", "warn row-major"),
    "the instance last": (
        "gl_Position = projection * view * aInstance * model * P;",
        "warn misnamed-matrix",
    ),
    "a mat3 with no telling name": (
        "uniform mat3 basis; |CLIP Normal = basis * aNormal;",
        "warn left-in-object-space",
    ),
    "whose normal matrix": (
        "gl_Position = projection * modelView * P; WORLD Normal = normalMatrix * aNormal;",
        "warn misnamed-matrix",
    ),
    "a matrix in vectors with no telling name": (
        COLUMNS.replace("aModel", "q") + OF_M,
        "question unexpected-value",
    ),
    "the model twice": ("gl_Position = mvp * model * P;", "warn misnamed-matrix"),
    "the model twice, before the projection": (
        "gl_Position = projection * modelView * model * P;",
        "warn misnamed-matrix",
    ),
    "a mat3 model": (
        "uniform mat3 model; in vec3 shift; |"
        "gl_Position = projection * view * vec4(model * aPos + shift, 1.0);",
        "question unexpected-value",
    ),
    "junk in w that may go unread": (
        "out vec4 vNormal; |CLIP vNormal = vec4(aNormal, 0.0) * inverse(model);",
        "warn translation-leak",
    ),
    "a matrix in a texture": (
        "uniform sampler2D rows; |CLIP Normal = aNormal * mat3(texelFetch(rows, ivec2(0), 0).xyz,"
        "texelFetch(rows, ivec2(1), 0).xyz, texelFetch(rows, ivec2(2), 0).xyz);",
        "warn left-in-object-space",
    ),
    "a position that is left for a later stage": (
        "uniform mat4 xf; out mat4 toClip; |mat4 m = xf; gl_Position = xf * P; toClip = projection;"
        + OF_M,
        "warn wrong-space",
    ),
    "a sky box": ("gl_Position = projection * mat4(mat3(view)) * P;", "warn missing-translation"),
    "weights with no bones": (
        "uniform sampler2D boneTexture; |vec3 p = aWeights.x * texture(boneTexture, aPos.xy).xyz"
        " + aPos + aWeights.yzw; gl_Position = mvp * vec4(p, 1.0);",
        None,
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("text", "rule"), UNCLEAR.values(), ids=list(UNCLEAR))
def test_what_a_host_could_make_right_is_named_and_does_not_fail(infer, text, rule):
    check = infer(text)
    assert_noticed(check, rule)


def test_a_warning_does_not_hide_a_failure(infer):
    check = infer("gl_Position = view * model * P; FragPos = (P * model).xyz; projection;")
    assert (list(check.diagnoses), check.warnings) == (["FragPos"], ["unused-matrix"]), check


def test_nothing_to_check_is_an_error(infer):
    check = infer("out vec2 uv; |uv = aPos.xy; gl_Position = P;")
    assert (check.verdict, "nothing to check" in check.message) == ("error", True), check


def test_assumptions_and_unchecked_outputs_are_listed(infer):
    check = infer(
        "uniform vec3 cameraPos; in vec2 uv; out vec2 vUv; out vec3 viewPos, vViewPosition, lit; |"
        "CLIP vUv = uv; viewPos = cameraPos; vViewPosition = -(view * model * P).xyz;"
        "lit = vec3(max(aNormal.y, 0.0));"
    )
    assert (check.verdict, list(check.claims)) == ("pass", ["gl_Position", "vViewPosition"]), check
    assert "aPos = position" in check.text
    assert "2 of 5 outputs checked, 2 independent of the geometry; unchecked: lit" in check.text


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [("normal in object", "pass"), ("normal in world", "fail"), ("unchecked", "pass")],
)
def test_one_line_settles_a_doubt(write, checked, answer, verdict):
    shader = write("own.vert", source("CLIP Normal = aNormal;"))
    write("own.harness.toml", f'shader = "own.vert"\ninfer = true\n[outputs]\nNormal = "{answer}"')
    check = checked(shader)
    assert (check.outcome, "gl_Position" in check.claims) == (verdict, True), check


def test_valid_for_can_differ_between_matrices(write, checked):
    shader = write("own.vert", source(SKINNED + "Normal = NM * mat3(skin) * aNormal;"))
    assert checked(shader).culprits == {"bones"}
    write("own.harness.toml", 'shader = "own.vert"\nvalid-for = { bones = "similarity" }')
    assert checked(shader).verdict == "pass"


def test_constant_weights_switch_skinning_off(write, checked):
    body = (
        "SKIN mat4 m = aWeights.x == 0.0 ? model : skin; gl_Position = projection * view * m * P;"
    )
    shader = write("own.vert", source(body))
    write("own.harness.toml", 'shader = "own.vert"\ninfer = true\n[inputs]\naWeights = 0')
    check = checked(shader)
    assert (check.verdict, {r.matrix for r in check.results}) == ("pass", {"model"}), check


THREE = """
    varying vec3 vNormal, {name};
    void main() {{
        vNormal = normalize(normalMatrix * normal);
        {name} = {value};
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
    }}"""


@pytest.mark.parametrize(
    ("name", "value", "verdict"),
    [
        ("vViewPosition", "-(modelViewMatrix * vec4(position, 1.0)).xyz", "pass"),
        ("vWorldPosition", "(modelMatrix * vec4(position, 1.0)).xyz", "warn"),
        ("vWorldNormal", "normalMatrix * normal", "fail"),
    ],
)
def test_three_js_shaders_need_no_declarations(write, checked, name, value, verdict):
    check = checked(write("own.vert", THREE.format(name=name, value=value)))
    assert check.outcome == verdict, check


@pytest.mark.parametrize(
    ("matrix", "verdict"), [("gl_NormalMatrix", "pass"), ("mat3(gl_ModelViewMatrix)", "fail")]
)
def test_built_ins(write, checked, matrix, verdict):
    body = f"N = {matrix} * gl_Normal; gl_FrontColor = gl_Color; gl_Position = ftransform();"
    check = checked(write("own.vert", f"varying vec3 N; void main() {{ {body} }}"))
    assert (check.verdict, check.claims["N"]) == (verdict, "normal in view"), check


@pytest.mark.slow
def test_every_driver_infers_the_same(write, checked, driver):
    text = source(INSTANCED + "Normal = NM * aNormal; FragPos = (m * P).xyz;")
    check = checked(write("own.vert", text.replace("430 core", "300 es")), driver)
    assert (check.diagnoses, check.culprits) == ({"Normal": MISSING}, {"instance"}), check
