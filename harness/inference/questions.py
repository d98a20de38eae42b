"""What inference asks where two readings are plausible."""

from typing import NamedTuple


class Question(NamedTuple):
    table: str  # of the spec
    key: str
    doubt: str
    answers: tuple[str, ...]  # as TOML; the first is what `init` writes

    @property
    def choices(self) -> str:
        return " or ".join(self.answers)


def quoted(*answers: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(f'"{answer}"' for answer in answers))
