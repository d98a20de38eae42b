"""The pytest plugin's hooks. Nothing more is imported until a shader or the fixture turns up."""

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from .collection import check_configuration, targets_in

if TYPE_CHECKING:
    from .fixture import DriverFixture


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("glsl-harness", "GLSL vertex shaders").addoption
    text = "a driver, or all; may be repeated (default: the best that starts)"
    add("--gl-driver", action="append", default=[], metavar="NAME", help=text)
    add("--gl-seed", type=int, default=0, metavar="N", help="for the random inputs (default: 0)")
    text = "give up on a shader after so long without progress (default: 30)"
    add("--gl-timeout", type=float, metavar="S", help=text)
    text = "fail on a skip, or if anything that bears on the geometry went unchecked"
    add("--gl-strict", action="store_true", help=text)
    text = "fail on every warning, or on those of one rule"
    add("--gl-fail-on", action="append", default=[], metavar="warning|RULE", help=text)
    text = "silence the findings of a rule; they are still counted"
    add("--gl-ignore", action="append", default=[], metavar="RULE", help=text)
    # Text, not Path: some releases of xdist send the options to their workers as plain data.
    add("--gl-json", metavar="FILE", help="save the record")
    add("--gl-html", metavar="FILE", help="write a report")
    add("--gl-baseline", metavar="FILE", help="fail on regressions from this record")
    add("--gl-fail-on-drift", action="store_true", help="with --gl-baseline, fail on drift too")


def pytest_configure(config: pytest.Config) -> None:
    check_configuration(config)
    names = ["driver", "seed", "strict", "fail_on", "ignore"]
    names += ["json", "html", "baseline", "fail_on_drift"]
    if any(config.getoption(f"gl_{n}") for n in names) or config.option.gl_timeout is not None:
        _activate(config)
    else:
        config.pluginmanager.register(_FirstResult(config))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    targets = targets_in(file_path, parent.session)
    if not targets:
        return None
    from .items import shader_file

    _activate(parent.config)
    return shader_file(parent, file_path, targets)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    definitions = metafunc._arg2fixturedefs.get("glsl", ())
    if definitions and definitions[-1].func.__module__ == __name__:
        from .drivers import driver_names

        _activate(metafunc.config)
        if not any(map(_names_drivers, metafunc.definition.iter_markers("parametrize"))):
            names = driver_names(metafunc.config, metafunc.definition.path)
            # In any wider scope, pytest would sort the user's tests by driver.
            metafunc.parametrize("glsl", names, indirect=True, scope="function")


def _names_drivers(mark: pytest.Mark) -> bool:
    names = mark.args[0] if mark.args else mark.kwargs["argnames"]
    return "glsl" in (names.replace(",", " ").split() if isinstance(names, str) else names)


# It holds no state, and Hypothesis refuses a fixture that is made anew for each test.
@pytest.fixture(scope="session")
def glsl(request: pytest.FixtureRequest) -> "DriverFixture":
    """`check`, `run` and `verify` on one driver. The test is repeated for each --gl-driver."""
    from .drivers import driver_names, why_missing
    from .fixture import DriverFixture
    from .options import settings

    name = (
        getattr(request, "param", None) or driver_names(request.config, request.config.rootpath)[0]
    )
    if why := why_missing(request.config, name):
        pytest.fail(why, pytrace=False)
    return DriverFixture(name, settings(request.config))


class _FirstResult:
    """Under xdist the controller collects nothing, so it first hears of shaders in a report."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if hasattr(report, "glsl_skipped") and not self.config.pluginmanager.has_plugin(_RECORDER):
            _activate(self.config)
            recorder = self.config.pluginmanager.get_plugin(_RECORDER)
            assert recorder
            recorder.pytest_runtest_logreport(report)


_RECORDER = "glsl-harness-recorder"


def _activate(config: pytest.Config) -> None:
    if not config.pluginmanager.has_plugin(_RECORDER):
        from .recorder import Recorder

        config.pluginmanager.register(Recorder(config), _RECORDER)
