"""The little that is read from GLSL text. Everything else is asked of the driver."""

import re
from collections.abc import Iterator

from ..base.errors import HarnessError

COMMENT = re.compile(r"//(?:\\\n|[^\n])*|/\*.*?(?:\*/|\Z)", re.DOTALL)
DIRECTIVE = re.compile(r"[ \t]*#[ \t]*(\w*)[ \t]*(.*)")
_DIRECTIVE_LINE = re.compile(r"(?m)^[ \t]*#(?:\\\n|[^\n])*")
_BLOCK = re.compile(r"\b(?:uniform|buffer|out)\s+(\w+)\s*\{([^{}]*)\}\s*(\w*)")
_DECLARATOR = re.compile(r"\b([A-Za-z_]\w*)\s*(?:\[[^\]\[]*\]\s*)*(?=[,;)])")
_DECLARATION = re.compile(
    r"\b(uniform|in|attribute|out|varying)\s+(?:\w+p\s+)?(vec|mat)([234])\s[^(){}]*;"
)
_NOT_OUTPUT = re.compile(r"\b(?:uniform|buffer|in|attribute|const|struct|precision)\b")


def strip_comments(text: str) -> str:
    """The text without comments, and with every line where it was."""
    return COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def identifiers(code: str) -> set[str]:
    return set(re.findall(r"\b[A-Za-z_]\w*", code))


def block_prefixes(code: str) -> dict[str, str]:
    """For each interface block, the instance name that its members are reached by, or ""."""
    return {block[1]: block[3] for block in _BLOCK.finditer(code)}


def statements(code: str) -> Iterator[tuple[str, bool]]:
    """Each statement, and whether it is at global scope. Directives are left out."""
    depth = 0
    for piece in re.finditer(r"[^;{}]*[;{}]", _DIRECTIVE_LINE.sub("", code)):
        yield piece[0], depth == 0
        depth += (piece[0][-1] == "{") - (piece[0][-1] == "}")


def declared_names(statement: str) -> list[str]:
    return _DECLARATOR.findall(re.sub(r"\blayout\s*\([^)]*\)", "", statement))


def declarations(code: str) -> Iterator[tuple[str, str, int, int]]:
    """The qualifier, name, rows and columns of each plain global vector or matrix."""
    for statement, is_global in statements(code):
        if is_global and "[" not in statement and (found := _DECLARATION.search(statement)):
            size = int(found[3])
            for name in declared_names(found[0]):
                yield found[1], name, size, size if found[2] == "mat" else 1


def possible_outputs(code: str) -> list[str]:
    """Every name that may be an output, for drivers that cannot list them; the linker decides."""
    names = ["gl_Position"]
    for statement, is_global in statements(code):
        if is_global and statement.endswith(";") and not _NOT_OUTPUT.search(statement):
            names += declared_names(statement)
    for block in _BLOCK.finditer(code):
        if block[0].startswith("out"):
            names += [f"{block[1]}.{n}" if block[3] else n for n in declared_names(block[2])]
    return list(dict.fromkeys(names))


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"\w+", name, re.ASCII) else f'"{name}"'


def parse_define(name: str, value: object) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*(\([\w, ]*\))?", name, re.ASCII):
        raise HarnessError(f"'{name}' is not a macro name")
    if not isinstance(value, str | int | float) or re.search(r"[\r\n\0]|\\$", str(value)):
        raise HarnessError(f"the value of '{name}' must be a number or one line of text")
    return str(int(value) if isinstance(value, bool) else value)
