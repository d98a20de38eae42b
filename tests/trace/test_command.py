"""The command: its two forms, its options, and programs and files that go wrong."""

import io
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness.trace.reading import _Unpickler
from tests.test_readme import PAGES, README, ROOT, Reader, blocks

ENDING = [sys.executable, Path(__file__).parent / "programs" / "ending.py"]
TRACE = ["trace", "--api=egl", "--driver=llvmpipe"]


@pytest.fixture(scope="module")
def files(apitrace, tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    for how in ("right", "wrong"):
        command = [apitrace, "trace", "--api=egl", "-o", folder / f"{how}.trace", *ENDING, how]
        subprocess.run(command, capture_output=True, cwd=folder)
    return folder


def test_a_rule_can_be_ignored(cli, files, tmp_path):
    done = cli("trace", files / "wrong.trace", "--ignore=sent-transposed", "--json=run.json")
    assert done.returncode == 0, done.stdout
    assert "200 draws, in 1 distinct state." in done.stdout
    assert "1 silenced finding: 1 sent-transposed." in done.stdout
    assert "glsl-harness-" not in json.dumps(json.loads((tmp_path / "run.json").read_text()))


def test_a_trace_that_is_cut_short_is_checked_but_is_not_green(cli, files, tmp_path):
    (tmp_path / "cut.trace").write_bytes((files / "right.trace").read_bytes()[:-2000])
    done = cli("trace", "cut.trace")
    assert done.returncode == 2
    assert "pass program-1.vert" in done.stdout
    assert "The trace is cut short" in done.stdout


@pytest.mark.parametrize(("how", "status"), [("crash", 2), ("wrong-crash", 1)])
def test_a_crash_is_checked_as_far_as_it_goes(apitrace, cli, how, status, tmp_path):
    done = cli(*TRACE, "--sarif=run.sarif", "--html=run.html", "--", *ENDING, how)
    for name in ("run.sarif", "run.html"):
        assert ("sent-transposed" in (tmp_path / name).read_text("utf-8")) == (status == 1)
    assert done.returncode == status
    assert "200 draws" in done.stdout
    assert "The program crashed" in done.stdout


def test_no_draw_exits_2_and_no_shell_sees_the_arguments(apitrace, cli, tmp_path):
    words = ["a b", "$HOME;", "*", "--json", "--", ""]
    done = cli(*TRACE, "--", *ENDING, "idle", *words)
    assert done.returncode == 2
    assert "no draw was recorded" in done.stderr
    assert repr(words) in done.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "a trace file, or else -- and a command"),
        (["text.trace", "--", "true"], "a trace file, or else -- and a command"),
        (["absent.trace"], "absent.trace: no such file"),
        (["text.trace"], "text.trace: it holds no draw"),
        (["--", "no\x1bprogram"], r"no\x1bprogram: no such program"),
        (["--", "false"], "false made no EGL context"),
    ],
)
def test_bad_input_gets_a_message(apitrace, cli, write, words, message):
    write("text.trace", "This is no trace.")
    done = cli(*TRACE, *words)
    assert done.returncode == 2
    assert message in done.stderr


def test_without_apitrace_the_package_is_named(cli, tmp_path):
    done = cli(*TRACE, "--", sys.executable, env={"PATH": str(tmp_path)})
    assert done.returncode == 2
    assert "apt install apitrace" in done.stderr


def test_ctrl_c_ends_the_program_and_leaves_no_file(apitrace, processes, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "harness", *TRACE, "--", *ENDING, "wait"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        run.stdout.readline()
        program = int(run.stdout.readline().split()[0])
        assert list(tmp_path.rglob("*.trace"))
        run.send_signal(signal.SIGINT)
        assert run.wait(30) == 2
        assert not processes.survivors([program])
        assert b"interrupted" in run.stderr.read()
    assert not list(tmp_path.iterdir())


def test_a_glx_program_needs_no_option(apitrace, missing, tmp_path):
    script = f"import sys; sys.path[:0] = [{str(ENDING[1].parent)!r}]; from common import *\n"
    script += "Scene(context('x11'), 'glx').draw(model=MODEL.T, **CAMERA)"
    command = [sys.executable, "-m", "harness", "trace", "--", sys.executable, "-c", script]
    xvfb = shutil.which("xvfb-run") or missing("xvfb-run is not installed")
    done = subprocess.run([xvfb, "-a", *command], capture_output=True, encoding="utf-8")
    assert done.returncode == 1, done.stderr
    assert "model arrives transposed" in done.stdout


def test_the_manual_runs_as_printed(apitrace, tmp_path):
    reader = Reader(tmp_path)
    assert (reader.follow(PAGES[ROOT / "docs" / "trace.md"]), reader.status) == (3, 0)


def test_the_readme_quotes_a_real_trace(apitrace, tmp_path):
    [program] = blocks(PAGES[ROOT / "docs" / "trace.md"], "python")
    (tmp_path / "move.py").write_text(program, encoding="utf-8")
    [quoted] = blocks(README, "text")
    reader = Reader(tmp_path)
    assert (reader.follow(f"```console\n{quoted}```"), reader.status) == (1, 1)


def test_the_unpickler_makes_no_other_class():
    with pytest.raises(pickle.UnpicklingError, match="pathlib"):
        _Unpickler(io.BytesIO(pickle.dumps(Path()))).load()
