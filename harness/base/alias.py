"""Making `harness` a second name for `glsl_harness`, so that each module is loaded only once."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from types import ModuleType

_ALIAS, _PACKAGE = "harness", "glsl_harness"


class _SubmoduleAliases:
    """An import hook that answers `harness.x` with the module `glsl_harness.x`."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_alias = name.startswith(f"{_ALIAS}.") and sys.modules[_ALIAS].__name__ == _PACKAGE
        # `python -m harness` needs the real file's code to run.
        if not is_alias or name == f"{_ALIAS}.__main__":
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_PACKAGE + module.__name__[len(_ALIAS) :])


def resolve_alias() -> ModuleType:
    """The module that `import harness` should give: the user's own, or else this package."""
    if own := _users_namespace_package():
        return module_from_spec(own)
    sys.meta_path.insert(0, _SubmoduleAliases())
    return sys.modules[_PACKAGE]


def _users_namespace_package() -> ModuleSpec | None:
    """Python prefers a package to a folder with no __init__.py, even one earlier on the path."""
    for entry in sys.path:
        spec = PathFinder.find_spec(_ALIAS, [entry])
        if spec and spec.origin:
            break
        folder = os.path.join(entry, _ALIAS)
        if spec and any(name.endswith(".py") for _, _, names in os.walk(folder) for name in names):
            spec.submodule_search_locations = [os.path.abspath(folder)]
            return spec
    return None
