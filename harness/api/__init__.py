"""The Python API: `check`, `run`, `verify` and `function`. docs/python.md describes it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ..base.caller import named
from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..project.discover import find
from ..record.results import Record, Result
from ..report.terminal import run_text
from ..rules.table import rule_names
from ..runner import batch
from . import tasks
from .common import (
    TEXT_NAME,
    AnyPath,
    Values,
    as_file,
    as_names,
    as_path,
    is_text,
    one_driver,
    read_settings,
    shared_pool,
)

if TYPE_CHECKING:
    from ..base.arrays import Array
    from ..binding.direct import Capture
    from .functions import Function

__all__ = ["AnyPath", "Function", "Results", "check", "function", "run", "shared_pool", "verify"]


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
    strict: bool = False,
    valid_for: str | Sequence[str] = (),
    ignore: str | Sequence[str] = (),
    fail_on: str | Sequence[str] = (),
    repeat: int = Settings.repeat,
    jobs: int | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> Results:
    """Check shaders, specs or folders, as the command does."""
    # Not the catalogue, as the command has it: check(*[]) from an empty glob must not pass.
    if not paths:
        raise HarnessError("check was given no path, so there is nothing to check")
    if any(map(is_text, paths)):
        raise HarnessError("check takes paths; write the GLSL to a file first")
    counts = {"seed": seed, "matrices": matrices, "vertices": vertices, "repeat": repeat}
    counts = {name: int(n) if isinstance(n, Integral) else n for name, n in counts.items()}
    settings = read_settings(timeout, defines, include_dirs, strict=bool(strict), **counts)
    settings = replace(
        settings,
        ignore=rule_names("ignore", as_names(ignore)),
        fail_on=rule_names("fail-on", as_names(fail_on)),
    )
    if valid_for:
        from ..project.layers import claimed_domains

        settings = replace(settings, valid_for=claimed_domains(as_names(valid_for)))
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise HarnessError("jobs must be a whole number, at least 1")
    found = find([as_path(path) for path in paths])
    record = batch.run_found(shared_pool(), as_names(driver), found, settings, jobs=jobs)
    if not record.complete:
        shared_pool.cache_clear()  # the runner has closed it
        raise KeyboardInterrupt
    return Results(record)


def run(
    shader: AnyPath,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    instances: Values | int | None = None,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "dict[str, Array]":
    """Every output of a shader, given as a path or as GLSL text, with a row for each vertex."""
    __tracebackhide__ = True
    settings = read_settings(timeout, defines, include_dirs)
    capture = _capture(shader, attributes, uniforms, instances, driver, settings)
    return {name: a.reshape(*capture.shape, *a.shape[1:]) for name, a in capture.outputs.items()}


def verify(
    shader: AnyPath,
    references: Values,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    instances: Values | int | None = None,
    atol: float | None = None,
    rtol: float | None = None,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> dict[str, float]:
    """Assert that each named output equals its reference, within derived bounds or a tolerance.

    Returns each output's worst error as a share of what is allowed.
    """
    __tracebackhide__ = True
    from ..verdict.tolerance import Tolerance
    from .references import verify_output

    references = named("references", references, "output names to functions or arrays")
    if not references:
        raise HarnessError("verify was given no reference, so there is nothing to check")
    tolerance = Tolerance.given(atol, rtol)
    settings = read_settings(timeout, defines, include_dirs)
    capture = _capture(shader, attributes, uniforms, instances, driver, settings)
    ratios = {}
    for name, reference in references.items():  # a comprehension would show in pytest's traceback
        ratios[name] = verify_output(capture, name, reference, tolerance)
    return ratios


def function(
    library: AnyPath,
    name: str,
    *,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "Function":
    """A function in a GLSL file or text, to call on arrays. `name` may be a signature."""
    __tracebackhide__ = True
    from .functions import Function

    return Function(library, name, driver, read_settings(timeout, defines, include_dirs))


def _capture(
    shader: AnyPath,
    attributes: Any,
    uniforms: Any,
    instances: Any,
    driver: str | None,
    settings: Settings,
) -> "Capture":
    from ..binding.given import read_given

    given = read_given(attributes, uniforms, instances)
    worker = shared_pool().worker(one_driver(driver))
    with as_file(shader) as path:
        name = TEXT_NAME if is_text(shader) else shown(path)
        try:
            capture = worker.call(tasks.capture, path, settings, given, timeout=settings.timeout)
        except HarnessError as error:
            place = f"{name}: " if isinstance(error, DriverError) else ""
            raise type(error)(place + str(error).replace(shown(path), name)) from None
    return capture._replace(shader=name)
