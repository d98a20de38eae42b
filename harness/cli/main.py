"""The glsl-harness command."""

import argparse
import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..base.errors import HarnessError
from ..base.version import __version__
from ..runner.pool import Pool

_EXIT_STATUSES = (
    "Exit status: 0 every claim held; 1 a claim failed, a driver crashed or hung, or compare "
    "found a regression; 2 the check could not be made."
)
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if argv is None:
        _spare_collections()
    options = _options(sys.argv[1:] if argv is None else list(argv))
    # A CI job that is cancelled gets the same orderly end as Ctrl-C.
    stops = [s for s in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(s) != signal.SIG_IGN]
    interrupt = _Interrupt()
    previous = {stop: signal.signal(stop, interrupt) for stop in stops}
    try:
        with Pool() as pool:
            return _run(options, pool)
    except KeyboardInterrupt:
        _complain("interrupted")
    except OSError as error:
        # It may be stdout that failed, and Python would try it again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if not isinstance(error, BrokenPipeError):
            gone = isinstance(error, FileNotFoundError)  # from getcwd(), which names nothing
            place = error.filename or ("the working folder" if gone else "cannot go on")
            _complain(f"{place}: {error.strerror or error}")
    except HarnessError as error:
        _complain(str(error))
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
    return 2


def _spare_collections() -> None:
    """Start-up makes many objects and no garbage, and at the exit none is worth looking for."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def _options(words: list[str]) -> argparse.Namespace:
    """What follows `trace ... --` is another program's, and must reach it untouched."""
    end = words.index("--") if words[:1] == ["trace"] and "--" in words else len(words)
    return _parser().parse_args(words[:end], argparse.Namespace(program=words[end + 1 :]))


class _Interrupt:
    """Raises once: a second signal would cut short the cleaning up and saving, which are brief."""

    raised = False

    def __call__(self, *arguments: object) -> None:
        if not self.raised:
            self.raised = True
            raise KeyboardInterrupt


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        from ..report.terminal import printable

        super().error(printable(message))


def _complain(message: str) -> None:
    from ..report.terminal import printable

    with suppress(OSError):
        print(f"glsl-harness: {printable(message)}", file=sys.stderr)


