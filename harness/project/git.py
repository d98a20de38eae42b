"""Asking git which files it ignores. No other reading of its rules agrees with it in every case."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_TIMEOUT_SECONDS = 20
# A repository's own settings can name a program to run, or a server to fetch from.
_NO_MONITOR = ("-c", "core.fsmonitor=")
_NO_FETCHING = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": ""}
_IGNORED = ("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")


class NoAnswerError(Exception):
    """Git is not installed, or it refused."""


class GitIgnore(NamedTuple):
    """What git ignores in one folder and below it. If git gives no answer, nothing is ignored."""

    paths: frozenset[str] | None = None  # None until git has been asked
    covers_all: bool = False  # the folder itself is ignored
    problem: str = ""  # why git gave no answer

    @classmethod
    def above(cls, folder: Path, root: Path) -> "GitIgnore":
        """The rules that a folder inherits. One that the user names is searched though ignored."""
        if os.path.exists(folder / ".git"):
            return cls()
        real = folder.resolve()
        repositories = (each for each in real.parents if os.path.exists(each / ".git"))
        if repository := next(repositories, None):
            return cls._asked(folder, repository)
        within_root = (each for each in folder.parents if root in (each, *each.parents))
        if any(os.path.isfile(each / ".gitignore") for each in within_root):
            return cls._asked(folder, root)
        return cls()

    def within(self, folder: str, is_repository: bool, has_rules: bool) -> "GitIgnore":
        """Git does not look into a submodule or a nested repository, so there it is asked anew."""
        if not self.covers_all and (is_repository or (has_rules and self.paths is None)):
            return self._asked(Path(folder), Path(folder))
        return self

    def entering(self, folder: str) -> "GitIgnore":
        return GitIgnore(covers_all=True) if self.ignores(folder) else self

    def ignores(self, path: str) -> bool:
        return self.covers_all or path in (self.paths or ())

    @classmethod
    def _asked(cls, folder: Path, tree: Path) -> "GitIgnore":
        try:
            names = _ignored_names(folder.resolve(), tree.resolve())
        except NoAnswerError as error:
            return cls(frozenset(), problem=str(error))
        if names is None:
            return cls()
        paths = frozenset(os.path.normpath(os.path.join(folder, name)) for name in names)
        return cls(paths, covers_all=str(folder) in paths)


def _ignored_names(folder: Path, tree: Path) -> list[str] | None:
    """The ignored files and folders below a folder. None if the tree has no say in it."""
    if not folder.is_relative_to(tree):
        return None
    place = folder.relative_to(tree).as_posix()
    with _repository(tree) as options:
        if folder == tree:
            return _git(tree, *options, *_IGNORED)
        only_there = ("--", f":(literal){place}")
        if _git(tree, *options, "check-ignore", "--no-index", f"./{place}"):
            return [] if _git(tree, *options, "ls-files", "-z", *only_there) else None
        # Git gives up on a folder that lies in one which holds nothing but ignored files.
        outermost = f":(literal){place.partition('/')[0]}"
        names = _git(tree, *options, *_IGNORED, "--", outermost)
    paths = [tree / name for name in names]
    if any(map(folder.is_relative_to, paths)):
        return ["."]
    return [str(path.relative_to(folder)) for path in paths if path.is_relative_to(folder)]


@contextmanager
def _repository(tree: Path) -> Iterator[tuple[str, ...]]:
    """Git's options for a tree. It reads .gitignore only in a repository, so one may be lent."""
    if os.path.exists(tree / ".git"):
        yield ()
        return
    from tempfile import TemporaryDirectory

    try:
        with TemporaryDirectory() as empty:
            _git(Path(empty), "init", "--quiet", "--bare", "--template=")
            yield f"--git-dir={empty}", f"--work-tree={tree}"
    except OSError as error:
        raise NoAnswerError(f"no temporary folder: {error.strerror}") from None


def _git(folder: Path, *arguments: str) -> list[str]:
    return [os.fsdecode(name) for name in git_output(folder, *arguments).split(b"\0") if name]


def git_output(folder: Path, *arguments: str, given: bytes = b"") -> bytes:
    import subprocess  # only now, since a run on named files never asks

    # In a hook, git's variables point at one repository, which need not be this one.
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("GIT_") or name.startswith("GIT_CONFIG_")
    }
    try:
        done = subprocess.run(
            ["git", "-C", str(folder), *_NO_MONITOR, *arguments],
            input=given,
            capture_output=True,
            env=environment | _NO_FETCHING,
            timeout=_TIMEOUT_SECONDS,
        )
    except FileNotFoundError:
        raise NoAnswerError("it is not installed") from None
    except OSError as error:
        raise NoAnswerError(error.strerror) from None
    except subprocess.TimeoutExpired:
        raise NoAnswerError(f"it took over {_TIMEOUT_SECONDS} s") from None
    if done.returncode not in (0, 1):  # check-ignore gives 1 for "no"
        raise NoAnswerError(done.stderr.decode(errors="replace").strip().partition("\n")[0])
    return done.stdout
