"""Which driver a name stands for, and how to know that without starting it.

Starting a driver would be most of a cached run. A software driver is no more than its libraries
and its settings, so while those files are untouched, it is the one that was last started.
"""

import os
from collections.abc import Iterator
from glob import glob
from typing import NamedTuple

from ...base.errors import HarnessError
from ...base.facts import answer, digest
from ...drivers.table import entry
from .. import tasks
from ..process import Worker
from .store import Store

_LISTING_SECONDS = 30
# Where Mesa and the loaders of EGL and Vulkan look for their settings.
_PREFIXES = ("/etc", "/usr/share", "/usr/local/etc", "/usr/local/share", "~/.local/share")
_SETTINGS = ("drirc", "drirc.d/*", "glvnd/egl_vendor.d/*", "vulkan/*/*")
# A change to one of these may make the same name load another library.
_LOADER = ("/etc/ld.so.cache", "/etc/ld.so.preload", "/etc/alternatives")
_PATH_VARIABLES = ("LD_", "LIBGL_", "__EGL_", "VK_", "DRIRC_", "MESA_")


class Identity(NamedTuple):
    """A driver's renderer, version and vendor, and a digest of those and of its files."""

    info: dict[str, str]
    digest: str


def identify(worker: Worker, store: Store, surroundings: str) -> Identity | None:
    """Ask a running driver, and leave a note for `recall`. None if it cannot be told."""
    try:
        libraries = worker.call(tasks.list_libraries, timeout=_LISTING_SECONDS)
    except HarnessError:
        return None
    if not all(map(os.path.exists, libraries)):
        return None  # it is being upgraded
    identity = _identity(worker.name, worker.info, libraries)
    if libraries and entry(worker.name).is_only_libraries:
        note = [worker.info, libraries, _signs(identity, libraries)]
        store.put(digest(surroundings, worker.name), note)
    return identity


def recall(name: str, store: Store, surroundings: str) -> Identity | None:
    """None if only starting the driver can tell."""
    note = store.get(digest(surroundings, name))
    if not note:
        return None
    info, libraries, signs = note
    identity = _identity(name, info, libraries)
    return identity if _signs(identity, libraries) == signs else None


def _identity(name: str, info: dict[str, str], libraries: list[str]) -> Identity:
    stamps = [(path, answer(("stamp", path))) for path in libraries]
    settings = [(path, answer(("text", path))) for path in sorted(_settings_files(name))]
    return Identity(info, digest(name, info, stamps, settings))


def _signs(identity: Identity, libraries: list[str]) -> str:
    """A folder's stamp changes when a library is put into it, or a link in it is moved."""
    folders = sorted({*map(os.path.dirname, libraries), *_named_paths(dict(os.environ))})
    return digest(identity.digest, [answer(("stamp", path)) for path in (*_LOADER, *folders)])


def _settings_files(name: str) -> Iterator[str]:
    yield os.path.expanduser("~/.drirc")
    for prefix in map(os.path.expanduser, _PREFIXES):
        for pattern in _SETTINGS:
            yield from glob(os.path.join(prefix, pattern))
    for path in _named_paths(dict(os.environ) | entry(name).environment()):
        if os.path.isfile(path):
            yield path
        for pattern in ("*.json", "*.conf"):
            yield from glob(os.path.join(path, pattern))


def _named_paths(environment: dict[str, str]) -> Iterator[str]:
    for variable, value in environment.items():
        if variable.startswith(_PATH_VARIABLES) and "CACHE" not in variable:
            yield from filter(None, value.split(os.pathsep))
