"""The cache's folder: sealed JSON values by key. No trouble with it is an error."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...base.errors import HarnessError
from ...base.facts import digest
from ...base.files import read_bytes

MAX_BYTES = 64 * 2**20

_MAX_ENTRY_BYTES = 4 * 2**20
_BLOCK_BYTES = 4096  # what even the smallest file takes on a disk
_OWN_NAME = re.compile(r"[0-9a-f]{32}\.(json|tmp)")
# For git, and for backup programs.
_MARKS = {".gitignore": "*\n", "CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55\n"}


def user_folder() -> Path | None:
    for base in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")):
        if os.path.isabs(base):
            return Path(base, "glsl-harness")
    return None


class Store:
    """Several runs may share it at once, since a file is only ever replaced whole."""

    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self._folder, self._max_bytes = folder, max_bytes
        self._has_grown = False

    def get(self, key: str) -> Any:
        """None if there is no such value, or if it is damaged."""
        path = self._folder / f"{key}.json"
        try:
            seal, value = json.loads(read_bytes(path, _MAX_ENTRY_BYTES))
        except (HarnessError, ValueError, TypeError, RecursionError):
            return None
        if seal != digest(key, json.dumps(value)):
            return None
        with suppress(OSError):
            os.utime(path)  # what is in use is the last to be dropped
        return value

    def put(self, key: str, value: object) -> None:
        text = json.dumps(value)
        if len(text) > _MAX_ENTRY_BYTES:
            return
        # There is no fsync: after a power cut, the seal shows what was lost.
        temporary = self._folder / f"{os.urandom(16).hex()}.tmp"
        with suppress(OSError):
            self._prepare()
            temporary.write_text(f'["{digest(key, text)}", {text}]', encoding="ascii")
            temporary.replace(self._folder / f"{key}.json")
        with suppress(OSError):
            temporary.unlink()

    def trim(self) -> None:
        """Drop the values that have gone unused for longest, until the rest fit."""
        if not self._has_grown:
            return
        files = []
        with suppress(OSError):
            for name in filter(_OWN_NAME.fullmatch, os.listdir(self._folder)):
                with suppress(OSError):  # another run may be trimming too
                    status = os.lstat(self._folder / name)
                    files.append((status.st_mtime_ns, max(status.st_size, _BLOCK_BYTES), name))
        total = 0
        for _, size, name in sorted(files, reverse=True):
            total += size
            if total > self._max_bytes:
                with suppress(OSError):
                    os.unlink(self._folder / name)

    def _prepare(self) -> None:
        self._has_grown = True
        self._folder.mkdir(0o700, parents=True, exist_ok=True)  # results quote the user's code
        for name, text in _MARKS.items():
            if not (self._folder / name).exists():
                (self._folder / name).write_text(text, encoding="ascii")
