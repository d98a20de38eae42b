"""What engines mean by their own names. A new engine is one entry in ENGINES."""

from typing import NamedTuple

from ..geometry.matrix_names import MODEL, VIEW
from ..glsl.module import Module


class Engine(NamedTuple):
    """An engine's names, as far as they say less than they mean."""

    marks: str  # a shader that uses all of these names is written for it
    normal_matrix_end: int | None = None  # the last stage in its bare "normal matrix"
    # It gives every shader a view and a projection of their own, whether they are used or not.
    has_camera: bool = False


ENGINES = {
    "three.js": Engine("normalMatrix modelViewMatrix position normal", VIEW),
    "Panda3D": Engine("p3d_NormalMatrix", VIEW),
    "OpenSceneGraph": Engine("osg_NormalMatrix", VIEW),
    "Cinder": Engine("ciNormalMatrix", VIEW),
    "jMonkeyEngine": Engine("g_NormalMatrix", VIEW),
    "Cesium": Engine("czm_normal", VIEW),
    "raylib": Engine("matNormal vertexNormal", MODEL),
    "the glTF sample renderer": Engine("u_NormalMatrix u_ViewProjectionMatrix", MODEL),
    "libGDX": Engine("u_projViewTrans", MODEL),
    "PlayCanvas": Engine("matrix_normal matrix_viewProjection", MODEL),
    "fixed-function OpenGL": Engine("gl_ModelViewMatrix", has_camera=True),
}
_THREE_MATRICES = ("modelMatrix", "viewMatrix", "modelViewMatrix", "projectionMatrix")


def engine_of(module: Module) -> Engine:
    given = filter(None, map(module.declarations.get, _THREE_MATRICES))
    if any(each.span.line == 0 for each in given):  # declared for the shader, as three.js does
        return ENGINES["three.js"]._replace(has_camera=True)
    used = {name for name in module.identifiers if name[:3] == "gl_" or not module.is_idle(name)}
    return next((e for e in ENGINES.values() if set(e.marks.split()) <= used), Engine(""))
