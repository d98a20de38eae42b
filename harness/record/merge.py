"""Joining the records of several machines, jobs or workers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from ..base.errors import HarnessError
from ..drivers.table import DRIVERS
from .results import Check, Record


def merge(records: Sequence[Record]) -> Record:
    """One record that holds every result.

    Where one name stands for two drivers, or two results disagree, the later goes under a
    numbered name such as `llvmpipe#2`.
    """
    first = records[0]
    merged = Record(first.seed, first.matrices, first.vertices, all(r.complete for r in records))
    releases = {release for record in records for release in record.harness.split(", ") if release}
    merged.harness = ", ".join(sorted(releases))
    merged.strict = any(record.strict for record in records)
    merged.repeat = min(record.repeat for record in records)
    merged.ignored = sorted({name for record in records for name in record.ignored})
    merged.notes = list(dict.fromkeys(note for record in records for note in record.notes))
    for record in records:  # jobs that search the same folders pass over the same files
        for reason, files in record.passed_over.items():
            merged.passed_over[reason] = max(files, merged.passed_over.get(reason, 0))
    checks: dict[tuple[str, str], Check] = {}
    for record in records:
        for driver, info in record.drivers.items():
            own = [check for check in record.checks if check.driver == driver]
            for number in count(1):
                name = driver if number == 1 else f"{driver}#{number}"
                renamed = {(check.shader, name): _renamed(check, name) for check in own}
                agree = all(_agree(checks.get(key, c), c) for key, c in renamed.items())
                if agree and merged.drivers.setdefault(name, info) == info:
                    checks |= renamed
                    break
    absent = {name: why for record in records for name, why in record.absent.items()}
    merged.absent = {name: why for name, why in absent.items() if name not in merged.drivers}
    # In a fixed order, whichever worker or job happened to finish first.
    ranks = {name: rank for rank, name in enumerate(DRIVERS)}
    order = sorted(merged.drivers, key=lambda n: (ranks.get(n.partition("#")[0], len(ranks)), n))
    merged.drivers = {name: merged.drivers[name] for name in order}
    merged.checks = sorted(checks.values(), key=lambda c: (c.shader, order.index(c.driver)))
    return merged


def require_same_inputs(records: Sequence[Record], names: Sequence[str]) -> None:
    """A record states one seed and one size, so only such runs can be saved as one."""
    for record, name in zip(records, names, strict=True):
        for setting in ("seed", "matrices", "vertices"):
            own, first = getattr(record, setting), getattr(records[0], setting)
            if own != first:
                raise HarnessError(
                    f"{name}: run with {setting} {own}, but {names[0]} with {first}; "
                    "only runs with the same seed and sizes merge"
                )


def _agree(first: Check, second: Check) -> bool:
    both_sampled = first.samples and second.samples
    return first.results == second.results and (not both_sampled or first.samples == second.samples)


def _renamed(check: Check, driver: str) -> Check:
    if check.driver == driver:
        return check
    return replace(check, driver=driver, results=[replace(r, driver=driver) for r in check.results])
