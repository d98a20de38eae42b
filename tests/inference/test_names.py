import pytest

from harness.geometry.matrix_names import StageRange, read_matrix_name
from harness.geometry.vector_names import read_output_name
from harness.glsl.types import Type
from harness.inference.engines import Engine
from harness.inference.inventory import Inventory
from harness.inference.readings import Reading
from harness.spec.model import Spec

MATRICES = {
    "model": "model uModel u_model MODEL_MATRIX matModel m_model M uMMatrix gWorld u_worldTrans "
    "objectToWorld object2world world_from_local p3d_ModelMatrix ubo.model model.matrix mWorld",
    "view": "view V uVMatrix viewmatrix m_camera worldToCamera camera.view matView cameraView",
    "projection": "proj P uPMatrix u_projection cameraToClipMatrix Camera.projection perspective",
    "view * model": "modelViewMatrix uMVMatrix MV worldView modelview ciModelView modelToCamera",
    "projection * view": "viewProj u_ViewProjectionMatrix VP projView clip_from_world",
    "projection * view * model": "mvp MVP uMVPMatrix gWVP u_worldViewProjection modelToClip",
    "inverse(model)": "invModel modelInverse worldToObject u_inverseWorld",
    "inverse(view)": "viewInverse osg_ViewMatrixInverse cameraToWorld",
    "transpose(inverse(model))": "u_worldInverseTranspose modelNormalMatrix worldIT normalWorld",
    "transpose(inverse(view * model))": "normalMatrix uNMatrix modelViewNormal viewNormalMatrix "
    "p3d_ModelViewMatrixInverseTranspose normal_mat",
    "instance": "instanceMatrix inst_m instanceTransform instance.model",
    "transpose(inverse(instance))": "instanceNormalMatrix",
}


@pytest.mark.parametrize(("meaning", "names"), MATRICES.items(), ids=list(MATRICES))
def test_matrix_names(meaning, names, tmp_path):
    for name in names.split():
        stages = read_matrix_name(name)
        assert stages, name
        stages = stages._replace(last=3) if stages.open_ended else stages
        reading = Reading(
            Inventory({}, Engine(""), {}, {}), {"mvp": StageRange(2, 4), name: stages}
        )
        assert str(reading.apply_to(Spec(tmp_path, tmp_path)).inputs[name]) == meaning, name


@pytest.mark.parametrize(
    "name",
    ["lightSpaceMatrix", "prevModel", "light.viewProj", "uvTransform", "transform", "depthMVP"],
)
def test_matrices_that_are_not_the_scenes(name):
    assert read_matrix_name(name) is None


OUTPUTS = {
    ("position", ""): "FragPos v_Position vPos fragPosition modelPosition VS_OUT.pos outVertex",
    ("position", "world"): "worldPos Position_worldspace posWS vPositionW wPos WORLDPOS",
    ("position", "view"): "vViewPosition eyePos ecPosition mvPosition positionVS cameraSpacePos",
    ("position", "object"): "localPos pos_modelspace positionOS",
    ("normal", ""): "Normal v_normal vs_normal fragNormal NORMAL vN norm normal0 vNormalInterp",
    ("normal", "world"): "worldNormal normalW normalWS v_world_normal wNormal",
    ("normal", "view"): "viewNormal Normal_cameraspace eyeNormal normalVS",
    ("tangent", ""): "vTangent v_tan T",
    ("bitangent", ""): "vBitangent binormal vBiTangent v_bi_normal",
}


@pytest.mark.parametrize(("role", "names"), OUTPUTS.items(), ids=list(map(" ".join, OUTPUTS)))
def test_output_names(role, names):
    for name in names.split():
        assert read_output_name(name, Type("vec3"))[:2] == role, name


@pytest.mark.parametrize(
    "name",
    [
        *("vColor", "texCoord", "viewDir", "surfaceToCamera", "FragPosLightSpace", "lightPos"),
        *("TangentFragPos", "EyeDirection_tangentspace", "prevPos", "gl_ClipVertex"),
    ],
)
def test_outputs_that_are_something_else(name):
    role = read_output_name(name, Type("vec3"))
    assert role is None or role.is_other
