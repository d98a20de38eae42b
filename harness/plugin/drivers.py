"""Which drivers a pytest run uses."""

from pathlib import Path

import pytest

from ..api import shared_pool
from ..base.errors import DriverMissingError, HarnessError
from ..drivers.table import DRIVERS
from ..runner.pool import Selection
from .collection import configured_drivers

_SELECTIONS = pytest.StashKey[dict[tuple[str, ...], Selection]]()
_MISSING = pytest.StashKey[dict[str, str]]()


def selection(config: pytest.Config, path: Path) -> Selection:
    """The drivers for the tests in a file or a folder: the options', or else its project's.

    A driver that is named but missing stays in, so that its tests fail and no others do.
    """
    requested = tuple(dict.fromkeys(config.option.gl_driver or configured_drivers(config, path)))
    selections = config.stash.setdefault(_SELECTIONS, {})
    if requested not in selections:
        named = [name for name in requested if name != "all"]
        found = Selection([], {})
        if "all" in requested or not named:
            try:
                found = shared_pool().select(["all"] if requested else [])
            except DriverMissingError:
                named = named or list(DRIVERS)[:1]
        absent = {name: why for name, why in found.absent.items() if name not in named}
        selections[requested] = Selection(list(dict.fromkeys(found.present + named)), absent)
    return selections[requested]


def driver_names(config: pytest.Config, path: Path) -> list[str]:
    return selection(config, path).present


def why_missing(config: pytest.Config, name: str) -> str | None:
    """Start a driver. One that does not start is not tried again for every test."""
    missing = config.stash.setdefault(_MISSING, {})
    if name not in missing:
        try:
            shared_pool().worker(name).start()
        except HarnessError as error:
            missing[name] = f"driver '{name}' does not start: {error}"
    return missing.get(name)
