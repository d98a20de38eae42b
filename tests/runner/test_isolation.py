"""A hang, a crash or Ctrl-C costs as little as it can, and leaves nothing running."""

import json
import os
import pty
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager

import pytest

from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.runner import batch
from harness.runner.pool import Pool

SMALL = Settings(matrices=2, vertices=8)


def verdicts(path):
    checks = json.loads(path.read_text())["checks"]
    return {(check["shader"], check["driver"]): check["verdict"] for check in checks}


@pytest.fixture
def three(normal_shader):
    """A shader that never ends, between two that are right."""
    return [normal_shader("a.vert"), normal_shader("b.vert", "endless"), normal_shader("c.vert")]


@pytest.fixture
def temporary():
    """For the command's temporary files. Short, or the command would use another."""
    with tempfile.TemporaryDirectory() as folder:
        yield folder


@pytest.fixture
def hanging(three, tmp_path, temporary, need):
    """The command at a terminal, once each of its drivers has finished a.vert."""

    @contextmanager
    def hanging(*drivers):
        need(*drivers)
        terminal, its_end = pty.openpty()
        options = ["--matrices", "2", "--vertices", "8", "--timeout", "200", "--json", "run.json"]
        options += [f"--driver={driver}" for driver in drivers]
        process = subprocess.Popen(
            [sys.executable, "-m", "harness", "check", *three, *options],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": temporary},
            stdout=subprocess.PIPE,
            stderr=its_end,
            text=True,
            start_new_session=True,
            # A test run in the background would hand down an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(its_end)
        try:
            shown = b""
            while f"{len(drivers)} of {3 * len(drivers)} done".encode() not in shown:
                shown += os.read(terminal, 4096)
            yield process
        finally:
            process.kill()
            process.wait()
            process.stdout.close()
            os.close(terminal)

    return hanging


@pytest.mark.slow
def test_an_endless_loop_times_out_and_the_others_still_report(three, cli, need, tmp_path):
    need("softpipe")
    done = cli("check", *three, "--driver=softpipe", "--timeout=5", "--matrices=2", "--json=r.json")
    assert done.returncode == 1
    assert list(verdicts(tmp_path / "r.json").values()) == ["pass", "timeout", "pass"]
    assert "b.vert: softpipe made no progress for 5 s" in done.stdout
    assert "glsl-harness check b.vert --driver softpipe --seed 0 --matrices 2" in done.stdout
    assert "of 3 done" in done.stderr  # progress goes to a log too


def test_a_killed_worker_is_a_crash_and_is_replaced(hanging, processes, tmp_path):
    with hanging("softpipe") as command:
        [worker] = processes.below(command.pid)
        os.kill(worker, signal.SIGKILL)
        output = command.communicate()[0]
    assert command.returncode == 1
    assert list(verdicts(tmp_path / "run.json").values()) == ["pass", "crash", "pass"]
    assert "b.vert: the softpipe process died (signal 9" in output


@pytest.mark.slow
def test_a_killed_webgl_worker_takes_its_browser_along(hanging, processes, tmp_path):
    with hanging("webgl") as command:
        started = processes.below(command.pid)
        [worker] = [pid for pid, parent in processes.running().items() if parent == command.pid]
        os.kill(worker, signal.SIGKILL)
        command.communicate()
    assert list(verdicts(tmp_path / "run.json").values()) == ["pass", "crash", "pass"]
    assert len(started) > 2
    assert not processes.survivors(started)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "drivers"), [(signal.SIGINT, ["softpipe", "webgl"]), (signal.SIGTERM, ["softpipe"])]
)
def test_an_interrupt_keeps_the_results_and_leaves_nothing(
    stop, drivers, hanging, processes, tmp_path, temporary
):
    with hanging(*drivers) as command:
        started = processes.below(command.pid)
        os.killpg(command.pid, stop)
        os.killpg(command.pid, signal.SIGTERM)  # impatience must not lose the record
        output = command.communicate()[0]
    assert command.returncode == 2
    assert "incomplete" in output
    assert verdicts(tmp_path / "run.json") == {("a.vert", name): "pass" for name in drivers}
    assert json.loads((tmp_path / "run.json").read_text())["complete"] is False
    assert len(started) >= len(drivers)
    assert not started & set(processes.running())
    assert not os.listdir(temporary)


@pytest.mark.slow
def test_stuck_workers_end_when_the_command_is_killed(hanging, processes, temporary):
    with hanging("softpipe", "webgl") as command:
        started = processes.below(command.pid)
        command.kill()
    assert len(started) > 3
    assert not processes.survivors(started)
    assert not os.listdir(temporary)


def test_drivers_run_side_by_side(three, normal_shader, need):
    """gles skips the loop, and finishes everything while softpipe is still stuck in it."""
    need("softpipe", "gles")
    normal_shader("b.vert", "endless", spec="")

    def progress(done, total):
        if done >= 4:
            raise KeyboardInterrupt

    with Pool() as pool:
        drivers = pool.select(["softpipe", "gles"])
        settings = Settings(matrices=1, vertices=1, timeout=200)
        record = batch.run(pool, drivers, discover(three), settings, progress)
    finished = {(check.shader, check.driver) for check in record.checks}
    assert ("c.vert", "gles") in finished
    assert ("b.vert", "softpipe") not in finished


def test_a_worker_lives_for_the_run_and_one_that_dies_idle_costs_nothing(
    normal_shader, need, processes
):
    need("llvmpipe")
    [right, broken] = discover([normal_shader("a.vert"), normal_shader("b.vert", "broken")])
    with Pool() as pool:
        worker = pool.worker("llvmpipe")
        assert batch.check_one(worker, right, SMALL).verdict == "pass"
        first = worker.pid
        assert batch.check_one(worker, broken, SMALL).verdict == "error"
        with pytest.raises(HarnessError, match="a fault in glsl-harness itself"):
            worker.call(divmod, timeout=60)
        assert worker.pid == first
        os.kill(first, signal.SIGKILL)
        os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
        assert batch.check_one(worker, right, SMALL).verdict == "pass"
        second = worker.pid
    assert second != first
    assert not processes.survivors([second])
