"""Other correct ways to write the catalogue's transforms, as shaders made from rewrites.toml."""

import json
import sys
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from harness.base.files import write_text
from harness.glsl.tokens import Line, tokenize

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


class Rewrite(NamedTuple):
    name: str
    claim: str
    type: str
    valid_for: str  # domains and families, with spaces between them
    code: str  # statements, then the expression that is the output
    precision: str = "highp"
    keys: str = ""  # more of the spec. With `clip`, the output is gl_Position

    @property
    def source(self) -> str:
        words = [token.text for token in tokenize(Line(self.code, Path(), 1))]
        used = {word for before, word in pairwise(["", *words]) if before != "."}
        functions = [text for name, text in _TABLE["functions"].items() if name in used]
        inputs = {name: entry for name, entry in _TABLE["inputs"].items() if name in used}
        statements, end, value = self.code.strip().rpartition(";")
        output = "gl_Position" if self.keys.startswith("clip") else "result"
        return "\n".join(
            [
                "#version 330 core",
                "/* harness",
                'versions = ["330 core", "300 es"]',
                f"valid-for = {json.dumps(self.valid_for.split())}",
                self.keys,
                "[inputs]",
                *(f'{name} = "{source}"' for name, (_, source) in inputs.items()),
                "[outputs]",
                f'{output} = "{self.claim}"',
                "*/",
                f"precision {self.precision} float;",
                *(_declared(name, kind) for name, (kind, _) in inputs.items()),
                f"out {self.type} result;" if output == "result" else "",
                *functions,
                f"void main() {{ {statements}{end} {output} = {value}; }}\n",
            ]
        )

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.name}.vert"
        write_text(path, self.source)
        return path


def rewrites() -> list[Rewrite]:
    return [
        Rewrite(
            f"{group['claim'].replace(' ', '-')}-{name}",
            group["claim"],
            group["type"],
            group["valid-for"],
            code,
            keys=group.get("keys", ""),
        )
        for group in _TABLE["group"]
        for name, code in group["ways"].items()
    ]


def _declared(name: str, kind: str) -> str:
    base, bracket, length = kind.partition("[")
    return f"{base} {name}{bracket}{length};"
