"""The calls in a trace, one at a time. Only apitrace reads the file itself."""

import os
import pickle
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from ..base.errors import HarnessError
from ..base.files import shown

# Its thread, its number, the function's name, the arguments in order, and the result.
Call = tuple[int, int, str, list[Any], Any]

_DUMP = ("dump", "--verbose", "--thread-ids", "--color=never", "--multiline=no")
_DUMPED = re.compile(rb"(\d+) @([0-9a-f]+) ")


def apitrace() -> str:
    if found := shutil.which("apitrace"):
        return found
    raise HarnessError(
        "trace needs apitrace, which is not installed; on Debian or Ubuntu: apt install apitrace"
    )


class _Unpickler(pickle.Unpickler):
    """A pickle can name any function to call, so all but apitrace's pointer are refused."""

    def find_class(self, module: str, name: str) -> type:
        if (module, name) != ("unpickle", "Pointer"):
            raise pickle.UnpicklingError(f"it names {module}.{name}")
        return int


class Reader:
    """A trace file. Once its calls have been read, `damage` says why they ended early, if so."""

    def __init__(self, file: Path) -> None:
        if not os.path.isfile(file):
            raise HarnessError(f"{shown(file)}: no such file; to run a program, put -- before it")
        self._file = file
        self.damage = ""

    def calls(self) -> Generator[Call, None, None]:
        with ExitStack() as stack:
            # Pickles lack the thread. A dump has it, but is slow, so it is read only if needed.
            numbers = None
            if len(_threads_with_contexts(self._file)) > 1:
                numbers = _numbers(stack.enter_context(_output(self._file, *_DUMP))[0])
            complaints = stack.enter_context(tempfile.TemporaryFile())
            stream, wait = stack.enter_context(_output(self._file, "pickle", errors=complaints))
            for number, name, arguments, result in self._unpickled(stream):
                thread = next((t for n, t in numbers if n == number), 0) if numbers else 0
                yield thread, number, name, [value for _, value in arguments], result
            if not self.damage and (status := wait()):
                self.damage = f"apitrace ended with status {status}"
            complaints.seek(0)
            if said := re.search(rb"unexpected end of file|error: .*", complaints.read(2**16)):
                self.damage = said[0].decode(errors="replace")

    def _unpickled(self, stream: IO[bytes]) -> Iterator[tuple[Any, ...]]:
        load = _Unpickler(stream).load
        while True:
            try:
                call = load()
            except EOFError:
                return
            except (pickle.UnpicklingError, ValueError) as error:
                self.damage = str(error)
                return
            # Some releases of apitrace put a thread's number before the name.
            yield call[:4] if isinstance(call[1], str) else (call[0], *call[2:5])


def makes_a_context(file: Path) -> bool:
    return bool(_threads_with_contexts(file))


def _threads_with_contexts(file: Path) -> set[int]:
    with _output(file, *_DUMP, "--grep=Make.*Current") as (lines, _):
        return {thread for _, thread in _numbers(lines)}


def _numbers(lines: IO[bytes]) -> Iterator[tuple[int, int]]:
    """The number and the thread of each call in a dump."""
    for line in lines:
        if found := _DUMPED.match(line):
            yield int(found[1]), int(found[2], 16)


@contextmanager
def _output(
    file: Path, *words: str, errors: IO[bytes] | int = subprocess.DEVNULL
) -> Iterator[tuple[IO[bytes], Callable[[], int]]]:
    """What a command of apitrace's prints, and a function that waits for its exit status."""
    command = [apitrace(), *words, os.path.abspath(file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as process:
        assert process.stdout
        try:
            yield process.stdout, process.wait
        finally:
            process.kill()
