"""The fix command, run in this process on the shared workers."""

from typing import NamedTuple

import pytest

from harness.api import shared_pool
from harness.cli.fix import fix
from harness.cli.main import _parser

SMALL = ("--matrices=4", "--vertices=8", "--jobs=1")


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run_fix(need, tmp_path, monkeypatch, capsys):
    need("llvmpipe")
    monkeypatch.chdir(tmp_path)

    def run_fix(*arguments):
        options = _parser().parse_args(["fix", *map(str, arguments), "--driver=llvmpipe", *SMALL])
        return Done(fix(options, shared_pool()), *capsys.readouterr())

    return run_fix
