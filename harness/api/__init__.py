"""The Python API. docs/python.md describes it."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

from ..base.caller import named
from ..base.errors import HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..glsl.pipeline import VERTEX
from ..project.discover import find
from ..project.target import Target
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
from .compute import dispatch
from .running import captured, on_arrays

if TYPE_CHECKING:
    from ..base.arrays import Array
    from ..reference.evaluator.evaluation import Interval
    from .functions import Function

__all__ = [
    "AnyPath",
    "Function",
    "Results",
    "check",
    "check_uniforms",
    "diff",
    "dispatch",
    "evaluate",
    "function",
    "run",
    "shared_pool",
    "verify",
]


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


@dataclass(frozen=True, repr=False)
class Diff:
    """What `diff` found. It is true only if the shaders were compared, and are the same."""

    exit_status: int
    _text: str

    @property
    def same(self) -> bool:
        return self.exit_status == 0

    def __bool__(self) -> bool:
        return self.same

    def __repr__(self) -> str:
        return self._text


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
    all_defines: bool = False,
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
        all_defines=bool(all_defines),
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


def check_uniforms(
    shader: AnyPath,
    uniforms: Values,
    *,
    ignore: str | Sequence[str] = (),
    fail_on: str | Sequence[str] = (),
    strict: bool = False,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> Results:
    """Hold a host's matrices, as arrays or as its bytes, to their parts in a shader."""
    __tracebackhide__ = True
    from ..binding.given import read_given
    from ..trace.checking import rename
    from ..trace.uniforms import check_given

    given = read_given(None, uniforms)
    settings = replace(
        read_settings(timeout, defines, include_dirs, strict=bool(strict)),
        ignore=rule_names("ignore", as_names(ignore)),
        fail_on=rule_names("fail-on", as_names(fail_on)),
    )
    pool = shared_pool()
    worker = pool.worker(one_driver(driver))
    record = batch.empty_record(pool, pool.select([worker.name]), settings)
    with as_file(shader) as path:
        name = TEXT_NAME if is_text(shader) else shown(path)
        try:
            record.checks = [check_given(worker, Target(path, name), settings, given)]
        except HarnessError as error:
            raise type(error)(str(error).replace(shown(path), name)) from None
        if is_text(shader):
            rename(record.checks[0], shown(path), name)
    return Results(record)


def run(
    shader: AnyPath,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    stage: str = VERTEX,
    instances: Values | int | None = None,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "dict[str, Array]":
    """Every output of a shader, given as a path or as GLSL text, with a row for each vertex.

    With `stage="fragment"`, `attributes` are the varyings, and a row is a fragment.
    """
    __tracebackhide__ = True
    settings = read_settings(timeout, defines, include_dirs)
    capture = captured(shader, stage, (attributes, uniforms, instances), driver, settings)
    return {name: a.reshape(*capture.shape, *a.shape[1:]) for name, a in capture.outputs.items()}


def evaluate(
    shader: AnyPath,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    instances: Values | int | None = None,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> "dict[str, Interval]":
    """As `run`, but each output is the `.low` and the `.high` that GLSL allows any driver.

    What cannot be evaluated is named in a warning, and leaves its outputs with no bound.
    """
    __tracebackhide__ = True
    settings = read_settings(timeout, defines, include_dirs)
    (found, gaps), _ = on_arrays(
        tasks.intervals, shader, (attributes, uniforms, instances), driver, settings
    )
    for gap, place in gaps.items():
        line = place.rpartition(":")[2]
        place = f"{TEXT_NAME}:{line}" if is_text(shader) else place
        warnings.warn(f"{place}: the evaluator cannot do {gap}", stacklevel=2)
    return found


def diff(
    old: AnyPath,
    new: AnyPath,
    *,
    exact: bool = False,
    outputs: str | Sequence[str] = (),
    valid_for: str | Sequence[str] = (),
    seed: int = Settings.seed,
    driver: str | None = None,
    timeout: float = Settings.timeout,
    defines: Values | None = None,
    include_dirs: Iterable[AnyPath] = (),
) -> Diff:
    """Compare two shaders, as paths or as GLSL text, or two folders, as the command does."""
    from ..project.layers import claimed_domains
    from ..report.differences import differences_text
    from ..runner.diffing import Request, diff_paths

    domains = claimed_domains(as_names(valid_for))
    settings = read_settings(timeout, defines, include_dirs, seed=seed, valid_for=domains)
    request = Request(settings, [one_driver(driver)], as_names(outputs), bool(exact))
    with as_file(old) as before, as_file(new) as after:
        found = diff_paths(shared_pool(), before, after, request)
    text = differences_text(found, exact)
    for given, path, name in ((old, before, "<old>"), (new, after, "<new>")):
        text = text.replace(shown(path), name) if is_text(given) else text
    return Diff(max(each.exit_status for each in found), text)


def verify(
    shader: AnyPath,
    references: Values,
    attributes: Values | None = None,
    uniforms: Values | None = None,
    *,
    stage: str = VERTEX,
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
    from .references import require_discards_expected, verify_output

    references = named("references", references, "output names to functions or arrays")
    if not references:
        raise HarnessError("verify was given no reference, so there is nothing to check")
    tolerance = Tolerance.given(atol, rtol)
    settings = read_settings(timeout, defines, include_dirs)
    capture = captured(shader, stage, (attributes, uniforms, instances), driver, settings)
    require_discards_expected(capture, references)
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
