"""Wrong shaders on real drivers: the id, the example, the fix, and where the text appears."""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from textwrap import dedent

import pytest

import harness
from harness.api import shared_pool
from harness.base.rewriting import Splice, offset_of, spliced
from harness.base.settings import Settings
from harness.diagnosis.mistakes import MISTAKES
from harness.project.discover import discover
from harness.project.roots import catalogue
from harness.runner import batch
from tests.diagnosis.wrong_shaders import IT, NO_FIX, WRONG, Wrong

ROOT = Path(__file__).parents[2]
CASES = [(mistake, name) for mistake, shaders in WRONG.items() for name in shaders]


@pytest.fixture(scope="module")
def check(tmp_path_factory, need):
    path = tmp_path_factory.mktemp("wrong") / "shader.vert"

    @cache
    def check(source, driver="llvmpipe", matrices=4, vertices=8):
        need(driver)
        path.write_text(source, encoding="utf-8")
        pool, settings = shared_pool(), Settings(matrices=matrices, vertices=vertices)
        return batch.run(pool, pool.select([driver]), discover([path]), settings, jobs=1).checks[0]

    return check


def printed(check):
    return [finding.diagnosis for finding in check.findings]


def said(check):
    return "\n".join(finding.text for finding in check.findings)


def mended(source, check):
    """The source with the edits of its findings, going by the record's fields alone."""
    edits = (edit for finding in check.findings for edit in finding.fix)
    starts = {(offset_of(source, e.line, e.column), e.old, e.new) for e in edits}
    return spliced(source, (Splice(start, start + len(old), new) for start, old, new in starts))


def test_every_mistake_has_a_shader():
    assert WRONG.keys() == MISTAKES.keys()
    assert len(WRONG["unknown"]) >= 5


@pytest.mark.sampled
@pytest.mark.parametrize(("mistake", "name"), CASES)
def test_the_mistake_is_named_and_has_a_fix(check, mistake, name):
    result = check(WRONG[mistake][name].source())
    assert printed(result) == [mistake], said(result)
    assert mistake in {r.diagnosis for r in result.results if r.contradicts_claim}
    has_fix = mistake not in NO_FIX and f"{mistake}/{name}" not in NO_FIX
    assert bool(result.findings[0].fix) == has_fix, said(result)


@pytest.mark.parametrize("mistake", [mistake for mistake in WRONG if mistake not in NO_FIX])
def test_the_fix_passes_a_larger_check(check, mistake):
    source = next(iter(WRONG[mistake].values())).source()
    assert check(mended(source, check(source)), matrices=16, vertices=32).verdict == "pass"


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["glsl-100", "mediump"])
def test_each_driver_agrees(check, driver, name):
    source = WRONG["missing-inverse-transpose"][name].source()
    result = check(source, driver)
    assert printed(result) == ["missing-inverse-transpose"]
    assert "37° off under scale(2, 1, 1)." in said(result)
    assert check(mended(source, result), driver).verdict == "pass"


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        (
            "missing-inverse-transpose/unnormalised",
            ["This is mat3(model) * nrm,", "37° off under scale(2, 1, 1).", "normal (1, 1, 0)"],
        ),
        (
            "missing-inverse-transpose/instance-only",
            ["This is mat3(inst) * nrm,", "under instance = scale(2, 1, 1)."],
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
    text = said(check(WRONG[mistake][name].source()))
    assert [phrase for phrase in phrases if phrase not in text] == [], text


def test_a_fault_that_no_simple_case_shows_keeps_its_own_numbers(check):
    odd = "abs(abs(nrm.x) - 0.37) < 0.05"
    shader = Wrong("normal in world", "vec3", f"{IT} * ({odd} ? -nrm : nrm)")
    results = check(shader.source(), matrices=8, vertices=64)
    assert printed(results) == ["unknown"]
    assert "180° off here." in said(results)
    x = float(re.search(r"input +normal \((\S+),", said(results))[1])
    assert abs(abs(x) - 0.37) < 0.05


def test_each_matrix_gets_its_own_diagnosis(check):
    result = check(Wrong("normal in world", "vec3", "inst; mat3(model) * nrm").source())
    rows = [r for r in result.results if r.family == "shear" and r.matrix != "all"]
    found = {(r.matrix, r.diagnosis) for r in rows}
    assert found == {("model", "missing-inverse-transpose"), ("instance", "missing-matrix")}
    assert "leaves out the instance matrix" in said(result)
    assert "as if it were a direction" in said(result)


def test_without_the_means_for_a_fix_the_cure_is_said_in_words(check):
    [finding] = check(Wrong("normal in world", "vec3", "normalMatrix * nrm").source()).findings
    assert not finding.fix
    assert "Use the matrices that lead to the claimed space" in finding.text


@pytest.mark.slow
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
        shown = re.search(r"^ *lit\.vert:\d+:.*?fails on.*?$", done.stdout, re.S | re.M)[0]
        assert dedent(shown) == finding["text"]


def test_only_a_failure_loads_the_diagnosis_and_a_fault_in_that_spares_the_verdict(need):
    need("llvmpipe")
    code = """
        import sys
        from pathlib import Path
        from harness.base.settings import Settings
        from harness.drivers.table import start
        from harness.project.target import Target
        from harness.runner.outcome import check_shader

        def check(name, driver=start("llvmpipe")):
            return check_shader(driver, float, "llvmpipe", Target(Path(name)), Settings(matrices=2))

        print(check("benchmarks/lit.vert").verdict)
        print(*sorted({name.partition(".diagnosis.")[2] for name in sys.modules}))
        from harness.diagnosis import causes
        causes.blame = None
        failed = check("examples/lit.vert")
        print(failed.verdict, failed.findings[0].text)
        """
    command, plain = [sys.executable, "-c", dedent(code)], os.environ | {"GLSL_HARNESS_DEBUG": ""}
    done = subprocess.run(command, cwd=ROOT, env=plain, capture_output=True, encoding="utf-8")
    assert done.stdout.split()[:4] == ["pass", "findings", "sides", "fail"], done.stderr
    assert "it fails in Normal" in done.stdout
    assert "a fault in glsl-harness itself" in done.stdout


def test_the_manual_quotes_a_real_run(need, monkeypatch):
    need("llvmpipe")
    monkeypatch.chdir(ROOT)
    manual = Path("docs/diagnosis.md").read_text(encoding="utf-8")
    quoted = re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1]
    assert quoted in str(harness.check("examples/lit.vert", driver="llvmpipe"))


def test_a_mere_loss_of_accuracy_is_named_by_the_edit_that_mends_it(write, checked):
    text = (catalogue() / "lighting" / "clip.vert").read_text()
    shader = write("a.vert", text.replace("vec4(light, 0.0)", "vec4(light, 1.0)"))
    assert checked(shader, matrices=32, vertices=64).diagnoses == {"diffuse": "translation-leak"}
