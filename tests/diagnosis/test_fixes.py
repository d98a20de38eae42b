"""Fixes, applied and then judged by what the shader does, with no help from the reference."""

import re
from pathlib import Path

import numpy as np
import pytest

import harness
from tests.diagnosis.as_written import IN_VIEW, NORMAL, PLACE, TANGENT, WRITTEN, Written

CASES = Path(__file__).parent / "cases"
# For each case: its findings, and the family of matrices for which it was right as it stood.
FIXED = {
    "keeps-eight-weights": (["missing-matrix"], None),
    "keeps-instance-turn": ([NORMAL], "rigid"),
    "keeps-inverse-bind": ([NORMAL], "rigid"),
    "keeps-normalize": ([NORMAL], "rigid"),
    "length-guard": (["length-guard"], "sheared"),
    "normal-through-projection": (["through-projection"], None),
    "one-cause-one-finding": ([NORMAL], "rigid"),
    "squared-scale": (["squared-scale"], "stretched"),
    "two-fixes-together": (["missing-matrix", "missing-matrix"], None),
}
COUNT = 32


def matrix(random, family):
    linear = np.linalg.qr(random.normal(size=(3, 3)))[0]
    linear *= np.sign(np.linalg.det(linear))
    if family != "rigid":
        linear = linear @ np.diag(random.uniform(0.5, 2, 3))
    if family == "sheared":
        linear = linear @ (np.eye(3) + np.triu(random.uniform(-1, 1, (3, 3)), 1))
    if family == "huge":
        linear *= 1e4
    return np.block([[linear, random.normal(size=(3, 1))], [np.eye(4)[3:]]])


def inputs(source, family, *, blended=True):
    """Random values for all that a shader names. The camera is the identity."""
    random, eye = np.random.default_rng(0), np.eye(4)
    model = matrix(random, family)
    uniforms = dict.fromkeys(["view", "projection", "viewProj", "projectionMatrix"], eye)
    uniforms |= dict.fromkeys(["model", "modelView", "modelViewMatrix", "mvp"], model)
    uniforms["normalMatrix"] = np.linalg.inv(model[:3, :3]).T
    for name, size in {"bones": 8, "inverseBind": 8, "u_jointMatrix": 64}.items():
        uniforms[name] = np.array([matrix(random, family) for _ in range(size)])
    uniforms |= {name: random.normal(size=3) for name in ("lightDir", "lightPos", "cameraPos")}
    uniforms["translation"] = eye + np.outer([1, 2, 3, 0], eye[3])
    uniforms["rotation"] = eye[[1, 2, 0, 3]]
    uniforms["scale"] = eye if family == "rigid" else np.diag([1, 2, 3, 1.0])
    uniforms["thickness"] = 0.25
    frames = np.linalg.qr(random.normal(size=(COUNT, 3, 3)))[0]
    size = 8 if "a_weights_1" in source else 4
    weights = random.dirichlet(np.ones(size), COUNT)
    weights = weights if blended else np.eye(size)[np.arange(COUNT) % size]
    joints = random.integers(0, 8, (COUNT, 8))
    tangent = frames[:, 1] if "vec4 tangent" not in source else np.c_[frames[:, 1], -np.ones(COUNT)]
    attributes = {"tangent": tangent, "bitangent": frames[:, 2], "yaw": random.normal(size=COUNT)}
    attributes |= dict.fromkeys(["position", "a_position"], random.normal(size=(COUNT, 3)))
    attributes |= dict.fromkeys(["normal", "a_normal"], frames[:, 0])
    attributes |= dict.fromkeys(["joints", "a_joints_0"], joints[:, :4])
    attributes |= dict.fromkeys(["weights", "a_weights_0"], weights[:, :4])
    attributes |= {"a_joints_1": joints[:, 4:], "a_weights_1": weights[:, 4:]}
    turns = random.normal(size=(COUNT, 4))
    attributes["aRotation"] = turns / np.linalg.norm(turns, axis=1, keepdims=True)
    attributes |= dict.fromkeys(["aScale", "aOffset"], random.uniform(0.5, 2, (COUNT, 3)))
    attributes["instanceMatrix"] = np.array([matrix(random, family) for _ in range(COUNT)])
    named = set(re.findall(r"\w+", re.sub(r"//.*", "", source)))
    given = ({k: v for k, v in each.items() if k in named} for each in (attributes, uniforms))
    return *given, frames


