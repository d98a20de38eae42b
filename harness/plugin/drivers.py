"""Which drivers a pytest run uses."""

import pytest

from ..api import shared_pool
from ..base.errors import DriverMissingError, HarnessError
from ..drivers.table import DRIVERS
from ..runner.pool import Selection

_SELECTION = pytest.StashKey[Selection]()
_MISSING = pytest.StashKey[dict[str, str]]()


def selection(config: pytest.Config) -> Selection:
    """A driver that is named but missing stays in, so that its tests fail and no others do."""
    if _SELECTION not in config.stash:
        requested = list(dict.fromkeys(config.option.gl_driver))
        named = [name for name in requested if name != "all"]
        found = Selection([], {})
        if named != requested or not named:
            try:
                found = shared_pool().select(["all"] if requested else [])
            except DriverMissingError:
                named = named or list(DRIVERS)[:1]
        absent = {name: why for name, why in found.absent.items() if name not in named}
        config.stash[_SELECTION] = Selection(list(dict.fromkeys(found.present + named)), absent)
    return config.stash[_SELECTION]


def driver_names(config: pytest.Config) -> list[str]:
    return selection(config).present


def why_missing(config: pytest.Config, name: str) -> str | None:
    """Start a driver. One that does not start is not tried again for every test."""
    missing = config.stash.setdefault(_MISSING, {})
    if name not in missing:
        try:
            shared_pool().worker(name).start()
        except HarnessError as error:
            missing[name] = f"driver '{name}' does not start: {error}"
    return missing.get(name)
