"""Clip conventions, handedness and max-error: what each key lets pass, and what it does not."""

import pytest

from harness.project.discover import catalogue

CLIP = """\
#version 330 core
/* harness
valid-for = "rigid"
clip = {clip}
[inputs]
mv = "view * model"
projection = "projection"
p = "position"
[outputs]
gl_Position = "position in clip"
{more}
*/
uniform mat4 mv, projection;
in vec4 p;
out vec4 copy;
void main() {{ vec4 c = projection * mv * p; copy = c; {body}; gl_Position = c; }}
"""
LOGARITHM = "log2(max(1e-6, 1.0 + c.w))"


@pytest.fixture
def changed(write):
    """A variant of the catalogue, with some of its text replaced."""

    def changed(name, old, new):
        text = (catalogue() / f"{name}.vert").read_text(encoding="utf-8")
        assert old in text
        return write("changed.vert", text.replace(old, new))

    return changed


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("clip", "body"),
    [
        (["flipped y"], ""),
        (["flipped y"], "c.xy = -c.xy"),
        (["depth 0 to 1"], "c.z = c.z * 0.5 + 0.5"),
        (["depth -1 to 1"], "c.z = c.z * 2.0 - 1.0"),
        (["reversed z"], "c.z = 1.0 - c.z"),
        (["far plane"], "c.z = 1.0"),
        (["logarithmic depth"], ""),
        (["logarithmic depth"], f"c.z = {LOGARITHM} * 0.1 - 1.0"),
        (["logarithmic depth"], "c.z = -c.w"),
        (["logarithmic depth"], "c.z = (log2(1.0 + c.w) * 0.1 - 1.0) * c.w"),
        (["depth bias"], "c.z -= 0.5 * c.w"),
        (["depth bias"], "c.z -= 0.001 * c.x"),
        (["depth bias"], "c.zw -= 0.001"),
        (["no view translation", "far plane"], "c = c.xyww"),
        (["billboard"], "c = projection * mv[3]"),
        (["billboard"], "c = projection * (mv[3] + vec4(p.yx, 0.0, 0.0))"),
        (["billboard"], "c = projection * (mv[3] + p)"),
    ],
    ids=str,
)
def test_a_convention_that_is_got_wrong_fails(checked, write, clip, body):
    check = checked(write("a.vert", CLIP.format(clip=clip, body=body, more="")))
    assert check.verdict == "fail", check


def test_another_output_may_be_from_before_the_convention(checked, write):
    text = CLIP.format(clip=["flipped y"], body="c.y = -c.y", more='copy = "position in clip"')
    assert checked(write("before.vert", text)).verdict == "pass"
    assert checked(write("wrong.vert", text.replace("copy = c", "copy = -c"))).verdict == "fail"


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("directions/tangent-flipped", '"flipped"', '"kept"'),
        ("directions/tangent", "[inputs]", 'handedness = "flipped"\n[inputs]'),
        ("tangent-space/crossed", '"kept"', '"flipped"'),
    ],
)
def test_the_other_handedness_fails_under_a_mirror_and_only_there(checked, changed, name, old, new):
    check = checked(changed(name, old, new))
    failed = {r.family for r in check.results if r.contradicts_claim}
    assert failed - {"singular"} == {"mirror", "mirrored-shear"}, check


def test_the_jitter_far_from_the_origin_and_its_cure(checked, changed):
    def far(path):
        [result] = [result for result in checked(path).results if result.family == "far"]
        return result

    jittery = far(catalogue() / "camera-relative/through-world.vert")
    assert jittery.status == "fail"
    assert 10 < jittery.ratio < 300  # millimetres, against a limit of a tenth of one
    for cure in ("premultiplied", "origin"):
        result = far(catalogue() / f"camera-relative/{cure}.vert")
        assert (result.status, result.inconclusive) == ("pass", 0)
    # The formula is right: only the limit makes it fail.
    assert far(changed("camera-relative/through-world", "max-error = 0.0001", "")).status != "fail"


def test_max_error_never_loosens_a_bound(checked, changed):
    path = changed("camera-relative/premultiplied", "0.0001", "1.0")
    path.write_text(path.read_text().replace(").xyz;", ").xyz * 1.001;"))
    assert checked(path).verdict == "fail"


@pytest.mark.parametrize(("limit", "verdict"), [("1e-3", "pass"), ("1e-9", "fail")])
def test_max_error_is_an_angle_for_a_direction(checked, normal_shader, limit, verdict):
    spec = f'valid-for = "rigid"\nmax-error.world_normal = {limit}'
    assert checked(normal_shader("a.vert", spec=spec)).verdict == verdict


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("camera-relative/origin", "max-error =", "max-error.viewpoint =", "mean 'view_point'?"),
        ("shadows/biased", "light_projection * light_view", "view", 'such as "light_view"'),
        ("tangent-space/crossed", '"tangent"', "[1, 0, 0, 1]", "a normal and a tangent"),
        ("rays/point-light", '"light position in world"', "[1, 2, 3]", "light position"),
    ],
)
def test_a_claim_that_cannot_be_checked_says_why(checked, changed, name, old, new, message):
    check = checked(changed(name, old, new))
    assert check.verdict == "error"
    assert message in check.message


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("rays/view", "(model * point).xyz", "point.xyz + 0.0 * model[0].xyz"),
        ("rays/view", "eye - (model * point).xyz", "(model * point).xyz - eye"),
        ("rays/point-light", "vec4(light, 1.0)", "vec4(light, 0.0)"),
        ("rays/directional-light", "vec4(light, 0.0)", "vec4(light, 1.0)"),
        ("rays/reflection", "normalize(normal_matrix * normal)", "normal_matrix * normal"),
        ("rays/reflection", "normal_matrix * normal", "mat3(model) * normal"),
        (
            "tangent-space/crossed",
            "light * mat3(t, cross(n, t) * tangent.w, n)",
            "mat3(t, cross(n, t) * tangent.w, n) * light",
        ),
        ("tangent-space/crossed", "cross(n, t) * tangent.w", "cross(n, t)"),
        ("tangent-space/crossed", "normalize(model * tangent.xyz)", "model * tangent.xyz"),
        ("shadows/light-clip", "light * (model * point)", "model * (light * point)"),
        ("shadows/biased", "(clip.xyz + clip.w) * 0.5", "clip.xyz * 0.5 + 0.5"),
        ("shadows/orthographic", '"orthographic"', '"perspective"'),
        ("pipeline/last-frame", "camera * (model * point)", "camera * point"),
        ("normals/encoded", "normalize(normal_matrix * normal)", "normal_matrix * normal"),
        ("normals/octahedral", "max(-p.z, 0.0)", "0.0"),
    ],
    ids=lambda text: text[:24],
)
def test_a_common_mistake_in_a_derived_output_fails(checked, changed, name, old, new):
    check = checked(changed(name, old, new))
    assert check.verdict == "fail", check
