"""Reading text however it was saved, and writing all of a file or none of it."""

import os
import resource
import stat
import subprocess
import sys

import pytest

from harness.base.errors import HarnessError
from harness.base.files import MAX_SOURCE_BYTES, check_writable, read_text, write_text

LATIN, JAPANESE = "// déjà vu\nvoid main() {}\n", "// 法線の表\nvoid main() {}\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (LATIN, name)
            for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]
        ),
        (JAPANESE, "shift-jis"),  # its last character ends in the byte of a backslash
    ],
)
def test_text_reads_the_same_however_it_was_saved(text, encoding, newline, tmp_path):
    (tmp_path / "a").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (os.mkdir, "not a regular file"),
        (os.mkfifo, "not a regular file"),
        (lambda path: path.symlink_to(path), "cannot read it"),
        (lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "binary file"),
        (lambda path: path.write_bytes(b"\x03\x02\x23\x07\0\0\x01\0"), "SPIR-V"),
        (lambda path: path.write_bytes(b" " * (MAX_SOURCE_BYTES + 1)), "limit of 4 MiB"),
    ],
)
def test_what_cannot_be_read_is_named_with_the_cause(make, cause, tmp_path):
    make(tmp_path / "a.vert")
    with pytest.raises(HarnessError, match=rf"a\.vert: .*{cause}"):
        read_text(tmp_path / "a.vert")


def test_a_failed_write_leaves_the_old_file_whole(write, tmp_path):
    """The kernel really refuses the write half way, as it would on a full disk."""
    old = write("run.json", "the old record")
    record = os.path.join(os.path.dirname(__file__), "record", "records", "format-1.json")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "harness", "merge", record, "--json", old],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "run.json: cannot write it: File too large" in done.stderr
    assert old.read_text() == "the old record"
    assert list(tmp_path.iterdir()) == [old]


def test_a_write_keeps_the_link_and_the_permissions(write, tmp_path):
    target, link = write("target", "old"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        check_writable(pipe)
        write_text(pipe, "through")
        assert reader.read() == "through"


def test_a_file_can_be_kept_from_being_overwritten(write, tmp_path):
    with pytest.raises(HarnessError, match="exists already"):
        write_text(write("a", "old"), "new", overwrite=False)
    write_text(tmp_path / "b", "new", overwrite=False)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "new"}
