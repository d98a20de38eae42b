"""The Python API: `check`, `run` and `verify`. docs/python.md describes it."""

import atexit
import os
import reprlib
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..glsl.text import parse_define
from ..project.discover import discover
from ..record.results import Record, Result
from ..report.terminal import run_text
from ..runner import batch, tasks
from ..runner.pool import Pool

if TYPE_CHECKING:
    from ..base.arrays import Array
    from ..binding.direct import Capture

_TEXT_NAME = "<text>"  # what messages call a shader that is not in a file

AnyPath = str | os.PathLike[str]
Values = Mapping[str, Any]


class Results:
    """What `check` found. It is true only if something was checked and every claim held."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.results: list[Result] = record.results
        self.exit_status = record.exit_status
        self.ok = self.exit_status == 0

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        return run_text(self._record)


def check(
    *paths: AnyPath,
    driver: str | Sequence[str] | None = None,
    seed: int = Settings.seed,
    matrices: int = Settings.matrices,
    vertices: int = Settings.vertices,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> Results:
    """Check shaders, specs or folders, as the command does."""
    # Not the catalogue, as the command has it: check(*[]) from an empty glob must not pass.
    if not paths:
        raise HarnessError("check was given no path, so there is nothing to check")
    if any(map(_is_text, paths)):
        raise HarnessError("check takes paths; write the GLSL to a file first")
    counts = {"seed": seed, "matrices": matrices, "vertices": vertices}
    counts = {name: int(n) if isinstance(n, Integral) else n for name, n in counts.items()}
    settings = _settings(timeout, defines, include_dirs, **counts)
    targets = discover([_path(path) for path in paths])
    pool = shared_pool()
    record = batch.run(pool, pool.select(_names(driver)), targets, settings)
    if not record.complete:
        shared_pool.cache_clear()  # the runner has closed it
        raise KeyboardInterrupt
    return Results(record)


def run(
    shader: AnyPath,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "dict[str, Array]":
    """Every output of a shader, given as a path or as GLSL text, with a row for each vertex."""
    __tracebackhide__ = True
    settings = _settings(timeout, defines, include_dirs)
    return _capture(shader, attributes, uniforms, driver, settings).outputs


def verify(
    shader: AnyPath,
    references: Mapping[str, Callable[..., Any]],
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> dict[str, float]:
    """Assert that each named output equals its function of the inputs, within derived bounds.

    Returns each output's worst error as a share of its bound.
    """
    __tracebackhide__ = True
    from ..verdict.custom import verify_output

    references = _named("references", references, "output names to functions")
    for name, function in references.items():
        if not callable(function):
            raise HarnessError(
                f"the reference for '{name}' must be a function of the shader's inputs: "
                "a plain value carries no error bound"
            )
    if not references:
        raise HarnessError("verify was given no reference function, so there is nothing to check")
    settings = _settings(timeout, defines, include_dirs)
    capture = _capture(shader, attributes, uniforms, driver, settings)
    ratios = {}
    for name, function in references.items():  # a comprehension would show in pytest's traceback
        ratios[name] = verify_output(capture, name, function)
    return ratios


@cache
def shared_pool() -> Pool:
    """Drivers start when first used, and stay until the program ends."""
    pool = Pool()
    atexit.register(pool.close)
    return pool


def _capture(
    shader: AnyPath,
    attributes: Values | None,
    uniforms: Values | None,
    driver: str | None,
    settings: Settings,
) -> "Capture":
    from ..binding.direct import as_arrays

    if driver == "all" or not isinstance(driver, str | None):
        raise HarnessError("run and verify take one driver; the glsl fixture repeats a test on all")
    by_vertex, by_draw = [
        as_arrays(_named(what, values, "input names to arrays"))
        for what, values in (("attributes", attributes), ("uniforms", uniforms))
    ]
    pool = shared_pool()
    worker = pool.worker(pool.select(_names(driver)).present[0])
    with _as_file(shader) as path:
        name = _TEXT_NAME if _is_text(shader) else shown(path)
        try:
            capture = worker.call(
                tasks.capture, path, settings, by_vertex, by_draw, timeout=settings.timeout
            )
        except HarnessError as error:
            place = f"{name}: " * isinstance(error, DriverError)
            raise type(error)(place + str(error).replace(shown(path), name)) from None
    return capture._replace(shader=name)


@contextmanager
def _as_file(shader: AnyPath) -> Iterator[Path]:
    if not _is_text(shader):
        yield _path(shader)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.vert")
        path.write_text(str(shader), encoding="utf-8", errors="replace")
        yield path


def _is_text(shader: AnyPath) -> bool:
    is_code = isinstance(shader, str) and ("\n" in shader or "{" in shader)
    return is_code and not os.path.exists(shader)


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise HarnessError(f"expected a path, not {reprlib.repr(path)}")
    return Path(path)


def _named(what: str, values: object, contents: str) -> Values:
    if values is None:
        return {}
    if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
        raise HarnessError(f"{what} must be a dict from {contents}")
    return values


def _names(driver: str | Sequence[str] | None) -> list[str]:
    return [driver] if isinstance(driver, str) else list(driver or ())


def _settings(
    timeout: object, defines: Values | None, folders: Iterable[AnyPath], **counts: int
) -> Settings:
    if not isinstance(timeout, Real):
        raise HarnessError("timeout must be a number of seconds")
    macros = _named("defines", defines, "macro names to values")
    folders = [folders] if isinstance(folders, str | os.PathLike) else folders
    return Settings(
        timeout=float(timeout),
        defines=tuple((name, parse_define(name, value)) for name, value in macros.items()),
        include_dirs=tuple(map(_path, folders)),
        **counts,
    )
