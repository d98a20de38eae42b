"""The rules as text: for `glsl-harness rules`, and as the manual's page."""

import difflib
from pathlib import Path
from textwrap import dedent, fill, indent

from .host import HOST_RULES
from .table import RULES, SHADER_RULES

_WIDTH = 100
_PAGE_HEAD = """\
# Rules

Every finding ends with the id of its rule. `glsl-harness rules RULE` explains one, with the whole
of its example. [diagnosis.md](diagnosis.md#errors-and-warnings) says how to silence a finding, or
to fail on a warning.

A rule whose level is error gives only a warning where some ordinary host program would make the
shader right. In each example, `-` marks the wrong line and `+` the right one.

<!-- `make docs` writes this page from harness/rules/. -->
"""
# The rules that have no wrong shader, and why.
NO_EXAMPLE = {
    "driver-out-of-bounds": "There is no example, since no shader gets it from a sound driver.",
}
WITH_EXAMPLES = [name for name in SHADER_RULES if name not in NO_EXAMPLE]


def example_path(name: str, kind: str) -> Path:
    """`kind` is "wrong" or "right"."""
    return Path(__file__).parent / "examples" / f"{name}.{kind}.vert"


def listing() -> str:
    width = max(map(len, RULES))
    return "\n".join(f"{name:{width}}  {r.level:7}  {r.summary}" for name, r in RULES.items())


def explanation(name: str) -> str:
    rule = RULES[name]
    reason = fill(f"{rule.why} {rule.fix}.", _WIDTH)
    example = NO_EXAMPLE.get(name) or "Wrong (-), right (+):\n" + indent(_compared(name), "  ")
    return f"{name} ({rule.level}): {rule.summary}.\n\n{reason}\n\n{example}"


def page() -> str:
    sections = [_PAGE_HEAD]
    for name, rule in RULES.items():
        text = fill(f"**{rule.summary}** ({rule.level}). {rule.why} {rule.fix}.", _WIDTH)
        text = text.replace(" * ", r" \* ")
        example = NO_EXAMPLE.get(name) or f"```diff\n{_changed_lines(name)}\n```"
        sections.append(f"## {name}\n\n{text}\n\n{example}\n")
    return "\n".join(sections)


def _changed_lines(name: str) -> str:
    changed = [line for line in _compared(name).split("\n") if line.startswith(("-", "+"))]
    codes = dedent("\n".join(line[2:] for line in changed)).split("\n")
    return "\n".join(f"{line[0]} {code}" for line, code in zip(changed, codes, strict=True))


def _compared(name: str) -> str:
    if name in HOST_RULES:
        return f"- {HOST_RULES[name].wrong}\n+ {HOST_RULES[name].right}"
    wrong, right = (example_path(name, kind).read_text("utf-8") for kind in ("wrong", "right"))
    lines = difflib.ndiff(wrong.splitlines(), right.splitlines())
    return "\n".join(line.rstrip() for line in lines if not line.startswith("?"))
