"""A fix leaves alone what no trial ran, and makes no edit that only a guess supports."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import harness

CASES = Path(__file__).parent / "harm"
HEAD = """\
#version {version}
uniform mat4 model, view, projection;
in vec3 aPos, aNormal;
out vec3 FragPos, Normal;
"""
PLACE = """
    FragPos = (model * vec4(aPos, 1.0)).xyz;
    gl_Position = projection * view * vec4(FragPos, 1.0);
"""
SHEAR = np.array([[2, 1, 0, 0], [0, 1, 0.5, 0], [0, 0, 3, 0], [0, 0, 0, 1.0]])
FOR_NORMALS = np.linalg.inv(SHEAR[:3, :3]).T
VECTORS = np.array([[1, 1, 0], [0, 1, 1.0]])


def shader(before, body, version="330 core"):
    return f"{HEAD.format(version=version)}{before}\nvoid main() {{\n{body}{PLACE}}}\n"


def run(path, *defines):
    """Every attribute is VECTORS, and every matrix but the camera's is made from SHEAR."""
    version, _, rest = path.read_text().partition("\n")
    copy = path.with_name("defined.vert")
    copy.write_text("\n".join([version, *(f"#define {name}" for name in defines), rest]))
    uniforms = {"model": SHEAR, "view": np.eye(4), "projection": np.eye(4)}
    uniforms |= {"normalMatrix": FOR_NORMALS} if "NORMAL_MATRIX" in defines else {}
    uniforms |= {"skin": SHEAR} if "SKIN" in defines else {}
    names = ["aPos", "aNormal", *["aTangent"] * ("TANGENTS" in defines)]
    try:
        return harness.run(copy, dict.fromkeys(names, VECTORS), uniforms, driver="llvmpipe")
    finally:
        copy.unlink()


def assert_points_along(actual, matrix):
    expected = VECTORS @ matrix.T
    np.testing.assert_allclose(np.cross(actual, expected), 0, atol=1e-4)
    assert ((actual * expected).sum(axis=1) > 0).all()


@pytest.fixture
def case(tmp_path):
    def case(name):
        [path] = (CASES / name).iterdir()
        return Path(shutil.copy(path, tmp_path))

    return case


def test_a_local_that_the_other_side_of_an_if_reads_is_not_redefined(case, run_fix):
    path = case("other-side-of-if")
    assert run_fix(path).status == 0
    outputs = run(path, "TANGENTS")
    assert_points_along(outputs["Normal"], FOR_NORMALS)
    assert_points_along(outputs["Tangent"], SHEAR[:3, :3])


TO_WORLD = "vec3 toWorld(vec3 v) { return mat3(model) * v; }"
ALONE = "/* harness link-with = [] */"  # or else an output that nothing reads would get no fix


def test_a_function_that_the_fragment_stage_calls_is_not_redefined(case, run_fix):
    path = case("shared-with-fragment")
    assert run_fix(path).status == 0
    assert TO_WORLD in path.read_text()
    assert_points_along(run(path, "VERTEX")["Normal"], FOR_NORMALS)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"{TO_WORLD}\nvec3 neverCalled() {{ return toWorld(aPos); }}", ""),
        (
            f"{ALONE}\n{TO_WORLD}\n#type vertex",
            "#type fragment\nvoid main() { toWorld(vec3(1.0)); }",
        ),
        ('#include "common.glsl"', ""),
    ],
    ids=["idle-function", "section", "include"],
)
def test_a_function_with_callers_that_were_not_run_gets_a_copy(write, run_fix, before, after):
    include = write("common.glsl", TO_WORLD)
    path = write("a.glsl", shader(before, "Normal = toWorld(aNormal);") + after)
    assert run_fix(path).status == 0
    assert include.read_text() == TO_WORLD
    assert TO_WORLD in path.read_text() or "#include" in before
    assert "Normal = toWorldNormal(aNormal);" in path.read_text()


