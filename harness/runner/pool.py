"""The workers of a run, and which drivers a request stands for."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ..base.errors import DriverMissingError, HarnessError
from ..drivers.table import DRIVERS, entry
from . import tasks
from .process import Worker

_LISTING_SECONDS = 30


class Selection(NamedTuple):
    """The drivers that a request came to."""

    present: list[str]
    absent: dict[str, str]  # and why


class Pool:
    """Every worker that has been asked for. They stay until the pool is closed."""

    def __init__(self) -> None:
        self._workers: dict[tuple[str, int], Worker] = {}
        self._closed = False

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def worker(self, name: str, number: int = 0) -> Worker:
        """A driver's first worker, or one of the further ones that share a long run."""
        if (name, number) not in self._workers:
            self._workers[name, number] = Worker(name)
            if self._closed:  # another thread may ask just as the run ends
                self._workers[name, number].close()
        return self._workers[name, number]

    def warm(self, requested: Iterable[str]) -> None:
        """Let the drivers start while the caller does something else."""
        names = list(requested) or list(DRIVERS)[:1]
        for name in names:
            if name != "all":
                entry(name)  # a mistyped name is refused before anything starts
        for name in DRIVERS if "all" in names else names:
            self.worker(name).spawn()

    def select(self, requested: Iterable[str]) -> Selection:
        """Start the drivers asked for: those named, all that are here, or else the best one."""
        names = list(dict.fromkeys(requested))
        self.warm(names)
        named = [name for name in names if name != "all"]
        if "all" in names:
            hardware = [name for name, software in self.devices().items() if not software]
            selection = self.survey([*DRIVERS, *hardware, *named])
        else:
            selection = self.survey(named) if named else self._best()
        for name in named:
            if name in selection.absent:
                raise DriverMissingError(
                    f"driver '{name}' does not start: {selection.absent[name]}"
                )
        if not selection.present:
            reasons = "".join(f"\n  {name}: {why}" for name, why in selection.absent.items())
            raise DriverMissingError(f"no OpenGL driver starts:{reasons}")
        return selection

    def survey(self, names: Iterable[str]) -> Selection:
        selection = Selection([], {})
        workers = [self.worker(name) for name in dict.fromkeys(names)]
        for worker in workers:
            worker.spawn()
        for worker in workers:
            try:
                worker.start()
                selection.present.append(worker.name)
            except DriverMissingError as error:
                selection.absent[worker.name] = str(error)
        return selection

    def devices(self) -> dict[str, bool]:
        """Every EGL device's name, and whether it is the software one."""
        for name in ("llvmpipe", "egl:0"):
            with suppress(HarnessError):
                flags = self.worker(name).call(tasks.list_devices, timeout=_LISTING_SECONDS)
                return {f"egl:{index}": software for index, software in enumerate(flags)}
        return {}

    def close(self) -> None:
        self._closed = True
        for worker in list(self._workers.values()):
            worker.close()

    def _best(self) -> Selection:
        absent: dict[str, str] = {}
        for name in [*DRIVERS, "egl:0"]:
            tried = self.survey([name])
            if tried.present:
                return tried
            absent |= tried.absent
        return Selection([], absent)
