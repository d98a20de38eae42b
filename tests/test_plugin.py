"""The pytest plugin, in projects of its own."""

import json
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from harness.record.storage import load_record

# Listens on a free port of loopback, says which, and serves one session.
SOCKET_WORKER = """
from execnet.gateway_base import get_execmodel
from execnet.script import socketserver as server

server.execmodel = get_execmodel("thread")
listener = server.bind_and_listen("127.0.0.1:0", server.execmodel)
print(listener.getsockname()[1], flush=True)
server.startserver(listener)
"""


@pytest.fixture
def run(tmp_path, write, need):
    """pytest in the test's own folder, with only the plugins that it needs."""
    need("llvmpipe")
    write("pytest.ini", "[pytest]\ntestpaths = shaders tests")

    def run(*arguments, env=None):
        parallel = {"-n2", "-n1", "--tx"} & set(arguments)
        plugins = ["-p", "glsl_harness.plugin", *["-p", "xdist.plugin"] * bool(parallel)]
        own = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *plugins, "-v", *arguments],
            cwd=tmp_path,
            env=own | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "200"} | (env or {}),
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        assert "Traceback" not in done.stdout + done.stderr
        done.outcomes = dict(re.findall(r"^(\S+::\S+) ([A-Z]+)", done.stdout, re.MULTILINE))
        return done

    return run


@pytest.fixture
def project(normal_shader):
    return [normal_shader("shaders/a.vert"), normal_shader("shaders/more/b.vert", "right again")]


def test_shaders_with_a_spec_become_items_with_readable_ids(project, write, normal_text, run):
    code = re.sub(r"/\*.*\*/", "", normal_text(), flags=re.DOTALL)
    spec = re.search(r"harness(.*)\*/", normal_text(), re.DOTALL)[1]
    write("shaders/plain.vert", code)
    write("shaders/no-spec.vert", code)
    write("shaders/plain.harness.toml", f'shader = "plain.vert"{spec}')
    done = run("--gl-driver=llvmpipe", "--gl-driver=gles", "-k", "not (b.vert and gles)")
    assert done.returncode == 0
    assert done.outcomes == dict.fromkeys(
        [
            "shaders/a.vert::check[llvmpipe]",
            "shaders/a.vert::check[gles]",
            "shaders/more/b.vert::check[llvmpipe]",
            "shaders/plain.harness.toml::check[llvmpipe]",
            "shaders/plain.harness.toml::check[gles]",
        ],
        "PASSED",
    )
    named = run("shaders/plain.vert", "shaders/a.vert::check[llvmpipe]")
    assert list(named.outcomes.values()) == ["PASSED", "PASSED"]


@pytest.mark.slow
def test_failures_stop_repeat_and_reach_junit(project, normal_shader, run, tmp_path):
    normal_shader("shaders/a.vert", "wrong")
    first = run("-x", "--junitxml=junit.xml", "--gl-json=run.json")
    assert first.returncode == 1
    assert first.outcomes == {"shaders/a.vert::check[llvmpipe]": "FAILED"}
    assert not load_record(tmp_path / "run.json").complete
    [failure] = ElementTree.parse(tmp_path / "junit.xml").iter("failure")
    for text in (first.stdout, failure.text):
        assert "missing-inverse-transpose" in text
        assert "glsl-harness check shaders/a.vert --driver llvmpipe --seed 0" in text
    assert run("--lf").outcomes == first.outcomes


@pytest.mark.slow
def test_a_bad_or_hanging_shader_fails_alone(project, normal_shader, run, need):
    need("softpipe")
    normal_shader("shaders/broken.vert", "broken")
    normal_shader("shaders/endless\x1b[2J.vert", "endless")
    done = run("--gl-driver=softpipe", "--gl-timeout=5", "-vv")
    assert sorted(re.findall(r"PASSED(?= +\[)|FAILED(?= +\[)", done.stdout)) == [
        *["FAILED"] * 2,
        *["PASSED"] * 2,
    ]
    assert re.search(r"broken\.vert:13: .*misspelt", done.stdout)
    assert "made no progress for 5 s" in done.stdout
    assert "\x1b" not in done.stdout


def test_pytest_and_the_command_save_the_same_record(project, run, cli, write, tmp_path):
    write("tests/test_away.py", "import os\ndef test_away(): os.chdir('..')")
    assert run("--gl-seed=3", "--gl-json=pytest.json", "--gl-html=run.html").returncode == 0
    cli("check", "shaders", "--seed=3", "--json=command.json")
    assert (tmp_path / "pytest.json").read_text() == (tmp_path / "command.json").read_text()
    assert "more/b.vert" in (tmp_path / "run.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_all_lists_absent_drivers_and_a_named_one_fails(project, run, tmp_path):
    no_browser = {"GLSL_HARNESS_CHROMIUM": "no-such-browser"}
    done = run("shaders/a.vert", "--gl-driver=all", env=no_browser)
    assert done.returncode == 0
    assert "webgl: left out: " in done.stdout
    named = run("--gl-driver=webgl", "--gl-driver=llvmpipe", env=no_browser)
    assert list(named.outcomes.values()) == ["FAILED", "PASSED"] * 2
    assert re.search("driver 'webgl' does not start: .*chromium", named.stdout)


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--gl-driver=sofpipe", "did you mean 'softpipe'"),
        ("--gl-seed=-1", "seed must be"),
        ("--gl-timeout=0", "timeout must be"),
        ("--gl-json=nowhere/run.json", "no such folder"),
        ("--gl-baseline=pytest.ini", "pytest.ini:1: not valid JSON"),
        ("--gl-fail-on-drift", "needs --gl-baseline"),
    ],
)
def test_a_bad_option_is_a_usage_error(option, message, run):
    done = run(option)
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert message in done.stderr


