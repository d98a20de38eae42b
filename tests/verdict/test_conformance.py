"""A recorded check holds each driver to what GLSL allows, and every front says how it stands."""

import re
from dataclasses import replace
from textwrap import dedent

import numpy as np
import pytest

import harness
from harness.base.settings import Settings
from harness.project.discover import find
from harness.record.storage import dumps
from harness.report.agreement import agreement_text
from harness.report.terminal import run_text
from harness.runner import batch
from harness.runner.pool import Pool
from tests.verdict.faulty_driver import miscompile

START = """\
#version 330 core
uniform mat4 model, viewProjection;
uniform float time;
uniform sampler2D heights;
in vec3 position;
in vec2 uv;
out float wave;
"""
SHADERS = {
    "faulty": """\
float swell(float x) { return 0.5 * cos(x + time); }
void main() {
    gl_Position = viewProjection * model * vec4(position, 1.0);
    float total = 0.0;
    int i = 0;
    while (i < 3) {
        total += swell(uv.x * float(i));
        i++;
    }
    wave = total + uv.y;
}
""",
    "rounded": """\
void main() {
    gl_Position = viewProjection * model * vec4(position, 1.0);
    wave = sin(uv.x + time);
}
""",
    "textured": "void main() { gl_Position = vec4(position, 1); wave = texture(heights, uv).y; }\n",
    "gap": "void main() { gl_Position = vec4(position, 1); wave = sin(uv.x) + noise1(time); }\n",
}


@pytest.fixture(scope="module")
def record(tmp_path_factory, need):
    """osmesa takes cos for sin and one channel for another. Its sin is off, but within bounds."""
    need("llvmpipe", "osmesa")
    folder = tmp_path_factory.mktemp("shaders")
    for name, text in SHADERS.items():
        (folder / f"{name}.vert").write_text(START + text)
    with Pool() as pool:
        for edit in ((r"\bcos\(", "sin("), (r"\bsin\(", "1.0001 * sin("), (r"\)\.y", ").x")):
            pool.worker("osmesa").call(miscompile, *edit, timeout=30)
        small = Settings(matrices=4, vertices=8)
        return batch.run_found(pool, ["llvmpipe", "osmesa"], find([folder]), small, jobs=1)


def only(record, *names):
    wanted = tuple(f"{name}.vert" for name in names)
    return replace(record, checks=[c for c in record.checks if c.shader.endswith(wanted)])


def warning_of(record, name):
    [(driver, warning)] = [
        (check.driver, warning)
        for check in only(record, name).checks
        for warning in check.warnings
        if warning.rule == "driver-out-of-bounds"
    ]
    assert driver == "osmesa"
    return warning


@pytest.mark.parametrize(
    ("name", "standings"),
    [("faulty", ["inside", "outside"]), ("rounded", ["inside", "inside"]), ("gap", ["", ""])],
)
def test_each_output_has_its_standing(record, name, standings):
    samples = [sample for check in only(record, name).checks for sample in check.samples]
    assert [each.standing for each in samples if each.output == "wave"] == standings
    assert {each.standing for each in samples if each.output != "wave"} == {"inside"}


def test_a_fault_is_reduced_to_a_shader_that_stands_alone(record):
    warning = warning_of(record, "faulty")
    assert warning.line == 17
    assert re.search(r"It gives \S+ with .*time = .*\n  GLSL allows \S+ ± ", warning.text)
    reduced = dedent(warning.text[warning.text.index("  #version") :])
    assert "cos(" in reduced
    assert not re.search("model|position|heights", reduced)
    assert len(reduced) < len(START + SHADERS["faulty"])

    given = {
        name: np.array(numbers.split(", "), float).squeeze()
        for name, numbers in re.findall(r"// (\w+) = (.*)", reduced)
    }
    attributes = {"uv": [given.pop("uv", [0, 0])]} if "uv" in reduced else {}
    [wave] = harness.run(reduced, attributes, given, driver="llvmpipe")["wave"]
    wrong, right, radius = map(float, re.search(r"is (\S+)\n.* be (\S+) ± (\S+)", reduced).groups())
    assert abs(wave - right) <= radius < abs(wrong - right)


def test_a_reduced_shader_lists_its_texture(record):
    text = warning_of(record, "textured").text
    [texels] = re.findall(r"// heights = 4 × 4 RGBA texels \(linear, repeat\): (.*)", text)
    assert len(texels.split(", ")) == 64


def test_check_says_which_driver_is_outside_and_what_glsl_allows(record):
    text = run_text(record)
    assert "osmesa is outside what GLSL allows on 2 shaders." in text
    assert "llvmpipe is outside" not in text
    assert "GLSL allows the differences in 1 shader." in text
    assert "GLSL allows the differences." in run_text(only(record, "rounded"))
    assert "GLSL allows" not in run_text(only(record, "gap"))


def test_drivers_that_share_a_fault_are_both_outside(record):
    faulty = only(record, "faulty").checks[1]
    both = replace(record, checks=[faulty, replace(faulty, driver="llvmpipe")])
    assert agreement_text(both).count("is outside what GLSL allows") == 2


def test_glsl_does_not_allow_a_crash(record):
    sound, other = only(record, "rounded").checks
    crashed = replace(other, verdict="crash", results=[], samples=[])
    assert "GLSL allows" not in agreement_text(replace(record, checks=[sound, crashed]))


def test_compare_says_which_side_is_outside(record, write, cli):
    path = write("run.json", dumps(record))
    lines = cli("compare", path, path, "--drivers", "llvmpipe", "osmesa").stdout.splitlines()
    said = {name: " ".join(line for line in lines if f"{name}.vert on" in line) for name in SHADERS}
    assert "the new is outside what GLSL allows" in said["faulty"]
    assert "GLSL allows both" in said["rounded"]
    assert "the bits changed" in said["gap"]
    assert "GLSL" not in said["gap"]


def test_the_report_has_each_shaders_standing(record, write, cli, tmp_path):
    done = cli("report", write("run.json", dumps(record)), "--html", "report.html")
    assert "faulty.vert: osmesa is outside what GLSL allows" in done.stdout
    page = (tmp_path / "report.html").read_text("utf-8")
    rows = dict(re.findall(r'<th scope="row">[^<]*?(\w+)\.vert</th>(.*?)</tr>', page))
    assert "outside: osmesa" in rows["faulty"]
    assert "allows it" in rows["rounded"]
    assert "not known" in rows["gap"]
    assert "and should be" in page
