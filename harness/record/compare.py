"""What changed between two runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..base.errors import HarnessError, suggest
from .results import UNFINISHED, Check, Record, Result

KINDS = ("regression", "missing", "fix", "new", "drift")


@dataclass
class Change:
    kind: str
    old: Result | None
    new: Result | None
    cause: str = ""  # what else differs: the shader, the driver or the inputs

    @property
    def result(self) -> Result:
        result = self.new or self.old
        assert result
        return result


@dataclass
class Comparison:
    old: Record
    new: Record
    pairs: list[tuple[str, str]]  # of an old and a new driver
    changes: list[Change] = field(default_factory=list)
    compared: int = 0  # results that both runs measured
    notes: list[str] = field(default_factory=list)

    @property
    def same_inputs(self) -> bool:
        return len({(run.seed, run.matrices, run.vertices) for run in (self.old, self.new)}) == 1

    def exit_status(self, fail_on_drift: bool = False) -> int:
        failing = {"regression", "missing", *["drift"] * fail_on_drift}
        if any(change.kind in failing for change in self.changes):
            return 1
        if fail_on_drift and not self.same_inputs:
            return 2
        return 0 if self.compared and self.new.complete else 2


def compare(old: Record, new: Record, drivers: tuple[str, str] | None = None) -> Comparison:
    comparison = Comparison(old, new, [drivers] if drivers else _pairs(old, new))
    for name, record, age in zip(drivers or (), (old, new), ("old", "new"), strict=False):
        if name not in record.drivers:
            hint = suggest(name, record.drivers)
            raise HarnessError(f"the {age} record has no driver '{name}'{hint}")
    for age, record in (("old", old), ("new", new)):
        if not record.complete:
            comparison.notes.append(f"the {age} run was cut short, so its record is incomplete")
    same_inputs = comparison.same_inputs
    if not same_inputs:
        comparison.notes.append("the runs differ in seed or size, so drift cannot be measured")
    if old.harness and new.harness and old.harness != new.harness:
        comparison.notes.append(
            f"glsl-harness went from {old.harness} to {new.harness}, so inputs or bounds may differ"
        )
    for old_name, new_name in comparison.pairs:
        before = {check.shader: check for check in old.checks if check.driver == old_name}
        after = {check.shader: check for check in new.checks if check.driver == new_name}
        same_driver = (old_name, old.drivers.get(old_name)) == (new_name, new.drivers.get(new_name))
        for shader in before | after:
            for was, now in _matched(before.get(shader), after.get(shader)):
                comparison.compared += _comparable(was, now)
                if kind := _kind(was, now, same_inputs):
                    cause = _cause(was, now, same_driver, same_inputs) if was and now else ""
                    comparison.changes.append(Change(kind, was, now, cause))
    comparison.changes.sort(key=lambda change: KINDS.index(change.kind))
    return comparison


def _pairs(old: Record, new: Record) -> list[tuple[str, str]]:
    """Each driver with itself; or, if the records have one driver each, those two."""
    if len(old.drivers) == len(new.drivers) == 1:
        return list(zip(old.drivers, new.drivers, strict=True))
    return [(name, name) for name in old.drivers | new.drivers]


def _matched(old: Check | None, new: Check | None) -> Iterator[tuple[Result | None, Result | None]]:
    before, after = (
        {(r.output, r.matrix, r.family): r for r in check.results} if check else {}
        for check in (old, new)
    )
    whole = (None, None, None)
    if before and after and (whole in before) != (whole in after):
        # On one side a single result stands for the whole shader: set it against the worst.
        yield _worst(list(before.values())), _worst(list(after.values()))
    else:
        yield from ((before.get(key), after.get(key)) for key in before | after)


def _comparable(old: Result | None, new: Result | None) -> bool:
    """Whether both runs measured it, and at least one could tell right from wrong."""
    if not (old and new and old.family and new.family):
        return False
    return bool({old.status, new.status} & {"pass", "fail"})


def _worst(results: list[Result]) -> Result:
    return max(results, key=lambda r: (_is_bad(r), r.expected == r.status == "pass"))


def _is_bad(result: Result) -> bool:
    return result.status in UNFINISHED or result.contradicts_claim


def _kind(old: Result | None, new: Result | None, same_inputs: bool) -> str | None:
    if old is None or old.status == "skip":
        return "new" if new and new.status != "skip" else None
    if new is None or new.status == "skip":
        return "missing"
    held = old.expected == old.status == "pass"
    # Dropping a claim from the spec does not excuse losing what it promised.
    if (_is_bad(new) and not _is_bad(old)) or (held and new.status == "fail"):
        return "regression"
    if new.status in UNFINISHED:
        return None if old.status in UNFINISHED else "regression"
    # Being unable to tell any longer is no fix, and no proof that the claim still holds.
    if old.expected == "pass" and old.status in ("pass", "fail") and new.status == "inconclusive":
        return "missing"
    if _is_bad(old) and not _is_bad(new):
        return "fix"
    if old.status in UNFINISHED:
        return "new"
    if old.status != new.status:
        return "drift"
    if new.status != "pass" or not same_inputs:
        return None
    grew = (new.ratio or 0) > (old.ratio or 0) and old.ratio is not None
    return "drift" if _differs(old, new, "outputs") or grew else None


def _differs(old: Result, new: Result, digest: str) -> bool:
    return len({r.digests[digest] for r in (old, new) if digest in r.digests}) == 2


def _cause(old: Result, new: Result, same_driver: bool, same_inputs: bool) -> str:
    shader = _differs(old, new, "shader")
    inputs = not same_inputs or (_differs(old, new, "inputs") and not shader)
    causes = {"shader": shader, "driver": not same_driver, "inputs": inputs}
    if changed := [name for name, differs in causes.items() if differs]:
        return f"the {' and the '.join(changed)} changed"
    known = "shader" in old.digests and "shader" in new.digests
    return "same shader, same driver" if known else "same driver"
