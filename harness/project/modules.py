"""GLSL that a JavaScript or TypeScript module exports as a string."""

import re
from pathlib import Path

from ..base.files import read_text
from ..glsl.hosts import named_string, strings_with
from ..glsl.source import Text

MODULE_SUFFIXES = (".js", ".ts", ".mjs", ".mts", ".cjs", ".cts", ".jsx", ".tsx")

_CODE = re.compile(r";|^\s*#\s*[a-z]{2}", re.MULTILINE)


def exported_text(module: Path) -> Text | None:
    """Its default export, or else the string that is called after it, or else its only GLSL."""
    text = read_text(module)
    if default := named_string(text, module.suffix):
        return Text(module, default.text, default.numbers)
    strings = [s for s in strings_with(text, module.suffix, "") if s.label and is_code(s.text)]
    called = [s for s in strings if _letters(s.label) == _letters(module.name.partition(".")[0])]
    exported = [s for s in strings if exports(text, s.label)]
    chosen = called or exported
    return Text(module, chosen[0].text, chosen[0].numbers) if len(chosen) == 1 else None


def exports(text: str, name: str) -> bool:
    declared = r"export\s+(?:const|let|var)\s+|exports\."
    listed = r"(?:export|exports\s*=|export\s+default)\s*\{[^{}]*?(?<![\w$])"
    return bool(re.search(rf"(?:{declared}|{listed}){re.escape(name)}(?![\w$])", text))


def is_code(string: str) -> bool:
    """Whether a string could be GLSL, and is no name or address."""
    return bool(_CODE.search(string))


def _letters(name: str) -> str:
    """A file called simplex-noise may export simplexNoise."""
    return re.sub(r"[\W_]", "", name).lower()
