"""What inference asks where two readings are plausible."""

import json
import re
from typing import NamedTuple


class Question(NamedTuple):
    """A doubt, and the line of a spec that would settle it."""

    table: str  # of the spec; empty for a key above the tables
    key: str
    doubt: str
    answers: tuple[str, ...]  # as TOML; the first is what `init` writes

    @property
    def choices(self) -> str:
        return " or ".join(self.answers)

    @property
    def line(self) -> str:
        key = self.key if re.fullmatch(r"[\w-]+", self.key, re.ASCII) else json.dumps(self.key)
        return f"{key} = {self.choices}"


def quoted(*answers: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(f'"{answer}"' for answer in answers))
