"""A file with several names is written in place, and nothing is lost if that is cut short."""

import os
import signal
import subprocess
import sys

import pytest

from harness.base.rewriting import Snapshot

OLD, NEW = b"the old text, which is longer", b"the new text"
# The child is stopped once the file has its new bytes, and before it is cut to their length.
STOPPED = f"""
import os, sys
from pathlib import Path
from harness.base.rewriting import Snapshot

path, signals = Path(sys.argv[1]), [int(sys.argv[2])]

def stop_half_way(frame, event, argument):
    if signals and path.read_bytes() not in ({OLD}, {NEW}):
        os.kill(os.getpid(), signals.pop())

sys.setprofile(stop_half_way)
Snapshot.of(path).replace({NEW})
"""


@pytest.fixture
def linked(tmp_path):
    path = tmp_path / "a.vert"
    path.write_bytes(OLD)
    os.link(path, tmp_path / "b.vert")
    return path


def stop_while_writing(path, number):
    command = [sys.executable, "-c", STOPPED, str(path), str(int(number))]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == -number, done.stderr


def test_an_interrupt_puts_the_old_text_back(linked, tmp_path):
    stop_while_writing(linked, signal.SIGINT)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {
        "a.vert": OLD,
        "b.vert": OLD,
    }


def test_a_crash_leaves_the_old_text_beside_the_file(linked, tmp_path):
    stop_while_writing(linked, signal.SIGKILL)
    [backup] = tmp_path.glob("a.vert.*.orig")
    assert backup.read_bytes() == OLD


def test_extended_attributes_stay(tmp_path):
    path = tmp_path / "a.vert"
    path.write_bytes(OLD)
    try:
        os.setxattr(path, "user.origin", b"mine")
    except (AttributeError, OSError):
        pytest.skip("this file system has no extended attributes")
    Snapshot.of(path).replace(NEW)
    assert (path.read_bytes(), os.getxattr(path, "user.origin")) == (NEW, b"mine")