def outputs(path, attributes, uniforms):
    return harness.run(path, attributes, uniforms, driver="llvmpipe")


def assert_same_as_before(before, after, family):
    attributes, uniforms, _ = inputs(before.read_text(), family)
    old, new = (outputs(path, attributes, uniforms) for path in (before, after))
    assert old.keys() == new.keys()
    for name in old:
        np.testing.assert_allclose(new[name], old[name], atol=1e-4, err_msg=name)


def lean(path, family):
    """The greatest cosine between the normal and the surface, as gl_Position moves it."""
    attributes, uniforms, frames = inputs(path.read_text(), family, blended=False)
    here = outputs(path, attributes, uniforms)
    [name] = [name for name in here if "ormal" in name or name == "TBN"]
    normal = here[name][:, :, 2] if name == "TBN" else here[name][:, :3]
    [position] = [name for name in attributes if name.endswith("position")]
    cosines = []
    for along in (frames[:, 1], frames[:, 2]):
        there = outputs(path, attributes | {position: attributes[position] + along}, uniforms)
        edge = (there["gl_Position"] - here["gl_Position"])[:, :3]
        lengths = np.linalg.norm(edge, axis=1) * np.linalg.norm(normal, axis=1)
        cosines.append(np.abs((edge * normal).sum(axis=1)) / lengths)
    return np.max(cosines)


def fixed_findings(done):
    return re.findall(r"^fixed .* \[([a-z-]+)\]$", done.out, re.MULTILINE)


def test_every_case_is_listed():
    assert {path.stem for path in CASES.iterdir()} == {*FIXED, "never-written"}


@pytest.mark.parametrize("name", FIXED)
def test_a_case_is_mended_and_otherwise_does_what_it_did(name, run_fix, write):
    findings, right_for = FIXED[name]
    before = CASES / f"{name}.vert"
    after = write("after.vert", before.read_text())
    done = run_fix(after)
    assert (done.status, fixed_findings(done)) == (0, findings), done.out
    assert lean(after, "huge" if name == "length-guard" else "sheared") < 1e-4
    if right_for:
        assert_same_as_before(before, after, right_for)
    attributes, uniforms, _ = inputs(before.read_text(), "sheared")
    old, new = (outputs(path, attributes, uniforms) for path in (before, after))
    np.testing.assert_allclose(new["gl_Position"], old["gl_Position"], atol=1e-4)
    if "worldPos" in new:
        np.testing.assert_allclose(new["worldPos"], new["gl_Position"][:, :3], atol=1e-4)
    if "normalize" in before.read_text() and "worldNormal" in new:
        np.testing.assert_allclose(np.linalg.norm(new["worldNormal"], axis=1), 1, atol=1e-5)


def test_the_measure_sees_a_wrong_normal(need):
    need("llvmpipe")
    assert lean(CASES / "keeps-normalize.vert", "sheared") > 0.1


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("length-guard", "length(n) > 0.001 trips on a sound vector, once the model matrix has"),
        ("length-guard", "a scale above 1000."),
        ("normal-through-projection", "takes the normal through the projection"),
        ("squared-scale", "right unless the instance matrix shears"),
    ],
)
def test_a_case_gets_one_finding_that_names_the_cause(checked, name, phrase):
    check = checked(CASES / f"{name}.vert", matrices=4, vertices=8)
    assert len(check.diagnoses) == 1, check
    assert phrase in check.text


def test_a_spare_frame_that_is_never_written_gets_one_warning(checked):
    check = checked(CASES / "never-written.vert", matrices=4, vertices=8)
    assert (check.outcome, check.warnings) == ("warn", ["never-written"]), check
    assert "TBN is never written" in check.text


# To mend these would be to make up whole statements.
ONLY_NAMED = ["skin-of-points-left-out", "instance-parts-left-out", "instance-scale-left-out"]


@pytest.mark.parametrize("name", ONLY_NAMED)
def test_what_no_small_edit_mends_is_named_and_left_alone(name, run_fix, write):
    path = write("a.vert", WRITTEN[name].source())
    done = run_fix(path)
    assert (done.status, path.read_text()) == (1, WRITTEN[name].source())
    assert "[missing-matrix]" in done.out


