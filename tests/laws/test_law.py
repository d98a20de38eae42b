"""The baking law passes right shaders by any convention, and fails and traces their wrong twins."""

import pytest

SCALAR, VECTOR, MATRIX = "out float result;", "out vec3 result;", "out mat3 result;"
LIGHTS = """
struct Light { vec3 position; vec3 colour; float range; };
uniform Light lights[3];
uniform int numLights;
out vec3 result;"""
LOOP = """
vec3 n = normalize({} * normal);
result = vec3(0.0);
for (int i = 0; i < numLights; i++) {{
    vec3 l = lights[i].position - P;
    if (length(l) < lights[i].range) result += lights[i].colour * max(dot(n, normalize(l)), 0.0);
}}"""
FRAME = """
vec3 n = normalize(N * normal);
vec3 t = {} * tangent.xyz;
t = normalize(t - n * dot(n, t));
result = (lightPos - P) * mat3(t, cross(n, t) * tangent.w, n);"""
CARRIED = "normalize(M * tangent.xyz), normalize(M * cross(normal, tangent.xyz) * tangent.w)"

RIGHT = {
    "diffuse": (SCALAR, "result = max(dot(normalize(N * normal), lightDir), 0.0);"),
    "a loop over lights": (LIGHTS, LOOP.format("N")),
    "not normalised": (VECTOR, "result = N * normal;"),
    "cofactors": (SCALAR, "result = dot(normalize(determinant(M) * N * normal), lightDir);"),
    "specular": (
        SCALAR,
        "vec3 r = reflect(-lightDir, normalize(N * normal));"
        "result = pow(max(dot(r, normalize(lightPos - P)), 0.0), 64.0);",
    ),
    "rebuilt bitangent": (VECTOR, FRAME.format("M")),
    "transformed bitangent": (MATRIX, f"result = mat3({CARRIED}, normalize(N * normal));"),
    "that bitangent alone": (VECTOR, "result = M * cross(normal, tangent.xyz);"),
    "inverted frame": (VECTOR, f"result = inverse(mat3({CARRIED}, N * normal)) * lightDir;"),
    "flipped handedness": (
        "out vec4 result;",
        "result = vec4(normalize(M * tangent.xyz), tangent.w * sign(determinant(M)));",
    ),
    "steps": (SCALAR, "result = floor(dot(normalize(N * normal), lightDir) * 4.0) + floor(P.x);"),
    "a texture": (
        "uniform sampler2D ramp; out vec4 result;",
        "result = texture(ramp, normalize(N * normal).xy + uv);",
    ),
    "back from view space": (
        VECTOR,
        "result = (inverse(view) * (view * model) * vec4(position, 1.0)).xyz - lightPos;",
    ),
    "a whole number": ("flat out int result;", "result = int(dot(N * normal, lightDir) > 0.0);"),
}

# The mistake, and the text of the expression that the failure is traced to.
WRONG = {
    "diffuse": (
        SCALAR,
        "result = max(dot(normalize(M * normal), lightDir), 0.0);",
        ("missing-inverse-transpose", "M * normal"),
    ),
    "a colour that only gets darker": (
        VECTOR,
        "result = lightColour * (2.0 + dot(normalize(M * normal), lightDir));",
        ("missing-inverse-transpose", "M * normal"),
    ),
    "a loop over lights": (LIGHTS, LOOP.format("M"), ("missing-inverse-transpose", "M * normal")),
    "normalised too early": (
        SCALAR,
        "vec3 n = M * normalize(normal);\nresult = dot(n, lightDir);",
        ("missing-inverse-transpose", "M * normalize(normal)"),
    ),
    "a cosine that is not one": (
        SCALAR,
        "result = dot(N * normal, lightDir);",
        ("not-normalized", "N * normal"),
    ),
    "tangent": (VECTOR, FRAME.format("N"), ("normal-matrix-on-tangent", "N * tangent.xyz")),
    "w = 1": (
        SCALAR,
        "vec4 n = model * vec4(normal, 1.0);\nresult = dot(normalize(n.xyz), lightDir);",
        ("translation-leak", "model * vec4(normal, 1.0)"),
    ),
    "object-space normal": (
        SCALAR,
        "vec3 l = normalize(lightPos - P);\nfloat d = dot(normal, l);\nresult = d * 0.5;",
        ("missing-matrix", "dot(normal, l)"),
    ),
    "no translation": (
        SCALAR,
        "vec3 p = M * position;\nresult = distance(p, lightPos);",
        ("missing-translation", "M * position"),
    ),
    "in a function": (
        "out float result;\nvec3 toWorld(vec3 v) { return v * mat3(model); }",
        "result = dot(normalize(toWorld(normal)), lightDir);",
        ("transposed-matrix", "v * mat3(model)"),
    ),
}


