"""`check_uniforms`, and bytes for plain uniforms. Neither needs apitrace."""

import numpy as np
import pytest

import harness

SHADER = """#version 330 core
uniform mat4 model;
uniform mat3 normalMatrix;
layout(std140) uniform Frame { float time; mat4 view, projection; } frame;
in vec3 position, normal;
out vec3 vNormal;
void main() {
    gl_Position = frame.projection * frame.view * model * vec4(position, 1.0);
    vNormal = normalMatrix * normal;
}
"""
SHORTCUT = SHADER.replace("normalMatrix * normal", "mat3(model) * normal")
MODEL = np.array([[0, 0, 2, 1], [0, 1, 0, 2], [-1, 0, 0, -3], [0, 0, 0, 1]], "f4")
VIEW = np.array([[1, 0, 0, 0.5], [0, 0.8, 0.6, 3], [0, -0.6, 0.8, -6], [0, 0, 0, 1]], "f4")
NORMALS = np.linalg.inv(MODEL[:3, :3]).T


@pytest.fixture(autouse=True)
def _llvmpipe(need):
    need("llvmpipe")


def check(uniforms, shader=SHADER, **options):
    return harness.check_uniforms(shader, uniforms, driver="llvmpipe", **options)


def frame(view):
    return bytes(16) + view.T.tobytes() + np.eye(4, dtype="f4").tobytes()


@pytest.mark.parametrize(
    ("right", "wrong", "text"),
    [
        ({"model": MODEL}, {"model": MODEL.T}, "<text>:2: model arrives transposed"),
        ({"model": MODEL.T.tobytes()}, {"model": MODEL.tobytes()}, "model arrives transposed"),
        ({"frame.view": VIEW}, {"frame.view": VIEW.T}, "frame.view arrives transposed"),
        ({"Frame": frame(VIEW)}, {"frame": frame(VIEW.T)}, "frame.view arrives transposed"),
        (
            {"model": MODEL, "normalMatrix": NORMALS},
            {"model": MODEL, "normalMatrix": NORMALS + 0.1},
            "normalMatrix disagrees with transpose(inverse(model))",
        ),
    ],
)
def test_arrays_and_bytes_are_held_to_their_parts(right, wrong, text):
    assert check(right)
    results = check(wrong)
    assert results.exit_status == 1
    assert text in str(results)


def test_a_shortcut_is_checked_for_the_given_matrix():
    assert "by up to 36.9°" in str(check({"model": MODEL}, SHORTCUT))
    assert 'valid-for = "rigid"' in str(check({"model": VIEW}, SHORTCUT))
    assert "held fixed: model" in str(check({"frame.view": VIEW}, SHORTCUT))


def test_a_normal_matrix_with_no_factor_is_named_as_not_judged():
    assert "held fixed: normalMatrix" in str(check({"normalMatrix": NORMALS, "frame.view": VIEW}))


def test_the_policy_applies():
    odd = {"model": MODEL + 0.25}
    assert [check(odd, fail_on=names).exit_status for names in ((), "warning")] == [0, 1]
    assert check({"model": MODEL.T}, ignore="sent-transposed")
    assert check({"model": MODEL}, strict=True).exit_status == 2


@pytest.mark.parametrize("uniforms", [{}, {"frame.time": 1}])
def test_no_matrix_is_not_green(uniforms):
    assert check(uniforms).exit_status == 2


@pytest.mark.parametrize(
    ("uniforms", "message"),
    [
        ({"modle": MODEL}, "<text>: the shader has no uniform 'modle'; did you mean 'model'"),
        ({"model": MODEL.astype("f8").tobytes()}, "takes 64 bytes, not 128"),
        ({"model": NORMALS}, r"takes shape \(4, 4\), not \(3, 3\)"),
        ({"Frame": bytes(20)}, "needs 80 bytes, not 20"),
        ({"model": "text"}, "not an array of real numbers"),
    ],
)
def test_bad_values_get_a_message(uniforms, message):
    with pytest.raises(harness.HarnessError, match=message):
        check(uniforms)


def test_run_reads_a_plain_uniforms_bytes_as_gl_does():
    shader = """#version 330 core
    uniform mat4 m; uniform vec2 shifts[2]; uniform int n;
    void main() { gl_Position = m[3] + vec4(shifts[0], shifts[1]) * float(n); }"""
    uniforms = {
        "m": MODEL.T.tobytes(),
        "shifts": np.arange(4, dtype="f4").tobytes(),
        "n": np.int32(2).tobytes(),
    }
    outputs = harness.run(shader, {}, uniforms, driver="llvmpipe")
    assert outputs["gl_Position"].tolist() == [[1, 4, 1, 7]]
