"""What a run found. docs/record.md describes the saved form, field by field."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..base.version import __version__
from ..rules.table import ERROR
from .samples import Sample

STATUSES = ("pass", "fail", "inconclusive", "skip", "error", "crash", "timeout")
# With one of these, a shader has a single result and no validity map.
UNFINISHED = ("error", "crash", "timeout")
# The verdicts on a whole check, worst first, and the exit status that each leads to.
VERDICTS = {"error": 2, "crash": 1, "timeout": 1, "fail": 1, "pass": 0, "skip": 0}


@dataclass
class Result:
    """One cell of a validity map."""

    shader: str
    driver: str
    output: str | None
    family: str | None
    status: str
    expected: str | None = None
    ratio: float | None = None
    diagnosis: str | None = None
    matrix: str | None = None  # the one that the family varied: model, instance, bones or all
    cases: int = 0
    inconclusive: int = 0
    reason: str | None = None
    digests: dict[str, str] = field(default_factory=dict)
    flaky: bool = False  # it differed between repeated runs on one driver

    @property
    def cell(self) -> tuple[str | None, str | None, str | None]:
        """What tells it from the other results of its check."""
        return self.output, self.matrix, self.family

    @property
    def contradicts_claim(self) -> bool:
        if self.expected == "fail":
            return self.status in ("pass", "inconclusive")
        return self.expected == "pass" and self.status == "fail"


@dataclass
class Picture:
    """A ring, transformed and seen flat. With `arrows`, the other two are vectors on it."""

    caption: str
    arrows: bool
    shape: list[list[float]]
    expected: list[list[float] | None]
    actual: list[list[float] | None]  # None where the value is not finite


@dataclass
class Edit:
    """A replacement of text in a file. Lines and columns count characters from 1."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int  # of the first character that stays
    old: str
    new: str


@dataclass
class Finding:
    """One way in which an output contradicts its claim, or a doubt about one."""

    output: str | None
    diagnosis: str | None  # None: a declared break that did not happen
    text: str
    picture: Picture | None = None
    file: str | None = None
    line: int | None = None
    fix: list[Edit] = field(default_factory=list)  # only one that has been run and has passed
    outputs: list[str] = field(default_factory=list)  # all that this one cause reaches
    level: str = ERROR  # --fail-on raises a warning's to this
    advice: str = ""  # the end of the text's first paragraph, which other findings may share

    @property
    def rule(self) -> str:
        return self.diagnosis or "did-not-break"


@dataclass
class OutputSummary:
    """What was claimed of one output, and where that held."""

    name: str
    claim: str
    precision: str
    holds: dict[str, list[str]]  # for each matrix, the domain and families that passed
    # [condition number, error, bound] of the worst case at each half decade of conditioning.
    conditioning: list[list[float]] = field(default_factory=list)


@dataclass
class Coverage:
    """What a check accounted for. Every output of the shader is in one of the first three."""

    checked: list[str] = field(default_factory=list)  # by a formula or by a law
    independent: list[str] = field(default_factory=list)  # of the geometry
    unchecked: dict[str, str] = field(default_factory=dict)  # each with the reason
    held_fixed: dict[str, str] = field(default_factory=dict)  # inputs that bear on the geometry

    def give_up(self, key: str, reason: str) -> None:
        """Count an output as unchecked, and with a part of one the whole."""
        names = (key, key.rpartition(".")[0], key.rpartition("[")[0])
        self.unchecked[key] = reason
        self.checked = [each for each in self.checked if each not in names]
        self.independent = [each for each in self.independent if each != key]


@dataclass
class Terms:
    """What a shader was held to, beside each output's claim and each result's expectation."""

    cameras: list[str] = field(default_factory=list)  # those that were sampled
    promises: list[str] = field(default_factory=list)  # to lose one weakens the claim
    assumptions: list[str] = field(default_factory=list)  # to gain one weakens it
    max_error: dict[str, float] = field(default_factory=dict)  # by output
    matrices: list[str] = field(default_factory=list)  # the stages that the shader was given