def line_of(path, code):
    return next(n for n, line in enumerate(path.read_text().split("\n"), 1) if code in line)


@pytest.mark.sampled
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_shader_passes(name, lit, checked):
    check = checked(lit(*RIGHT[name]))
    assert check.verdict == "pass", check
    passed = {result.family for result in check.results if result.status == "pass"}
    assert passed >= {"pose", "mirror", "nonuniform-scale", "mirrored-shear"}


@pytest.mark.sampled
@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_shader_is_traced_and_named(name, lit, checked):
    *parts, (mistake, code) = WRONG[name]
    path = lit(*parts)
    check = checked(path)
    assert (check.verdict, check.diagnoses) == ("fail", {"result": mistake}), check
    assert f"lit.vert:{line_of(path, code)}:" in check.text


@pytest.mark.sampled
@pytest.mark.parametrize(("matrix", "verdict"), [("N", "pass"), ("M", "fail")])
def test_on_every_driver(matrix, verdict, driver, lit, checked):
    assert checked(lit(LIGHTS, LOOP.format(matrix)), driver).verdict == verdict


@pytest.mark.parametrize(("matrix", "verdict"), [("N", "pass"), ("M", "fail")])
def test_mediump(matrix, verdict, lit, checked):
    body = f"mediump vec3 n = {matrix} * normal; result = dot(normalize(n), lightDir);"
    assert checked(lit("out mediump float result;", body), "gles").verdict == verdict


def test_mediump_may_overflow_far_from_the_origin(write, checked):
    text = """\
        #version 300 es
        precision mediump float;
        uniform mat4 model, viewProjection;
        uniform vec3 lightDir;
        in vec3 position, normal;
        out float shade;
        void main() {
            shade = dot(normalize(vec3(transpose(inverse(model)) * vec4(normal, 0.0))), lightDir);
            shade = max(shade, 0.0);
            gl_Position = viewProjection * model * vec4(position, 1.0);
        }
        """
    check = checked(write("far.vert", text), "gles", matrices=16)
    assert (check.verdict, check.claims["shade"]) == ("pass", "baking law"), check


def test_a_shortcut_holds_where_it_is_claimed(lit, checked):
    body = "result = dot(normalize(M * normal), lightDir);"
    keys = 'valid-for = "similarity"\nbreaks-on = ["shear"]'
    assert checked(lit(SCALAR, body, keys=keys)).verdict == "pass"


@pytest.mark.parametrize("value", ["0.5", "sqrt(-1.0 - dot(P, P))"])
def test_an_output_that_is_constant_or_nan_is_not_checked(value, lit, checked):
    check = checked(lit(SCALAR, f"result = {value};"))
    assert check.verdict == "error"
    assert "result has no conclusive result" in check.message


def test_noise_is_no_failure(lit, checked):
    body = "result = step(0.5, fract(sin(dot(P, vec3(12.9, 78.2, 37.7))) * 43758.5));"
    assert checked(lit(SCALAR, body)).verdict != "fail"


@pytest.mark.parametrize(("point", "verdict"), [("P", "pass"), ("position", "fail")])
def test_clip_distances(point, verdict, lit, checked):
    body = f"""gl_ClipDistance[0] = dot(plane, vec4(P, 1.0));
        gl_ClipDistance[1] = dot(plane.wzyx, vec4({point}, 1.0));"""
    path = lit("uniform vec4 plane;", body, 'gl_ClipDistance = "baking law"')
    assert checked(path).verdict == verdict


