"""Which files pytest takes for shaders. Only a project with a configuration is searched."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from ..base.errors import HarnessError
from ..project.configuration import Configurations

if TYPE_CHECKING:
    from ..project.target import Target

_COLLECTION = pytest.StashKey["_Collection"]()


def targets_in(path: Path, session: pytest.Session) -> "list[Target]":
    with _collection(session.config) as collection:
        return collection.targets_in(path, is_named=session.isinitpath(path))


def search_notes(config: pytest.Config) -> list[str]:
    with _collection(config) as collection:
        return collection.notes


def configured_drivers(config: pytest.Config, path: Path) -> tuple[str, ...]:
    with _collection(config) as collection:
        configuration = collection.configurations.of_folder(path if path.is_dir() else path.parent)
    return configuration.drivers if configuration else ()


def check_configuration(config: pytest.Config) -> None:
    """A mistake in the project's own configuration ends the run, as a bad option does."""
    with _collection(config, pytest.UsageError) as collection:
        collection.configurations.of_folder(config.rootpath)


@contextmanager
def _collection(
    config: pytest.Config, refusal: type[Exception] = pytest.Collector.CollectError
) -> Iterator["_Collection"]:
    try:
        yield config.stash.setdefault(_COLLECTION, _Collection())
    except HarnessError as error:
        from ..report.terminal import printable

        raise refusal(printable(str(error))) from None


class _Collection:
    """What is learnt once for a whole pytest run."""

    def __init__(self) -> None:
        self.configurations = Configurations()
        self.searches: dict[Path, dict[Path, list[Target]]] = {}
        self.notes: list[str] = []

    def targets_in(self, path: Path, is_named: bool) -> "list[Target]":
        configuration = self.configurations.of_file(path)
        if not configuration and path.suffix in (".py", ".pyc"):
            return []
        from ..project.discover import in_file, variants
        from ..project.specs import has_spec, is_shader_name
        from ..project.target import Target

        if has_spec(path):
            is_excluded = not is_named and self.configurations.excludes(str(path))
            found = [] if is_excluded else [Target(path)]
        elif is_named and is_shader_name(path):
            return in_file(path, self.configurations)
        elif configuration and configuration.collect:
            found = self._searched(configuration.path.parent).get(path, [])
        else:
            found = []
        return [each for target in found for each in variants(target, self.configurations)]

    def _searched(self, folder: Path) -> "dict[Path, list[Target]]":
        from ..project.search import Search

        if folder not in self.searches:
            self.searches[folder] = {}
            search = Search(folder, self.configurations)
            self.notes += search.notes
            for target in search.targets:
                self.searches[folder].setdefault(target.path, []).append(target)
        return self.searches[folder]
