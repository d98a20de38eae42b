"""Right shaders for every kind of stage, each with an edit that makes it wrong."""

from typing import NamedTuple

ROTATE = "vec3 turn(vec4 q, vec3 v) { return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v); }"
WORLD = 'o = "position in world"'
CLIP = 'gl_Position = "position in clip"'


class Twins(NamedTuple):
    inputs: str  # each `declaration = meaning`, with semicolons between
    body: str
    right: str = ""
    wrong: str = ""  # in place of `right`
    claims: str = WORLD
    keys: str = ""
    out: str = "vec3"

    def text(self, wrong=False):
        given = [entry.split(" = ") for entry in f"in vec3 p = position; {self.inputs}".split("; ")]
        names = [declared.split()[-1].partition("[")[0] for declared, _ in given]
        values = [value if value.isdigit() else f'"{value}"' for _, value in given]
        assert self.right in self.body
        return "\n".join(
            [
                '#version 330 core\n/* harness\nversions = ["330 core", "300 es"]',
                self.keys,
                "[inputs]",
                *(f"{name} = {value}" for name, value in zip(names, values, strict=True)),
                f"[outputs]\n{self.claims}\n*/",
                *(f"{declared};" for declared, _ in given),
                f"out {self.out} o;\n{ROTATE}\nvoid main() {{\nvec4 P = vec4(p, 1.0);",
                self.body.replace(self.right, self.wrong) if wrong else self.body,
                "}\n",
            ]
        )


TRS = "in vec3 t = translation(instance); in vec4 q = quaternion(instance)"
TRS += "; in vec3 s = scale(instance)"
SKIN = "in ivec4 j = joints; in vec4 w = weights"
SUM = "mat4 m = mat4(0.0); for (int i = 0; i < 4; i++) m += {}; o = (m * P).xyz;"
BLEND = SUM.format("w[i] * b[j[i]]")
DUAL = (
    "vec4 r = vec4(0.0), d = r; for (int i = 0; i < 4; i++) {"
    " float k = w[i] * sign(dot(re[j[0]], re[j[i]])); r += k * re[j[i]]; d += k * du[j[i]]; }"
    " d /= length(r); r = normalize(r); o = "
)
DUALS = f"{SKIN}; uniform vec4 re[20] = real(bones); uniform vec4 du[20] = dual(bones)"
INSTANCES = "uniform mat4 m[12] = instance; uniform mat4 vp = projection * view"
NORMAL = 'o = "normal in world"'
CAMERA = "uniform mat4 m = model; uniform mat4 v = view; uniform mat4 pr = projection"

