"""Running a program under apitrace."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..base.errors import HarnessError
from .reading import apitrace, makes_a_context

_APITRACE_NAMES = {"egl": "egl", "glx": "gl"}
_SECONDS_TO_END = 2


def record(command: Sequence[str], api: str | None, file: Path) -> str:
    """Write the trace. Gives a sentence on how the program failed, or nothing if it did not."""
    apitrace()
    if not shutil.which(command[0]):
        raise HarnessError(f"{command[0]}: no such program, or it is not executable")
    # apitrace follows one API at a time, and only a run shows which a program uses.
    apis = [api] if api else ["glx", "egl"] if os.environ.get("DISPLAY") else ["egl"]
    for each in apis:
        if each != apis[0]:
            print("glsl-harness: no GLX context was made; trying --api egl", file=sys.stderr)
        file.unlink(missing_ok=True)
        failure = _failure(_run(command, each, file))
        if file.exists() and makes_a_context(file):
            return failure
    tried = " or ".join(apis).upper()
    raise HarnessError(
        f"{command[0]} made no {tried} context, so there is no draw to check. {failure}".strip()
    )


def _run(command: Sequence[str], api: str, file: Path) -> int:
    words = [apitrace(), "trace", "--api", _APITRACE_NAMES[api], "-o", str(file), "--", *command]
    # With a session of its own, the program can be ended together with all that it has started.
    with subprocess.Popen(words, stderr=subprocess.PIPE, start_new_session=True) as process:
        assert process.stderr
        try:
            for line in process.stderr:
                if not line.startswith(b"apitrace: ") or b"error" in line:
                    print(line.decode(errors="replace"), end="", file=sys.stderr, flush=True)
            return process.wait()
        except BaseException:
            _end(process)
            raise


def _end(process: "subprocess.Popen[bytes]") -> None:
    for stop in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, stop)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_END)


def _failure(status: int) -> str:
    # apitrace reports a signal as a shell does.
    number = -status if status < 0 else status - 128
    if 0 < number < signal.NSIG:
        return f"The program crashed with signal {number} ({signal.strsignal(number)})."
    return f"The program ended with status {status}." if status else ""
