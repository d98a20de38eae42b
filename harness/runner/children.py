"""Ending the processes that a worker started, and removing the files that they leave."""

import os
import shutil
import signal
import tempfile
import time
from contextlib import suppress
from glob import glob

_EXIT_SECONDS = 5
# Chromium puts a socket two levels down, and a socket's path has room for about 100 bytes.
_MAX_FOLDER_LENGTH = 40


def scratch_folder() -> str:
    """For a worker's temporary files, which a killed browser cannot remove itself."""
    too_long = len(tempfile.gettempdir()) > _MAX_FOLDER_LENGTH and os.access("/tmp", os.W_OK)
    return tempfile.mkdtemp(prefix="glsl-", dir="/tmp" if too_long else None)


def end_children(worker: int, scratch: str) -> None:
    """End a worker's process group, and the groups that it started. A worker may call this."""
    own = {worker} & {os.getpid()}
    groups = _groups(worker) - own
    # A browser has a group of its own, and when stuck in a shader it ignores polite requests.
    _signal(groups, signal.SIGKILL)
    deadline = time.monotonic() + _EXIT_SECONDS
    while groups & {group for _, group in _processes().values()} and time.monotonic() < deadline:
        time.sleep(0.01)
    shutil.rmtree(scratch, ignore_errors=True)
    # With no /proc nothing was found above, and this asks Playwright to close the browser.
    _signal({worker}, signal.SIGKILL if _processes() else signal.SIGTERM)


def _signal(groups: set[int], number: int) -> None:
    for group in groups:
        with suppress(OSError):
            os.killpg(group, number)


def _groups(first: int) -> set[int]:
    processes, groups = _processes(), {first}
    while True:
        members = {pid for pid, (_, group) in processes.items() if group in groups}
        started = {group for parent, group in processes.values() if parent in members}
        if started <= groups:
            return groups if members else set()
        groups |= started


def _processes() -> dict[int, tuple[int, int]]:
    """Each live process's parent and group."""
    found = {}
    for path in glob("/proc/[0-9]*/stat"):
        with suppress(OSError, ValueError), open(path, "rb") as file:
            state, parent, group = file.read().rpartition(b")")[2].split()[:3]
            if state not in b"ZX":
                found[int(path.split("/")[2])] = int(parent), int(group)
    return found
