"""Wrong shaders on real drivers: the id, the example, the fix, and where the text appears."""

import json
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from textwrap import dedent, indent

import pytest

import harness
from harness.diagnosis.mistakes import MISTAKES
from harness.project.discover import catalogue
from tests.diagnosis.wrong_shaders import IT, WRONG, Wrong

CASES = [(mistake, name) for mistake, shaders in WRONG.items() for name in shaders]


@pytest.fixture(scope="module")
def check(tmp_path_factory, need):
    path = tmp_path_factory.mktemp("wrong") / "shader.vert"

    @cache
    def check(source, driver="llvmpipe", matrices=4, vertices=8):
        need(driver)
        path.write_text(source, encoding="utf-8")
        return harness.check(path, driver=driver, matrices=matrices, vertices=vertices)

    return check


def named(results):
    return {r.diagnosis for r in results if r.expected == "pass" and r.status == "fail"}


def printed(results):
    return re.findall(r" \[([a-z-]+)\]$", str(results), re.MULTILINE)


def fix(results):
    return "\n".join(re.findall(r"^ {8}(\S.*;)$", str(results), re.MULTILINE))


def test_every_mistake_has_several_shaders():
    assert WRONG.keys() == MISTAKES.keys()
    assert min(map(len, WRONG.values())) >= 2
    assert len(WRONG["unknown"]) >= 5


@pytest.mark.parametrize(("mistake", "name"), CASES)
def test_the_mistake_is_named_and_the_fix_mends_it(check, mistake, name):
    shader = WRONG[mistake][name]
    results = check(shader.source())
    assert printed(results) == [mistake], results
    assert mistake in named(results)
    assert check(shader.source(last_line=fix(results))), results


@pytest.mark.parametrize(
    ("mistake", "name"),
    [("missing-inverse-transpose", "glsl-100"), ("missing-inverse-transpose", "mediump")],
)
def test_each_driver_agrees(check, driver, mistake, name):
    shader = WRONG[mistake][name]
    results = check(shader.source(), driver)
    assert printed(results) == [mistake]
    assert "37° off under scale(2, 1, 1)." in str(results)
    assert check(shader.source(last_line=fix(results)), driver)


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        (
            "missing-inverse-transpose/unnormalised",
            ["This is mat3(model) * nrm,", "37° off under scale(2, 1, 1).", "normal (1, 1, 0)"],
        ),
        (
            "missing-inverse-transpose/instance-only",
            ["This is normalMatrix * (mat3(inst) * nrm),", "under instance = scale(2, 1, 1)."],
        ),
        ("missing-inverse-transpose/row-major-block", ["o = WorldIT * nrm;"]),
        ("missing-inverse-transpose/storage", ["inverse(mat3(things[gl_InstanceID].place))"]),
        ("missing-inverse-transpose/gram-schmidt", ["The fault is in the normal that"]),
        ("missing-translation/mat3", ["1 unit off in x under translate(1, 0, 0)."]),
        ("transposed-matrix/no-transpose-view", ["180° off under rotate(90°, z)."]),
        ("transposed-matrix/memory-merged", ["gl_Position = pos4 * modelView * proj;"]),
        ("mirror-sign/cofactor", ["180° off under scale(-1, 1, 1)."]),
        ("not-normalized/normal", ["0.5 long instead of 1 under scale(2)."]),
        ("wrong-space/world-normal", ["world space, not view."]),
        ("wrong-space/shortcut", ["also lacks the inverse transpose", "view = rotate(90°, y)."]),
        ("missing-matrix/instance", ["leaves out the instance matrix"]),
        ("missing-matrix/view", ["leaves out the view matrix"]),
    ],
)
def test_a_failure_is_shrunk_and_said_plainly(check, case, phrases):
    mistake, name = case.split("/")
    text = str(check(WRONG[mistake][name].source()))
    assert [phrase for phrase in phrases if phrase not in text] == [], text


def test_a_fault_that_no_simple_case_shows_keeps_its_own_numbers(check):
    odd = "abs(abs(nrm.x) - 0.37) < 0.05"
    shader = Wrong("normal in world", "vec3", f"{IT} * ({odd} ? -nrm : nrm)")
    results = check(shader.source(), matrices=8, vertices=64)
    assert printed(results) == ["unknown"]
    assert "180° off here." in str(results)
    x = float(re.search(r"input +normal \((\S+),", str(results))[1])
    assert abs(abs(x) - 0.37) < 0.05


def test_each_matrix_gets_its_own_diagnosis(check):
    results = check(Wrong("normal in world", "vec3", "inst; mat3(model) * nrm").source())
    assert printed(results) == ["missing-inverse-transpose", "missing-matrix"]
    found = {(r.matrix, r.diagnosis) for r in results if r.family == "shear" and r.matrix != "all"}
    assert found == {("model", "missing-inverse-transpose"), ("instance", "missing-matrix")}


@pytest.mark.parametrize(
    ("shader", "reason"),
    [
        (Wrong("normal in world", "vec3", "normalMatrix * nrm"), "do not give it model,"),
        (Wrong("position in object", "vec4", "wpos * model", "", "120"), "120 has no inverse()"),
    ],
)
def test_without_the_means_for_a_fix_it_says_what_is_missing(check, shader, reason):
    results = check(shader.source())
    assert reason in str(results)
    assert not fix(results)


def test_one_text_for_all_families_and_drivers_and_in_every_place(cli, write, need, tmp_path):
    need("llvmpipe", "softpipe")
    write("lit.vert", WRONG["missing-inverse-transpose"]["cast"].source())
    terminal = cli("check", "lit.vert", "--driver=llvmpipe", "--driver=softpipe", "--json=run.json")
    record = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    failures = [r for r in record["results"] if r["expected"] == "pass" and r["status"] == "fail"]
    assert len({(r["driver"], r["family"]) for r in failures}) == 8
    assert terminal.stdout.count("[missing-inverse-transpose]") == 1
    [finding] = record["checks"][0]["findings"]
    in_pytest = subprocess.run(
        [sys.executable, "-m", "pytest", "lit.vert", "--gl-driver=llvmpipe"],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    for done in (terminal, in_pytest):
        assert done.returncode == 1
        shown = re.search(r"^  lit\.vert:\d+:.*?fails on.*?$", done.stdout, re.S | re.M)[0]
        assert dedent(shown) == finding["text"]


def test_the_diagnosis_is_not_loaded_at_start_up():
    code = (
        "import sys, harness.runner.checking; sys.exit('harness.diagnosis.mistakes' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_manual_lists_every_id_and_quotes_a_real_run(need, monkeypatch):
    need("llvmpipe")
    monkeypatch.chdir(Path(__file__).parents[2])
    manual = Path("docs/diagnosis.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([a-z-]+)`", manual, re.MULTILINE)) == MISTAKES.keys()
    quoted = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
    assert indent(quoted, "  ") in str(harness.check("examples/lit.vert", driver="llvmpipe"))


def test_a_mere_loss_of_accuracy_is_given_no_name(write, checked):
    text = (catalogue() / "lighting" / "clip.vert").read_text()
    shader = write("a.vert", text.replace("vec4(light, 0.0)", "vec4(light, 1.0)"))
    assert checked(shader, matrices=32, vertices=64).diagnoses == {"diffuse": "unknown"}
