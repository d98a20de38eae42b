"""Weakened claims, drift and flaky results, from real shaders to the commands' exit statuses."""

import json
import os
import re
import subprocess
import sys

import pytest

from harness.cli.main import main
from tests.record.weakened import INFERRED, STATED, WEAKENINGS

SMALL = ("--driver=llvmpipe", "--matrices=2", "--vertices=8", "--jobs=1")
# Neither output of the first is claimed, and the second has no transform at all.
UNCLAIMED = {
    "tinted.vert": STATED.replace("out vec3 n;", "in vec3 tint; out vec3 n, colour;").replace(
        "void main() {", "void main() { colour = tint * 1.0;"
    ),
    "quad.vert": "#version 330 core\nin vec2 corner; out vec2 uv;\n"
    "void main() { uv = corner * 1.0; gl_Position = vec4(corner, 0, 1); }",
}


@pytest.fixture
def command(need, tmp_path, monkeypatch, capsys):
    need("llvmpipe")
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), capsys.readouterr().out)


def regressed(output):
    listed = output.partition("Regressions:")[2]
    return set(re.findall(r"^  (\S+)\.vert on llvmpipe: ", listed, re.MULTILINE))


def test_each_weakened_claim_fails_compare_and_a_baseline_in_pytest(command, write):
    for record in ("strong", "weak"):
        shaders = [write(f"{name}.vert", getattr(e, record)) for name, e in WEAKENINGS.items()]
        assert command("check", ".", *SMALL, f"--json={record}.json")[0] == 0
    status, output = command("compare", "strong.json", "weak.json")
    assert (status, regressed(output)) == (1, set(WEAKENINGS))
    options = ["-p", "glsl_harness.plugin", "--gl-driver=llvmpipe", "--gl-baseline=strong.json"]
    own = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *shaders],
        env=own | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert f"{len(WEAKENINGS)} passed" in done.stdout
    assert (done.returncode, regressed(done.stdout)) == (1, set(WEAKENINGS))


def test_outputs_with_no_claim_drift_by_a_size(command, write):
    for record, factor in (("old.json", "* 1.0"), ("new.json", "* 1.000001")):
        for name, text in UNCLAIMED.items():
            write(name, text.replace("* 1.0;", f"{factor};"))
        command("check", *UNCLAIMED, *SMALL, f"--json={record}")
    status, output = command("compare", "old.json", "new.json", "--fail-on-drift")
    sizes = dict(re.findall(r"the bits changed for (\w+).*, by up to (\d+) ULP", output))
    assert (status, set(sizes)) == (1, {"colour", "uv"}), output
    # The factor is 1 + 2⁻²⁰, and a unit is between 2⁻²⁴ and 2⁻²³ of its number.
    assert all(8 <= int(size) <= 16 for size in sizes.values()), output
    assert command("compare", "old.json", "new.json")[0] == 0


def test_repeat_marks_a_shader_that_reads_the_clock_as_flaky(command, write, tmp_path):
    write("steady.vert", INFERRED)
    write(
        "clock.vert",
        INFERRED.replace("core", "core\n#extension GL_ARB_shader_clock : require").replace(
            "void main() {", "flat out uvec2 stamp;\nvoid main() { stamp = clock2x32ARB();"
        ),
    )
    _, output = command("check", "steady.vert", "clock.vert", *SMALL, "--repeat=2", "--json=r.json")
    assert output.count("flaky: ") == 1
    assert "flaky: stamp changed between 2 runs on llvmpipe" in output
    checks = json.loads((tmp_path / "r.json").read_text())["checks"]
    flaky = [(c["shader"], s["output"]) for c in checks for s in c["samples"] if s["flaky"]]
    assert flaky == [("clock.vert", "stamp")]
