"""What each command does. Each returns its exit status."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from ..base.errors import HarnessError
from ..base.files import shown, write_text
from ..drivers.table import DRIVERS
from ..project.discover import find, missing_file
from ..project.roots import catalogue
from ..report.destinations import Destinations
from ..report.progress import ProgressLine
from ..report.terminal import describe_driver, printable, run_text, summary, table, wants_colour
from ..runner import batch, tasks
from ..runner.pool import Pool
from ..spec.document import SIDECAR_SUFFIX
from .caching import cache_for, cache_lines
from .options import settings_of


def check(options: Namespace, pool: Pool) -> int:
    settings = settings_of(options)
    found = find(options.paths or [catalogue()])
    destinations = Destinations(options.json, options.html, options.sarif)
    destinations.check(target.path for target in found.targets)
    cache = cache_for(options, settings)
    with ProgressLine() as progress:
        record = batch.run_found(
            pool, options.driver, found, settings, progress, options.jobs, cache
        )
    try:
        destinations.save(record)
    finally:
        text = run_text(record, options.verbose, colour=wants_colour(sys.stdout))
        print(text, *cache_lines(cache), sep="\n", flush=True)
    return record.exit_status


def fix(options: Namespace, pool: Pool) -> int:
    from . import fix

    return fix.fix(options, pool)


def diff(options: Namespace, pool: Pool) -> int:
    from ..report.differences import differences_text
    from ..runner.diffing import Request, diff_paths, diff_revision

    request = Request(settings_of(options), options.driver, options.output, options.exact)
    if options.git is not None:
        found = diff_revision(pool, options.git, options.paths or [Path()], request)
    elif len(options.paths) == 2:
        found = diff_paths(pool, options.paths[0], options.paths[1], request)
    else:
        raise HarnessError("diff takes two files or folders, or else --git and a revision")
    print(differences_text(found, options.exact))
    return max(each.exit_status for each in found)


def trace(options: Namespace, pool: Pool) -> int:
    from ..trace.checking import check_command, check_trace

    if bool(options.file) == bool(options.program):
        raise HarnessError("trace takes a trace file, or else -- and a command")
    settings = settings_of(options)
    destinations = Destinations(options.json, options.html, options.sarif)
    destinations.check([options.file] if options.file else [])
    if options.file:
        record = check_trace(pool, options.driver, options.file, settings)
    else:
        record = check_command(pool, options.driver, options.program, options.api, settings)
    try:
        destinations.save(record)
    finally:
        text = run_text(record, options.verbose, colour=wants_colour(sys.stdout), brief=True)
        print(text, flush=True)
    return record.exit_status


def rules(options: Namespace, pool: Pool) -> int:
    from ..rules import manual
    from ..rules.table import rule_names

    names = rule_names("rules", [options.rule]) if options.rule is not None else ()
    print("\n\n".join(map(manual.explanation, names)) or manual.listing())
    return 0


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
    settings = settings_of(options)
    sidecar = shader.with_name(shader.stem + SIDECAR_SUFFIX)
    if os.path.lexists(sidecar):
        raise HarnessError(f"{shown(sidecar)}: exists already, and was left as it is")
    worker = pool.worker(pool.select(options.driver or find([shader]).drivers[:1]).present[0])
    text = worker.call(tasks.write_spec, shader.absolute(), settings, timeout=settings.timeout)
    write_text(sidecar, text, overwrite=False)
    print(
        printable(f"{text}\nWrote {shown(sidecar)}. Review it: `check` now holds the shader to it.")
    )
    return 0


def compare(options: Namespace, pool: Pool) -> int:
    from ..record import compare, storage
    from ..report import changes, html

    Destinations(html=options.html).check([options.old, options.new])
    old, new = storage.load_record(options.old), storage.load_record(options.new)
    comparison = compare.compare(old, new, options.drivers and tuple(options.drivers))
    if options.html:
        write_text(options.html, html.render(new, comparison))
    print(changes.comparison_text(comparison))
    return comparison.exit_status(options.fail_on_drift)


def report(options: Namespace, pool: Pool) -> int:
    """Also `merge`, which saves the joined record where `report` draws it."""
    from ..record import merge, storage
    from ..report.agreement import agreement_text

    json = getattr(options, "json", None)
    destinations = Destinations(json) if json else Destinations(html=options.html)
    # A merged record may take the place of one of its parts.
    destinations.check([] if json else options.records)
    records = [storage.load_record(path) for path in options.records]
    merge.require_same_inputs(records, [shown(path) for path in options.records])
    record = merge.merge(records)
    if not record.checks:
        raise HarnessError(
            f"{', '.join(map(shown, options.records))}: no results, so nothing to do"
        )
    destinations.save(record)
    if agreement := agreement_text(record):
        print(printable(f"{agreement}\n"))
    print(printable(f"{summary(record)}\nWrote {shown(options.json if json else options.html)}."))
    return 2 if record.checked_nothing else 0


COMMANDS: dict[str, Callable[[Namespace, Pool], int]] = {
    "check": check,
    "fix": fix,
    "diff": diff,
    "trace": trace,
    "rules": rules,
    "drivers": drivers,
    "init": init,
    "compare": compare,
    "report": report,
    "merge": report,
}
