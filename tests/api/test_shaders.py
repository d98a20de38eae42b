"""The Python API, used as a newcomer would use it."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import HarnessError, cross, dot, inverse, normalize, sqrt

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
POINTS = np.random.default_rng(1).normal(size=(200, 3))
MATRIX = np.array([[2, 1, 0, 5], [0, 3, 1, 6], [1, 0, 4, 7], [0, 0, 0, 1.0]])

MANY_TYPES = """#version 300 es
in ivec2 pair; in uint big; in mat3x2 wide; in vec4 point;
uniform bool on; uniform int steps[3]; uniform mat2 turns[2];
struct Light { vec3 place; float gain; };
uniform Light lights[2];
layout(std140) uniform Frame { mat3 small; layout(row_major) mat4 large; float gain[2]; } frame;
flat out ivec2 doubled; flat out uint next; out mat3x2 turned; out vec3 lit; out float gained;
void main() {
    doubled = pair * 2 + steps[2];
    next = big + 1u;
    turned = turns[1] * wide;
    lit = frame.small * lights[1].place;
    gained = on ? frame.gain[1] * lights[0].gain : 0.0;
    gl_Position = frame.large * point;
}
"""
ATTRIBUTES = {
    "pair": [[1, 2], [3, -4]],
    "big": [2**32 - 2, 2**24 + 1],
    "wide": np.arange(12).reshape(2, 2, 3),
    "point": [[1, 0, 0], [0, 1, 2]],
}
UNIFORMS = {
    "on": True,
    "steps": [1, 2, 3],
    "turns": np.arange(8).reshape(2, 2, 2),
    "lights.place": [[0, 0, 0], [1, 2, 3]],
    "lights[0].gain": 2,
    "lights[1].gain": 9,
    "Frame.small": MATRIX[:3, :3],
    "frame.large": MATRIX,
    "frame.gain": [1, 5],
}


def shader(value, kind="vec3", precision="highp"):
    return f"""#version 300 es
        precision {precision} float;
        uniform mat4 m; in vec3 v; out {kind} o;
        void main() {{ o = {value}; gl_Position = vec4(0.0); }}"""


def verify(value, reference, points=POINTS, kind="vec3", **options):
    return harness.verify(
        shader(value, kind), {"o": reference}, {"v": points}, {"m": MATRIX}, **options
    )


@pytest.fixture(autouse=True)
def _a_driver(need):
    need("llvmpipe")


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=300)


def test_every_kind_of_input_and_output(driver):
    outputs = harness.run(MANY_TYPES, ATTRIBUTES, UNIFORMS, driver=driver)
    assert {name: array.tolist() for name, array in outputs.items()} == {
        "gl_Position": [[7, 6, 8, 1], [6, 11, 15, 1]],
        "doubled": [[5, 7], [9, -5]],
        "next": [2**32 - 1, 2**24 + 2],
        "turned": (UNIFORMS["turns"][1] @ ATTRIBUTES["wide"]).tolist(),
        "lit": [[4, 9, 13]] * 2,
        "gained": [10, 10],
    }
    assert [outputs[name].dtype for name in ("lit", "doubled", "next")] == ["f4", "i4", "u4"]
    references = {
        "doubled": lambda pair, steps: pair * 2 + steps[2],
        "turned": lambda turns, wide, /: turns[1] @ wide,
        "lit": lambda small, place: small @ place[1],
        "gained": lambda **given: given["frame_gain"][1] * given["lights_0_gain"],
        "gl_Position": lambda large, point: large @ point,
    }
    ratios = harness.verify(MANY_TYPES, references, ATTRIBUTES, UNIFORMS, driver=driver)
    assert ratios == dict.fromkeys(references, 0)


def test_storage_buffers_textures_and_output_blocks():
    text = """#version 430 core
        struct Thing { mat4 place; float size; };
        layout(std430, binding = 0) buffer Things { Thing things[]; };
        layout(std430, binding = 1) buffer Data { float data[]; };
        uniform sampler2D paint; in int i; out Out { vec4 all; } result;
        void main() {
            result.all = vec4(things[i].place[3].x, things[i].size, data[i], texture(paint, vec2(0)).g);
        }"""  # noqa: E501
    inputs = (
        {"i": [2, 0]},
        {
            "things.place": [MATRIX, 2 * MATRIX, 3 * MATRIX],
            "things.size": [1, 2, 3],
            "data": [7, 8, 9],
            "paint": [0, 0.5, 0, 1],
        },
    )
    outputs = harness.run(text, *inputs, driver="llvmpipe")
    assert outputs["Out.all"].tolist() == [[15, 3, 9, 0.5], [5, 1, 7, 0.5]]
    with pytest.raises(AssertionError, match=r"'result\.all' is outside"):
        harness.verify(text, {"result.all": lambda: [0, 0, 0, 0]}, *inputs, driver="llvmpipe")


def test_built_in_inputs():
    uniforms = {"gl_ModelViewMatrix": MATRIX, "gl_ProjectionMatrix": 2 * np.eye(4)}
    text = "void main() { gl_Position = ftransform(); }"
    outputs = harness.run(text, {"gl_Vertex": [[1, 0, 0]]}, uniforms, driver="llvmpipe")
    assert outputs["gl_Position"].tolist() == [[14, 12, 16, 2]]


def test_defines_and_include_folders(write):
    folder = write("lib/gain.glsl", "const float gain = 2.0 * GAIN;").parent
    text = shader("gain * v").replace("uniform", '#include "gain.glsl"\nuniform')
    outputs = harness.run(text, {"v": [[1, 2, 3]]}, defines={"GAIN": 1.5}, include_dirs=folder)
    assert outputs["o"].tolist() == [[3, 6, 9]]


@pytest.mark.parametrize(
    ("attributes", "uniforms", "message"),
    [
        ({"piar": [[1, 2]] * 2}, {}, "no input 'piar'; did you mean 'pair'?"),
        ({"pair": [[1, 2]]}, {}, "one row for each vertex, but 'pair' has 1, 'big' has 2"),
        ({"pair": [1, 2]}, {}, "takes shape (vertices, 2), not (2,)"),
        ({"point": np.ones((2, 5))}, {}, "takes shape (vertices, 4), not (2, 5)"),
        ({"point": np.ones((2, 0))}, {}, "takes shape (vertices, 4), not (2, 0)"),
        ({"pair": [[1.5, 2]] * 2}, {}, "ivec2, which cannot hold 1.5"),
        ({"pair": [[2**31, 2]] * 2}, {}, "cannot hold 2147483648"),
        ({"big": [1, -1]}, {}, "uint, which cannot hold -1"),
        ({"point": [[1j, 0, 0]] * 2}, {}, "'point' is not an array of real numbers"),
        ({"point": [[None] * 3] * 2}, {}, "'point' is not an array of real numbers"),
        ({"point": [[1, 2, 3], [1]]}, {}, "'point' is not an array of real numbers"),
        ({"big": ["1", "2"]}, {}, "'big' is not an array of real numbers"),
        ({name: np.zeros((0, 2)) for name in ATTRIBUTES}, {}, "vertices, not 0"),
        ({"big": None}, {}, "no value is given for the attribute 'big'"),
        ({"big": None}, {"big": 1}, "'big' belongs in attributes"),
        ({}, {"big": 1}, "both as an attribute and as a uniform"),
        ({}, {"frame.large": None}, "no value is given for the uniform 'Frame.large'"),
        ({}, {"frame.large": MATRIX.ravel()}, "takes shape (4, 4), not (16,)"),
        ({}, {"frame.large": [MATRIX] * 2}, "takes shape (4, 4), not (2, 4, 4)"),
        ({}, {"steps": [1, 2]}, "int[3], so it takes shape (3,), not (2,)"),
        ({}, {"lights.place": [[1, 2, 3]]}, "no row for 'lights[1].place'"),
        ({0: [1, 2]}, {}, "attributes must be a dict from input names"),
    ],
)
def test_bad_values(attributes, uniforms, message):
    given = [
        {name: value for name, value in (good | bad).items() if value is not None}
        for good, bad in ((ATTRIBUTES, attributes), (UNIFORMS, uniforms))
    ]
    with pytest.raises(HarnessError, match=re.escape(message)):
        harness.run(MANY_TYPES, *given)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: harness.run("absent.vert"), "absent.vert: no such file"),
        (lambda: harness.run(b"void main() {}"), "expected a path"),
        (lambda: harness.run(shader("v +")), "<text>:4: error"),
        (lambda: harness.run(shader("v"), POINTS), "attributes must be a dict"),
        (lambda: harness.run(shader("v"), driver="all"), "take one driver"),
        (lambda: harness.run(shader("v"), driver="lvmpipe"), "did you mean 'llvmpipe'?"),
        (lambda: harness.run(shader("v"), timeout="3"), "timeout must be a number"),
        (lambda: harness.run(shader("v"), defines=["A"]), "defines must be a dict"),
        (lambda: harness.check(*[]), "nothing to check"),
        (lambda: harness.check(["a.vert"]), "expected a path"),
        (lambda: harness.check(shader("v")), "check takes paths"),
        (lambda: harness.check("a.vert", matrices=0), "matrices must be a whole number"),
        (lambda: harness.check("a.vert", jobs=0), "jobs must be a whole number"),
        (lambda: harness.check("a.vert", valid_for="rigd"), "did you mean 'rigid'?"),
        (lambda: harness.verify(shader("v"), {}, {"v": POINTS}), "nothing to check"),
        (lambda: harness.verify(shader("v"), abs, {"v": POINTS}), "references must be a dict"),
        (lambda: harness.verify(shader("v"), {"oo": abs}, {"v": POINTS}), "did you mean 'o'?"),
        (lambda: verify("v", POINTS), "must be a function"),
        (lambda: verify("v", lambda: POINTS), "returns a plain array"),
        (lambda: verify("v", lambda v: None), "returns a NoneType"),
        (lambda: verify("v", lambda v: v.xy), "but its reference gives (2,)"),
        (lambda: verify("v", lambda vv: vv), "'vv', which is no input; did you mean 'v'?"),
        (lambda: verify("v", lambda v: v, POINTS * np.nan), "'v' is NaN or infinite"),
        (lambda: verify("2.0 * v", lambda v: v + 1e9 - 1e9), "no conclusive result"),
        (lambda: verify("v", lambda v: v / 0), "no conclusive result"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(HarnessError, match=re.escape(message)):
        call()


@pytest.mark.parametrize(
    ("value", "reference"),
    [
        ("(m * vec4(v, 1.0)).xyz", lambda m, v: (m @ np.append(v, 1)).xyz),
        ("normalize(v * inverse(mat3(m)))", lambda m, v: normalize(inverse(m[:3, :3]).T @ v)),
        ("cross(v, m[3].xyz) / length(v)", lambda m, v: cross(v, m[:3, 3]) / sqrt(dot(v, v))),
        ("vec3(0.1 * v.y, v.x * v.x, 1.0)", lambda v: [0.1 * v[1], v.x**2, 1]),
    ],
)
def test_right_formulas_pass_and_a_slight_error_fails(driver, value, reference):
    assert verify(value, reference, driver=driver)["o"] <= 1
    with pytest.raises(AssertionError, match="'o' is outside its bound"):
        verify(f"({value}) * vec3(1.00005, 1.0, 1.0)", reference, driver=driver)


def test_a_failure_shows_the_worst_vertex():
    with pytest.raises(AssertionError) as caught:
        verify("min(v, 5.0)", lambda v: v, [[1, 2, 3], [4, 5, 6]])
    assert str(caught.value).splitlines()[:4] == [
        "<text>: 'o' is outside its bound at 1 of 2 vertices; the worst is vertex 1",
        "  v         [4., 5., 6.]",
        "  expected  [4., 5., 6.]",
        "  actual    [4., 5., 5.]",
    ]


def test_nan_fails():
    with pytest.raises(AssertionError, match="outside its bound at 1 of 2"):
        verify("v * v.x / v.y", lambda v: v, [[1, 1, 1], [0, 0, 1]])


def test_integers_must_be_exact():
    with pytest.raises(AssertionError, match="at 2 of 2"):
        harness.verify(MANY_TYPES, {"next": lambda big: big}, ATTRIBUTES, UNIFORMS)


def test_an_exact_zero_is_conclusive():
    assert verify("2.0 * v", lambda v: 2 * v, [[0, 0, 0]]) == {"o": 0}


def test_many_unchecked_vertices_bring_a_warning():
    with pytest.warns(UserWarning, match="went unchecked at 1 of 2 vertices"):
        verify("sqrt(abs(v))", lambda v: sqrt(v), [[1, 4, 9], [-1, -1, -1]])


def test_mediump_is_judged_as_mediump(need):
    need("gles")
    coarse, inputs = "v * 1.0001 * 3.0", ({"o": lambda v: 3 * v}, {"v": POINTS})
    assert harness.verify(shader(coarse, precision="mediump"), *inputs, driver="gles")["o"] <= 1
    with pytest.raises(AssertionError):
        harness.verify(shader(coarse), *inputs, driver="gles")


def test_results_are_true_only_for_a_pass(write, need):
    need("gles")
    spec = '/* harness\n[inputs]\nm = "model"\nv = "direction"\n'
    spec += '[outputs]\no = "direction in world"\n*/'
    right = write("right.vert", shader("mat3(m) * v") + spec)
    wrong = write("wrong.vert", shader("v * mat3(m)") + spec)
    desktop = write("desktop.vert", right.read_text().replace("300 es", "330 core"))
    runs = [
        harness.check(right, seed=np.int64(3)),
        harness.check(right, wrong),
        harness.check(right.with_name("absent.vert")),
        harness.check(desktop, driver="gles"),
    ]
    assert [(bool(r), r.ok, r.exit_status) for r in runs] == [
        (True, True, 0),
        (False, False, 1),
        (False, False, 2),
        (False, False, 2),
    ]
    assert len(runs[1]) == len(runs[1].results) == 2 * len(list(runs[0]))
    assert "[transposed-matrix]" in str(runs[1])


def test_check_takes_the_commands_options(normal_shader):
    path, small = normal_shader("plain.vert", "wrong"), {"matrices": 4, "vertices": 8}
    assert not harness.check(path, **small)
    assert harness.check(path, valid_for="rigid", repeat=2, jobs=1, **small)
    loose = path.read_text().replace("out vec3", "out vec3 extra,")
    path.write_text(loose.replace("{ world", "{ extra = matrix[3].xyz * normal; world"))
    assert harness.check(path, valid_for="rigid", **small)
    assert harness.check(path, valid_for="rigid", strict=True, **small).exit_status == 2


@pytest.mark.slow
def test_the_manual_runs_as_a_script_without_a_main_guard_and_in_pytest(write):
    code = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL))
    path = write("test_manual.py", code + "\nprint('ran')\n")
    done = python(path)
    assert (done.returncode, done.stdout, done.stderr) == (0, "ran\n", "")
    assert "3 passed" in python("-m", "pytest", "-p", "no:cacheprovider", path).stdout


def test_the_manual_names_everything_that_is_exported():
    assert [name for name in harness.__all__ if f"`{name}`" not in MANUAL] == []
    assert all(callable(getattr(harness, name)) for name in harness.__all__)


def test_the_examples_pass_and_one_fails_once_its_shader_is_wrong(write, need):
    need("gles")
    example, original = (ROOT / "examples" / n for n in ("test_quaternion.py", "quaternion.vert"))
    options = ["-m", "pytest", "-p", "no:cacheprovider", "--gl-driver=llvmpipe", "--gl-driver=gles"]
    assert "30 passed in" in python(*options, example.parent).stdout
    write(original.name, original.read_text().replace("2.0 * cross", "2.0001 * cross"))
    done = python(*options, "-k", "matrix", write(example.name, example.read_text()))
    assert "2 failed" in done.stdout
    assert "quaternion.vert: 'placed' is outside its bound" in done.stdout