@pytest.mark.sampled
@pytest.mark.parametrize("name", [name for name in WRITTEN if name not in ONLY_NAMED])
def test_real_styles_are_mended(name, run_fix, write):
    shader = WRITTEN[name]
    before, after = (write(file, shader.source()) for file in ("before.vert", "after.vert"))
    done = run_fix(after)
    assert (done.status, fixed_findings(done)) == (0, shader.findings), done.out
    if set(shader.findings) <= {NORMAL, TANGENT}:
        assert_same_as_before(before, after, "rigid")
    if "vNormal" in shader.body:
        assert lean(after, "sheared") < 1e-4


@pytest.mark.parametrize(
    ("name", "wrong", "right"),
    [
        ("vNormal", "mat3(modelViewMatrix) * normal", "normalMatrix * normal"),
        ("vWorldNormal", "normalMatrix * normal", "transpose(inverse(mat3(modelMatrix))) * normal"),
    ],
)
def test_a_fix_may_take_up_or_drop_a_matrix_of_three_js(run_fix, write, name, wrong, right):
    place = "modelViewMatrix" if name == "vNormal" else "viewMatrix * modelMatrix"
    text = f"""\
        varying vec3 {name}, vPosition;
        void main() {{
            vPosition = ({place.removeprefix("viewMatrix * ")} * vec4(position, 1.0)).xyz;
            {name} = {wrong};
            gl_Position = projectionMatrix * {place} * vec4(position, 1.0);
        }}
        """
    path = write("a.vert", text)
    assert run_fix(path).status == 0
    assert f"{name} = {right};" in path.read_text()


@pytest.mark.parametrize(
    "body",
    [
        "gl_Position = projection * view * vec4(mat3(model) * position, 1.0);",
        "gl_Position = projection * view * transpose(model) * vec4(position, 1.0);",
        """vEyePos = (view * model * vec4(position, 1.0)).xyz;
        vColor = projection[0].xyz;
        gl_Position = view * model * vec4(position, 1.0);""",
        f"""vNormal = normal;
        vEyePos = vec3(modelView * vec4(position, 1.0));
        vLight = normalize(vec3(0.0, 0.0, -5.0) - position);
        {IN_VIEW}""",
        f"vNormal = normal;\nworldPos = vec3(model * vec4(position, 1.0));\n{PLACE}",
        f"vTangent = tangent;\nvNormal = normalMatrix * normal;\n{IN_VIEW}",
    ],
    ids=[
        "sky",
        "uploaded-transposed",
        "projected-later",
        "lit-in-object-space",
        "normal-in-object-space",
        "tangent-in-object-space",
    ],
)
def test_with_no_spec_what_may_be_meant_is_left_alone(run_fix, write, body):
    source = Written([], body).source()
    path = write("a.vert", source)
    run_fix(path)
    assert path.read_text() == source


def test_a_fix_that_reads_a_new_uniform_says_so(checked, write):
    text = """\
        #version 330 core
        layout(std140) uniform Scene { mat4 model, view, projection; };
        in vec3 position;
        void main() { gl_Position = projection * model * vec4(position, 1.0); }
        """
    assert "did not read view before: see that the host" in checked(write("a.vert", text)).text


def test_an_edit_that_passes_but_changes_another_output_is_not_offered(run_fix, write):
    """Here the normal's own wrong matrix also places a marker, which must stay where it is."""
    text = """\
        #version 330 core
        /* harness
        [inputs]
        model = "model"
        normal = "normal"
        [outputs]
        n = "unit normal in world"
        */
        uniform mat4 model;
        in vec3 normal;
        out vec3 n;
        out float size;
        void main() {
            vec3 turned = mat3(model) * normal;
            size = length(turned);
            n = normalize(turned);
        }
        """
    before, after = (write(file, text) for file in ("before.vert", "after.vert"))
    assert run_fix(after).status == 0
    given = {"normal": np.eye(3)}, {"model": np.diag([3, 3, 3, 1.0])}
    np.testing.assert_allclose(
        outputs(after, *given)["size"], outputs(before, *given)["size"], 1e-5
    )


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["keeps-normalize", "one-cause-one-finding", "squared-scale"])
def test_the_line_that_narrows_a_shortcuts_claim_makes_it_pass(checked, write, name):
    text = checked(CASES / f"{name}.vert", matrices=4, vertices=8).text
    [line] = re.findall(r"/\* harness .* \*/", text)
    narrowed = write("a.vert", f"{(CASES / f'{name}.vert').read_text()}{line}\n")
    assert checked(narrowed, matrices=4, vertices=8).verdict == "pass"
    assert "Cheaper than inverse()" in text
