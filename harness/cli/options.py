"""A command's options, checked and turned into a run's settings."""

from argparse import Namespace
from pathlib import Path

from ..base.settings import Settings
from ..rules.table import rule_names


def settings_of(options: Namespace) -> Settings:
    names = ("seed", "matrices", "vertices", "timeout", "repeat", "strict", "all_defines")
    given = {name: getattr(options, name, None) for name in names}
    return Settings(
        defines=tuple(
            (text, "1") if "=" not in text else text.split("=", 1) for text in options.define
        ),
        include_dirs=tuple(map(Path, options.include_dir)),
        valid_for=_domains(getattr(options, "valid_for", [])),
        ignore=rule_names("ignore", getattr(options, "ignore", [])),
        fail_on=rule_names("fail-on", getattr(options, "fail_on", [])),
        recording=any(getattr(options, name, None) for name in ("json", "html")),
        **{name: value for name, value in given.items() if value is not None},
    )


def _domains(arguments: list[str]) -> tuple[str, ...]:
    if not arguments:
        return ()
    from ..project.layers import claimed_domains  # only now, since it imports numpy

    return claimed_domains(arguments)
