"""A git revision's files in a temporary folder, so that a shader finds the includes that it had."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..base.errors import HarnessError
from ..base.files import shown
from .git import NoAnswerError, git_output

# No shader, include or host file is larger. This keeps a game's assets out.
MAX_FILE_BYTES = 2**21
_BATCH_BYTES = 2**26
_LINK = b"120000"


class Revision(NamedTuple):
    """A working tree, and the copy of one of its revisions."""

    name: str
    tree: Path
    copy: Path

    def named(self, text: str) -> str:
        """A message, with the copy's files named as git names them: HEAD:shaders/a.vert."""
        for folder in (shown(self.copy), str(self.copy)):
            text = text.replace(folder + os.sep, f"{self.name}:").replace(folder, self.name)
        return text

    def twin(self, path: Path) -> Path:
        """Where a path of the working tree lies in the copy. One outside the tree stays."""
        # A file that is a link has its own twin, since the link may have led elsewhere then.
        real = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        return self.copy / real.relative_to(self.tree) if real.is_relative_to(self.tree) else path


@contextmanager
def checked_out(revision: str, within: Path) -> Iterator[Revision]:
    """Not by git's own checkout, which would run the filters that a repository names."""
    folder = next(each for each in (within.absolute(), *within.absolute().parents) if each.is_dir())
    try:
        tree = Path(
            os.fsdecode(git_output(folder, "rev-parse", "--show-toplevel").removesuffix(b"\n"))
        )
    except NoAnswerError as error:
        raise HarnessError(f"{shown(folder)}: git cannot be asked: {error}") from None
    with TemporaryDirectory(prefix="glsl-harness-") as scratch:
        copy = Path(scratch, tree.name or "tree").resolve()
        try:
            found = git_output(
                tree, "rev-parse", "-q", "--verify", "--end-of-options", f"{revision}^{{tree}}"
            )
            if not found:
                raise HarnessError(f"git has no revision '{revision}'")
            copy.mkdir()
            git_output(copy, "init", "--quiet", "--template=")  # it marks the project's root
            _write_files(tree, found.decode().strip(), copy)
        except NoAnswerError as error:
            raise HarnessError(f"git cannot read the revision '{revision}': {error}") from None
        with suppress(OSError):  # an engine's chunks are installed, and so in no revision
            if (tree / "node_modules").is_dir():
                (copy / "node_modules").symlink_to(tree / "node_modules")
        yield Revision(revision, tree.resolve(), copy)


def _write_files(tree: Path, tree_id: str, copy: Path) -> None:
    batches: list[list[tuple[bytes, bytes, Path]]] = [[]]
    total = 0
    for entry in filter(None, git_output(tree, "ls-tree", "-r", "-l", "-z", tree_id).split(b"\0")):
        head, _, name = entry.partition(b"\t")
        mode, kind, blob, size = head.split()
        parts = PurePosixPath(os.fsdecode(name)).parts
        is_within = not {"..", "/", ".git"} & {part.lower() for part in parts}
        if kind == b"blob" and size.isdigit() and int(size) <= MAX_FILE_BYTES and is_within:
            total += int(size)
            if total > _BATCH_BYTES * len(batches):
                batches.append([])
            batches[-1].append((mode, blob, copy.joinpath(*parts)))
    links = []
    for batch in batches:
        output = git_output(
            tree, "cat-file", "--batch", given=b"".join(blob + b"\n" for _, blob, _ in batch)
        )
        start = 0
        for mode, _, path in batch:
            end = output.index(b"\n", start) + 1
            data = output[end : end + int(output[start:end].split()[2])]
            start = end + len(data) + 1
            path.parent.mkdir(parents=True, exist_ok=True)
            if mode == _LINK:
                links.append((path, os.fsdecode(data)))
            else:
                path.write_bytes(data)
    # They come last, so that nothing is ever written through one.
    for path, target in links:
        with suppress(OSError):
            path.symlink_to(target)
