"""glsl-harness, under a name that no project's own `harness` module can shadow.

The code lives in the harness/ folder beside this one. It is loaded from there by its path and
takes this module's place, so the plugin, the command and the workers never import `harness`.
"""

import os
import sys
from importlib.util import module_from_spec, spec_from_file_location
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness import *  # noqa: F403

_folder = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "harness")
_spec = spec_from_file_location(
    __name__, os.path.join(_folder, "__init__.py"), submodule_search_locations=[_folder]
)
assert _spec
assert _spec.loader
sys.modules[__name__] = _package = module_from_spec(_spec)
_spec.loader.exec_module(_package)