@pytest.mark.parametrize(
    ("matrix", "verdict"), [("gl_NormalMatrix", "pass"), ("mat3(gl_ModelViewMatrix)", "fail")]
)
def test_fixed_function_lighting(matrix, verdict, write, checked):
    text = f"""\
        #version 120
        /* harness
        [outputs]
        gl_FrontColor = "baking law"
        gl_TexCoord = "baking law"
        */
        void main() {{
            vec3 n = normalize({matrix} * gl_Normal);
            gl_FrontColor = gl_Color * max(dot(n, gl_LightSource[0].position.xyz), 0.0);
            gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0 + vec4(n, 0.0);
            gl_Position = ftransform();
        }}
        """
    check = checked(write("old.vert", text))
    assert check.verdict == verdict, check
    failing = {result.output for result in check.results if result.contradicts_claim}
    assert failing == ({"gl_FrontColor", "gl_TexCoord"} if verdict == "fail" else set())


def test_more_outputs_than_one_program_captures(lit, checked):
    body = "".join(
        f"for (int i = 0; i < 9; i++) {name}[i] = vec4({m} * normal, P[i % 3]);"
        for name, m in (("a", "N"), ("b", "M"))
    )
    check = checked(lit("out vec4 a[9], b[9];", body, 'a = "baking law"\nb = "baking law"'))
    assert check.diagnoses == {"b": "missing-inverse-transpose"}, check


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("normal", "culprits"),
    [
        ("N * transpose(inverse(mat3(instance * skin))) * normal", set()),
        ("N * transpose(inverse(mat3(instance))) * mat3(skin) * normal", {"bones"}),
        ("N * transpose(inverse(mat3(skin))) * normal", {"instance"}),
    ],
)
def test_bones_and_instances(normal, culprits, lit, checked):
    declarations = "uniform mat4 bones[4]; in mat4 instance; in ivec2 j; in vec2 w;" + SCALAR
    body = f"""mat4 skin = w.x * bones[j.x] + w.y * bones[j.y];
        vec4 p = model * instance * skin * vec4(position, 1.0);
        result = dot(normalize({normal}), normalize(lightPos - p.xyz));"""
    inputs = 'bones = "bones"\ninstance = "instance"\nj = "joints"\nw = "weights"'
    check = checked(lit(declarations, body, inputs=inputs))
    assert (check.verdict, check.culprits) == ("fail" if culprits else "pass", culprits), check


@pytest.mark.parametrize(("point", "verdict"), [("model * p", "pass"), ("p * model", "fail")])
def test_a_position_with_no_z(point, verdict, write, checked):
    text = f"""\
        #version 330 core
        /* harness
        [inputs]
        model = "model"
        corner = "position"
        [outputs]
        fog = "baking law"
        */
        uniform mat4 model;
        uniform vec3 centre;
        in vec2 corner;
        out float fog;
        void main() {{ vec4 p = vec4(corner, 0, 1); fog = distance(({point}).xyz, centre); }}
        """
    assert checked(write("flat.vert", text)).verdict == verdict


def test_the_law_leaves_the_formulas_results_alone(lit, checked):
    parts = RIGHT["a loop over lights"]
    claim = 'gl_Position = "position in clip"'
    alone = checked(lit(*parts, outputs=claim)).results
    both = checked(lit(*parts, outputs=f'{claim}\nresult = "baking law"')).results

    def measured(results):
        own = [result for result in results if result.output == "gl_Position"]
        return [(r.ratio, r.digests["inputs"], r.digests["outputs"]) for r in own]

    assert measured(both) == measured(alone)


def test_an_unbound_matrix_is_refused_until_it_is_called_random(lit, checked):
    parts = "uniform mat4 shadow; out vec4 result;", "result = shadow * vec4(P, 1.0);"
    assert "'shadow'" in checked(lit(*parts)).message
    assert checked(lit(*parts, inputs='shadow = "random"')).verdict == "pass"