TWINS = {
    "trs": Twins(TRS, "o = turn(q, s * p) + t;", "turn(q, s * p)", "s * turn(q, p)"),
    "trs normal": Twins(
        f"{TRS}; in vec3 n = normal", "o = turn(normalize(q), n / s);", "n / s", "n * s", NORMAL
    ),
    "trs as a matrix": Twins(
        f"{TRS}; in vec3 n = normal",
        "mat3 m = mat3(1.0); for (int i = 0; i < 3; i++) m[i] = turn(q, s * m[i]);"
        "o = n * inverse(m);",
        "n * inverse(m)",
        "m * n",
        NORMAL,
    ),
    "quaternion with w first": Twins(
        "uniform vec4 q = quaternion_wxyz(model)", "o = turn(q.yzwx, p);", ".yzwx", ""
    ),
    "quaternion of either sign": Twins(
        "uniform vec4 q = quaternion(model)",
        "o = turn(vec4(q.xyz, q.w), p);",
        "q.w)",
        "abs(q.w))",
    ),
    "offset alone": Twins(
        "in vec2 t = translation(instance); uniform mat4 m = model",
        "o = (m * (P + vec4(t, 0, 0))).xyz;",
        "m * (P + vec4(t, 0, 0))",
        "m * P + vec4(t, 0, 0)",
    ),
    "offset after the model": Twins(
        "uniform vec3 t = translation(parent); uniform mat4 m = model",
        "o = (m * P).xyz + t;",
        "+ t",
        "- t",
    ),
    "scale alone": Twins("uniform float s = scale(instance)", "o = s * p;", "s * p", "s * s * p"),
    "offset and scale in one vector": Twins(
        "in vec4 a = translation_scale(instance)",
        "o = p * a.w + a.xyz;",
        "p * a.w + a.xyz",
        "(p + a.xyz) * a.w",
    ),
    "bones as quaternions": Twins(
        f"{SKIN}; uniform vec4 q[9] = quaternion(bones); uniform vec3 t[9] = translation(bones)",
        "o = vec3(0.0); for (int i = 0; i < 4; i++) o += w[i] * (turn(q[j[i]], p) + t[j[i]]);",
        "t[j[i]]",
        "t[j[0]]",
    ),
    "dual quaternions": Twins(
        DUALS,
        DUAL + "turn(r, p) + 2.0 * (r.w * d.xyz - d.w * r.xyz + cross(r.xyz, d.xyz));",
        " * sign(dot(re[j[0]], re[j[i]]))",
        "",
    ),
    "dual quaternion normal": Twins(
        f"{DUALS}; in vec3 n = normal",
        DUAL + "turn(r, n);",
        "turn(r, n)",
        "w.x * turn(re[j.x], n) + w.y * turn(re[j.y], n) + w.z * turn(re[j.z], n)"
        " + w.w * turn(re[j.w], n)",
        'o = "unit normal in world"',
    ),
    "inverse bind": Twins(
        f"{SKIN}; uniform mat4 b[8] = bones; uniform mat4 ib[8] = inverse_bind",
        SUM.format("w[i] * b[j[i]] * ib[j[i]]"),
        "b[j[i]] * ib[j[i]]",
        "ib[j[i]] * b[j[i]]",
    ),
    "bind shape": Twins(
        f"{SKIN}; uniform mat4 b[8] = bones; uniform mat4 bs = bind_shape; in vec3 n = normal;"
        " uniform mat4 im = inverse_mesh",
        BLEND + "o = mat3(im * m * bs) * n;",
        "im * m * bs",
        "im * m",
        NORMAL,
        'valid-for = "similarity"',
    ),
    "the last bone": Twins(
        f"{SKIN}; uniform mat4 b[60] = bones", BLEND, "b[j[i]]", "b[min(j[i], 58)]"
    ),
    "the first bone": Twins(
        f"{SKIN}; uniform mat4 b[60] = bones", BLEND, "b[j[i]]", "b[max(j[i], 1)]"
    ),
    "eight influences": Twins(
        f"{SKIN}; in ivec4 k = joints 1; in vec4 x = weights 1; uniform mat4 b[8] = bones",
        SUM.format("w[i] * b[j[i]] + x[i] * b[k[i]]"),
        "b[k[i]]",
        "b[j[i]]",
    ),
    "implicit last weight": Twins(
        "in ivec4 j = joints; in vec3 v = weights; uniform mat4 b[8] = bones",
        "vec4 w = vec4(v, 1.0 - dot(v, vec3(1.0))); ivec4 k = j.xyzw;"
        + SUM.format("w[i] * b[k[i]]"),
        "j.xyzw",
        "j.xyzz",
    ),
    "a spare joint": Twins(
        "in ivec4 j = joints; in vec3 w = weights; uniform mat4 b[8] = bones",
        BLEND.replace("i < 4", "i < 3"),
        "i < 3",
        "i < 2",
    ),
    "sorted weights": Twins(
        f"{SKIN}; uniform mat4 b[8] = bones",
        BLEND.replace("i < 4", "i < 4 && w[i] > 0.0"),
        "> 0.0",
        "> 0.1",
        keys="sorted-weights = true",
    ),
    "rows of bones": Twins(
        f"{SKIN}; uniform vec4 b[60] = rows(bones)",
        SUM.format(
            "w[i] * transpose(mat4(b[3 * j[i]], b[3 * j[i] + 1], b[3 * j[i] + 2], vec4(0)))"
        ),
        "transpose",
        "",
    ),
    "a square texture of bones": Twins(
        "in int j = joints; uniform highp sampler2D b = columns(bones) in grid;"
        " uniform int size = texture_size(bones)",
        "mat4 m; for (int i = 0; i < 4; i++)"
        " m[i] = texture(b, (vec2(4 * j % size + i, 4 * j / size) + 0.5) / float(size));"
        "o = (m * P).xyz;",
        "4 * j / size",
        "0",
    ),
    "instances": Twins(
        INSTANCES, "gl_Position = vp * m[gl_InstanceID] * P;", "gl_InstanceID", "0", CLIP
    ),
    "instances from a base": Twins(
        f"{INSTANCES}; uniform int base = 7",
        "gl_Position = vp * m[base + gl_InstanceID] * P; o = (m[gl_InstanceID + base] * P).xyz;",
        "gl_InstanceID + base",
        "gl_InstanceID",
        f"{CLIP}\n{WORLD}",
    ),
    "instances in a texture": Twins(
        "uniform highp sampler2D b = rows(instance) in rows",
        "for (int i = 0; i < 3; i++) o[i] = dot(texelFetch(b, ivec2(i, gl_InstanceID), 0), P);",
        "gl_InstanceID",
        "gl_InstanceID / 2",
    ),
    "morph deltas": Twins(
        "uniform mat4 m = model; in vec3 a = position morph 0; in vec3 b = position morph 1;"
        " uniform float w[8] = morph weights",
        "o = (m * vec4(p + w[0] * a + w[1] * b, 1.0)).xyz;",
        "w[1]",
        "w[0]",
    ),
    "absolute morph targets": Twins(
        "uniform mat4 m = model; in vec3 a = position target 0; in vec3 b = position target 1;"
        " uniform vec2 w = morph weights; uniform float base = morph base weight",
        "o = (m * vec4(base * p + w.x * a + w.y * b, 1.0)).xyz;",
        "base * p",
        "p",
    ),
    "a morphed normal beside a tangent": Twins(
        "uniform mat3 m = model; in vec3 n = normal; in vec3 t = tangent;"
        " in vec3 a = normal morph 0; in vec3 b = tangent morph 0;"
        " uniform float w = morph weight 0",
        "o = (n + w * a) * inverse(m);",
        "w * a",
        "0.99 * w * a",
        NORMAL,
    ),
    "a morphed tangent": Twins(
        "uniform mat3 m = model; in vec3 t = tangent; in vec3 b = tangent morph 0;"
        " uniform float w = morph weights",
        "o = m * (t + w * b);",
        "m * (t + w * b)",
        "m * t + w * b",
        'o = "tangent in world"',
    ),
    "mirror sign": Twins(
        "uniform mat3 m = model; in vec3 n = normal; uniform float side = mirror sign",
        "o = side * (n * inverse(m));",
        "side *",
        "",
        'o = "face normal in world"',
    ),
    "random inputs": Twins(
        "uniform mat4 m = model; uniform float k = random; uniform highp sampler2D t = random",
        "o = (m * P).xyz; if (k == 0.0 || texture(t, p.xy).x == 0.0) o = p;",
        "x == 0.0",
        "x != 0.0",
    ),
    "a light's camera, from view space": Twins(
        "uniform mat4 mv = view * model;"
        " uniform mat4 l = light_projection * light_view * inverse(view)",
        "o = l * (mv * P);",
        "(mv * P)",
        "P",
        'o = "position in light clip"',
        out="vec4",
    ),
    "last frame's model alone": Twins(
        f"{CAMERA}; uniform mat4 old = previous_model",
        "o = pr * v * old * P;",
        "old",
        "m",
        'o = "position in previous clip"',
        out="vec4",
    ),
    "last frame's camera alone": Twins(
        f"{CAMERA}; uniform mat4 old = previous_projection * previous_view",
        "o = old * m * P;",
        "old",
        "pr * v",
        'o = "position in previous clip"',
        out="vec4",
    ),
    "a scaled camera": Twins(
        CAMERA,
        "o = (inverse(v) * (v * m * P)).xyz;",
        "(inverse(v) * (v * m * P)).xyz",
        "(v * m * P - v[3]).xyz * mat3(v)",
        keys='camera = "scaled"',
    ),
    "a left-handed camera": Twins(
        CAMERA,
        "vec4 e = v * m * P; gl_Position = pr * e; gl_Position.w = e.z;",
        "= e.z",
        "= -e.z",
        CLIP,
        'camera = "left-handed"',
    ),
}

# An index that cannot be followed must not raise an alarm: every element holds the matrix.
OPEN_INDICES = {
    "a uniform": ("uniform int i = 5", "i"),
    "an attribute": ("in int i = 2", "i"),
    "a random base": ("uniform int i = random", "i + gl_InstanceID"),
    "two eyes": ("uniform int i = 2", "gl_InstanceID / i"),
    "a switch": ("uniform int i = 0", "i == 0 ? 0 : gl_InstanceID"),
    "a table": ("uniform int i[4] = 3", "i[gl_InstanceID]"),
}
