"""The --gl-* options, checked and turned into a run's settings."""

from pathlib import Path

import pytest

from ..base.errors import HarnessError
from ..base.settings import Settings
from ..drivers.table import entry
from ..rules.table import rule_names


def settings(config: pytest.Config) -> Settings:
    option = config.option
    return Settings(
        option.gl_seed,
        timeout=Settings.timeout if option.gl_timeout is None else option.gl_timeout,
        strict=option.gl_strict,
        ignore=rule_names("ignore", option.gl_ignore),
        fail_on=rule_names("fail-on", option.gl_fail_on),
        recording=bool(option.gl_json or option.gl_html or option.gl_baseline),
    )


def file_option(config: pytest.Config, name: str) -> Path | None:
    """Absolute, because tests may change directory before the file is written."""
    given: str | None = config.getoption(name)
    return config.invocation_params.dir / given if given else None


def check_options(config: pytest.Config) -> None:
    settings(config)
    for name in set(config.option.gl_driver) - {"all"}:
        entry(name)
    if config.option.gl_fail_on_drift and not config.option.gl_baseline:
        raise HarnessError(
            "--gl-fail-on-drift needs --gl-baseline, to have something to drift from"
        )
