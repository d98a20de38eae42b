"""What the API's functions share: the drivers, and reading their common arguments."""

import atexit
import os
import reprlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from ..base.caller import named
from ..base.errors import HarnessError
from ..base.settings import Settings, parse_define
from ..runner.pool import Pool

TEXT_NAME = "<text>"  # what messages call GLSL that is not in a file

AnyPath = str | os.PathLike[str]
Values = Mapping[str, Any]


@cache
def shared_pool() -> Pool:
    """Drivers start when first used, and stay until the program ends."""
    pool = Pool()
    atexit.register(pool.close)
    return pool


def one_driver(driver: object) -> str:
    """The name of the driver that was asked for, or of the best one. It has been started."""
    if driver == "all" or not isinstance(driver, str | None):
        raise HarnessError(
            "run, verify and function take one driver; the glsl fixture repeats a test on all"
        )
    return shared_pool().select(as_names(driver)).present[0]


@contextmanager
def as_file(shader: AnyPath) -> Iterator[Path]:
    if not is_text(shader):
        yield as_path(shader)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.vert")
        path.write_text(str(shader), encoding="utf-8", errors="replace")
        yield path


def is_text(shader: AnyPath) -> bool:
    is_code = isinstance(shader, str) and ("\n" in shader or "{" in shader or shader[:1] == "#")
    return is_code and not os.path.exists(shader)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise HarnessError(f"expected a path, not {reprlib.repr(path)}")
    return Path(path)


def as_names(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def read_settings(
    timeout: object, defines: Values | None, folders: Iterable[AnyPath], **others: Any
) -> Settings:
    if not isinstance(timeout, Real):
        raise HarnessError("timeout must be a number of seconds")
    macros = named("defines", defines, "macro names to values")
    folders = [folders] if isinstance(folders, str | os.PathLike) else folders
    return Settings(
        timeout=float(timeout),
        defines=tuple((name, parse_define(name, value)) for name, value in macros.items()),
        include_dirs=tuple(map(as_path, folders)),
        **others,
    )
