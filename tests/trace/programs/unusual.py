"""Right hosts that look wrong, and state that a trace does not show."""

import ctypes

import numpy as np
from common import CAMERA, MODEL, PLACE, PROJECTION, VIEW, Scene, columns, context, gl, pose
from numpy.linalg import inv

from harness.model.cameras import ALL_CAMERAS, random_projections, random_views
from harness.model.families import FAMILIES, families_in

VERTEX_SHADER = 0x8B31
ctx, rng = context(), np.random.default_rng(0)

# Every family under every camera, computed in 32 bits.
scene = Scene(
    ctx,
    "varied",
    "uniform mat4 mvp, model, view, projection, inverseView, normalMatrix; uniform vec3 cameraPos;"
    "out vec3 vNormal, toCamera, worldPos, eyePos; out vec4 clipPos;",
    "gl_Position = mvp * p; vNormal = mat3(normalMatrix) * normal;"
    "toCamera = cameraPos - (model * p).xyz; eyePos = (view * model * p).xyz;"
    "worldPos = (inverseView * vec4(eyePos, 1.0)).xyz; clipPos = projection * vec4(eyePos, 1.0);",
)
for family in families_in(["affine"]):
    count = 3 * len(ALL_CAMERAS)
    models = FAMILIES[family].generate(rng, count)
    cameras = random_views(rng, count, ALL_CAMERAS), random_projections(rng, count, ALL_CAMERAS)
    for model, view, projection in np.stack([models, *cameras], axis=1).astype("f4"):
        scene.draw(
            mvp=projection @ view @ model,
            model=model,
            view=view,
            projection=projection,
            inverseView=inv(view),
            normalMatrix=inv(model).T,
            cameraPos=inv(view)[:3, 3],
        )

# Round numbers with no rotation, where a matrix and its transpose are most alike.
scene = Scene(ctx, "round", "uniform mat4 mvp;", "gl_Position = mvp * p;")
for projection in random_projections(rng, 2 * len(ALL_CAMERAS), ALL_CAMERAS):
    for distance in (0, 1, 3, 10):
        for size in (0.1, 1, 2, 50):
            scene.draw(mvp=projection @ pose(0, (0, 0, -distance), (size, size, size)))

lit = "uniform mat4 model, view, projection; uniform mat3 normalMatrix; out vec3 vNormal;"
scene = Scene(ctx, "normals", lit, f"{PLACE} vNormal = normalMatrix * normal;")
even, mirror = pose(30, (1, 2, 3), (2, 2, 2)), pose(30, (1, 2, 3), (-1, 2, 3))
scene.draw(model=even, normalMatrix=even[:3, :3], **CAMERA)
scene.draw(model=mirror, normalMatrix=inv(mirror[:3, :3]).T * np.linalg.det(mirror))
scene.draw(model=pose(0, (0, 0, 0), (0, 0, 0)), normalMatrix=np.full((3, 3), np.nan))

Scene(ctx, "initialised", "uniform mat4 model = mat4(1.0), view, projection;").draw(**CAMERA)

scene = Scene(
    ctx,
    "switch",
    "uniform mat4 model, view, projection; uniform bool uneven; out vec3 vNormal;",
    f"{PLACE} if (uneven) vNormal = transpose(inverse(mat3(model))) * normal;"
    "else vNormal = mat3(model) * normal;",
)
scene.program["uneven"].value = True
scene.draw(model=MODEL, **CAMERA)

# A pipeline, whose program the host makes in one call and addresses by explicit locations.
print("scene pipeline", flush=True)
source = b"""#version 430 core
layout(location = 4) uniform mat4 mvp; in vec3 position; out gl_PerVertex { vec4 gl_Position; };
void main() { gl_Position = mvp * vec4(position, 1.0); }"""
strings, pipeline = (ctypes.c_char_p * 1)(source), ctypes.c_uint()
program = gl("glCreateShaderProgramv", VERTEX_SHADER, 1, ctypes.addressof(strings))
gl("glGenProgramPipelines", 1, ctypes.addressof(pipeline))
gl("glUseProgram", 0)
gl("glBindProgramPipeline", pipeline.value)
gl("glUseProgramStages", pipeline.value, 1, program)
gl("glActiveShaderProgram", pipeline.value, program)
gl("glUniformMatrix4fv", 4, 1, 0, columns(PROJECTION @ VIEW))
gl("glDrawArrays", 0, 0, 1)

block = "uniform mat4 model; layout(std140) uniform Frame { mat4 view, projection; };"
scene, buffer = Scene(ctx, "gpu", block), ctx.buffer(columns(VIEW.T) + columns(PROJECTION))
buffer.bind_to_storage_buffer(0)
buffer.bind_to_uniform_block(0)
scene.draw(model=MODEL)

scene, buffer = Scene(ctx, "unknown", block), ctx.buffer(columns(VIEW.T) + columns(PROJECTION))
buffer.bind_to_uniform_block(0)
gl("glNamedBufferPageCommitmentARB", buffer.glo, 0, 0, 1)
scene.draw(model=MODEL)
