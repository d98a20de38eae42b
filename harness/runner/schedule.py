"""Sharing a run's checks among workers, and deciding when one more worker is worth starting."""

import os
import threading
import time
from collections import deque
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from ..drivers.table import entry

# About what a worker costs to start, and what a check is taken to cost until one has been timed.
_START_SECONDS = 0.4
_CHECK_SECONDS = 0.05


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class Backlog:
    """The checks that one driver has yet to begin, and how long its checks have been taking."""

    waiting: deque[int]
    workers: int = 0
    seconds: list[float] = field(default_factory=list)
    forecast: float = 0.0  # for a long check that is still running

    @property
    def seconds_left(self) -> float:
        usual = sum(self.seconds) / len(self.seconds) if self.seconds else _CHECK_SECONDS
        return len(self.waiting) * max(usual, self.forecast)


class Schedule:
    """Hands out the indices of a run's targets, each once for each driver. Threads share it."""

    def __init__(
        self, drivers: Iterable[str], targets: int, done: Container[tuple[int, str]] = ()
    ) -> None:
        self._backlogs = {
            name: Backlog(deque(index for index in range(targets) if (index, name) not in done))
            for name in drivers
        }
        self._changed = threading.Condition()

    def next_worker(self) -> tuple[str, int] | None:
        """Wait until a driver needs a worker, and give its name and the worker's number.

        None means that no check is left to begin.
        """
        with self._changed:
            while waiting := {n: b for n, b in self._backlogs.items() if b.waiting}:
                if name := neediest(waiting):
                    waiting[name].workers += 1
                    return name, waiting[name].workers - 1
                self._changed.wait()
            return None

    def take(self, driver: str) -> int | None:
        with self._changed:
            waiting = self._backlogs[driver].waiting
            self._changed.notify_all()
            return waiting.popleft() if waiting else None

    def timed(self, driver: str, seconds: float) -> None:
        with self._changed:
            self._backlogs[driver].seconds.append(seconds)
            self._backlogs[driver].forecast = 0.0

    def forecast(self, driver: str, seconds: float) -> None:
        with self._changed:
            self._backlogs[driver].forecast = seconds
            self._changed.notify_all()

    def cancel(self) -> None:
        with self._changed:
            for backlog in self._backlogs.values():
                backlog.waiting.clear()
            self._changed.notify_all()


def neediest(backlogs: dict[str, Backlog]) -> str | None:
    """A driver with no worker yet, or else the one that a further worker would help most."""
    for name, backlog in backlogs.items():
        if not backlog.workers:
            return name
    # A driver with processes of its own is a browser, and one of those is enough.
    shares = {
        name: backlog.seconds_left / (backlog.workers + 1)
        for name, backlog in backlogs.items()
        if not entry(name).has_children
    }
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] > _START_SECONDS else None


class Pace:
    """Forecasts a check's length from its progress reports, once it has run for a while."""

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None

    def seconds(self, share: float) -> float | None:
        now = time.monotonic()
        # Timed from the first report, since what comes before it includes the imports.
        if self._first is None:
            self._first = (now, share) if share > 0 else None
            return None
        began, first_share = self._first
        if now - began < _START_SECONDS or share <= first_share:
            return None
        return (now - began) / (share - first_share)
