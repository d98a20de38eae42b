"""The inputs of stages are recognised from what the shader does with them."""

from types import SimpleNamespace

import pytest

from harness.base.settings import Settings
from harness.drivers.interface import Type, Variable
from harness.glsl.module import Module
from harness.inference.staged_inputs import recognise
from harness.project.discover import discover
from harness.project.opening import written_lines
from tests.binding.staged_shaders import ROTATE

PLACED = {"position", "normal", "model", "viewProj", "bones"}
SKIN = "in ivec4 a; in vec4 b;"
SETS = {"a": "joints", "b": "weights"}
BLEND = "mat4 m = mat4(0); for (int i = 0; i < 4; i++) m += {}; p = (m * vec4(p, 1)).xyz;"


@pytest.fixture
def candidates(write):
    """Of a shader in which `body` moves p, or `after` moves it in world space."""

    def candidates(declarations, body, after=""):
        text = f"""#version 330 core
        in vec3 position, normal; uniform mat4 model, viewProj; out vec3 n;
        {declarations}
        {ROTATE}
        void main() {{
            vec3 p = position; n = normal; {body}
            p = (model * vec4(p, 1)).xyz; {after} gl_Position = viewProj * vec4(p, 1);
        }}"""
        [target] = discover([write("a.vert", text)])
        module, free = Module(written_lines(target, Settings())), {}
        for key in module.used_inputs.keys() & module.members.keys() - PLACED:
            kind, is_attribute = module.members[key].type, module.storage(key) == "in"
            own = Type(kind.base or kind.name, kind.rows, kind.columns)
            free[key] = Variable(key, own, (*kind.dimensions, 1)[0], is_attribute)
        found = recognise(SimpleNamespace(module=module), free)
        return [{key: str(source) for key, source in each.items()} for each in found]

    return candidates


CASES = {
    "parts with no telling names": (
        "in vec4 a; in vec3 b; uniform float c;",
        "p = turn(a, p * c) + b;",
        {"a": "quaternion(instance)", "b": "translation(instance)", "c": "scale(instance)"},
    ),
    "w first": (
        "in vec4 a;",
        "p += 2.0 * cross(a.yzw, cross(a.yzw, p) + a.x * p);",
        {"a": "quaternion_wxyz(instance)"},
    ),
    "offset and size": ("in vec4 a;", "p = p * a.w + a.xyz;", {"a": "translation_scale(instance)"}),
    "an array of offsets": (
        "uniform vec2 a[9];",
        "p += vec3(a[gl_InstanceID], 0);",
        {"a": "translation(instance)"},
    ),
    "numbered morphs, whichever weight they are given": (
        "in vec3 morphTarget0, morphTarget1, morphNormal1; uniform float w[8];",
        "p += morphTarget0 * w[0] + morphTarget1 * w[1]; n += morphNormal1 * w[0];",
        {"w": "morph weights", "morphNormal1": "normal morph 1"}
        | {"morphTarget0": "position morph 0", "morphTarget1": "position morph 1"},
    ),
    "keyframes": (
        "in vec3 nextPosition; uniform float t;",
        "p = mix(p, nextPosition, t);",
        {"t": "morph weights", "nextPosition": "position target 0"},
    ),
    "a second set of joints that is never read": (
        "in ivec4 j0, j1; in vec4 w0, w1; uniform mat4 bones[8];",
        BLEND.format("bones[j0[i]] * w0[i] + bones[j0[i]] * w1[i]"),
        {"j0": "joints", "j1": "joints 1", "w0": "weights", "w1": "weights 1"},
    ),
    "bind matrices": (
        f"{SKIN} uniform mat4 bones[8], inverseBind[8], bindMatrix, bindMatrixInverse;",
        BLEND.format("bindMatrixInverse * bones[a[i]] * inverseBind[a[i]] * bindMatrix * b[i]"),
        SETS
        | {"inverseBind": "inverse_bind", "bindMatrix": "bind_shape"}
        | {"bindMatrixInverse": "inverse_mesh"},
    ),
    "rows of bones": (
        f"{SKIN} uniform vec4 r[48];",
        BLEND.format(
            "transpose(mat4(mat3x4(r[3 * a[i]], r[3 * a[i] + 1], r[3 * a[i] + 2]))) * b[i]"
        ),
        SETS | {"r": "rows(bones)"},
    ),
    "a texture of bones": (
        f"{SKIN} uniform sampler2D boneTexture; uniform float width;"
        " vec4 at(int k) { return texture(boneTexture, vec2((float(k) + 0.5) / width, 0.5)); }",
        BLEND.format(
            "mat4(at(4 * a[i]), at(4 * a[i] + 1), at(4 * a[i] + 2), at(4 * a[i] + 3)) * b[i]"
        ),
        SETS | {"boneTexture": "columns(bones)", "width": "texture_size(bones)"},
    ),
    "dual quaternions": (
        f"{SKIN} uniform mat2x4 d[8];",
        "mat2x4 q = b.x * d[a.x] + b.y * d[a.y]; p = turn(q[0], p) + q[1].xyz;",
        SETS | {"d": "dual_quaternion(bones)"},
    ),
}


@pytest.mark.parametrize(("declarations", "body", "first"), CASES.values(), ids=list(CASES))
def test_the_likeliest_candidate(candidates, declarations, body, first):
    assert candidates(declarations, body)[0] == first


def test_an_offset_after_the_model_belongs_to_the_parent(candidates):
    assert candidates("uniform vec3 a;", "", "p += a;") == [{"a": "translation(parent)"}]


def test_parts_in_a_wrong_order_cannot_be_explained_by_dropping_one(candidates):
    found = candidates(
        "in vec4 rot; in vec3 offset, scale;", "p = (turn(rot, p) + offset) * scale;"
    )
    assert [set(each) for each in found] == [{"rot", "offset", "scale"}]


@pytest.mark.parametrize(
    ("declarations", "body"),
    [
        ("uniform float width;", "p += normal * width;"),
        ("in vec3 velocity; uniform float time;", "p += velocity * time;"),
        ("in vec2 uv; uniform sampler2D heights;", "p.y += texture(heights, uv).r;"),
    ],
)
def test_a_deformation_is_no_stage(candidates, declarations, body):
    assert candidates(declarations, body) == []
