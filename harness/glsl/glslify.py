"""The modules of glslify, npm's way to share GLSL. Each has a namespace, and exports one name."""

import re
from collections.abc import Hashable

_REQUIRE = re.compile(
    r"""\s*#\s*pragma\s+glslify\s*:\s*(?:(\w+)\s*=\s*require|import)\s*\(\s*["']?([^"',()\s]+)"""
)
_EXPORT = re.compile(r"#\s*pragma\s+glslify\s*:\s*export\s*\(\s*(\w+)")
_GLOBAL_NAME = re.compile(r"[{}]|\b\w+\s+([A-Za-z_]\w*)\s*(?:\([^()]*\)|=|(?=\{))")


def required(line: str, text: str) -> tuple[str, str] | None:
    """The local name and the path of the module that a line requires, if `text` ever uses it."""
    found = _REQUIRE.match(line)
    if not found or (found[1] and len(re.findall(rf"\b{found[1]}\b", text.replace(line, ""))) == 0):
        return None
    return found[1] or "", found[2]


class Modules:
    """The modules of one shader. They share its one namespace, so a name that is taken changes."""

    def __init__(self) -> None:
        self._linked: dict[Hashable, tuple[str, str]] = {}
        self._taken: set[str] = set()

    def link(self, key: Hashable, code: str) -> tuple[str, str]:
        """A module's code, and the name that it exports."""
        if key not in self._linked:
            own = _global_names(code)
            for name in own & self._taken:
                code = re.sub(rf"(?<![.\w/-]){name}\b", f"{name}_{len(self._linked)}", code)
            self._taken |= own
            exported = _EXPORT.search(code)
            self._linked[key] = code, exported[1] if exported else ""
        return self._linked[key]


def _global_names(code: str) -> set[str]:
    """Those of its functions, constants and structs."""
    names, depth = set(), 0
    for found in _GLOBAL_NAME.finditer(re.sub(r"(?m)^[ \t]*#.*", "", code)):
        depth += (found[0] == "{") - (found[0] == "}")
        if found[1] and depth == 0:
            names.add(found[1])
    return names
