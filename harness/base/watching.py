"""Noting all that a check learns from the file system, so that its result can be cached.

Readers need not know of it. Python's audit events show each file that is opened and each folder
that is listed. A probe raises no event, so the functions that probe are wrapped for the while.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from .facts import SEARCHES, Facts, answer, digest

Function = TypeVar("Function", bound=Callable[..., Any])

_READS = {"open": "text", "os.listdir": "names", "os.scandir": "names"}
_LAUNCHES = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn"}
# Which of these go through os.stat differs between systems, and between releases of Python.
_PROBES: dict[object, tuple[str, ...]] = {
    os: ("stat", "lstat", "access", "readlink"),
    os.path: ("exists", "lexists", "isfile", "isdir", "islink", "realpath"),
    Path: ("stat",),
}


class Watch:
    """What has been learnt so far. It is the whole story only while `is_complete`."""

    def __init__(self) -> None:
        self.facts: Facts = {}
        self.is_complete = True
        self._stamps: Facts = {}

    def note(self, name: str, path: Any) -> None:
        if not isinstance(path, str | bytes | os.PathLike):
            return  # a descriptor, which was noted when it was opened
        question = (name, os.fsdecode(path))
        if question in self.facts:
            return
        with _watched_by(None):
            if name == "text":
                self._stamps["stamp", question[1]] = answer(("stamp", question[1]))
            self.facts[question] = answer(question)

    def finish(self) -> None:
        """A file that was saved meanwhile may have been read in either state, or in both."""
        for question, earlier in (self.facts | self._stamps).items():
            if question[0] not in SEARCHES and answer(question) != earlier:
                self.is_complete = False


_current: Watch | None = None


@contextmanager
def watching() -> Iterator[Watch]:
    """Only for a worker, since it changes the whole process."""
    _listen()
    watch = Watch()
    with _watched_by(watch), ExitStack() as originals:
        for owner, names in _PROBES.items():
            for name in names:
                probe = getattr(owner, name)
                originals.callback(setattr, owner, name, probe)
                setattr(owner, name, _noting(probe))
        yield watch
    watch.finish()


def remembered(maxsize: int) -> Callable[[Function], Function]:
    """`lru_cache` for a function that looks at files. A watch must see it look each time."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(maxsize)(function)

        @wraps(function)
        def call(*arguments: Any) -> Any:
            return function(*arguments) if _current else cached(*arguments)

        return cast(Function, call)

    return decorate


def project_search(function: Function) -> Function:
    """Note the function's answer, in place of the many files that it goes through to find it.

    It lies in a module of `project`, and takes the number of a listing and then strings. Its answer
    has a steady `repr`, so it holds no set.
    """
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    SEARCHES[name] = function

    @wraps(function)
    def call(search: int, *arguments: str) -> Any:
        with _watched_by(None):
            found = function(search, *arguments)
        if _current:
            _current.facts.setdefault((name, *arguments), digest(found))
        return found

    return cast(Function, call)


@contextmanager
def _watched_by(watch: Watch | None) -> Iterator[None]:
    global _current
    outer, _current = _current, watch
    try:
        yield
    finally:
        _current = outer


def _noting(probe: Callable[..., Any]) -> Callable[..., Any]:
    def call(path: Any, *arguments: Any, **options: Any) -> Any:
        if _current:
            _current.note("kind", path)
        return probe(path, *arguments, **options)

    return call


@cache
def _listen() -> None:
    sys.addaudithook(_hear)  # once, since a hook cannot be removed


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _READS and _current:
        # What is imported belongs to the release, which is in the cache's key.
        if not sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
            _current.note(_READS[event], os.curdir if arguments[0] is None else arguments[0])
    elif event in _LAUNCHES and _current:
        _current.is_complete = False  # nothing shows what another program reads
