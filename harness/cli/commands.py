"""What each command does. Each returns its exit status."""

import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from ..base.errors import HarnessError, suggest
from ..base.files import shown, write_text
from ..base.settings import Settings
from ..drivers.table import DRIVERS
from ..project.discover import catalogue, discover, missing_file
from ..report.destinations import check_destinations, save
from ..report.progress import ProgressLine
from ..report.terminal import describe_driver, printable, run_text, summary, table
from ..runner import batch, tasks
from ..runner.pool import Pool
from ..spec.document import SIDECAR_SUFFIX

_MAX_JOBS = 256


def check(options: Namespace, pool: Pool) -> int:
    settings = _settings(options)
    if options.jobs is not None and not 1 <= options.jobs <= _MAX_JOBS:
        raise HarnessError(f"jobs must be a whole number from 1 to {_MAX_JOBS}")
    targets = discover(options.paths or [catalogue()])
    check_destinations(options.json, options.html, [target.path for target in targets])
    drivers = pool.select(options.driver)
    with ProgressLine() as progress:
        record = batch.run(pool, drivers, targets, settings, progress, options.jobs)
    try:
        save(record, options.json, options.html)
    finally:
        print(run_text(record, options.verbose), flush=True)
    return record.exit_status


def drivers(options: Namespace, pool: Pool) -> int:
    pool.warm(["all"])
    names = [*DRIVERS, *pool.devices()]
    present, absent = pool.survey(names)
    rows = [
        [name, "missing", absent[name]]
        if name in absent
        else [name, "ready", describe_driver(pool.worker(name).info)]
        for name in names
    ]
    print(printable(table(rows)))
    return 0 if present else 2


def init(options: Namespace, pool: Pool) -> int:
    shader: Path = options.shader
    if not os.path.exists(shader):
        raise missing_file(shader)
    if not shader.is_file():
        raise HarnessError(f"{shown(shader)}: init takes one shader file")
    settings = _settings(options)
    sidecar = shader.with_name(shader.stem + SIDECAR_SUFFIX)
    if os.path.lexists(sidecar):
        raise HarnessError(f"{shown(sidecar)}: exists already, and was left as it is")
    worker = pool.worker(pool.select(options.driver).present[0])
    text = worker.call(tasks.write_spec, shader.absolute(), settings, timeout=settings.timeout)
    write_text(sidecar, text, overwrite=False)
    print(
        printable(f"{text}\nWrote {shown(sidecar)}. Review it: `check` now holds the shader to it.")
    )
    return 0


def compare(options: Namespace, pool: Pool) -> int:
    from ..record import compare, storage
    from ..report import changes, html

    check_destinations(None, options.html, [options.old, options.new])
    old, new = storage.load_record(options.old), storage.load_record(options.new)
    comparison = compare.compare(old, new, options.drivers and tuple(options.drivers))
    if options.html:
        write_text(options.html, html.render(new, comparison))
    print(changes.comparison_text(comparison))
    return comparison.exit_status(options.fail_on_drift)


def report(options: Namespace, pool: Pool) -> int:
    """Also `merge`, which saves the joined record where `report` draws it."""
    from ..record import merge, storage

    json, html = getattr(options, "json", None), getattr(options, "html", None)
    check_destinations(None, html, options.records)
    check_destinations(json, None, [])  # a merged record may take the place of one of its parts
    records = [storage.load_record(path) for path in options.records]
    merge.require_same_inputs(records, [shown(path) for path in options.records])
    record = merge.merge(records)
    if not record.checks:
        raise HarnessError(
            f"{', '.join(map(shown, options.records))}: no results, so nothing to do"
        )
    save(record, json, html)
    print(printable(f"{summary(record)}\nWrote {shown(options.json if json else options.html)}."))
    return 2 if record.checked_nothing else 0


def _settings(options: Namespace) -> Settings:
    names = ("seed", "matrices", "vertices", "timeout", "repeat", "strict")
    given = {name: getattr(options, name, None) for name in names}
    return Settings(
        defines=tuple(
            (text, "1") if "=" not in text else text.split("=", 1) for text in options.define
        ),
        include_dirs=tuple(map(Path, options.include_dir)),
        valid_for=_domains(getattr(options, "valid_for", [])),
        recording=bool(getattr(options, "json", None)),
        **{name: value for name, value in given.items() if value is not None},
    )


def _domains(arguments: list[str]) -> tuple[str, ...]:
    if not arguments:
        return ()
    from ..model.families import DOMAINS, FAMILIES

    known = [*DOMAINS, *FAMILIES]
    names = tuple(name.strip().lower() for text in arguments for name in text.split(","))
    for name in names:
        if name not in known:
            hint = suggest(name, known)
            raise HarnessError(f"--valid-for: unknown domain or family '{name}'{hint}")
    return names


COMMANDS: dict[str, Callable[[Namespace, Pool], int]] = {
    "check": check,
    "drivers": drivers,
    "init": init,
    "compare": compare,
    "report": report,
    "merge": report,
}
