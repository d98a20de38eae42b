"""Finding a spec's TOML, and the line of each key in it."""

import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..glsl.text import COMMENT

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SIDECAR_SUFFIX = ".harness.toml"
MAX_SPEC_CHARACTERS = 2**16
MAX_NESTING = 8

_OPENING = re.compile(r"/\*+[ \t]*harness(?=[ \t]*(?:\n|\*/|$|[\w-]+\s*=|\[))", re.IGNORECASE)
_KEY = r"""((?:[\w.\- \t]|"[^"]*"|'[^']*')+)"""


class Document(NamedTuple):
    table: dict[str, Any]
    lines: dict[tuple[str, ...], int]


def is_sidecar(path: Path) -> bool:
    return path.name.lower().endswith(SIDECAR_SUFFIX)


def spec_comments(text: str) -> list[tuple[int, str]]:
    """The line and the text of each comment that opens with `/* harness`."""
    return [
        (text.count("\n", 0, comment.start()) + 1, comment[0][opening.end() :])
        for comment in COMMENT.finditer(text)
        if (opening := _OPENING.match(comment[0]))
    ]


def read_document(path: Path) -> Document | None:
    """The spec in a sidecar or in a shader's comment; None if a shader has none."""
    text = read_text(path)
    if is_sidecar(path):
        return _parse(text, path, 1)
    comments = spec_comments(text)
    if not comments:
        return None
    line, body = comments[-1]
    if len(comments) > 1:
        raise HarnessError(f"{shown(path)}:{line}: a second spec comment; a shader has only one")
    if not body.endswith("*/"):
        raise HarnessError(f"{shown(path)}:{line}: the spec comment is never closed with */")
    body = body.removesuffix("*/").rstrip("*")
    if not re.search(r"\n[ \t]*[^*\s]", body):
        body = re.sub(r"(?m)^[ \t]*\*", "", body)  # editors put a star before every line
    return _parse(body, path, line)


def _parse(text: str, path: Path, first_line: int) -> Document:
    place = f"{shown(path)}:{first_line}"
    if len(text) > MAX_SPEC_CHARACTERS:
        raise HarnessError(f"{place}: the spec is over the limit of 65,536 characters")
    too_deep = HarnessError(f"{place}: the spec nests deeper than the limit of {MAX_NESTING}")
    if re.search(rf"""(?m)^[ \t\[]*(?:[\w-]+[ \t]*\.[ \t]*){{{MAX_NESTING + 1}}}""", text):
        raise too_deep
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        line = int(found[1]) if found and found[1] else text.rstrip().count("\n") + 1
        cause = str(error)[: found.start()] if found else str(error)
        written = "".join(text.split("\n")[line - 1 : line]).strip()[:80]
        raise HarnessError(
            f"{shown(path)}:{first_line + line - 1}: the spec is not valid TOML: {cause}: {written}"
        ) from None
    if _nests_deeper(table, MAX_NESTING):
        raise too_deep
    return Document(table, _key_lines(text, first_line))


def _nests_deeper(value: object, limit: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return limit == 0 or any(_nests_deeper(item, limit - 1) for item in items)


def _key_lines(text: str, first_line: int) -> dict[tuple[str, ...], int]:
    """Keyed by (), (key,) or (table, dotted key). The TOML parser keeps no positions."""
    lines: dict[tuple[str, ...], int] = {(): first_line}
    table = ""
    for number, line in enumerate(text.split("\n"), first_line):
        if header := re.match(rf"\s*\[{_KEY}\]", line):
            name = re.sub(r"""["'\s]""", "", header[1])
            table = name + "."
        elif key := re.match(rf"{_KEY}=", line):
            name = table + re.sub(r"""["'\s]""", "", key[1])
        else:
            continue
        path = tuple(name.split(".", 1))
        lines.setdefault(path, number)
        lines.setdefault(path[:1], number)
    return lines
