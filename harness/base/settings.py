"""The settings of a run, shared by the command, the pytest plugin and the Python API."""

import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .errors import HarnessError
from .files import shown

_LIMITS = {
    "seed": (0, 2**63 - 1),
    "matrices": (1, 10**7),
    "vertices": (1, 10**7),
    "repeat": (1, 1000),
}
_MAX_CASES = 10**9
_MAX_TIMEOUT = 86_400


@dataclass(frozen=True)
class Settings:
    """What the user chose for a run. It holds for every shader, and is valid once made."""

    seed: int = 0
    matrices: int = 32  # per family
    vertices: int = 64  # per matrix
    timeout: float = 30.0  # seconds without progress
    defines: tuple[tuple[str, str], ...] = ()
    include_dirs: tuple[Path, ...] = ()
    strict: bool = False
    valid_for: tuple[str, ...] = ()  # domains and families, in place of each shader's own claim
    repeat: int = 1  # runs of each check, to find results that vary
    recording: bool = False  # the record will be saved or compared
    ignore: tuple[str, ...] = ()  # the rules whose findings are silenced
    fail_on: tuple[str, ...] = ()  # the rules whose warnings fail; "warning" for all
    all_defines: bool = False  # check combinations of defines that visit every branch
    texts: tuple[tuple[Path, str], ...] = ()  # unsaved text that stands in for these files

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            value = getattr(self, name)
            if not isinstance(value, int) or not low <= value <= high:
                raise HarnessError(f"{name} must be a whole number from {low} to {high:,}")
        if self.matrices * self.vertices > _MAX_CASES:
            raise HarnessError(f"matrices times vertices must be at most {_MAX_CASES:,}")
        if not 0 < self.timeout <= _MAX_TIMEOUT:
            raise HarnessError(f"timeout must be above 0 and at most {_MAX_TIMEOUT:,} seconds")
        for macro, text in self.defines:
            parse_define(macro, text)
        for folder in self.include_dirs:
            if not os.path.isdir(folder):
                raise HarnessError(f"{shown(folder)}: no such include folder")

    def command(self, path: Path, driver: str) -> str:
        """The command line that repeats one check."""
        name = shown(path)
        words = ["glsl-harness", "check", f"./{name}" if name.startswith("-") else name]
        words += ["--driver", driver, "--seed", str(self.seed)]
        for option in ("matrices", "vertices", "timeout", "repeat"):
            if getattr(self, option) != getattr(Settings, option):
                words += [f"--{option}", str(getattr(self, option)).removesuffix(".0")]
        if self.valid_for:
            words += ["--valid-for", ",".join(self.valid_for)]
        for option, names in (("--ignore", self.ignore), ("--fail-on", self.fail_on)):
            words += [option, ",".join(names)] if names else []
        if self.strict:
            words.append("--strict")
        words += [f"-D{macro}={value}" for macro, value in self.defines]
        words += [f"-I{shown(folder)}" for folder in self.include_dirs]
        return " ".join(map(_quoted, words))


def define_options(defines: Iterable[tuple[str, str]]) -> list[str]:
    """As a person would type them."""
    return [_quoted(f"-D{name}" if text == "1" else f"-D{name}={text}") for name, text in defines]


def parse_define(name: str, value: object) -> str:
    """The text that a macro stands for, once its name and its value are seen to be sound."""
    if not re.fullmatch(r"[A-Za-z_]\w*(\([\w, ]*\))?", name, re.ASCII):
        raise HarnessError(f"'{name}' is not a macro name")
    if not isinstance(value, str | int | float) or re.search(r"[\r\n\0]|\\$", str(value)):
        raise HarnessError(f"the value of '{name}' must be a number or one line of text")
    return str(int(value) if isinstance(value, bool) else value)


def _quoted(word: str) -> str:
    """For a shell. Control characters are spelled in $'...', which survives being printed."""
    if word.isprintable():
        return shlex.quote(word)
    spelled = (
        c if c.isprintable() and c not in "'\\" else "".join(f"\\{b:03o}" for b in os.fsencode(c))
        for c in word
    )
    return f"$'{''.join(spelled)}'"
