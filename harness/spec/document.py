"""Finding a spec's TOML, and the line of each key in it."""

import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..glsl.tokens import COMMENT
from .words import plain_spaces

SIDECAR_SUFFIX = ".harness.toml"
MAX_SPEC_CHARACTERS = 2**16
MAX_NESTING = 8

_OPENING = re.compile(r"/\*+[ \t]*harness(?=[ \t]*(?:\n|\*/|$|[\w.-]+\s*=|\[))", re.IGNORECASE)
_KEY = r"""((?:[\w.\- \t]|"[^"]*"|'[^']*')+)"""


class Document(NamedTuple):
    """A TOML table, with the line of each key in it.

    `lines` is keyed by paths such as ("inputs", "Block.member") or ("sides", "0", "inputs").
    """

    table: dict[str, Any]
    lines: dict[tuple[str, ...], int]

    def section(self, *path: str) -> "Document":
        """The table at `path`, which must exist, as a document of its own."""
        table: Any = self.table
        for key in path:
            table = table[int(key)] if isinstance(table, list) else table[key]
        return Document(table, lines_below(self.lines, *path))


def lines_below(lines: Mapping[tuple[str, ...], int], *path: str) -> dict[tuple[str, ...], int]:
    """The lines of the keys in one table. An inline table has only the line of the key round it."""
    nearest = next((lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in lines), 1)
    below = {key[len(path) :]: line for key, line in lines.items() if key[: len(path)] == path}
    return {(): nearest} | below


def is_sidecar(path: Path) -> bool:
    return path.name.lower().endswith(SIDECAR_SUFFIX)


def spec_comments(text: str) -> list[tuple[int, str]]:
    """The line and the text of each comment that opens with `/* harness`."""
    return [
        (text.count("\n", 0, comment.start()) + 1, comment[0][opening.end() :])
        for comment in COMMENT.finditer(text)
        if (opening := _OPENING.match(plain_spaces(comment[0])))
    ]


def read_document(path: Path, text: str | None = None, first_line: int = 1) -> Document | None:
    """The spec in a sidecar or in a shader's comment; None if a shader has none.

    `text` is a shader that is embedded in the file, from `first_line` on.
    """
    if text is None:
        text = read_text(path)
        if is_sidecar(path):
            return parse_toml(text, path)
    comments = spec_comments(text)
    if not comments:
        return None
    line, body = comments[-1]
    line += first_line - 1
    if len(comments) > 1:
        raise HarnessError(f"{shown(path)}:{line}: a second spec comment; a shader has only one")
    if not body.endswith("*/"):
        raise HarnessError(f"{shown(path)}:{line}: the spec comment is never closed with */")
    body = body.removesuffix("*/").rstrip("*")
    if not re.search(r"\n[^\S\n]*[^*\s]", body):
        body = re.sub(r"(?m)^[^\S\n]*\*", "", body)  # editors put a star before every line
    return parse_toml(body, path, line)


def parse_toml(text: str, path: Path, first_line: int = 1, what: str = "spec") -> Document:
    """Read TOML that starts at `first_line` of a file. Errors call it "the `what`"."""
    place = f"{shown(path)}:{first_line}"
    if len(text) > MAX_SPEC_CHARACTERS:
        raise HarnessError(f"{place}: the {what} is over the limit of 65,536 characters")
    too_deep = HarnessError(f"{place}: the {what} nests deeper than the limit of {MAX_NESTING}")
    plain = plain_spaces(text)
    if re.search(rf"""(?m)^[ \t\[]*(?:[\w-]+[ \t]*\.[ \t]*){{{MAX_NESTING + 1}}}""", plain):
        raise too_deep
    try:
        table = _load(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        line = int(found[1]) if found and found[1] else text.rstrip().count("\n") + 1
        cause = str(error)[: found.start()] if found else str(error)
        written = "".join(plain.split("\n")[line - 1 : line]).strip()[:80]
        if set(written) & set("\u201c\u201d\u2018\u2019"):
            cause = "quotes must be straight, not curly"
        place = f"{shown(path)}:{first_line + line - 1}"
        raise HarnessError(f"{place}: the {what} is not valid TOML: {cause}: {written}") from None
    if _nests_deeper(table, MAX_NESTING):
        raise too_deep
    return Document(table, _key_lines(plain, first_line))


def _load(text: str) -> dict[str, Any]:
    # Most shaders have no spec, and start sooner without the parser.
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    # As written first, since a file's name may really hold a no-break space.
    try:
        return tomllib.loads(text)
    except ValueError:
        return tomllib.loads(plain_spaces(text))


def _nests_deeper(value: object, limit: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return limit == 0 or any(_nests_deeper(item, limit - 1) for item in items)


def _key_lines(text: str, first_line: int) -> dict[tuple[str, ...], int]:
    """The TOML parser keeps no positions, so headers and keys are found line by line."""
    lines: dict[tuple[str, ...], int] = {(): first_line}
    latest: dict[tuple[str, ...], int] = {}  # of each array of tables, the index of the open one
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), first_line):
        if header := re.match(rf"\s*\[(\[?){_KEY}\]", line):
            table, names = (), _names(header[2])
            for left, name in zip(range(len(names), 0, -1), names, strict=True):
                table += (name,)
                if header[1] and left == 1:
                    latest[table] = latest.get(table, -1) + 1
                if table in latest:
                    table += (str(latest[table]),)
            path = table
        elif key := re.match(rf"{_KEY}=", line):
            path = table + _names(key[1])
        else:
            continue
        for size in range(1, len(path) + 1):
            lines.setdefault(path[:size], number)
            # A name such as `Block.member` is one key, whether it is quoted or not.
            lines.setdefault((*path[: size - 1], ".".join(path[size - 1 :])), number)
    return lines


def _names(dotted: str) -> tuple[str, ...]:
    return tuple(re.sub(r"""["'\s]""", "", dotted).split(".", 2 * MAX_NESTING))
