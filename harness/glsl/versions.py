"""GLSL language versions."""

from typing import NamedTuple

from ..base.errors import HarnessError, suggest

DESKTOP_NUMBERS = (110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460)
ES_NUMBERS = (100, 300, 310, 320)


class Version(NamedTuple):
    number: int
    profile: str = ""

    def __str__(self) -> str:
        return f"{self.number} {self.profile}".strip()

    @property
    def es(self) -> bool:
        return self.number in ES_NUMBERS

    @property
    def needs_compatibility(self) -> bool:
        return not self.es and (self.number < 140 or self.profile == "compatibility")


_KNOWN = {
    str(version): version
    for version in (
        *(Version(number) for number in DESKTOP_NUMBERS),
        *(Version(n, p) for n in DESKTOP_NUMBERS if n >= 150 for p in ("core", "compatibility")),
        *(Version(number, "es" if number > 100 else "") for number in ES_NUMBERS),
    )
}


def parse_version(text: str) -> Version:
    text = " ".join(text.split())
    if text not in _KNOWN:
        raise HarnessError(f"unknown GLSL version '{text}'{suggest(text, _KNOWN)}")
    return _KNOWN[text]
