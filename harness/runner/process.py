"""The parent's side of one driver's process.

Mesa picks its driver once in a process, a fork after an EGL context can hang, and a shader can
take the process down. So each driver runs in a fresh interpreter, which is replaced if it fails.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, TypeVar

from ..base.errors import DriverCrashError, DriverMissingError, DriverTimeoutError
from ..drivers.table import entry
from .tasks import Progress

if TYPE_CHECKING:
    from typing_extensions import TypeVarTuple, Unpack

    from ..drivers.interface import Driver

    Arguments = TypeVarTuple("Arguments")
Returned = TypeVar("Returned")

_START_SECONDS = 120
_EXIT_SECONDS = 5
# Not multiprocessing, which would run the user's main script again.
_BOOT = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "import glsl_harness.runner.serve as s; s.main(*sys.argv[1:3])"
)
_ENVIRONMENT = {
    # The arrays are small, and drivers run side by side: more threads only get in the way.
    "OPENBLAS_NUM_THREADS": "1",
    # Otherwise glibc hands every block's arrays back to the kernel, and faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(256 * 2**20),
}


class Worker:
    """A process that holds one driver, and carries out one task at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.info: dict[str, str] = {}
        self._entry = entry(name)
        self._process: subprocess.Popen[bytes] | None = None
        self._ready = self._closed = False
        self._scratch = ""
        self._calling, self._spawning = threading.RLock(), threading.RLock()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def spawn(self) -> None:
        """Begin starting the driver, without waiting for it."""
        with self._spawning:
            if self._closed:
                raise DriverCrashError(f"{self.name} was closed")
            if self._process and (not self._ready or self._process.poll() is None):
                return
            self._stop()
            environment = _ENVIRONMENT | dict(os.environ) | self._entry.environment()
            if self._entry.has_children and sys.platform != "win32":
                from .children import scratch_folder

                self._scratch = environment["TMPDIR"] = scratch_folder()
            arguments = [self.name, self._scratch, *map(os.path.abspath, sys.path)]
            self._process = process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=environment,
                start_new_session=True,  # Ctrl-C goes to the parent alone, which then cleans up
            )
            self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
            self._last_words: deque[bytes] = deque(maxlen=40)
            for read, stream, into in (
                (_read_replies, process.stdout, self._replies),
                (_read_lines, process.stderr, self._last_words),
            ):
                self._reader = threading.Thread(target=read, args=(stream, into), daemon=True)
                self._reader.start()

    def start(self) -> dict[str, str]:
        """The driver's renderer, version and vendor. Raises DriverMissingError."""
        with self._calling:
            self.spawn()
            if not self._ready:
                try:
                    self.info = self._await(_START_SECONDS, None)
                except (DriverCrashError, DriverTimeoutError) as error:
                    raise DriverMissingError(f"{error}; it needs {self._entry.needs}") from None
                except DriverMissingError:
                    self._stop()
                    raise
                self._ready = True
            return self.info

    def call(
        self,
        task: "Callable[[Driver, Progress, Unpack[Arguments]], Returned]",
        *arguments: "Unpack[Arguments]",
        timeout: float,
        progress: Progress | None = None,
    ) -> Returned:
        """Run `task(driver, progress, *arguments)` in the worker, which imports it by name."""
        with self._calling:
            self.start()
            self._send((os.getcwd(), task.__module__, task.__name__, arguments))
            result: Returned = self._await(timeout, progress)
            return result

    def close(self) -> None:
        with self._spawning:
            self._closed = True
            self._stop()

    def _send(self, request: object) -> None:
        data, process = pickle.dumps(request), self._process
        if process and process.stdin:
            with suppress(OSError, ValueError):  # a dead worker is noticed when it does not reply
                process.stdin.write(data)
                process.stdin.flush()

    def _await(self, timeout: float, progress: Progress | None) -> Any:
        try:
            while (reply := self._replies.get(timeout=timeout))[0] == "progress":
                if progress:
                    progress(reply[1])
        except queue.Empty:
            self._stop()
            raise DriverTimeoutError(f"{self.name} made no progress for {timeout:g} s") from None
        except BaseException:
            self._stop()  # or the next call would get this one's reply
            raise
        kind, value = reply
        if kind == "gone":
            value = DriverCrashError(self._cause_of_death())
        if isinstance(value, DriverCrashError):
            self._stop()
        if kind != "return":
            raise value
        return value

    def _cause_of_death(self) -> str:
        status, process = None, self._process
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(_EXIT_SECONDS) if process else None
        self._reader.join(0.5)
        how = f"signal {-status}, {signal.strsignal(-status)}" if status and status < 0 else ""
        words = list(self._last_words)[0 if os.environ.get("GLSL_HARNESS_DEBUG") else -1 :]
        last = b"".join(words).decode(errors="replace").strip()
        return (
            f"the {self.name} process died ({how or f'status {status}'}){': ' * bool(last)}{last}"
        )

    def _stop(self) -> None:
        with self._spawning:
            process, self._ready = self._process, False
            if process is None:
                return
            if self._scratch:
                from .children import end_children

                end_children(process.pid, self._scratch)
            process.kill()
            process.wait()
            self._process = None  # only now, so that an interrupted stop is taken up again
            with suppress(OSError):
                if process.stdin:
                    process.stdin.close()


def _read_replies(stream: IO[bytes], replies: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with stream, suppress(Exception):  # whatever a half-written reply raises
        while True:
            replies.put(pickle.load(stream))
    replies.put(("gone", None))


def _read_lines(stream: IO[bytes], lines: "deque[bytes]") -> None:
    with stream:
        lines.extend(iter(lambda: stream.readline(1000), b""))
