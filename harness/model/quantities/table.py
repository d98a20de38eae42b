"""Every kind of quantity.

An input also has a Drawing in scenes/quantities/, and a claim a Formula in reference/quantities/.
"""

from functools import partial

from ..spaces import BRANCH_SPACES
from .kind import FRAME, LINEAR_SPACES, METRIC_SPACES, SPACES, TANGENT, Kind

_NORMAL_FROM = (("normal",), ("face normal",), ("tangent", "bitangent"))
_PLANE_FROM = (("plane",), ("position", "normal"))

_scene_point = partial(
    Kind, input_sizes=(3, 4), of_scene=True, output_sizes=(3, 4), output_spaces=(TANGENT,)
)
_direction = partial(
    Kind,
    LINEAR_SPACES,
    any_length=True,
    input_sizes=(3, 4),
    output_sizes=(3, 4),
    output_sizes_in={"clip": (3, 4)},
)
_normal = partial(Kind, LINEAR_SPACES, any_length=True, input_sizes=(3, 4), output_sizes=(3, 4))
_ray = partial(Kind, METRIC_SPACES, any_length=True, output_sizes=(3, 4), output_spaces=(TANGENT,))

KINDS: dict[str, Kind] = {
    "position": Kind(
        SPACES,
        input_sizes=(2, 3, 4),
        needs=(("position",), ("eye",)),
        output_sizes=(3, 4),
        output_sizes_in={"ndc": (2, 3, 4), "window": (2, 3)},
        output_spaces=(TANGENT, *BRANCH_SPACES),
    ),
    "eye": _scene_point(LINEAR_SPACES, needs=(("eye",), ("position",))),
    "light position": _scene_point(METRIC_SPACES, needs=(("light position",),)),
    "viewport": Kind(input_sizes=(4,)),
    "depth range": Kind(input_sizes=(2,)),
    "joints": Kind(input_sizes=(1, 2, 3, 4)),
    "weights": Kind(input_sizes=(1, 2, 3, 4)),
    "direction": _direction(
        needs=(("direction",), ("tangent",), ("light",)), output_spaces=(TANGENT,)
    ),
    "tangent": _direction(needs=(("tangent",), ("direction",))),
    "bitangent": _direction(needs=(("bitangent",), FRAME)),
    "light": Kind(LINEAR_SPACES, input_sizes=(3, 4), of_scene=True),
    "normal": _normal(needs=_NORMAL_FROM),
    "face normal": _normal(needs=_NORMAL_FROM),
    "plane": Kind(
        LINEAR_SPACES, any_length=True, input_sizes=(4,), needs=_PLANE_FROM, output_sizes=(4,)
    ),
    "diffuse": Kind(needs=(("normal", "light"),), output_sizes=(1,)),
    "facing": Kind(needs=_PLANE_FROM, output_sizes=(1,)),
    "inside": Kind(needs=(("position",),), output_sizes=(1,)),
    "view vector": _ray(needs=(("position",),)),
    "light vector": _ray(needs=(("position", "light position"), ("light",))),
    "reflection vector": _ray(needs=(("position", "normal"), ("position", "face normal"))),
    "shadow coordinate": Kind(
        needs=(("position",),),
        output_sizes_in={"light clip": (2, 3, 4)},
        output_spaces=("light clip",),
    ),
    "encoded normal": Kind(METRIC_SPACES, needs=_NORMAL_FROM, output_sizes=(2, 3)),
    "octahedral normal": Kind(METRIC_SPACES, needs=_NORMAL_FROM, output_sizes=(2,)),
}
