"""Each well-known form of a transform is in the catalogue, and holds exactly where theory says."""

import re

import pytest
from bodies import body_of

import harness
from harness.model.families import DOMAINS, FAMILIES, families_in
from harness.project.discover import catalogue

# The variant, the GLSL that makes it that form, and where it is right.
FORMS = [
    ("points/matrix", "matrix * point", "projective singular"),
    ("points/by-parts", "mat3(matrix) * point + matrix[3].xyz", "affine singular"),
    ("points/supplied-inverse", "inverse_matrix * point", "projective"),
    ("points/inverse", "inverse(matrix) * point", "projective"),
    ("points/inverse-by-parts", "inverse(mat3(matrix)) * (point - matrix[3].xyz)", "affine"),
    ("points/orthogonal-inverse", "vec4(vec3((point - matrix[3]) * matrix), 1.0)", "orthogonal"),
    ("directions/mat3", "= matrix * direction", "affine singular"),
    ("directions/zero-w", "vec3(matrix * vec4(direction, 0.0))", "affine singular"),
    ("directions/cast", "mat3(matrix) * direction", "affine singular"),
    ("directions/vec4", "= matrix * direction", "affine singular"),
    ("directions/vec4-by-mat3", "vec4(matrix * vec3(direction), 0.0)", "affine singular"),
    ("directions/supplied-inverse", "inverse_matrix * direction", "affine"),
    ("directions/orthogonal-inverse", "direction * matrix", "orthogonal"),
    ("directions/orthogonal-inverse-vec4", "vec4(vec3(direction * matrix), 0.0)", "orthogonal"),
    ("normals/inverse-transpose", "normal_matrix * normal", "affine"),
    ("normals/inverse-transpose-zero-w", "vec3(normal_matrix * vec4(normal, 0.0))", "affine"),
    ("normals/inverse-transpose-cast", "mat3(normal_matrix) * normal", "affine"),
    ("normals/times-inverse", "normal * inverse_matrix", "affine"),
    ("normals/times-inverse-zero-w", "vec3(vec4(normal, 0.0) * inverse_matrix)", "affine"),
    ("normals/times-inverse-vec4", "vec4(vec3(normal * inverse_matrix), 0.0)", "affine"),
    ("normals/in-shader", "= mat3(transpose(inverse(matrix))) * normal", "affine"),
    ("normals/in-shader-unit", "normalize(mat3(transpose(inverse(matrix))) * normal)", "affine"),
    ("normals/orthogonal-exact", "= matrix * normal", "orthogonal"),
    ("normals/orthogonal", "mat3(matrix) * normal", "similarity"),
    ("normals/cofactor", "mat3(cross(y, z), cross(z, x), cross(x, y))", "affine singular"),
    ("normals/signed-cofactor", "sign(dot(x, cofactors[0])) * (cofactors * normal)", "affine"),
    ("normals/crossed-tangents", "cross(matrix * tangent, matrix * bitangent)", "affine singular"),
    ("planes/times-inverse", "plane * inverse_matrix", "projective"),
    ("lighting/world", "dot(normalize(normal_matrix * normal), light)", "affine"),
    ("lighting/object", "dot(normal, inverse_matrix * light)", "orthogonal"),
    ("lighting/object-metric", "/ sqrt(dot(normal, inverse(G) * normal))", "affine"),
    ("lighting/clip", "dot(clip_normal, camera * vec4(light, 0.0))", "affine"),
    ("backface/object", "inverse(mat3(matrix)) * (eye - matrix[3].xyz)", "affine"),
    ("backface/world", "dot(plane * inverse_matrix, vec4(eye, 1.0))", "projective"),
    ("backface/view", "(plane * inverse_model_view).w", "projective"),
    ("backface/clip", "dot(plane * inverse_mvp, projection[3])", "projective"),
    ("backface/clip-frustum", "-(plane * inverse_mvp).z", "projective"),
    ("pipeline/view", "view * (model * point)", "projective singular"),
    ("pipeline/clip", "projection * (view * (model * point))", "projective singular"),
    ("pipeline/premultiplied", "mvp * point", "projective singular"),
    ("pipeline/ndc", "clip.xyz / clip.w", "projective singular"),
    ("pipeline/window", "unit.xy * viewport.zw + viewport.xy", "projective singular"),
    ("pipeline/inside", "lessThanEqual(abs(clip.xyz), vec3(clip.w))", "projective singular"),
    ("memory/column-major", "projection * view * model * point", "projective singular"),
    ("memory/row-major-flag", "projection * view * model * point", "projective singular"),
    ("memory/row-major-reversed", "point * model * view * projection", "projective singular"),
    ("memory/std140", "normal_matrix * normal", "affine"),
    ("memory/std140-row-major", "normal_matrix * normal", "affine"),
    ("builtins/ftransform", "ftransform()", "projective singular"),
]


def body(path):
    return body_of(path.read_text(encoding="utf-8"))


@pytest.mark.sampled
@pytest.mark.parametrize(("name", "glsl", "right_for"), FORMS, ids=[form[0] for form in FORMS])
def test_a_form_passes_in_its_domain_and_fails_in_the_next(results, name, glsl, right_for):
    assert glsl in body(catalogue() / f"{name}.vert")
    own = [r for r in results if r.shader == f"{name}.vert"]
    claimed = {r.family for r in own if r.expected == "pass" and r.status == "pass"}
    assert claimed == set(families_in(right_for.split()))
    failing = {FAMILIES[r.family].domain for r in own if r.status == "fail"}
    assert set(DOMAINS[DOMAINS.index(right_for.split()[0]) + 1 :]) <= failing


def test_all_17_built_in_matrices_have_a_variant():
    wanted = {"gl_NormalMatrix"} | {
        f"gl_{stack}Matrix{suffix}"
        for stack in ("ModelView", "Projection", "ModelViewProjection", "Texture")
        for suffix in ("", "Inverse", "Transpose", "InverseTranspose")
    }
    code = " ".join(map(body, catalogue().glob("builtins/*.vert")))
    assert set(re.findall(r"gl_\w+Matrix\w*", code)) == wanted


def test_the_frustum_shortcut_fails_under_an_orthographic_camera(write):
    text = (catalogue() / "backface/clip-frustum.vert").read_text(encoding="utf-8")
    path = write("flat.vert", text.replace('camera = "perspective"', 'camera = "orthographic"'))
    assert harness.check(path, driver="llvmpipe").exit_status == 1