@pytest.mark.parametrize("options", [[], ["-n1"]])
def test_nothing_but_skips_is_not_green(options, normal_shader, write, run):
    shader = normal_shader("shaders/a.vert")
    shader.write_text(shader.read_text().replace("*/", "*/\n#extension GL_EXT_none : require"))
    write("tests/test_a.py", "def test_a(glsl): assert glsl.check('shaders/a.vert')")
    write("tests/test_b.py", "def test_unrelated(): assert 1 + 1 == 2")
    done = run("-rs", *options)
    assert done.returncode == 2
    assert "SKIPPED [1] shaders/a.vert:1: llvmpipe: " in done.stdout
    assert "1 passed, 2 skipped" in done.stdout
    assert "nothing was checked" in done.stdout


def test_asking_for_a_record_of_no_shaders_is_not_green(write, run, tmp_path):
    write("tests/test_b.py", "def test_unrelated(): assert 1 + 1 == 2")
    done = run("--gl-json=run.json")
    assert done.returncode == 2
    assert "no shader file was checked" in done.stdout
    assert not (tmp_path / "run.json").exists()


def test_a_project_with_no_shaders_pays_nothing(write, run):
    write("tests/effect.glsl", "void main() {}")
    write(
        "tests/test_imports.py",
        """
        import sys, pytest

        @pytest.mark.parametrize("glsl", ["a name that is not the fixture"])
        def test_imports(glsl):
            assert "glsl_harness.plugin" in sys.modules
            heavy = {"numpy", "moderngl", "glcontext", "playwright", "glsl_harness.runner"}
            assert not heavy & set(sys.modules)
        """,
    )
    done = run()
    assert done.returncode == 0
    assert "1 passed" in done.stdout


def test_the_plugin_loads_through_its_entry_point(pytestconfig):
    assert pytestconfig.pluginmanager.get_plugin("glsl-harness").__name__ == "glsl_harness.plugin"


def test_the_fixture_repeats_a_test_on_each_driver(normal_shader, write, run, need):
    need("gles", "softpipe")
    normal_shader("wrong.vert", "wrong")
    write(
        "tests/test_own.py",
        """
        import pytest

        CODE = "#version 330\\nin float x; out float y; void main() { y = 2.0 * x; }"

        def test_run(glsl):
            assert glsl.run(CODE, {"x": [1.0, 4.0]})["y"].tolist() == [2, 8]

        def test_verify(glsl):
            glsl.verify(CODE, {"y": lambda x: 3 * x}, {"x": [1.0, 4.0]})

        def test_check(glsl):
            results = glsl.check("wrong.vert", matrices=2)
            assert {result.driver for result in results} == {glsl.driver}
            assert "seed 4: 1 failed" in repr(results)

        @pytest.mark.parametrize("glsl", ["softpipe"], indirect=True)
        def test_one(glsl):
            assert glsl.driver == "softpipe"
        """,
    )
    done = run("--gl-driver=llvmpipe", "--gl-driver=gles", "--gl-seed=4")
    assert {name.partition("::")[2]: outcome for name, outcome in done.outcomes.items()} == {
        "test_run[llvmpipe]": "PASSED",
        "test_run[gles]": "SKIPPED",
        "test_verify[llvmpipe]": "FAILED",
        "test_verify[gles]": "SKIPPED",
        "test_check[llvmpipe]": "PASSED",
        "test_check[gles]": "PASSED",
        "test_one[softpipe]": "PASSED",
    }
    assert "AssertionError" in done.stdout


