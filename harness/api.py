"""The Python API: `check`, `run` and `verify`. docs/python.md describes it."""

import atexit
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness import runner
from harness.errors import DriverError, HarnessError
from harness.files import shown
from harness.report.record import Record, Result
from harness.report.terminal import run_text
from harness.settings import Settings
from harness.spec.discover import catalogue, discover
from harness.spec.text import parse_define
from harness.workers.pool import Pool

if TYPE_CHECKING:
    from harness.arrays import Array
    from harness.direct import Capture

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
    driver: str | Sequence[str] = (),
    seed: int = Settings.seed,
    matrices: int = Settings.matrices,
    vertices: int = Settings.vertices,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> Results:
    """Check shaders, specs or folders as the command does; with none, the catalogue."""
    settings = Settings(seed, matrices, vertices, timeout, *_preprocessing(defines, include_dirs))
    targets = discover([Path(path) for path in paths] or [catalogue()])
    pool = shared_pool()
    record = runner.run(pool, pool.select(_names(driver)), targets, settings)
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
    from harness.verdict.custom import verify_output

    if not references:
        raise HarnessError("verify was given no reference function, so there is nothing to check")
    settings = _settings(timeout, defines, include_dirs)
    capture = _capture(shader, attributes, uniforms, driver, settings)
    return {name: verify_output(capture, name, function) for name, function in references.items()}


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
    from harness.direct import as_arrays

    if driver == "all":
        raise HarnessError("run and verify take one driver; the glsl fixture repeats a test on all")
    pool = shared_pool()
    worker = pool.worker(pool.select(_names(driver)).present[0])
    arrays = as_arrays(attributes or {}), as_arrays(uniforms or {})
    with _as_file(shader) as path:
        try:
            task = "harness.direct:capture"
            capture: Capture = worker.call(task, path, settings, *arrays, timeout=settings.timeout)
        except DriverError as error:
            raise type(error)(f"{shown(path)}: {error}") from None
    return capture


@contextmanager
def _as_file(shader: AnyPath) -> Iterator[Path]:
    if (
        not isinstance(shader, str)
        or not ("\n" in shader or "{" in shader)
        or os.path.exists(shader)
    ):
        yield Path(shader)
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.vert")
        path.write_text(shader, encoding="utf-8")
        yield path


def _names(driver: str | Sequence[str] | None) -> list[str]:
    return [driver] if isinstance(driver, str) else list(driver or ())


def _settings(timeout: float, defines: Values | None, folders: Iterable[AnyPath]) -> Settings:
    macros, paths = _preprocessing(defines, folders)
    return Settings(timeout=timeout, defines=macros, include_dirs=paths)


def _preprocessing(
    defines: Values | None, folders: Iterable[AnyPath]
) -> tuple[tuple[tuple[str, str], ...], tuple[Path, ...]]:
    macros = tuple((name, parse_define(name, value)) for name, value in (defines or {}).items())
    return macros, tuple(
        map(Path, [folders] if isinstance(folders, str | os.PathLike) else folders)
    )
