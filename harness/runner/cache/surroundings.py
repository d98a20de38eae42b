"""What every result depends on: the release, Python and its packages, the machine, the shell."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ...base.facts import answer, digest
from ...base.version import __version__

# Drivers obey hundreds of variables, some with no prefix, so all count but these. They differ
# between two terminals, or in a git hook, and no driver reads them.
_HARMLESS = re.compile(
    r"_|PWD|OLDPWD|SHLVL|COLUMNS|LINES|NO_COLOR|FORCE_COLOR|WINDOWID|STY|GPG_TTY|MAKEFLAGS"
    r"|(TERM|GIT_|PRE_COMMIT|SSH_|TMUX|VSCODE_|ITERM_|KITTY_|WT_|GNOME_TERMINAL_|XDG_SESSION_).*"
)
# llvmpipe and numpy choose their instructions by these lines of /proc/cpuinfo.
_PROCESSOR = ("vendor_id", "model", "flags", "Features", "CPU implementer", "CPU part")


def surroundings() -> str:
    environment = sorted(item for item in os.environ.items() if not _HARMLESS.fullmatch(item[0]))
    release = __version__, sorted(_sources())
    python = sys.executable, sys.version, sorted(_packages())
    return digest(release, python, list(_machine()), environment)


def _sources() -> Iterator[tuple[str, str]]:
    """An editable install changes while its version stays."""
    for folder, folders, names in os.walk(Path(__file__).parents[2]):
        folders[:] = [name for name in folders if name not in ("__pycache__", "catalogue")]
        for name in names:
            path = os.path.join(folder, name)
            yield path, answer(("stamp", path))


def _packages() -> Iterator[str]:
    """The names of these folders hold the versions, and are far cheaper than the metadata."""
    for folder in sys.path:
        with suppress(OSError):
            yield from (n for n in os.listdir(folder) if n.endswith((".dist-info", ".egg-info")))


def _machine() -> Iterator[str]:
    yield from os.uname() if hasattr(os, "uname") else ()
    with suppress(OSError), open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
        for line in lines:
            if not line.strip():
                return  # the first core stands for all
            if line.startswith(_PROCESSOR):
                yield line
