"""Progress on stderr, once a run has gone on for long enough to need it."""

import sys
import time
from contextlib import suppress


class ProgressLine:
    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._started = time.monotonic()
        self._due = self._started + (1 if self._terminal else 3)
        self._width = 0

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *exception: object) -> None:
        self._due = float("inf")
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)

    def __call__(self, done: float, total: int) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + (0.2 if self._terminal else 10)
        text = f"{done / total:.0%} after {now - self._started:.0f} s: {int(done)} of {total} done"
        if self._terminal:
            self._width = max(self._width, len(text))
        with suppress(OSError):  # a closed log is no reason to lose the run
            print(text, end="\r" if self._terminal else "\n", file=sys.stderr, flush=True)
