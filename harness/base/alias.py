"""Making `harness` a second name for `glsl_harness`, so that each module is loaded only once."""

import os
import sys
from collections.abc import Iterator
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
    for spec in _other_modules():
        sys.modules[_ALIAS] = module = module_from_spec(spec)
        if spec.origin and spec.loader:
            spec.loader.exec_module(module)
        return sys.modules[_ALIAS]
    sys.meta_path.insert(0, _SubmoduleAliases())
    return sys.modules[_PACKAGE]


def _other_modules() -> Iterator[ModuleSpec]:
    """What the name would have meant, were this package not installed.

    Python puts this package before a folder with no __init__.py, and before a project that is
    installed as editable.
    """
    for entry in sys.path:
        spec = PathFinder.find_spec(_ALIAS, [entry])
        folder = os.path.abspath(os.path.join(entry, _ALIAS))
        if not spec or os.path.isdir(os.path.join(entry, _PACKAGE)):
            continue
        if os.path.isfile(os.path.join(folder, "base", "alias.py")):
            continue  # a second copy of this package, which would come straight back here
        if spec.origin:
            yield spec
        elif any(name.endswith(".py") for _, _, names in os.walk(folder) for name in names):
            spec.submodule_search_locations = [folder]
            yield spec
    for finder in sys.meta_path[sys.meta_path.index(PathFinder) + 1 :]:
        spec = finder.find_spec(_ALIAS, None)
        if spec and spec.origin != sys.modules[_PACKAGE].__file__:
            yield spec