class TestBaseline:
    @pytest.fixture
    def against(self, project, run, cli):
        cli("check", "shaders", "--json=baseline.json")
        return lambda *options: run("--gl-baseline=baseline.json", *options)

    @pytest.mark.slow
    def test_drift_fails_only_on_request(self, against, need, tmp_path):
        need("softpipe")
        assert against("--gl-fail-on-drift").returncode == 0
        drifted = against("--gl-driver=softpipe", "--gl-html=changes.html")
        assert drifted.returncode == 0
        assert "the bits changed" in drifted.stdout
        assert "the bits changed" in (tmp_path / "changes.html").read_text(encoding="utf-8")
        assert against("--gl-driver=softpipe", "--gl-fail-on-drift").returncode == 1

    def test_a_weakened_claim_passes_its_test_but_not_the_baseline(self, against, normal_shader):
        normal_shader("shaders/a.vert", "wrong", 'valid-for = "rigid"')
        done = against()
        assert set(done.outcomes.values()) == {"PASSED"}
        assert done.returncode == 1
        assert "Regressions:\n  a.vert" in done.stdout
        assert "FAILED: the run falls short of the baseline" in done.stdout

    @pytest.mark.slow
    def test_a_shader_left_out_is_not_missing_but_a_deleted_one_is(self, against, project):
        for options in (["-k", "b.vert"], ["--deselect=shaders/a.vert", "-n1"]):
            done = against(*options)
            assert done.returncode == 0
            assert "1 check, seed 0" in done.stdout
        project[0].unlink()
        done = against("-m", "not slow")
        assert done.returncode == 1
        assert "Missing results:\n  a.vert" in done.stdout

    @pytest.mark.slow
    def test_repeating_the_last_failures_misses_nothing(self, against, normal_shader):
        normal_shader("shaders/a.vert", "broken")
        assert against().returncode == 1
        normal_shader("shaders/a.vert")
        done = against("--lf")
        assert (done.returncode, len(done.outcomes)) == (0, 1)


@pytest.mark.slow
def test_serial_parallel_and_remote_runs_give_one_record(
    project, normal_shader, run, need, tmp_path
):
    need("softpipe")
    normal_shader("shaders/wrong.vert", "wrong")
    options = ["--gl-driver=softpipe", "--gl-driver=llvmpipe", "--gl-seed=2"]
    assert run(*options, "--gl-json=serial.json").returncode == 1
    assert run(*options, "--gl-json=parallel.json", "-n2").returncode == 1
    environment = {name: value for name, value in os.environ.items() if name[:7] != "PYTEST_"}
    with subprocess.Popen(
        [sys.executable, "-c", SOCKET_WORKER],
        cwd=tmp_path,
        env=environment | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        stdout=subprocess.PIPE,
    ) as server:
        try:
            address = f"socket=127.0.0.1:{int(server.stdout.readline())}//chdir={tmp_path}"
            remote = run(*options, "--gl-json=remote.json", "--dist=load", "--tx", address)
        finally:
            server.kill()
    assert remote.returncode == 1
    assert "[gw0]" in remote.stdout
    serial = (tmp_path / "serial.json").read_text()
    assert len(json.loads(serial)["checks"]) == 6
    assert (tmp_path / "parallel.json").read_text() == serial
    assert (tmp_path / "remote.json").read_text() == serial


@pytest.mark.slow
def test_a_lost_pytest_worker_marks_the_record_incomplete(project, write, run, tmp_path):
    write(
        "conftest.py",
        """
        import os

        def pytest_runtest_call(item):
            if "b.vert" in item.nodeid:
                os._exit(1)
        """,
    )
    assert run("-n1", "--gl-json=run.json").returncode == 1
    record = load_record(tmp_path / "run.json")
    assert [check.shader for check in record.checks] == ["a.vert"]
    assert not record.complete


PLAIN = "uniform mat4 mvp; attribute vec4 position;\nvoid main() { gl_Position = mvp * position; }"


@pytest.mark.slow
def test_only_a_project_with_a_configuration_is_searched(project, write, run):
    write("shaders/plain_vs.glsl", PLAIN)
    write("shaders/app.py", f"good = '''{PLAIN}'''\nbad = '''{PLAIN} x'''")
    write("shaders/old.vert", "broken")
    assert run("--collect-only").stdout.count("<ShaderItem") == 2
    write(
        "glsl-harness.toml",
        'drivers = ["softpipe"]\nexclude = ["old.vert", "more/"]\n'
        '[[overrides]]\nfiles = "*.glsl"\ndefines = [{}, {FOG = 1}]',
    )
    done = run()
    assert (done.returncode, done.outcomes) == (
        0,
        {
            "shaders/a.vert::check[softpipe]": "PASSED",
            "shaders/app.py::check:good[softpipe]": "PASSED",
            "shaders/app.py::check:bad[softpipe]": "SKIPPED",
            "shaders/plain_vs.glsl::check[softpipe]": "PASSED",
            "shaders/plain_vs.glsl::check(FOG)[softpipe]": "PASSED",
        },
    )
    strict = run("--gl-strict", "shaders/app.py::check:bad[softpipe]")
    assert (strict.returncode, "--gl-strict: it could not be" in strict.stdout) == (1, True)


def test_a_configuration_can_decline_the_search_and_its_mistakes_end_the_run(project, write, run):
    write("shaders/plain.vert", PLAIN)
    write("glsl-harness.toml", "collect = false")
    assert run("--collect-only").stdout.count("<ShaderItem") == 2
    write("glsl-harness.toml", "colect = false")
    done = run()
    assert done.returncode == 4
    assert "glsl-harness.toml:1: unknown key 'colect'; did you mean 'collect'?" in done.stderr
