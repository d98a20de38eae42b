"""What changed between two runs."""

from dataclasses import dataclass, field

from ..base.errors import HarnessError, suggest
from .changes import KINDS, Change, CheckPair, Circumstances
from .names import paired_names
from .results import Check, Record

_MAX_NAMED = 5


@dataclass
class Comparison:
    """Two runs, the drivers that were set against each other, and every difference."""

    old: Record
    new: Record
    pairs: list[tuple[str, str]]  # of an old and a new driver
    changes: list[Change] = field(default_factory=list)
    compared: int = 0  # results that both runs measured
    sampled: int = 0  # outputs that have no such result, and were compared by their values alone
    notes: list[str] = field(default_factory=list)

    @property
    def same_inputs(self) -> bool:
        return len({(run.seed, run.matrices, run.vertices) for run in (self.old, self.new)}) == 1

    @property
    def same_release(self) -> bool:
        return self.old.harness == self.new.harness

    @property
    def compared_nothing(self) -> bool:
        return not (self.compared or self.sampled)

    def exit_status(self, fail_on_drift: bool = False) -> int:
        kinds = {change.kind for change in self.changes}
        if kinds & {"regression", "missing"} or (fail_on_drift and "drift" in kinds):
            return 1
        if fail_on_drift and not self.same_inputs:
            return 2
        return 2 if self.compared_nothing or not self.new.complete else 0


def compare(old: Record, new: Record, drivers: tuple[str, str] | None = None) -> Comparison:
    for name, record, age in zip(drivers or (), (old, new), ("old", "new"), strict=False):
        if name not in record.drivers:
            hint = suggest(name, record.drivers)
            raise HarnessError(f"the {age} record has no driver '{name}'{hint}")
    comparison = Comparison(old, new, [drivers] if drivers else _driver_pairs(old, new))
    renamed: dict[str, str] = {}
    ignored: set[str] = set()
    if not comparison.same_release:
        # Release 0.1 could name a shader from another folder, and searched what git ignores.
        ignored = set(new.ignored) - {check.shader for check in new.checks}
        renamed = _renamed(old, new)
        ignored &= {renamed.get(check.shader, check.shader) for check in old.checks}
    pairs = []
    for old_name, new_name in comparison.pairs:
        before = {renamed.get(c.shader, c.shader): c for c in _checks_on(old, old_name)}
        after = {check.shader: check for check in _checks_on(new, new_name)}
        same_driver = (old_name, old.drivers.get(old_name)) == (new_name, new.drivers.get(new_name))
        alike = Circumstances(same_driver, comparison.same_inputs, comparison.same_release)
        shaders = [name for name in before | after if name not in ignored]
        pairs += [CheckPair(before.get(name), after.get(name), alike) for name in shaders]
    changes = [change for pair in pairs for change in pair.changes]
    comparison.changes = sorted(changes, key=lambda change: KINDS.index(change.kind))
    comparison.compared = sum(pair.compared for pair in pairs)
    comparison.sampled = sum(pair.sampled for pair in pairs)
    comparison.notes = _notes(comparison, pairs, renamed)
    if ignored:
        comparison.notes.append(f"left out, since git ignores them: {_some(sorted(ignored))}")
    return comparison


def _driver_pairs(old: Record, new: Record) -> list[tuple[str, str]]:
    """Each driver with itself; or, if the records have one driver each, those two."""
    if len(old.drivers) == len(new.drivers) == 1:
        return list(zip(old.drivers, new.drivers, strict=True))
    return [(name, name) for name in old.drivers | new.drivers]


def _renamed(old: Record, new: Record) -> dict[str, str]:
    before, after = ({c.shader: c.digest for c in run.checks if c.digest} for run in (old, new))
    return paired_names(
        (check.shader for check in old.checks),
        [*(check.shader for check in new.checks), *new.ignored],
        lambda was, now: was in before and before[was] == after.get(now),
    )


def _checks_on(record: Record, driver: str) -> list[Check]:
    return [check for check in record.checks if check.driver == driver]


def _notes(comparison: Comparison, pairs: list[CheckPair], renamed: dict[str, str]) -> list[str]:
    old, new, notes = comparison.old, comparison.new, []
    for age, record in (("old", old), ("new", new)):
        if not record.complete:
            notes.append(f"the {age} run was cut short, so its record is incomplete")
    if not comparison.same_inputs:
        notes.append("the runs differ in seed or size, so drift cannot be measured")
    if old.harness and new.harness and not comparison.same_release:
        notes.append(f"glsl-harness went from {old.harness} to {new.harness}")
    if renamed:
        notes.append(f"matched by the ends of their names: {_some(list(renamed.values()))}")
    if shaders := [pair.shader for pair in pairs if pair.resampled]:
        notes.append(f"compared by status only, since the samples changed: {_some(shaders)}")
    if shaders := [pair.shader for pair in pairs if pair.reread]:
        notes.append(f"unchanged, but checked in another way by this release: {_some(shaders)}")
    if added := sum(pair.added for pair in pairs):
        notes.append(f"results that the old release did not measure, left aside: {added:,}")
    return notes


def _some(shaders: list[str]) -> str:
    names = list(dict.fromkeys(shaders))
    text = ", ".join(names[:_MAX_NAMED])
    return f"{text} and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else text