def test_a_function_with_no_other_caller_is_mended_in_place(write, run_fix):
    path = write("a.vert", shader(TO_WORLD, "Normal = toWorld(aNormal);"))
    assert run_fix(path).status == 0
    assert "return transpose(inverse(mat3(model))) * v;" in path.read_text()


def test_a_fix_reads_no_name_that_is_declared_on_one_side_only(write, run_fix):
    before = "#ifndef PLAIN\nuniform mat3 normalMatrix;\nout vec3 Other;\n#endif"
    body = "#ifndef PLAIN\nOther = normalMatrix * aNormal;\n#endif\nNormal = mat3(model) * aNormal;"
    path = write("a.vert", shader(before, body))
    assert run_fix(path).status == 0
    assert_points_along(run(path, "PLAIN")["Normal"], FOR_NORMALS)


def test_a_helper_stands_outside_the_if_that_holds_its_first_user(write, run_fix):
    before = """
#ifndef PLAIN
out vec3 BackNormal;
void second() { BackNormal = mat3(model) * aNormal; }
#endif"""
    body = "#ifndef PLAIN\nsecond();\n#endif\nNormal = mat3(model) * aNormal;"
    path = write("a.vert", shader(before, body, version="130"))
    assert run_fix(path).status == 0
    assert_points_along(run(path, "PLAIN")["Normal"], FOR_NORMALS)


def test_a_matrix_that_is_right_on_the_other_side_is_mended_on_this_side(write, run_fix):
    body = """
#ifdef NORMAL_MATRIX
    mat3 m = normalMatrix;
#else
    mat3 m = mat3(model);
#endif
    Normal = m * aNormal;"""
    path = write("a.vert", shader("#ifdef NORMAL_MATRIX\nuniform mat3 normalMatrix;\n#endif", body))
    assert run_fix(path).status == 0
    for defines in ([], ["NORMAL_MATRIX"]):
        assert_points_along(run(path, *defines)["Normal"], FOR_NORMALS)


def test_a_matrix_that_the_other_side_adds_to_is_not_dropped(write, run_fix):
    before = """
#ifdef SKIN
uniform mat4 skin;
#endif
out vec3 Other;"""
    body = """
    mat3 ready = transpose(inverse(mat3(model)));
    Other = ready * aNormal;
    mat4 whole = model;
#ifdef SKIN
    whole = whole * skin;
#endif
    Normal = mat3(whole) * aNormal;"""
    path = write("a.vert", shader(before, body))
    assert run_fix(path).status == 0
    assert_points_along(run(path, "SKIN")["Normal"], FOR_NORMALS @ FOR_NORMALS)


@pytest.mark.parametrize("name", ["object-normal-on-purpose", "padded-tangent"])
def test_a_guess_makes_no_edit(case, run_fix, name):
    path = case(name)
    before = path.read_text()
    run_fix(path)
    assert path.read_text() == before


def test_a_matrix_that_acts_twice_takes_its_idle_statement_with_it(write, run_fix):
    text = """\
        #version 330 core
        uniform mat4 model, viewProjection;
        in vec4 position;
        out vec3 worldPos;
        void main() {
            vec4 p = model * position;
            gl_Position = viewProjection * p;
            p = model * p;
            worldPos = p.xyz;
        }
        """
    path = write("a.vert", text)
    assert run_fix(path).status == 0
    assert "p = p;" not in path.read_text()
    assert path.read_text().count("model * p") == 1


def test_an_error_of_rounding_makes_no_edit(write, run_fix):
    text = """\
        #version 330 core
        /* harness
        [inputs]
        model = "model"
        position = "position"
        [outputs]
        local = "position in object"
        */
        uniform mat4 model;
        in vec3 position;
        out vec4 local;
        void main() {
            vec4 p = vec4(position, 1.0);
            p = inverse(model) * model * p;
            local = p;
        }
        """
    path = write("a.vert", text)
    before = path.read_text()
    done = run_fix(path, "--valid-for=rigid")
    assert (done.status, path.read_text()) == (1, before), done.out