def _run(options: argparse.Namespace, pool: Pool) -> int:
    if "driver" in options:
        pool.warm(options.driver)
    # Imported only now, so that it loads while the drivers start.
    from .commands import COMMANDS

    status = COMMANDS[options.command](options, pool)
    print(end="", flush=True)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="glsl-harness",
        description="Check GLSL vertex shaders on real drivers against a numpy reference.",
        epilog=_EXIT_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"glsl-harness {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    check = command("check", "check shaders, and show for which matrices each is right")
    check.epilog = _EXIT_STATUSES
    add = check.add_argument
    add(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="shaders, specs, files that embed shaders, or folders (default: the catalogue)",
    )
    _add_shader_options(check)
    _add_run_options(check)
    text = "exit 1 on every warning, or on those of one rule"
    add("--fail-on", action="append", default=[], metavar="warning|RULE", help=text)
    add("--repeat", type=int, metavar="N", help="run each check N times, and mark what varies")
    add("--json", type=Path, metavar="FILE", help="save the record")
    add("--html", type=Path, metavar="FILE", help="write a report")
    add("--sarif", type=Path, metavar="FILE", help="write the findings as SARIF, for code review")
    add("-v", "--verbose", action="store_true", help="show every validity map and note")

    fix = command("fix", "apply the fixes that were run and passed; the files are edited in place")
    add = fix.add_argument
    add("paths", nargs="+", type=Path, metavar="PATH", help="shaders, specs, host files or folders")
    add("--diff", action="store_true", help="print the fixes as a patch, and change nothing")
    _add_shader_options(fix)
    _add_run_options(fix)

    diff = command("diff", "show whether two versions of a shader compute the same")
    diff.usage = "%(prog)s [options] OLD NEW\n       %(prog)s [options] --git REV [PATH ...]"
    diff.epilog = "Exit status: 0 the same; 1 different; 2 not compared."
    add = diff.add_argument
    add("paths", nargs="*", type=Path, metavar="PATH", help="two files or two folders")
    add("--git", metavar="REV", help="compare the working tree with this revision")
    add("--exact", action="store_true", help="ask for the same bits, as a depth pre-pass needs")
    add("--output", action="append", default=[], metavar="NAME", help="compare only this output")
    add("--seed", type=int, metavar="N", help="for the random inputs (default: 0)")
    text = "the matrices for which they must agree, such as rigid or similarity"
    add("--valid-for", action="append", default=[], metavar="DOMAIN", help=text)
    _add_shader_options(diff)

    trace = command("trace", "check the matrices that a running program sends to its shaders")
    trace.usage = "%(prog)s [options] -- COMMAND ...\n       %(prog)s [options] FILE.trace"
    trace.epilog = _EXIT_STATUSES
    trace.set_defaults(define=[], include_dir=[])  # the host has assembled its sources
    add = trace.add_argument
    add("file", nargs="?", type=Path, metavar="FILE.trace", help="a trace that apitrace wrote")
    text = "how the program makes its context (default: glx if there is a display, and then egl)"
    add("--api", choices=("egl", "glx"), help=text)
    text = "exit 1 on every warning, or on those of one rule"
    add("--fail-on", action="append", default=[], metavar="warning|RULE", help=text)
    text = "silence the findings of a rule; they are still counted"
    add("--ignore", action="append", default=[], metavar="RULE", help=text)
    add("--strict", action="store_true", help="exit 2 on a skip, or on a matrix that is not judged")
    add("--driver", action="append", default=[], metavar="NAME", help="to check the shaders on")
    add("--timeout", type=float, metavar="S", help="for each shader's check (default: 30)")
    add("--json", type=Path, metavar="FILE", help="save the record")
    add("--html", type=Path, metavar="FILE", help="write a report")
    add("--sarif", type=Path, metavar="FILE", help="write the findings as SARIF, for code review")
    add("-v", "--verbose", action="store_true", help="show every validity map and note")

    command("rules", "list the rules, or explain one").add_argument(
        "rule", nargs="?", metavar="RULE"
    )

    command("drivers", "list the drivers, and for those that do not start, why")

    init = command("init", "write a shader's inferred spec to a .harness.toml file, for review")
    init.add_argument("shader", type=Path, metavar="SHADER")
    _add_shader_options(init)

    add = command("compare", "show what changed between two records").add_argument
    add("old", type=Path, metavar="OLD.json")
    add("new", type=Path, metavar="NEW.json")
    add("--drivers", nargs=2, metavar=("OLD", "NEW"), help="compare these two drivers")
    add("--fail-on-drift", action="store_true", help="exit 1 on drift too")
    add("--html", type=Path, metavar="FILE", help="write a report")

    add = command("report", "write one HTML report of one or more records").add_argument
    add("records", nargs="+", type=Path, metavar="RUN.json")
    add("--html", type=Path, metavar="FILE", required=True)

    add = command("merge", "join the records of several machines or jobs").add_argument
    add("records", nargs="+", type=Path, metavar="RUN.json")
    add("--json", type=Path, metavar="FILE", required=True)
    return parser


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=int, metavar="N", help="for the random inputs (default: 0)")
    add("--matrices", type=int, metavar="N", help="for each family (default: 32)")
    add("--vertices", type=int, metavar="N", help="for each matrix (default: 64)")
    text = "the matrices that the shaders must be right for, such as rigid or similarity"
    add("--valid-for", action="append", default=[], metavar="DOMAIN", help=text)
    text = "exit 2 on a skip, or if anything that bears on the geometry went unchecked"
    add("--strict", action="store_true", help=text)
    text = "check combinations of defines that visit every branch of every #if"
    add("--all-defines", action="store_true", help=text)
    text = "silence the findings of a rule; they are still counted"
    add("--ignore", action="append", default=[], metavar="RULE", help=text)
    add("-j", "--jobs", type=int, metavar="N", help="checks at a time (default: one for each core)")
    add("--no-cache", action="store_true", help="check everything anew, and keep no result")


def _add_shader_options(parser: argparse.ArgumentParser) -> None:
    def repeatable(*flags: str, metavar: str, text: str) -> None:
        parser.add_argument(*flags, action="append", default=[], metavar=metavar, help=text)

    repeatable("--driver", metavar="NAME", text="a driver, or all (default: the best that starts)")
    repeatable("-D", "--define", metavar="NAME[=VALUE]", text="define a macro")
    repeatable("-I", "--include-dir", metavar="DIR", text="look for includes here too")
    text = "give up on a shader after so long without progress (default: 30)"
    parser.add_argument("--timeout", type=float, metavar="S", help=text)
