"""Score the verdicts on real shaders against the labels in benchmarks/real/*.toml.

FOLDER holds a checkout of each listed repository, at its commit, as FOLDER/OWNER+NAME.
A label is "pass", "fail", or "ask" for a shader whose text cannot tell, which should get a warning
or a question. The exit status is 1 if a right shader fails, a wrong one passes in silence or the
command crashes, and 2 if nothing could be scored.
"""

import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError

from benchmarks.common import COMMAND, HERE
from harness.record.results import Check
from harness.record.storage import load_record
from harness.report.wording import printable

# For each label, the answers that are right.
RIGHT = {"pass": ("pass", "warning"), "fail": ("fail",), "ask": ("warning", "question")}
LABELS = tuple(RIGHT)
# What each line of a score counts: a label and an answer, where None stands for any label.
LINES = {
    "errors of the run, such as a compile error": (None, "error"),
    "questions": (None, "question"),
    "crashes": (None, "crash"),
    "right shaders failed": ("pass", "fail"),
    "right shaders with a warning": ("pass", "warning"),
    "wrong shaders with only a warning": ("fail", "warning"),
    "wrong shaders passed in silence": ("fail", "pass"),
    "doubtful shaders failed": ("ask", "fail"),
    "doubtful shaders passed in silence": ("ask", "pass"),
}


class Entry(NamedTuple):
    """One labelled shader of a list."""

    repository: str
    commit: str
    path: str
    label: str
    reason: str = ""
    options: Sequence[str] = ()  # -D and -I words; folders are relative to the checkout

    def checkout(self, folder: Path) -> Path:
        return folder / self.repository.replace("/", "+")


class Outcome(NamedTuple):
    """What the command made of an entry."""

    entry: Entry
    answer: (
        str  # "pass" or "warning" at exit 0, "fail" at 1, "question" or "error" at 2, or "crash"
    )
    has_fix: bool
    said: str

    @property
    def is_right(self) -> bool:
        return self.answer in RIGHT[self.entry.label]

    @property
    def misleads(self) -> bool:
        return self.answer == "crash" or {self.answer, self.entry.label} == {"pass", "fail"}


def read_list(path: Path) -> list[Entry]:
    try:
        tables = tomlkit.parse(path.read_text(encoding="utf-8")).unwrap().get("shader", [])
        entries = [Entry(**table) for table in tables]
    except (OSError, TOMLKitError, TypeError) as error:
        raise ValueError(f"{path}: not a list of [[shader]] entries: {error}") from None
    for entry in entries:
        if entry.label not in LABELS:
            raise ValueError(f"{path}: the label of {entry.path} is not one of {LABELS}")
    return entries


def run(folder: Path, entry: Entry) -> Outcome:
    """One whole command for each shader, from the root of its checkout, as its author would."""
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch) / "run.json"
        command = [*COMMAND, f"./{entry.path}", *entry.options, "--jobs=1", f"--json={saved}"]
        done = subprocess.run(
            command, cwd=entry.checkout(folder), capture_output=True, text=True, errors="replace"
        )
        checks = load_record(saved).checks if saved.exists() else []
    findings = [finding for check in checks for finding in check.findings]
    warnings = [warning for check in checks for warning in check.warnings]
    texts = [*(f.text for f in findings), *(c.message for c in checks), *(w.text for w in warnings)]
    said = next(filter(None, [*texts, done.stderr]), "").strip().partition("\n")[0]
    answer = answer_of(done.returncode, done.stderr, checks)
    return Outcome(entry, answer, any(finding.fix for finding in findings), said)


def answer_of(status: int, stderr: str, checks: Sequence[Check]) -> str:
    crashed = "Traceback" in stderr or any(
        check.verdict in ("crash", "timeout") or "a fault in glsl-harness" in check.message
        for check in checks
    )
    if crashed or status not in (0, 1, 2):
        return "crash"
    if status == 2:
        # With several sets of defines, an error in one must not hide behind a question in another.
        stopped = [check for check in checks if check.verdict == "error"]
        return "question" if stopped and all(check.is_question for check in stopped) else "error"
    if status == 1:
        return "fail"
    return "warning" if any(check.warnings for check in checks) else "pass"


def score(outcomes: Sequence[Outcome], listing: bool = True) -> Iterator[str]:
    """The lines of a score. A count of one label's shaders is given as a share of that label."""

    def having(label: str | None, answer: str | None = None) -> list[Outcome]:
        return [
            o for o in outcomes if label in (None, o.entry.label) and answer in (None, o.answer)
        ]

    right = [outcome for outcome in outcomes if outcome.is_right]
    labels = ", ".join(f"{len(having(label))} {label}" for label in LABELS)
    yield f"total: {len(outcomes)} (labelled {labels})"
    yield f"right: {_share(right, outcomes)}"
    warned = having("fail", "warning")
    yield f"right, if a warning on a wrong shader counts: {_share(right + warned, outcomes)}"
    yield f"at exit 2: {_share(having(None, 'error') + having(None, 'question'), outcomes)}"
    for title, (label, answer) in LINES.items():
        indent = "  " if answer in ("error", "question") else ""
        yield f"{indent}{title}: {_share(having(label, answer), having(label))}"
        for entry, _, _, said in having(label, answer) if listing else ():
            yield f"{indent}  {entry.repository} {entry.path}: labelled {entry.label}"
            yield from (f"{indent}    {text}" for text in (entry.reason, said) if text)
    caught = having("fail", "fail")
    fixed = [outcome for outcome in caught if outcome.has_fix]
    yield f"failing shaders with a verified fix: {_share(fixed, caught)}"


def _share(part: Sequence[Outcome], whole: Sequence[Outcome]) -> str:
    return f"{len(part)} of {len(whole)} ({len(part) / len(whole):.0%})" if whole else "0 of 0"


def _show(name: str, lines: Iterable[str]) -> None:
    print(printable("\n  ".join([f"{name}:", *lines])), flush=True)


def main() -> int:
    parser = ArgumentParser("python -m benchmarks.real_shaders", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("lists", metavar="LIST", type=Path, nargs="*", help="by default, all")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    paths = options.lists or sorted((HERE / "real").glob("*.toml"))
    try:
        lists = {path.stem: read_list(path) for path in paths}
    except ValueError as error:
        parser.error(str(error))
    scored: list[Outcome] = []
    for name, entries in lists.items():
        present = [e for e in entries if (e.checkout(options.folder) / e.path).is_file()]
        with ThreadPoolExecutor(max(1, options.jobs)) as pool:
            outcomes = list(pool.map(partial(run, options.folder), present))
        absent = [entry for entry in entries if entry not in present]
        notes = [f"not found: {entry.repository}@{entry.commit} {entry.path}" for entry in absent]
        _show(name, [*(score(outcomes) if outcomes else ()), *notes])
        scored += outcomes
    if scored and len(lists) > 1:
        _show("all", score(scored, listing=False))
    return int(any(outcome.misleads for outcome in scored)) if scored else 2


if __name__ == "__main__":
    sys.exit(main())
