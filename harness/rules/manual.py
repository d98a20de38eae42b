"""The rules as text: for `glsl-harness rules`, and as the manual's page."""

import difflib
from pathlib import Path
from textwrap import dedent, fill, indent

from .table import RULES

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


def example_path(name: str, kind: str) -> Path:
    """`kind` is "wrong" or "right"."""
    return Path(__file__).parent / "examples" / f"{name}.{kind}.vert"


def listing() -> str:
    width = max(map(len, RULES))
    return "\n".join(f"{name:{width}}  {r.level:7}  {r.summary}" for name, r in RULES.items())


def explanation(name: str) -> str:
    rule = RULES[name]
    example = indent("\n".join(_compared(name)), "  ")
    reason = fill(f"{rule.why} {rule.fix}.", _WIDTH)
    return f"{name} ({rule.level}): {rule.summary}.\n\n{reason}\n\nWrong (-), right (+):\n{example}"


def page() -> str:
    sections = [_PAGE_HEAD]
    for name, rule in RULES.items():
        changed = [line for line in _compared(name) if line.startswith(("-", "+"))]
        codes = dedent("\n".join(line[2:] for line in changed)).split("\n")
        example = "\n".join(f"{line[0]} {code}" for line, code in zip(changed, codes, strict=True))
        text = fill(f"**{rule.summary}** ({rule.level}). {rule.why} {rule.fix}.", _WIDTH)
        text = text.replace(" * ", r" \* ")
        sections.append(f"## {name}\n\n{text}\n\n```diff\n{example}\n```\n")
    return "\n".join(sections)


def _compared(name: str) -> list[str]:
    wrong, right = (example_path(name, kind).read_text("utf-8") for kind in ("wrong", "right"))
    lines = difflib.ndiff(wrong.splitlines(), right.splitlines())
    return [line.rstrip() for line in lines if not line.startswith("?")]
