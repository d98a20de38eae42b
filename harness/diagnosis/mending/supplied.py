"""Matrices that an engine or the driver keeps up to date whether or not a shader names them."""

from dataclasses import replace

from ...binding.compiler import Shader
from ...model.expressions import parse_expression
from ...spec.builtins import MODELVIEW, PROJECTION, legacy_names
from ...spec.model import Input, Spec

_THREE = {
    "modelMatrix": "model",
    "viewMatrix": "view",
    "modelViewMatrix": "view * model",
    "normalMatrix": "transpose(inverse(view * model))",
}


def supplied_sizes(shader: Shader) -> dict[str, int]:
    """The number of columns of each, by name."""
    names = list(engine_inputs(shader))
    if any("ModelView" in name or "NormalMatrix" in name for name in legacy_names(shader.module)):
        names += [MODELVIEW, PROJECTION, "gl_NormalMatrix"]
    return {name: 3 if "ormal" in name else 4 for name in names}


def engine_inputs(shader: Shader) -> dict[str, Input]:
    """Those that three.js declares for a shader, unless a spec states what the inputs are."""
    projection = shader.module.declarations.get("projectionMatrix")
    if not (shader.spec.infer and projection and projection.span.line == 0):
        return {}
    return {name: parse_expression(text) for name, text in _THREE.items()}


def for_edited(spec: Spec, shader: Shader) -> Spec:
    """The spec, with just those of the engine's matrices that an edited shader names."""
    supplied = engine_inputs(shader)
    unnamed = supplied.keys() - shader.module.declarations.keys()
    inputs = {**supplied, **spec.inputs}
    return replace(spec, inputs={name: inputs[name] for name in inputs if name not in unnamed})