@dataclass
class Check:
    """One shader on one driver."""

    shader: str
    driver: str
    verdict: str
    message: str = ""
    command: str = ""
    notes: list[str] = field(default_factory=list)
    outputs: list[OutputSummary] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    source: str = ""  # kept only beside a finding
    results: list[Result] = field(default_factory=list)
    coverage: Coverage | None = None
    # Found by its content alone, so that failing to run it sets the exit status only if strict.
    optional: bool = False
    terms: Terms | None = None
    samples: list[Sample] = field(default_factory=list)
    # The digest with the lines that this driver needed added, if any. Release 0.1 recorded that.
    adapted_digest: str = ""
    is_question: bool = False  # its error is that only its author can say what it computes
    warnings: list[Finding] = field(default_factory=list)
    silenced: dict[str, int] = field(default_factory=dict)  # how many findings, by rule

    @property
    def digest(self) -> str | None:
        """Of the shader and its spec, if the check got as far as a validity map."""
        return self.results[0].digests.get("shader") if self.results else None

    @property
    def flaky(self) -> bool:
        return any(r.flaky for r in self.results) or any(s.flaky for s in self.samples)

    @property
    def passed_by(self) -> bool:
        """Whether nothing was checked, and only a strict run minds that."""
        return self.verdict == "skip" or (self.optional and self.verdict in UNFINISHED)

    @property
    def strict_objection(self) -> str:
        """Why a strict run refuses this check where another accepts it, or nothing."""
        if self.passed_by:
            return "it was skipped" if self.verdict == "skip" else "it could not be checked"
        if self.verdict != "pass" or not self.coverage:
            return ""
        gaps = {"unchecked": self.coverage.unchecked, "held fixed": self.coverage.held_fixed}
        return "; ".join(f"{gap}: {', '.join(names)}" for gap, names in gaps.items() if names)

    @property
    def refused_warnings(self) -> list[Finding]:
        """Those that the run was told to fail on."""
        return [warning for warning in self.warnings if warning.level == ERROR]

    def exit_status(self, strict: bool = False) -> int:
        if strict and self.strict_objection:
            return 2
        if self.passed_by:
            return 0
        return max(VERDICTS[self.verdict], int(bool(self.refused_warnings)))

    @classmethod
    def stopped(cls, shader: str, driver: str, status: str, reason: str) -> "Check":
        """A check that gave no validity map."""
        result = Result(shader, driver, None, None, status, reason=reason)
        return cls(shader, driver, status, reason, results=[result])


@dataclass
class Record:
    """One run, or several merged: its settings, its drivers and its checks."""

    seed: int
    matrices: int | None = None
    vertices: int | None = None
    complete: bool = True
    drivers: dict[str, dict[str, str]] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)  # drivers that `all` left out, and why
    checks: list[Check] = field(default_factory=list)
    harness: str = __version__  # of the release that measured it
    strict: bool = False
    repeat: int = 1  # how often each check was run
    # For each reason why a search of folders passed files over, how many.
    passed_over: dict[str, int] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)  # shaders passed over because git ignores them
    notes: list[str] = field(default_factory=list)  # on the search as a whole

    @property
    def results(self) -> list[Result]:
        return [result for check in self.checks for result in check.results]

    @property
    def checked_nothing(self) -> bool:
        return all(check.passed_by for check in self.checks)

    @property
    def exit_status(self) -> int:
        if self.checked_nothing or not self.complete:
            return 2
        return max(check.exit_status(self.strict) for check in self.checks)


def unsettled_outputs(results: Iterable[Result]) -> list[str]:
    """The outputs that have no conclusive result where they are claimed to hold."""
    claimed = [r for r in results if r.output is not None and r.expected == "pass"]
    settled = {r.output for r in claimed if r.status in ("pass", "fail")}
    return list(dict.fromkeys(str(r.output) for r in claimed if r.output not in settled))


def verdict_of(results: list[Result]) -> str:
    statuses = {result.status for result in results}
    if unfinished := [status for status in UNFINISHED if status in statuses]:
        return unfinished[0]
    if statuses <= {"skip"}:
        return "skip"
    if any(result.contradicts_claim for result in results):
        return "fail"
    return "error" if unsettled_outputs(results) else "pass"
